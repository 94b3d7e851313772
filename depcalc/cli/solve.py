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
from .formats import choose_format
from .options import Ascii, Assignments, Digits, LimitChanges, MaxStates, OutputFile, ProblemIds

if TYPE_CHECKING:
    from ..derivation.results import Sheet
    from ..reader.errors import Fault
    from ..render.options import Options


class StepDetail(StrEnum):
    answers = "answers"
    normal = "normal"
    full = "full"


class SolveFormat(StrEnum):
    text = "text"
    json = "json"
    pdf = "pdf"
    html = "html"
    tex = "tex"
    latex = "latex"
    md = "md"
    markdown = "markdown"
    csv = "csv"


_CLEAR_SCREEN = "\033[2J\033[H"
_FORMATS = ("pdf", "html", "tex", "md", "json", "csv", "text")


def solve(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Problem files; - is standard input.")
    ],
    steps: Annotated[
        StepDetail, typer.Option(help="How much of the derivation to show.")
    ] = StepDetail.normal,
    problem: ProblemIds = None,
    settings: Assignments = None,
    digits: Digits = 6,
    format: Annotated[
        SolveFormat | None,
        typer.Option("--format", "-f", help="csv gives the points of the plots."),
    ] = None,
    output: OutputFile = None,
    plot: Annotated[
        bool, typer.Option("--plot", help="Add plots over time, over load, and of sweeps.")
    ] = False,
    questions_only: Annotated[
        bool, typer.Option("--questions-only", help="The exercise sheet, with no answers.")
    ] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Solve again whenever a file is saved.")
    ] = False,
    ascii: Ascii = False,
    max_states: MaxStates = None,
    limit: LimitChanges = None,
) -> None:
    """Solve the problems in YAML files, step by step."""
    if output:
        console.refuse_overwriting(output, files)
    kind = choose_format(format, output, offered=_FORMATS)
    if kind == "pdf" and not output:
        console.fail("a PDF needs a file to go to", "Add -o solution.pdf.")
    if questions_only and kind in ("json", "csv"):
        console.fail(
            f"--questions-only does not apply to {kind}", "Choose text, pdf, html, tex or md."
        )
    values = console.assignments(settings, "--set")

    def run() -> int:
        with console.running(limit, max_states):
            sheets, faults = _solve(
                files,
                ids=problem or [],
                settings=values,
                plot=plot or kind == "csv",
                questions_only=questions_only,
                formulas=kind == "json",
            )
        if sheets or kind == "json":
            from ..render.options import Options

            options = Options(
                detail="questions" if questions_only else steps.value,
                digits=digits,
                width=console.columns(),
                ascii=console.in_ascii(ascii, output),
            )
            if faults and output and output.exists():
                console.complain(f"depcalc: there are errors, so {output} is left as it was")
            else:
                _write(sheets, faults, kind=kind, options=options, output=output, inputs=files)
        for fault in faults:
            console.complain(str(fault))
        return 2 if faults else 0

    raise typer.Exit(_watch(files, run) if watch else run())


def _solve(
    files: list[str],
    ids: list[str],
    settings: dict[str, str],
    *,
    plot: bool,
    questions_only: bool,
    formulas: bool,
) -> tuple[list[Sheet], list[Fault]]:
    from ..reader.document import read_document
    from ..reader.errors import Collector, InputError, faults_of
    from ..reader.yaml.files import read_text

    errors, documents, sheets = Collector(), [], []
    for path in files:
        with errors.collecting():
            documents.append(read_document(*read_text(path)))
    if documents:
        from ..solver.run import check_choices, solve_document

        with errors.collecting():
            check_choices(documents, ids, settings)
            for document in documents:
                solved = solve_document(document, ids, settings, questions_only)
                if formulas:
                    from ..solver.closed_forms import with_closed_forms

                    solved = with_closed_forms(solved)
                errors.faults += [*solved.unreadable, *solved.failed]
                if plot and not questions_only:
                    from ..solver.figures.plots import with_plots

                    sheets.append(with_plots(solved))
                else:
                    sheets.append(solved.sheet)
    return sheets, list(faults_of(InputError(*errors.faults)))


def _without_unread(sheets: list[Sheet]) -> list[Sheet]:
    kept = []
    for sheet in sheets:
        problems = tuple(problem for problem in sheet.problems if problem.steps or problem.setting)
        if problems:
            kept.append(replace(sheet, problems=problems))
    return kept


def _write(
    sheets: list[Sheet],
    faults: list[Fault],
    *,
    kind: str,
    options: Options,
    output: Path | None,
    inputs: list[str],
) -> None:
    from ..render.export import export
    from ..render.extras import ExportError

    if kind != "json":  # a problem that could not be read has only its errors to show
        sheets = _without_unread(sheets)
    if kind == "text" and not output:
        from ..render.terminal.layout import Terminal

        console.show(line for sheet in sheets for line in Terminal(options).sheet(sheet))
        return
    if kind == "csv" and not any(sheet.plots for sheet in sheets) and not faults:
        console.fail(
            "there is nothing to plot",
            "Ask for a measure over time or a sweep, and give every symbol a value.",
        )
    try:
        if kind == "json":
            from ..render.json_output import sheets_data

            data = sheets_data(sheets, options)
            if faults:
                data["errors"] = [str(fault) for fault in faults]
            content = (json.dumps(data, indent=1) + "\n").encode()
        else:
            content, notice = export(sheets, kind, options)
            if notice:
                console.complain(f"depcalc: {notice}")
    except ExportError as error:
        console.fail(str(error), error.remedy)
    console.deliver(content, kind, output, inputs)
    if kind != "json" and options.detail != "questions":
        _warn(sheets)


def _warn(sheets: list[Sheet]) -> None:
    """A document is handed out, so its warnings go to standard error."""
    for sheet in sheets:
        for problem in sheet.problems:
            where = f" in problem {problem.id}" if len(sheet.problems) > 1 else ""
            for warning in problem.warnings:
                console.complain(f"Warning{where}: {warning}")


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
            if os.isatty(1):
                typer.echo(_CLEAR_SCREEN, nl=False)
            run()
            console.complain("Watching for changes; Ctrl-C stops.")
        time.sleep(0.2)
