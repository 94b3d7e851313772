"""`depcalc solve`."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import console
from .options import Ascii, Digits, Limits, MaxStates, Problems, Settings

if TYPE_CHECKING:
    from ..derivation.results import Sheet
    from ..render.options import Options
    from ..spec.errors import Fault


class Steps(StrEnum):
    answers = "answers"
    normal = "normal"
    full = "full"


class Format(StrEnum):
    text = "text"
    json = "json"
    pdf = "pdf"
    html = "html"
    tex = "tex"
    latex = "latex"
    md = "md"
    markdown = "markdown"
    csv = "csv"


_SYNONYMS = {"latex": "tex", "markdown": "md", "htm": "html", "txt": "text"}


def solve(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Problem files; - is standard input.")],
    steps: Annotated[Steps, typer.Option(help="How much of the derivation to show.")] = Steps.normal,
    problem: Problems = None,
    settings: Settings = None,
    digits: Digits = 6,
    format: Annotated[Format | None, typer.Option("--format", "-f", help="csv gives the points of the plots.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this file, in the format of its ending.")
    ] = None,
    plot: Annotated[bool, typer.Option("--plot", help="Add plots over time, over load, and of sweeps.")] = False,
    questions_only: Annotated[
        bool, typer.Option("--questions-only", help="The exercise sheet, with no answers.")
    ] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Solve again whenever a file is saved.")] = False,
    ascii: Ascii = False,
    max_states: MaxStates = None,
    limit: Limits = None,
) -> None:
    """Solve the problems in YAML files, step by step."""
    kind = format.value if format else output.suffix.lower().lstrip(".") if output else "text"
    kind = _SYNONYMS.get(kind, kind)
    if output:
        console.refuse_overwriting(output, files)
    if kind not in Format.__members__:
        console.fail(
            f"cannot tell the format of {output}", "End its name in .pdf, .html, .tex, .md, .json, .csv or .txt."
        )
    if kind == "pdf" and not output:
        console.fail("a PDF needs a file to go to", "Add -o solution.pdf.")
    if questions_only and kind in ("json", "csv"):
        console.fail(f"--questions-only does not apply to {kind}", "Choose text, pdf, html, tex or md.")
    values = console.assignments(settings, "--set")

    def run() -> int:
        with console.running(limit, max_states):
            sheets, faults = _solve(files, problem or [], values, plot or kind == "csv", questions_only)
        if sheets or kind == "json":
            from ..render.options import Options

            narrow = ascii or not output and console.needs_ascii()
            options = Options("questions" if questions_only else steps.value, digits, console.columns(), narrow)
            if faults and output and output.exists():
                console.complain(f"depcalc: there are errors, so {output} is left as it was")
            else:
                _write(sheets, faults, kind, options, output, files)
        for fault in faults:
            console.complain(str(fault))
        return 2 if faults else 0

    raise typer.Exit(_watch(files, run) if watch else run())


def _solve(
    files: list[str], ids: list[str], settings: dict[str, str], plot: bool, questions_only: bool
) -> tuple[list[Sheet], list[Fault]]:
    from ..spec.document import read_document
    from ..spec.errors import Collector, InputError, faults_of
    from ..spec.files import read_text

    errors, documents, sheets = Collector(), [], []
    for path in files:
        with errors.collecting():
            documents.append(read_document(*read_text(path)))
    if documents:
        from ..solver.solving import check_choices, solve_document

        with errors.collecting():
            check_choices(documents, ids, settings)
            for document in documents:
                solved = solve_document(document, ids, settings, questions_only)
                errors.faults += [*solved.unreadable, *solved.failed]
                if plot and not questions_only:
                    from ..solver.plots import with_plots

                    sheets.append(with_plots(solved))
                else:
                    sheets.append(solved.sheet)
    return sheets, list(faults_of(InputError(*errors.faults)))


def _write(
    sheets: list[Sheet], faults: list[Fault], kind: str, options: Options, output: Path | None, inputs: list[str]
) -> None:
    from ..render.export import export
    from ..render.extras import ExportError

    if kind != "json":  # a problem that could not be read has only its errors to show
        sheets = [
            replace(s, problems=shown)
            for s in sheets
            if (shown := tuple(p for p in s.problems if p.steps or p.setting))
        ]
    if kind == "text" and not output:
        from ..render.terminal import Terminal

        console.show(line for sheet in sheets for line in Terminal(options).sheet(sheet))
        return
    if kind == "csv" and not any(sheet.plots for sheet in sheets) and not faults:
        console.fail(
            "there is nothing to plot", "Ask for a measure over time or a sweep, and give every symbol a value."
        )
    try:
        if kind == "json":
            from ..render.json_output import sheets_data

            data = sheets_data(sheets, options) | ({"errors": [str(fault) for fault in faults]} if faults else {})
            content = (json.dumps(data, indent=1) + "\n").encode()
        else:
            content, notice = export(sheets, kind, options)
            if notice:
                console.complain(f"depcalc: {notice}")
    except ExportError as error:
        console.fail(str(error), error.remedy)
    if output:
        console.write_file(output, content, inputs)
    else:
        console.emit(content.decode())


def _watch(files: list[str], run: Callable[[], int]) -> int:
    if "-" in files:
        console.fail("--watch needs a file", "Give a file's name in place of -.")

    def stamps() -> list[tuple[int, int] | None]:
        found: list[tuple[int, int] | None] = []
        for name in files:
            try:
                found.append((os.stat(name).st_mtime_ns, os.stat(name).st_size))
            except OSError:  # an editor may remove the file for a moment while it saves
                found.append(None)
        return found

    seen = None
    while True:
        if (now := stamps()) != seen and (seen is None or None not in now):
            seen = now
            typer.echo("\033[2J\033[H", nl=False) if os.isatty(1) else None
            run()
            console.complain("Watching for changes; Ctrl-C stops.")
        time.sleep(0.2)
