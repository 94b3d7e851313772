"""Worked solutions as lines of text for a terminal of a known width."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...derivation.diagrams import BlockDiagram, Diagram, Graph, Plot, Tree
from ...derivation.results import Sheet, Worked
from ...derivation.steps import Block, Equation, Figure, Matrix, Paragraph, Step, Table
from ..formulas.glyphs import width, wrapped
from ..formulas.text_math import TextMath
from ..options import Options, answer_rows, heading, question_text, visible
from .diagrams import arc_table, block_lines, chain_legend, chain_lines, tree_lines
from .equations import boxed_lines, equations_lines
from .tables import column_lines, matrix_lines, table_lines

StyledLine = tuple[str, str]  # the text, and a rich style
BLANK: StyledLine = ("", "")
_INDENT = 3  # of prose within a step
_MARGIN = 5  # of equations, tables and diagrams


def _indented(lines: Iterable[str], indent: int, style: str = "") -> list[StyledLine]:
    return [(" " * indent + line, style) for line in lines]


def _is_open_equation(block: Block) -> bool:
    return isinstance(block, Equation) and not block.boxed


def _grouped(blocks: Iterable[Block]) -> list[list[Block]]:
    """Equations in a row are laid out together, and every other block by itself."""
    groups: list[list[Block]] = []
    for block in blocks:
        if groups and _is_open_equation(block) and _is_open_equation(groups[-1][0]):
            groups[-1].append(block)
        else:
            groups.append([block])
    return groups


def _stands_apart(group: list[Block], lines: list[StyledLine]) -> bool:
    """Whether blank lines surround the group: all do but prose and equations of one line each."""
    if isinstance(group[0], Equation):
        return len(lines) > len(group)
    return not isinstance(group[0], Paragraph)


class Terminal:
    """`size` is the width of a line, and `room` what is left of it beside the margin."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.size = max(40, options.width)
        self.room = self.size - _MARGIN
        self.math = TextMath(options.digits, options.ascii)

    def sheet(self, sheet: Sheet) -> Iterator[StyledLine]:
        if sheet.title:
            yield from self.text(sheet.title, style="bold")
            yield BLANK
        if sheet.statement:
            yield from self.text(sheet.statement)
            yield BLANK
        for problem in sheet.problems:
            yield from self._problem(problem, alone=len(sheet.problems) == 1)
        for plot in sheet.plots:
            yield from _indented(self.diagram(plot), 0)
            yield BLANK

    def text(self, text: str, indent: int = 0, style: str = "") -> list[StyledLine]:
        return _indented(wrapped(self.math.plain(text), self.size - indent), indent, style)

    def rule(self, title: str) -> Iterator[StyledLine]:
        """A title in a horizontal line. A long one wraps, where rich's `Rule` would cut it."""
        if self.options.ascii:
            title = title.replace("·", "-")
        dash = self.math.plain("─")
        first, *rest = wrapped(self.math.plain(title), self.size - 6)
        lines = [f"{dash * 2} {first}", *(f"   {line}" for line in rest)]
        lines[-1] += " " + dash * (self.size - 1 - width(lines[-1]))
        yield from _indented(lines, 0, "bold cyan")
        yield BLANK

    def _problem(self, problem: Worked, alone: bool) -> Iterator[StyledLine]:
        yield from self.rule(heading(problem, alone))
        if problem.statement and self.options.detail != "answers":
            yield from self.text(problem.statement)
            yield BLANK
        if self.options.detail == "questions":
            yield from self.steps(problem.setting, numbered=False)
            yield "Find", "bold"
            for outcome in problem.outcomes:
                yield from self.text(question_text(outcome), _INDENT)
        else:
            yield from self.steps(problem.steps)
            yield from self._answers(problem)
            yield from self.warnings(problem.warnings)
        yield BLANK

    def _answers(self, problem: Worked) -> Iterator[StyledLine]:
        if not problem.outcomes:
            return
        if self.options.detail != "answers":
            yield "Answers", "bold"
        rows = [
            [self.math.prose(cell, glue=True) for cell in row]
            for row in answer_rows(problem.outcomes)
        ]
        yield from _indented(column_lines(rows, self.size - _INDENT), _INDENT)

    def warnings(self, warnings: Sequence[str]) -> Iterator[StyledLine]:
        """A warning's place has a line of its own, so that it is never wrapped."""
        for warning in warnings:
            yield BLANK
            place, _, rest = warning.partition(": ")
            if place.rsplit(":", 1)[-1].isdigit():
                yield self.math.plain(f"Warning: {place}:"), "yellow"
                yield from self.text(rest, indent=2, style="yellow")
            else:
                yield from self.text(f"Warning: {warning}", style="yellow")

    def steps(self, steps: Sequence[Step], numbered: bool = True) -> Iterator[StyledLine]:
        shown, self.math.numbers = visible(steps, self.options.detail if numbered else "normal")
        for number, step in enumerate(shown, 1):
            title = f"{number}. {step.title}" if numbered else step.title
            first, *rest = wrapped(self.math.plain(title), self.size - _INDENT)
            yield first, "bold"
            yield from _indented(rest, _INDENT, "bold")
            yield from self._blocks(step.blocks)
            yield BLANK

    def _blocks(self, blocks: Sequence[Block]) -> Iterator[StyledLine]:
        previous_apart = False
        for i, group in enumerate(_grouped(blocks)):
            lines = self._group(group)
            if not lines:
                continue
            apart = _stands_apart(group, lines)
            if i > 0 and (apart or previous_apart):
                yield BLANK
            yield from ((text.rstrip(), style) for text, style in lines)
            previous_apart = apart

    def _group(self, group: list[Block]) -> list[StyledLine]:
        match block := group[0]:
            case Paragraph():
                text = self.math.prose(block.text, glue=True).strip()
                return _indented(wrapped(text, self.size - _INDENT), _INDENT)
            case Equation(boxed=True):
                lines = boxed_lines(block, self.math, self.size - _INDENT)
                return _indented(lines, _INDENT, "green")
            case Table():
                return _indented(table_lines(block, self.math, self.room), _MARGIN)
            case Matrix():
                return _indented(matrix_lines(block, self.math, self.room), _MARGIN)
            case Figure():
                return self._figure(block)
        equations = [member for member in group if isinstance(member, Equation)]
        return _indented(equations_lines(equations, self.math, self.room), _MARGIN)

    def _figure(self, figure: Figure) -> list[StyledLine]:
        lines = _indented(self.diagram(figure.diagram), _MARGIN)
        if lines and figure.caption:
            return self.text(f"{figure.caption}:", _INDENT) + lines
        return lines

    def titled(self, title: str, diagram: Diagram) -> str:
        """A diagram by itself; one that cannot be drawn here is listed."""
        lines = self.diagram(diagram)
        if not lines:
            lines = self._arcs(diagram) if isinstance(diagram, Graph) else ["too wide; try SVG"]
        return plain_lines([*self.rule(title), *_indented(lines, _INDENT), BLANK])

    def diagram(self, diagram: Diagram) -> list[str]:
        if isinstance(diagram, Plot):
            from .plots import plot_lines

            return plot_lines(diagram, self.math, self.size)
        if isinstance(diagram, BlockDiagram):
            return block_lines(diagram, self.math, self.room) or []
        if isinstance(diagram, Tree):
            return [self._end_of(line) for line in tree_lines(diagram, self.math)]
        return self._graph(diagram)

    def _end_of(self, line: str) -> str:
        """A line of a deep tree loses its start, which is only indentation."""
        if width(line) <= self.room:
            return line
        return self.math.plain("…") + line[4 - self.room :]

    def _graph(self, graph: Graph) -> list[str]:
        if graph.subject in ("net", "network"):  # their tables say it all
            return []
        if graph.subject != "links" and (lines := chain_lines(graph, self.math, self.room)):
            return lines + chain_legend(graph)
        return self._arcs(graph)

    def _arcs(self, graph: Graph) -> list[str]:
        return table_lines(arc_table(graph, self.math), self.math, self.room)


def plain_lines(lines: Iterable[StyledLine]) -> str:
    return "".join(f"{text.rstrip()}\n" for text, _ in lines)
