"""`depcalc check`."""

from __future__ import annotations

import json
from collections.abc import Iterable
from enum import StrEnum
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import console
from .formats import choose_format
from .options import Ascii, Assignments, Digits, LimitChanges, MaxStates, OutputFile, ProblemIds

if TYPE_CHECKING:
    from ..grading.checking import Checked
    from ..render.options import Options
    from ..render.terminal.styled import StyledLine


_ANSWER_ENDINGS = (".yaml", ".yml", ".txt")


class CheckFormat(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"


def _share(text: str) -> Fraction:
    try:
        share = Fraction(str(float(text.strip().removesuffix("%").replace(",", "."))))
    except ValueError:
        share = Fraction(-1)
    largest = Fraction(1, 5)  # a bare 0.5 may well mean 0.5%
    if "%" in text:
        share, largest = share / 100, Fraction(1, 2)
    if not 0 <= share <= largest:
        console.fail(f"--tolerance {text} is not a small share", "Write 1% or 0.01.")
    return share


def _is_answer_file(path: Path, problem_file: str) -> bool:
    return (
        path.is_file()
        and path.suffix.lower() in _ANSWER_ENDINGS
        and not path.name.startswith(".")
        and path.resolve() != Path(problem_file).resolve()
    )


def _files(paths: list[str], problem_file: str) -> list[str]:
    found = []
    for path in paths:
        if not Path(path).is_dir():
            found.append(path)
            continue
        inside = [f for f in sorted(Path(path).rglob("*")) if _is_answer_file(f, problem_file)]
        if not inside:
            remedy = "Answer files end in .yaml, .yml or .txt."
            console.fail(f"there is no answer file in {path}", remedy)
        found += map(str, inside)
    return found


def check(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE", help="The problem file; - is standard input.")
    ],
    answers: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH...", help="Files or folders of answers; several give one table."
        ),
    ] = None,
    reveal: Annotated[
        bool,
        typer.Option("--reveal", help="Show the right answer, with its steps, for each wrong one."),
    ] = False,
    tolerance: Annotated[
        str, typer.Option(metavar="SHARE", help="How far off a number may be.")
    ] = "0.5%",
    problem: ProblemIds = None,
    settings: Assignments = None,
    digits: Digits = 6,
    format: Annotated[CheckFormat | None, typer.Option("--format", "-f")] = None,
    output: OutputFile = None,
    ascii: Ascii = False,
    max_states: MaxStates = None,
    limit: LimitChanges = None,
) -> None:
    """Mark answers, and find the mistake behind a wrong one."""
    from ..grading.checking import check_file
    from ..reader.errors import InputError
    from ..render.options import Options

    if len(files) > 1 and not answers:
        console.fail("check takes one problem file", "Put --answers before the files of answers.")
    given = [*(answers or ()), *files[1:]]
    paths = _files(given, files[0])
    kind = choose_format(format, output, offered=list(CheckFormat), any_text_ending=True)
    try:
        with console.running(limit, max_states):
            values = console.assignments(settings, "--set")
            checked = check_file(
                files[0],
                paths,
                ids=problem or [],
                settings=values,
                tolerance=_share(tolerance),
                reveal=reveal,
            )
    except InputError as error:
        if kind == "json" and not output:
            console.emit(json.dumps({"problems": [], "errors": [str(error)]}, indent=1) + "\n")
        console.complain(str(error))
        raise typer.Exit(2) from error
    options = Options(digits=digits, width=console.columns(), ascii=console.in_ascii(ascii, output))
    as_table = len(paths) > 1 or paths != given
    if kind == "text" and not output:
        console.show(_lines(checked, options, reveal=reveal, as_table=as_table))
    else:
        text = _text(checked, kind, options, reveal=reveal, as_table=as_table)
        console.deliver(text.encode("utf-8", "replace"), kind, output, inputs=[files[0], *paths])
    for fault in checked.faults:
        console.complain(str(fault))
    raise typer.Exit(_exit_status(checked))


def _exit_status(checked: Checked) -> int:
    if checked.faults:
        return 2
    problems = [problem for script in checked.scripts for problem in script.problems]
    all_correct = all(mark.verdict == "correct" for problem in problems for mark in problem.marks)
    return 0 if all_correct else 1


def _lines(
    checked: Checked, options: Options, *, reveal: bool, as_table: bool
) -> Iterable[StyledLine]:
    from ..render.marks import class_lines, script_lines

    if as_table:
        return class_lines(checked.scripts, checked.asked, options)
    if checked.scripts[0].error:
        return ()
    return script_lines(checked.scripts[0], options, reveal)


def _text(checked: Checked, kind: str, options: Options, *, reveal: bool, as_table: bool) -> str:
    from ..render.json_output import scripts_data
    from ..render.marks import class_csv
    from ..render.terminal.layout import plain_lines

    if kind == "json":
        data = scripts_data(checked.scripts, options, reveal)
        if checked.faults:
            data["errors"] = [str(fault) for fault in checked.faults]
        return json.dumps(data, indent=1) + "\n"
    if kind == "csv":
        return class_csv(checked.scripts, checked.asked)
    return plain_lines(_lines(checked, options, reveal=reveal, as_table=as_table))
