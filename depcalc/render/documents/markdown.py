"""A solution in GitHub's Markdown, with its math blocks and Mermaid diagrams."""

import re
from collections.abc import Iterator

from ...derivation.diagrams import Diagram, Plot
from ..drawing.mermaid import mermaid
from ..formulas.boxes import Box, BoxRow
from ..formulas.runs import is_tall
from ..formulas.text_math import TextMath
from ..terminal.plots import plot_lines
from .latex_math import aligned, bracket_matrix, latex_math
from .writer import Writer

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>$</span>"}


class Markdown(Writer):
    BREAK = " "

    def escape(self, text: str) -> str:
        text = re.sub(r"[\\`*_\[\]#|~!]|(?<=:)/(?=/)|(?<=www)\.|@", r"\\\g<0>", text)
        return re.sub("[&<>$]", lambda match: _ENTITIES[match[0]], text)

    def script(self, text: str, level: int) -> str:
        return f"<sup>{text}</sup>" if level > 0 else f"<sub>{text}</sub>"

    def math(self, box: Box, display: bool = False) -> str:
        style = r"\displaystyle " if display and is_tall(box) else ""
        return f"$`{style}{latex_math(box, unicode=True).strip()}`$"

    def heading(self, level: int, text: str) -> str:
        return f"{'#' * level} {text}"

    def paragraph(self, text: str) -> str:
        """What would start a list or underline a heading is escaped."""
        text = re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", text)
        return re.sub(r"^([-+=])", r"\\\1", text)

    def caption(self, text: str) -> str:
        return f"*{text}*"

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        formula = aligned(rows, unicode=True)
        if boxed:
            formula = f"\\boxed{{{formula}}}"
        if re.fullmatch(r"[A-Za-z0-9(), ]+", mark):
            return f"```math\n{formula} \\qquad \\text{{{mark}}}\n```"
        block = f"```math\n{formula}\n```"
        return f"{block}\n\n({mark})" if mark else block

    def table(self, header: list[str], rows: list[list[str]], widths: list[float]) -> str:
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))

    def matrix(self, name: str, rows: list[list[Box]], ems: float) -> str:
        return f"```math\n{bracket_matrix(name, rows, unicode=True)}\n```"

    def figure(self, diagram: Diagram, caption: str = "") -> Iterator[str]:
        if isinstance(diagram, Plot):
            lines = plot_lines(diagram, TextMath(self.options.digits, ascii=False), 90)[1:]
            yield "```text\n" + "\n".join(line.replace("`", "'") for line in lines) + "\n```"
        else:
            yield f"```mermaid\n{mermaid(diagram, self.options.digits)}\n```"
            yield from self.legend(diagram, caption)

    def document(self, title: str, body: str) -> str:
        return body
