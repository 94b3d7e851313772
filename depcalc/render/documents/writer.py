"""What all documents share: the order of their parts, and the fitting of formulas and tables to the page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...derivation.diagrams import Diagram, Graph
from ...derivation.expr import ZERO, Expr
from ...derivation.results import Sheet, Worked
from ...derivation.steps import Block, Cell, Equation, Matrix, Paragraph, Step, Table, Tag, prose
from ..drawing.pictures import as_graph, needs_layout, scene_of
from ..drawing.scene import Scene
from ..extras import can_lay_out
from ..formulas.boxes import Atom, Box, BoxRow, break_lines, equation_lines
from ..formulas.glyphs import printable
from ..formulas.notation import Notation
from ..formulas.runs import Run, box_ems, prose_runs, runs_ems
from ..options import Options, answer_rows, column_groups, heading, question_text, visible

LINE = 42.0  # ems
_INLINE = 12.0
_LEGEND = {
    "down": "grey: down",
    "unsafe": "red, doubled: unsafe",
    "vanishing": "dashed: vanishing",
    "immediate": "black: immediate",
    "delay": "doubled: a pure delay",
}


class Verbatim(str):
    """A user's own text, in which nothing is mathematics."""


class Writer:
    """A subclass gives the markup of one format. Every argument of type str that it gets is already marked up."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.tall, self.flat = Notation(options.digits), Notation(options.digits, flat=True)
        self.numbers: dict[Tag, int] = {}
        self.skipped_drawings = False

    def escape(self, text: str) -> str:
        raise NotImplementedError

    def script(self, text: str, level: int) -> str:
        raise NotImplementedError

    def math(self, box: Box, display: bool = False) -> str:
        """A formula within a line."""
        raise NotImplementedError

    def heading(self, level: int, text: str) -> str:
        raise NotImplementedError

    def paragraph(self, text: str) -> str:
        raise NotImplementedError

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        raise NotImplementedError

    def table(self, header: list[str], rows: list[list[str]], widths: list[float]) -> str:
        """`widths` are in ems, and together fit the line."""
        raise NotImplementedError

    def matrix(self, name: str, rows: list[list[Box]], ems: float) -> str:
        raise NotImplementedError

    def drawing(self, scene: Scene) -> str:
        raise NotImplementedError

    def document(self, title: str, body: str) -> str:
        raise NotImplementedError

    BREAK = ""  # between the pieces of a long formula within a line

    def write(self, sheets: Sequence[Sheet]) -> str:
        title = next(
            (
                text
                for sheet in sheets
                for text in (sheet.title, *(p.title for p in sheet.problems[:1]))
                if text
            ),
            "Solution",
        )
        return self.document(self.plain(title), self.body(sheets))

    def body(self, sheets: Sequence[Sheet]) -> str:
        return "\n\n".join(part for sheet in sheets for part in self._sheet(sheet)) + "\n"

    def plain(self, text: str) -> str:
        return self.escape(" ".join(printable(text).split()))

    def runs(self, runs: list[Run]) -> str:
        return "".join(
            self.script(self.escape(run.text), run.level) if run.level else self.escape(run.text)
            for run in runs
        )

    def text(self, cell: Cell, tall: bool = False) -> str:
        parts = []
        for piece in prose(cell):
            if isinstance(piece, Tag):
                parts.append(self.escape(f"({self.numbers.get(piece, '·')})"))
            elif isinstance(piece, Verbatim):
                parts.append(self.plain(piece))
            elif isinstance(piece, str):
                parts.append(self.runs(prose_runs(piece.replace("\n", " "))))
            elif tall and box_ems(box := self.tall(piece)) <= 0.55 * LINE:
                parts.append(self.math(box, display=True))
            else:
                parts.append(
                    self.BREAK.join(
                        map(self.math, break_lines(self.flat(piece), _INLINE, box_ems, 0))
                    )
                )
        return "".join(parts).strip()

    def _statement(self, text: str) -> Iterator[str]:
        return (self.paragraph(self.plain(line)) for line in text.split("\n") if line.strip())

    def _sheet(self, sheet: Sheet) -> Iterator[str]:
        if sheet.title:
            yield self.heading(1, self.plain(sheet.title))
        yield from self._statement(sheet.statement)
        for problem in sheet.problems:
            yield self.heading(2, self.plain(heading(problem, len(sheet.problems) == 1)))
            yield from self._problem(problem)
        for i, plot in enumerate(sheet.plots):
            yield from [self.heading(2, "Plots")] * (i == 0)
            yield self.heading(3, self.plain(plot.title))
            yield from self.figure(plot)

    def _problem(self, problem: Worked) -> Iterator[str]:
        detail = self.options.detail
        if detail != "answers":
            yield from self._statement(problem.statement)
        if detail == "questions":
            yield from self._steps(problem.setting, numbered=False)
            yield self.heading(3, "Find")
            yield from (
                self.paragraph(self.plain(question_text(outcome))) for outcome in problem.outcomes
            )
            return
        yield from self._steps(problem.steps)
        yield from [self.heading(3, "Answers")] * (detail != "answers")
        rows = tuple((Verbatim(label), answer) for label, answer in answer_rows(problem.outcomes))
        yield from self._table(Table(("question", "answer"), rows), tall=True)
        yield from (
            self.paragraph(self.plain(f"Warning: {warning}")) for warning in problem.warnings
        )

    def _steps(self, steps: Sequence[Step], numbered: bool = True) -> Iterator[str]:
        shown, self.numbers = visible(steps, self.options.detail if numbered else "normal")
        for number, step in enumerate(shown, 1):
            yield self.heading(3, self.plain(f"{number}. " * numbered + step.title))
            for block in step.blocks:
                yield from self._block(block)

    def _block(self, block: Block) -> Iterator[str]:
        if isinstance(block, Paragraph):
            yield self.paragraph(self.text(block.text))
        elif isinstance(block, Equation):
            mark: Cell = (*block.note, " ", block.tag) if block.tag else block.note
            room = LINE - 3 - min(self._ems(mark), 12)
            rows = equation_lines(
                [self.tall(side) for side in block.sides],
                Atom(block.relation, "relation"),
                room,
                box_ems,
            )
            yield self.equation(rows, self.text(mark), block.boxed)
        elif isinstance(block, Table):
            yield from self._table(block)
        elif isinstance(block, Matrix):
            yield from self._matrix(block)
        else:
            yield from self.figure(block.diagram, block.caption)

    def _ems(self, cell: Cell, tall: bool = False) -> float:
        notation = self.tall if tall else self.flat
        return sum(
            box_ems(notation(p))
            if isinstance(p, Expr)
            else runs_ems(prose_runs(p if isinstance(p, str) else "(10)"))
            for p in prose(cell)
        )

    def _table(self, table: Table, tall: bool = False) -> Iterator[str]:
        cells = [table.header, *table.rows]
        natural = [max(self._ems(row[i]) for row in cells) + 0.4 for i in range(len(table.header))]
        for group in column_groups([min(width, 11) + 1.2 for width in natural], LINE):
            widths = [natural[i] for i in group]
            while sum(widths) + 1.2 * len(widths) > LINE:
                widths[widths.index(max(widths))] = min(max(widths) - 0.25, LINE)
            fits = tall and widths[-1] >= min(natural[-1], 0.55 * LINE)
            header, *rows = ([self.text(row[i], fits) for i in group] for row in cells)
            yield self.table(header, rows, widths)

    def _matrix(self, matrix: Matrix) -> Iterator[str]:
        rows = [[self.flat(entry) for entry in row] for row in matrix.rows]
        ems = 4 + sum(max(map(box_ems, column)) + 1.1 for column in zip(*rows))
        if ems <= 1.4 * LINE:
            yield self.matrix(matrix.name, rows, ems)
            yield self.paragraph(
                self.plain(f"The states are in the order {'; '.join(matrix.labels)}.")
            )
            return
        labels = list(map(Verbatim, matrix.labels))
        entries = tuple(
            (a, b, entry)
            for a, row in zip(labels, matrix.rows)
            for b, entry in zip(labels, row)
            if entry is not ZERO
        )
        yield from self._table(Table(("row", "column", "entry; the others are 0"), entries))

    def figure(self, diagram: Diagram, caption: str = "") -> Iterator[str]:
        if needs_layout(diagram) and not can_lay_out():
            self.skipped_drawings, graph = True, as_graph(diagram)  # type: ignore[arg-type]
            names = [Verbatim(vertex.label) for vertex in graph.vertices]
            yield from self._table(
                Table(
                    ("from", "to", ""),
                    tuple((names[a.source], names[a.target], a.label) for a in graph.arcs),
                )
            )
            return
        yield self.drawing(scene_of(diagram, self.options.digits))
        yield from self.legend(diagram, caption)

    def legend(self, diagram: Diagram, caption: str) -> Iterator[str]:
        shapes = (
            {vertex.shape for vertex in diagram.vertices} if isinstance(diagram, Graph) else set()
        )
        if text := "; ".join(
            [
                *filter(None, [caption]),
                *(text for shape, text in _LEGEND.items() if shape in shapes),
            ]
        ):
            yield self.caption(self.plain(text))

    def caption(self, text: str) -> str:
        return self.paragraph(text)
