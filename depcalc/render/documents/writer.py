"""What all documents share: the order of their parts, and fitting formulas and tables to a page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.resources import files

from ...derivation.diagrams import Diagram, Graph, Plot
from ...derivation.expr import ZERO, Expr
from ...derivation.results import Sheet, Worked
from ...derivation.steps import (
    Block,
    Cell,
    Equation,
    Matrix,
    Paragraph,
    Piece,
    Step,
    Table,
    Tag,
    prose,
)
from ..drawing.pictures import as_graph, needs_layout, scene_of
from ..drawing.scene import Scene
from ..extras import can_lay_out
from ..formulas.boxes import Atom, Box, BoxRow, break_lines, equation_lines
from ..formulas.glyphs import printable
from ..formulas.notation import Notation
from ..formulas.runs import Run, box_ems, prose_runs, runs_ems
from ..options import Detail, Options, answer_rows, column_groups, heading, question_text
from ..outline import outline

LINE = 42.0  # ems
COLUMN_GAP = 1.2  # ems
_INLINE = 12.0  # a formula within a line may break after so many ems
_TALL = 0.55 * LINE  # the widest formula that a cell shows with stacked fractions
_LEGEND = {
    "down": "grey: down",
    "unsafe": "red, doubled: unsafe",
    "vanishing": "dashed: vanishing",
    "immediate": "black: immediate",
    "delay": "doubled: a pure delay",
}


def preamble(name: str) -> str:
    """The fixed part of a document, from its file in this folder."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Verbatim(str):
    """A user's own text, in which nothing is mathematics."""


def _title(sheets: Sequence[Sheet]) -> str:
    for sheet in sheets:
        if sheet.title:
            return sheet.title
        if sheet.problems and sheet.problems[0].title:
            return sheet.problems[0].title
    return "Solution"


class Writer:
    """A subclass gives the markup of one format.

    Every argument of type str that it gets is already marked up.
    """

    BREAK = ""  # between the pieces of a long formula within a line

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

    def write(self, sheets: Sequence[Sheet]) -> str:
        return self.document(self.plain(_title(sheets)), self.body(sheets))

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
        """With `tall`, a short formula has its fractions stacked."""
        return "".join(self._piece(piece, tall) for piece in prose(cell)).strip()

    def _piece(self, piece: Piece, tall: bool) -> str:
        if isinstance(piece, Tag):
            return self.escape(f"({self.numbers.get(piece, '·')})")
        if isinstance(piece, Verbatim):
            return self.plain(piece)
        if isinstance(piece, str):
            return self.runs(prose_runs(piece.replace("\n", " ")))
        if tall and box_ems(box := self.tall(piece)) <= _TALL:
            return self.math(box, display=True)
        parts = break_lines(self.flat(piece), _INLINE, box_ems, indent=0)
        return self.BREAK.join(map(self.math, parts))

    def _statement(self, text: str) -> Iterator[str]:
        return (self.paragraph(self.plain(line)) for line in text.split("\n") if line.strip())

    def _sheet(self, sheet: Sheet) -> Iterator[str]:
        if sheet.title:
            yield self.heading(1, self.plain(sheet.title))
        yield from self._statement(sheet.statement)
        for problem in sheet.problems:
            yield self.heading(2, self.plain(heading(problem, len(sheet.problems) == 1)))
            yield from self._problem(problem)
        if sheet.plots:
            yield self.heading(2, "Plots")
        for plot in sheet.plots:
            yield self.heading(3, self.plain(plot.title))
            yield from self.figure(plot)

    def _problem(self, problem: Worked) -> Iterator[str]:
        detail = self.options.detail
        if detail != "answers":
            yield from self._statement(problem.statement)
        if detail == "questions":
            yield from self._steps(problem.setting, "normal")
            yield self.heading(3, "Find")
            for outcome in problem.outcomes:
                yield self.paragraph(self.plain(question_text(outcome)))
            return
        yield from self._steps(problem.steps, detail)
        if detail != "answers":
            yield self.heading(3, "Answers")
        rows = tuple((Verbatim(label), answer) for label, answer in answer_rows(problem.outcomes))
        yield from self._table(Table(("question", "answer"), rows), tall=True)
        for warning in problem.warnings:
            yield self.paragraph(self.plain(f"Warning: {warning}"))

    def _steps(self, steps: Sequence[Step], detail: Detail) -> Iterator[str]:
        chapters, self.numbers = outline(steps, detail)
        for chapter in chapters:
            if chapter.heading:
                yield self.heading(3, self.text(chapter.heading))
            if chapter.lead:
                yield self.paragraph(self.text(chapter.lead))
            for entry in chapter.entries:
                if entry.title:
                    yield self.heading(4, self.plain(f"{entry.number} {entry.title}"))
                for block in entry.blocks:
                    yield from self._block(block)

    def _block(self, block: Block) -> Iterator[str]:
        if isinstance(block, Paragraph):
            yield self.paragraph(self.text(block.text))
        elif isinstance(block, Equation):
            yield self._equation(block)
        elif isinstance(block, Table):
            yield from self._table(block)
        elif isinstance(block, Matrix):
            yield from self._matrix(block)
        else:
            yield from self.figure(block.diagram, block.caption)

    def _equation(self, equation: Equation) -> str:
        mark: Cell = (*equation.note, " ", equation.tag) if equation.tag else equation.note
        room = LINE - 3 - min(self._ems(mark), 12)
        sides = [self.tall(side) for side in equation.sides]
        rows = equation_lines(sides, Atom(equation.relation, "relation"), room, box_ems)
        return self.equation(rows, self.text(mark), equation.boxed)

    def _ems(self, cell: Cell) -> float:
        return sum(map(self._piece_ems, prose(cell)))

    def _piece_ems(self, piece: Piece) -> float:
        if isinstance(piece, Expr):
            return box_ems(self.flat(piece))
        return runs_ems(prose_runs(piece if isinstance(piece, str) else "(10)"))

    def _table(self, table: Table, tall: bool = False) -> Iterator[str]:
        """The widest column gives way until all fit; too many columns make several tables."""
        cells = [table.header, *table.rows]
        natural = [max(self._ems(row[i]) for row in cells) + 0.4 for i in range(len(table.header))]
        for group in column_groups([min(width, 11) + COLUMN_GAP for width in natural], LINE):
            widths = [natural[i] for i in group]
            while sum(widths) + COLUMN_GAP * len(widths) > LINE:
                widest = widths.index(max(widths))
                widths[widest] = min(widths[widest] - 0.25, LINE)
            stacked = tall and widths[-1] >= min(natural[-1], _TALL)
            header, *rows = ([self.text(row[i], tall=stacked) for i in group] for row in cells)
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
        if not isinstance(diagram, Plot) and needs_layout(diagram) and not can_lay_out():
            self.skipped_drawings = True
            yield from self._arcs(as_graph(diagram))
        else:
            yield self.drawing(scene_of(diagram, self.options.digits))
            yield from self.legend(diagram, caption)

    def _arcs(self, graph: Graph) -> Iterator[str]:
        names = [Verbatim(vertex.label) for vertex in graph.vertices]
        rows = tuple((names[arc.source], names[arc.target], arc.label) for arc in graph.arcs)
        return self._table(Table(("from", "to", ""), rows))

    def legend(self, diagram: Diagram, caption: str) -> Iterator[str]:
        parts = [caption] if caption else []
        if isinstance(diagram, Graph):
            shapes = {vertex.shape for vertex in diagram.vertices}
            parts += [text for shape, text in _LEGEND.items() if shape in shapes]
        if parts:
            yield self.caption(self.plain("; ".join(parts)))

    def caption(self, text: str) -> str:
        return self.paragraph(text)
