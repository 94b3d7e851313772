"""The pieces of a worked solution."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from .diagrams import Diagram
from .expr import Expr


@dataclass(frozen=True)
class Tag:
    """Stands for an equation's number, which is given when the steps are laid out.

    Tags with one `key` are one.
    """

    key: Hashable = field(default_factory=object)


Piece = str | Expr | Tag
Prose = tuple[Piece, ...]
Cell = str | Expr | Prose


@dataclass(frozen=True)
class Paragraph:
    text: Prose
    full: bool = False  # shown only with --steps full


@dataclass(frozen=True)
class Equation:
    """Two or more sides joined by one relation. The relation ≈ marks an approximation."""

    sides: tuple[Expr, ...]
    relation: str = "="
    tag: Tag | None = None
    note: Prose = ()
    boxed: bool = False
    full: bool = False


@dataclass(frozen=True)
class Table:
    header: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]
    full: bool = False


@dataclass(frozen=True)
class Matrix:
    name: str
    labels: tuple[str, ...]
    rows: tuple[tuple[Expr, ...], ...]
    full: bool = False


@dataclass(frozen=True)
class Figure:
    diagram: Diagram
    caption: str = ""
    full: bool = False


Block = Paragraph | Equation | Table | Matrix | Figure


@dataclass(frozen=True)
class Section:
    """The part of a solution that answers the question with the label `question`.

    `lead` stands before its first step: the plan, and what is known from earlier sections.
    """

    letter: str  # a, b, …; none if the problem has one question
    question: str
    heading: Prose
    lead: Prose = ()


@dataclass(frozen=True)
class Step:
    """`id` names the method and is stable; `title` and the paragraphs may be reworded.

    A step without a `section` comes before the questions, and serves them all.
    """

    id: str
    title: str
    blocks: tuple[Block, ...]
    full: bool = False
    section: Section | None = None
    source: str = ""  # the problem that it is quoted from
    setting: tuple[str, ...] = ()  # what is changed, in each changed copy that it is quoted from

    @property
    def is_description(self) -> bool:
        """Whether it states a model and its data, which stay in the units they were given in."""
        return self.id.endswith(".model")


def prose(cell: Cell) -> Prose:
    return cell if isinstance(cell, tuple) else (cell,)
