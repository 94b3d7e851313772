"""`depcalc check`."""

from __future__ import annotations

import json
from enum import StrEnum
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import console
from .options import Ascii, Digits, Limits, MaxStates, Problems, Settings

if TYPE_CHECKING:
    from ..grading.checking import Checked
    from ..render.options import Options


class Format(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"


def _share(text: str) -> Fraction:
    try:
        share = Fraction(str(float(text.strip().removesuffix("%").replace(",", ".")))) / (100 if "%" in text else 1)
    except ValueError:
        share = Fraction(-1)
    if not 0 <= share <= Fraction(1, 2) or share > Fraction(1, 5) and "%" not in text:
        console.fail(f"--tolerance {text} is not a small share", "Write 1% or 0.01.")
    return share


def _files(paths: list[str], problem_file: str) -> list[str]:
    found = []
    for path in paths:
        if not Path(path).is_dir():
            found.append(path)
            continue
        inside = [
            f for f in sorted(Path(path).rglob("*")) if f.is_file() and f.suffix.lower() in (".yaml", ".yml", ".txt")
        ]
        inside = [f for f in inside if not f.name.startswith(".") and f.resolve() != Path(problem_file).resolve()]
        if not inside:
            console.fail(f"there is no answer file in {path}", "Answer files end in .yaml, .yml or .txt.")
        found += map(str, inside)
    return found


def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="The problem file; - is standard input.")],
    answers: Annotated[
        list[str] | None, typer.Option(metavar="PATH...", help="Files or folders of answers; several give one table.")
    ] = None,
    reveal: Annotated[
        bool, typer.Option("--reveal", help="Show the right answer, with its steps, for each wrong one.")
    ] = False,
    tolerance: Annotated[str, typer.Option(metavar="SHARE", help="How far off a number may be.")] = "0.5%",
    problem: Problems = None,
    settings: Settings = None,
    digits: Digits = 6,
    format: Annotated[Format | None, typer.Option("--format", "-f")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this file, in the format of its ending.")
    ] = None,
    ascii: Ascii = False,
    max_states: MaxStates = None,
    limit: Limits = None,
) -> None:
    """Mark answers, and find the mistake behind a wrong one."""
    from ..grading.checking import check_file
    from ..render.options import Options
    from ..spec.errors import InputError

    if len(files) > 1 and not answers:
        console.fail("check takes one problem file", "Put --answers before the files of answers.")
    given = [*(answers or ()), *files[1:]]
    paths = _files(given, files[0])
    kind = format.value if format else output.suffix.lower().lstrip(".") if output else "text"
    try:
        with console.running(limit, max_states):
            checked = check_file(
                files[0], paths, problem or [], console.assignments(settings, "--set"), _share(tolerance), reveal
            )
    except InputError as error:
        if kind == "json" and not output:
            console.emit(json.dumps({"problems": [], "errors": [str(error)]}, indent=1) + "\n")
        console.complain(str(error))
        raise typer.Exit(2) from error
    options = Options("normal", digits, console.columns(), ascii or not output and console.needs_ascii())
    _write(checked, kind, options, reveal, len(paths) > 1 or paths != given, output, [files[0], *paths])
    for fault in checked.faults:
        console.complain(str(fault))
    marks = [mark for script in checked.scripts for marked in script.problems for mark in marked.marks]
    raise typer.Exit(2 if checked.faults else int(any(mark.verdict != "correct" for mark in marks)))


def _write(
    checked: Checked, kind: str, options: Options, reveal: bool, table: bool, output: Path | None, inputs: list[str]
) -> None:
    from ..render.json_output import scripts_data
    from ..render.marks import class_csv, class_lines, script_lines
    from ..render.terminal import plain_lines

    scripts = checked.scripts
    if kind == "json":
        errors = {"errors": [str(fault) for fault in checked.faults]} if checked.faults else {}
        text = json.dumps(scripts_data(scripts, options, reveal) | errors, indent=1) + "\n"
    elif kind == "csv":
        text = class_csv(scripts, checked.asked)
    else:
        lines = (
            class_lines(scripts, checked.asked, options)
            if table
            else iter(())
            if scripts[0].error
            else script_lines(scripts[0], options, reveal)
        )
        if not output:
            console.show(lines)
            return
        text = plain_lines(lines)
    if output:
        console.write_file(output, text.encode("utf-8-sig" if kind == "csv" else "utf-8", "replace"), inputs)
    else:
        console.emit(text)
