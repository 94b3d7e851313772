"""The elements that each format of document must supply, and prose set in them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files

from ...derivation.diagrams import Diagram
from ...derivation.expr import Expr
from ...derivation.steps import Cell, Piece, Tag, prose
from ..drawing.scene import FONT_SIZE, PAGE, Scene
from ..formulas.boxes import Box, BoxRow, break_lines
from ..formulas.glyphs import GLUE, bound, printable
from ..formulas.notation import Notation
from ..formulas.runs import Run, box_ems, prose_runs, runs_ems
from ..options import Options

LINE = PAGE[0] / FONT_SIZE  # ems, beside the indent of formulas, tables and drawings
COLUMN_GAP = 1.2  # ems
GUTTER = 2.0  # ems, between things that stand side by side
TALL = 0.6 * LINE  # the widest formula that a cell shows with stacked fractions
_INLINE = 12.0  # a formula within a line may break after so many ems


def preamble(name: str) -> str:
    """The fixed part of a document, from its file in this folder."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Verbatim(str):
    """A user's own text, in which nothing is mathematics."""


@dataclass(frozen=True)
class SetEquation:
    """Its rows are cut at the column of relations. Its left side gets the room of `widest`."""

    rows: list[tuple[BoxRow, BoxRow]]
    mark: str
    boxed: bool = False
    widest: BoxRow | None = None
    keep: bool = False  # on the page of the next
    in_columns: bool = False  # its mark then follows it closely


class Markup:
    """Every argument of type str that an element gets is already marked up."""

    BREAK = ""  # between the pieces of a long formula within a line
    HAS_COLUMNS = True  # whether things can stand side by side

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

    def heading(self, level: int, text: str, anchor: str = "") -> str:
        """Level 1 is a file's title, 2 a problem and 3 a section. The contents cite `anchor`."""
        raise NotImplementedError

    def running(self, text: str) -> Iterator[str]:
        """What names the current problem at the head of the pages, if the format can."""
        return iter(())

    def contents(self, entries: Sequence[tuple[str, str]]) -> str:
        """From the anchor and the text of each heading that is listed."""
        raise NotImplementedError

    def paragraph(self, text: str, title: str = "", keep: bool = False) -> str:
        """A `title` runs into the text. With `keep`, no page ends after the paragraph."""
        raise NotImplementedError

    def equation(self, equation: SetEquation) -> str:
        raise NotImplementedError

    def equations(self, run: Sequence[SetEquation]) -> Iterator[str]:
        """One below the other."""
        return map(self.equation, run)

    def several(self, equations: Sequence[str], widths: Sequence[float]) -> str:
        """One line of equations, in columns of so many ems."""
        raise NotImplementedError

    def table(
        self, header: list[str], rows: list[list[str]], widths: list[float], whole: bool
    ) -> str:
        """`widths` are in ems, and together fit the line. A `whole` table stays on one page."""
        raise NotImplementedError

    def matrix(self, name: str, rows: list[list[Box]], mark: str) -> str:
        raise NotImplementedError

    def in_source(self, diagram: Diagram) -> str | None:
        """The diagram in a language that the reader's program draws, if the format has one."""
        return None

    def drawing(self, scene: Scene) -> str:
        raise NotImplementedError

    def figure(self, drawing: str, caption: str) -> str:
        raise NotImplementedError

    def beside(self, parts: Sequence[str], widths: Sequence[float]) -> str:
        """Tables and figures side by side, in columns of so many ems."""
        raise NotImplementedError

    def document(self, title: str, running: str, body: str) -> str:
        """`running` is the title, cut to fit the head of each page."""
        raise NotImplementedError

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
            text = re.sub("^ (?=[=≈] )", GLUE, piece.replace("\n", " "))  # after a formula
            return self.runs(prose_runs(bound(text)))
        if tall and box_ems(box := self.tall(piece)) <= TALL:
            return self.math(box, display=True)
        parts = break_lines(self.flat(piece), _INLINE, box_ems, indent=0)
        return self.BREAK.join(map(self.math, parts))

    def ems(self, cell: Cell) -> float:
        """The width of prose on one line."""
        return sum(map(self._piece_ems, prose(cell)))

    def _piece_ems(self, piece: Piece) -> float:
        if isinstance(piece, Expr):
            return box_ems(self.flat(piece))
        return runs_ems(prose_runs(piece if isinstance(piece, str) else "(10)"))
