"""A solution in GitHub's Markdown, with its math blocks and Mermaid diagrams."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from ...derivation.diagrams import Diagram, Plot
from ..drawing.mermaid import mermaid
from ..formulas.boxes import Box
from ..formulas.runs import is_tall
from ..formulas.text_math import TextMath
from ..terminal.plots import plot_lines
from .latex_math import aligned, aligned_rows, bracket_matrix, latex_math
from .markup import SetEquation
from .writer import Writer

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>$</span>"}


def _slug(heading: str) -> str:
    """The anchor that GitHub gives to a heading."""
    return re.sub(r"<[^>]*>|&\w+;|[^\w -]", "", heading).lower().replace(" ", "-")


def _is_simple(mark: str) -> bool:
    """Whether the mark can stand as text within a formula."""
    return re.fullmatch(r"[A-Za-z0-9(),;\s]*", mark) is not None


def _can_share(equation: SetEquation) -> bool:
    return _is_simple(equation.mark) and not equation.boxed


def _math_block(formula: str, mark: str) -> str:
    if mark and _is_simple(mark):
        return f"```math\n{formula} \\qquad \\text{{{mark}}}\n```"
    block = f"```math\n{formula}\n```"
    return f"{block}\n\n({mark})" if mark else block


def _marked_rows(equation: SetEquation) -> str:
    rows = aligned_rows(equation.rows, unicode=True)
    return f"{rows} &&\\text{{{equation.mark}}}" if equation.mark else rows


class Markdown(Writer):
    BREAK = " "
    HAS_COLUMNS = False

    def escape(self, text: str) -> str:
        text = re.sub(r"[\\`*_\[\]#|~!]|(?<=:)/(?=/)|(?<=www)\.|@", r"\\\g<0>", text)
        return re.sub("[&<>$]", lambda match: _ENTITIES[match[0]], text)

    def script(self, text: str, level: int) -> str:
        return f"<sup>{text}</sup>" if level > 0 else f"<sub>{text}</sub>"

    def math(self, box: Box, display: bool = False) -> str:
        style = r"\displaystyle " if display and is_tall(box) else ""
        return f"$`{style}{latex_math(box, unicode=True).strip()}`$"

    def heading(self, level: int, text: str, anchor: str = "") -> str:
        return f"{'#' * level} {text}"

    def contents(self, entries: Sequence[tuple[str, str]]) -> str:
        links = "\n".join(f"- [{text}](#{_slug(text)})" for _, text in entries)
        return f"{self.heading(3, 'Contents')}\n\n{links}"

    def paragraph(self, text: str, title: str = "", keep: bool = False) -> str:
        """What would start a list or underline a heading is escaped."""
        if title:
            return f"**{title}** {text}".rstrip()
        text = re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", text)
        return re.sub(r"^([-+=])", r"\\\1", text)

    def equation(self, equation: SetEquation) -> str:
        formula = aligned(equation.rows, unicode=True)
        return _math_block(f"\\boxed{{{formula}}}" if equation.boxed else formula, equation.mark)

    def equations(self, run: Sequence[SetEquation]) -> Iterator[str]:
        """They share a block, but for answers and those whose mark must stand outside it."""
        for can_share, members in groupby(run, key=_can_share):
            equations = list(members)
            if can_share and len(equations) > 1:
                lines = "\\\\[4pt]\n".join(map(_marked_rows, equations))
                yield _math_block(f"\\begin{{aligned}}\n{lines}\n\\end{{aligned}}", "")
            else:
                yield from map(self.equation, equations)

    def table(
        self, header: list[str], rows: list[list[str]], widths: list[float], whole: bool
    ) -> str:
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))

    def matrix(self, name: str, rows: list[list[Box]], mark: str) -> str:
        return _math_block(bracket_matrix(name, rows, unicode=True), mark)

    def in_source(self, diagram: Diagram) -> str:
        if isinstance(diagram, Plot):
            lines = plot_lines(diagram, TextMath(self.options.digits, ascii=False), 90)
            return "```text\n" + "\n".join(line.replace("`", "'") for line in lines) + "\n```"
        return f"```mermaid\n{mermaid(diagram, self.options.digits)}\n```"

    def figure(self, drawing: str, caption: str) -> str:
        return f"{drawing}\n\n*{caption}*" if caption else drawing

    def document(self, title: str, running: str, body: str) -> str:
        return body
