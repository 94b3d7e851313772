"""Solutions as the bytes of a file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..derivation.results import Sheet
from .extras import REMEDY, optional
from .options import Options
from .spreadsheet import csv_text
from .terminal.layout import Terminal, plain_lines


def export(sheets: Sequence[Sheet], kind: str, options: Options) -> tuple[bytes, str]:
    """The content, which has no warnings, and a notice if it lacks something."""
    if kind == "text":
        text = "".join(plain_lines(Terminal(options).sheet(_handout(sheet))) for sheet in sheets)
        return _encoded(text), ""
    if kind == "csv":
        return _encoded(csv_text(_plot_rows(sheets))), ""
    return _document(sheets, kind, options)


def _handout(sheet: Sheet) -> Sheet:
    problems = tuple(replace(problem, warnings=()) for problem in sheet.problems)
    return replace(sheet, problems=problems)


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")


def _plot_rows(sheets: Sequence[Sheet]) -> Iterator[tuple[str | float, ...]]:
    yield "plot", "line", "x axis", "x", "y axis", "y"
    for plot in (plot for sheet in sheets for plot in sheet.plots):
        for line in plot.lines:
            for x, y in line.points:
                yield plot.title, line.label, plot.x_label, x, plot.y_label, y


def _document(sheets: Sequence[Sheet], kind: str, options: Options) -> tuple[bytes, str]:
    from .documents.html import Html
    from .documents.latex import Latex
    from .documents.markdown import Markdown
    from .documents.pdf import Typst, compile_pdf

    if kind == "pdf":
        optional("typst")  # to fail before the work of writing
    writer = {"html": Html, "tex": Latex, "md": Markdown, "pdf": Typst}[kind](options)
    text = writer.write(sheets)
    notice = ""
    if writer.skipped_drawings:
        notice = f"some diagrams are listed, not drawn, without the extra `export`.\n  {REMEDY}"
    content = compile_pdf(text) if kind == "pdf" else _encoded(text)
    return content, notice
