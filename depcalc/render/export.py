"""Solutions as the bytes of a file."""

from collections.abc import Sequence

from ..derivation.results import Sheet
from .extras import REMEDY, optional
from .options import Options
from .spreadsheet import csv_text
from .terminal.layout import Terminal, plain_lines


def export(sheets: Sequence[Sheet], kind: str, options: Options) -> tuple[bytes, str]:
    """The content, and a notice if it lacks something."""
    if kind == "text":
        return "".join(plain_lines(Terminal(options).sheet(sheet)) for sheet in sheets).encode(
            "utf-8", "replace"
        ), ""
    if kind == "csv":
        points = [
            (p.title, line.label, p.x_label, x, p.y_label, y)
            for s in sheets
            for p in s.plots
            for line in p.lines
            for x, y in line.points
        ]
        return csv_text([("plot", "line", "x axis", "x", "y axis", "y"), *points]).encode(
            "utf-8", "replace"
        ), ""
    from .documents.html import Html
    from .documents.latex import Latex
    from .documents.markdown import Markdown
    from .documents.pdf import Typst, compile_pdf

    if kind == "pdf":
        optional("typst")
    writer = {"html": Html, "tex": Latex, "md": Markdown, "pdf": Typst}[kind](options)
    text = writer.write(sheets)
    notice = ""
    if writer.skipped_drawings:
        notice = f"chains and nets are listed, not drawn, without the extra `export`.\n  {REMEDY}"
    content = compile_pdf(text) if kind == "pdf" else text.encode("utf-8", "replace")
    return content, notice
