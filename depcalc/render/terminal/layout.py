"""Worked solutions as lines of text for a terminal of a known width."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from ...derivation.diagrams import BlockDiagram, Diagram, Graph, Plot, Tree
from ...derivation.results import Sheet, Worked
from ...derivation.steps import Block, Equation, Figure, Matrix, Paragraph, Step, Table
from ..formulas.glyphs import padded, width, wrapped
from ..formulas.text_math import TextBlock, TextMath, beside
from ..options import Options, answer_rows, column_groups, heading, question_text, visible
from .diagrams import arc_rows, block_lines, chain_lines, tree_lines

StyledLine = tuple[str, str]  # the text, and a rich style
_MARGIN = 5
_LEGEND = {"down": "[ ] down", "unsafe": "{ } unsafe", "vanishing": "< > vanishing"}


class Terminal:
    def __init__(self, options: Options) -> None:
        self.options, self.size = options, max(40, options.width)
        self.room = self.size - _MARGIN
        self.math = TextMath(options.digits, options.ascii)

    def sheet(self, sheet: Sheet) -> Iterator[StyledLine]:
        if sheet.title:
            yield from self.text(sheet.title, style="bold")
            yield "", ""
        if sheet.statement:
            yield from self.text(sheet.statement)
            yield "", ""
        for problem in sheet.problems:
            yield from self.problem(problem, len(sheet.problems) == 1)
        for plot in sheet.plots:
            yield from ((line, "") for line in [*self.diagram(plot), ""])

    def text(self, text: str, indent: int = 0, style: str = "") -> Iterator[StyledLine]:
        return (
            (" " * indent + line, style)
            for line in wrapped(self.math.plain(text), self.size - indent)
        )

    def rule(self, title: str) -> Iterator[StyledLine]:
        dash = self.math.plain("─")
        first, *rest = wrapped(
            self.math.plain(title.replace("·", "-") if self.options.ascii else title), self.size - 6
        )
        *lines, last = f"{dash * 2} {first}", *(f"   {line}" for line in rest)
        yield from (
            (line, "bold cyan")
            for line in [*lines, f"{last} {dash * (self.size - 1 - width(last))}"]
        )
        yield "", ""

    def problem(self, problem: Worked, alone: bool) -> Iterator[StyledLine]:
        yield from self.rule(heading(problem, alone))
        if problem.statement and self.options.detail != "answers":
            yield from self.text(problem.statement)
            yield "", ""
        if self.options.detail == "questions":
            yield from self.steps(problem.setting, numbered=False)
            yield "Find", "bold"
            for outcome in problem.outcomes:
                yield from self.text(question_text(outcome), 3)
        else:
            yield from self.steps(problem.steps)
            yield from [("Answers", "bold")] * (
                self.options.detail != "answers" and bool(problem.outcomes)
            )
            rows = [
                [self.math.prose(cell, glue=True) for cell in row]
                for row in answer_rows(problem.outcomes)
            ]
            yield from ((f"   {line}", "") for line in self.columns(rows, self.size - 3))
            yield from self.warnings(problem.warnings)
        yield "", ""

    def warnings(self, warnings: Sequence[str]) -> Iterator[StyledLine]:
        for warning in warnings:
            yield "", ""
            place, _, rest = warning.partition(": ")
            located = place.rsplit(":", 1)[-1].isdigit()
            yield from [(self.math.plain(f"Warning: {place}:"), "yellow")] * located
            yield from self.text(rest if located else f"Warning: {warning}", 2 * located, "yellow")

    def steps(self, steps: Sequence[Step], numbered: bool = True) -> Iterator[StyledLine]:
        shown, self.math.numbers = visible(steps, self.options.detail if numbered else "normal")
        for number, step in enumerate(shown, 1):
            label = f"{number}. " if numbered else ""
            first, *rest = wrapped(self.math.plain(f"{label}{step.title}"), self.size - 3)
            yield from ((line, "bold") for line in [first, *(f"   {line}" for line in rest)])
            previous_tall = False
            groups = [
                list(group)
                for _, group in groupby(
                    step.blocks, lambda b: type(b) is Equation and not b.boxed or id(b)
                )
            ]
            for i, group in enumerate(groups):
                lines = list(self.blocks(group))
                tall = not isinstance(group[0], Paragraph) and (
                    len(lines) > len(group) or not isinstance(group[0], Equation)
                )
                yield from [("", "")] * (bool(lines) and i > 0 and (tall or previous_tall))
                yield from ((text.rstrip(), style) for text, style in lines)
                previous_tall = tall if lines else previous_tall
            yield "", ""

    def blocks(self, group: list[Block]) -> Iterator[StyledLine]:
        block, margin = group[0], " " * _MARGIN
        if isinstance(block, Paragraph):
            yield from (
                (f"   {line}", "")
                for line in wrapped(self.math.prose(block.text, glue=True).strip(), self.size - 3)
            )
        elif isinstance(block, Equation) and block.boxed:
            yield from ((f"   {line}", "green") for line in self.boxed(block))
        elif isinstance(block, Equation):
            yield from (
                (margin + line, "")
                for line in self.equations([b for b in group if isinstance(b, Equation)])
            )
        elif isinstance(block, Table):
            yield from ((margin + line, "") for line in self.table(block))
        elif isinstance(block, Matrix):
            yield from ((margin + line, "") for line in self.matrix(block))
        elif isinstance(block, Figure) and (lines := self.diagram(block.diagram)):
            yield from self.text(f"{block.caption}:", 3) if block.caption else ()
            yield from ((margin + line, "") for line in lines)

    def _marks(self, equation: Equation) -> str:
        return "  ".join(
            filter(
                None,
                [
                    self.math.prose(equation.note),
                    self.math.prose((equation.tag,)) if equation.tag else "",
                ],
            )
        )

    def equations(self, equations: list[Equation]) -> list[str]:
        """Consecutive equations, with their relations in one column where there is room."""
        laid = [self.math.rows(e, self.room - 6 * (e.tag is not None)) for e in equations]
        column = max(rows[0][0].width for rows in laid)
        spaced = any(len(rows) > 1 or len(beside(*rows[0]).lines) > 1 for rows in laid)
        lines: list[str] = []
        for equation, rows in zip(equations, laid):
            own = max(left.width for left, _ in rows)
            fits = all(
                column + right.width <= self.room - 6 * (equation.tag is not None)
                for _, right in rows
            )
            lines += [""] * (spaced and bool(lines))
            pictures = self._joined(rows, max(column, own) if fits else own, lines)
            if mark := self._marks(equation):
                place = len(lines) - len(pictures.lines) + pictures.base
                if width(lines[place].rstrip()) + 2 + width(mark) <= self.room:
                    lines[place] = padded(lines[place].rstrip(), self.room - width(mark)) + mark
                else:
                    lines += [
                        " " * (self.room - width(line)) + line for line in wrapped(mark, self.room)
                    ]
        return lines

    @staticmethod
    def _joined(
        rows: list[tuple[TextBlock, TextBlock]], column: int, lines: list[str]
    ) -> TextBlock:
        """Add the rows of one equation to `lines`, and return the last."""
        previous = TextBlock(("",))
        for i, (left, right) in enumerate(rows):
            picture = beside(TextBlock((" " * (column - left.width),)), left, right)
            lines += [""] * (i > 0 and len(picture.lines) > 1 and len(previous.lines) > 1) + list(
                picture.lines
            )
            previous = picture
        return previous

    def boxed(self, equation: Equation) -> list[str]:
        rows, lines = self.math.rows(equation, self.size - 7), list[str]()
        self._joined(rows, max(left.width for left, _ in rows), lines)
        inner = max(width(line.rstrip()) for line in lines)
        top, bottom, bar = (
            self.math.plain(text)
            for text in (f"╭{'─' * (inner + 2)}╮", f"╰{'─' * (inner + 2)}╯", "│")
        )
        note = wrapped(self.math.prose(equation.note), self.size - 3) if equation.note else []
        return [
            top,
            *(f"{bar} {padded(line.rstrip(), inner)} {bar}" for line in lines),
            bottom,
            *note,
        ]

    @staticmethod
    def columns(rows: list[list[str]], size: int) -> list[str]:
        """Rows in columns; the widest are wrapped until all fit."""
        sizes = (
            [max(1, *(width(row[i]) for row in rows)) for i in range(len(rows[0]))] if rows else []
        )
        while sum(sizes) + 2 * (len(sizes) - 1) > size and max(sizes) > 1:
            sizes[sizes.index(max(sizes))] = min(max(sizes) - 1, size)
        lines = []
        for row in rows:
            cells = [wrapped(text, room) for text, room in zip(row, sizes)]
            for i in range(max(map(len, cells))):
                lines.append(
                    "  ".join(
                        padded(c[i] if i < len(c) else "", room) for c, room in zip(cells, sizes)
                    ).rstrip()
                )
        return lines

    def table(self, table: Table) -> list[str]:
        rows = [
            [self.math.prose(cell, glue=True) for cell in row]
            for row in (table.header, *table.rows)
        ]
        sizes = [min(22, max(width(row[i]) for row in rows)) for i in range(len(table.header))]
        lines: list[str] = []
        for part in column_groups([size + 2 for size in sizes], self.room + 2):
            marked = [[row[i] for i in part] for row in rows]
            body = self.columns([marked[0], ["\0"] * len(part), *marked[1:]], self.room)
            rule = self.math.plain("─") * max(map(width, body))
            lines += [""] * bool(lines) + [rule if "\0" in line else line for line in body]
        return lines

    def matrix(self, matrix: Matrix) -> list[str]:
        labels = [self.math.plain(label) for label in matrix.labels]
        cells = [[self.math.inline(entry) for entry in row] for row in matrix.rows]
        sizes = [max(width(text) for text in column) for column in zip(labels, *cells)]
        side = max(map(width, labels))
        if side + 9 + sum(sizes) + 2 * (len(sizes) - 1) > self.room:
            entries = [
                [
                    labels[i],
                    ";  ".join(
                        f"{labels[j]}: {t}".replace(" ", "\u00a0")
                        for j, t in enumerate(row)
                        if t != "0"
                    )
                    or "all 0",
                ]
                for i, row in enumerate(cells)
            ]
            return self.columns(
                [[f"row of {matrix.name}", "entries by column; the others are 0"], *entries],
                self.room,
            )

        def line(row: list[str]) -> str:
            return "  ".join(
                padded(" " * ((size - width(text) + 1) // 2) + text, size)
                for text, size in zip(row, sizes)
            )

        lines = [" " * (side + 7) + line(labels)]
        for i, row in enumerate(cells):
            brackets = (
                "[]"
                if len(cells) == 1
                else "⎡⎤"
                if i == 0
                else "⎣⎦"
                if i == len(cells) - 1
                else "⎢⎥"
            )
            left, right = tuple(self.math.plain(brackets))
            name = f"{matrix.name} = " if i == (len(cells) - 1) // 2 else "    "
            lines.append(
                f"{name}{' ' * (side - width(labels[i]))}{labels[i]} {left} {line(row)} {right}"
            )
        return lines

    def titled(self, title: str, diagram: Diagram) -> str:
        """A diagram by itself; one that cannot be drawn here is listed."""
        lines = self.diagram(diagram) or (
            self.arcs(diagram) if isinstance(diagram, Graph) else ["too wide; try SVG"]
        )
        return plain_lines(
            iter([*self.rule(title), *((f"   {line}", "") for line in lines), ("", "")])
        )

    def diagram(self, diagram: Diagram) -> list[str]:
        if isinstance(diagram, Plot):
            from .plots import plot_lines

            return plot_lines(diagram, self.math, self.size)
        if isinstance(diagram, BlockDiagram):
            return block_lines(diagram, self.math, self.room) or []
        if isinstance(diagram, Tree):
            return [
                part
                for line in tree_lines(diagram, self.math)
                for part in (
                    [line]
                    if width(line) <= self.room
                    else [self.math.plain("…") + line[4 - self.room :]]
                )
            ]
        return self.graph(diagram)

    def graph(self, graph: Graph) -> list[str]:
        if graph.subject in ("net", "network"):  # their tables say it all
            return []
        if graph.subject != "links" and (lines := chain_lines(graph, self.math, self.room)):
            legend = [
                text
                for shape, text in _LEGEND.items()
                if any(vertex.shape == shape for vertex in graph.vertices)
            ]
            return lines + ["", ", ".join(legend)] * (
                len(legend) > 1 or _LEGEND["vanishing"] in legend
            )
        return self.arcs(graph)

    def arcs(self, graph: Graph) -> list[str]:
        what = {
            "chain": "to: rate",
            "links": "to: by the unit",
            "reachability": "to: by firing",
        }.get(graph.subject, "to")
        return self.table(Table(("from", what), tuple(map(tuple, arc_rows(graph, self.math)))))


def plain_lines(lines: Iterator[StyledLine]) -> str:
    return "".join(f"{text.rstrip()}\n" for text, _ in lines)
