"""What reliability, availability and safety must each say about themselves."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

from ...derivation.expr import TIME, Expr, Named
from ...derivation.steps import Piece
from ...markov.queries import template
from ..components.component import Component
from .chain.derive_chain import ChainRules
from .structure.assembly import SYSTEM, Assembly, Part


class Purpose(ChainRules):
    """The rules by which a block's chance to be in good order is found."""

    measure: ClassVar[str]  # its name in a question
    letter: ClassVar[str]
    subscript: ClassVar[str] = ""  # after the name of the part

    @property
    def words(self) -> str:
        return self.measure.replace("_", " ")

    def name_for(self, part: Part) -> Named:
        subscript = f"{part.name},{self.subscript}" if self.subscript else part.name
        return template(self.letter, subscript)

    def for_part(self, part: Part) -> Purpose:
        """This purpose, or a simpler one that comes to the same for the part."""
        return self

    @abstractmethod
    def needs_chain(self, part: Part) -> bool:
        """If not, the part is a unit with a formula, or a block of independent members."""

    def of_unit(self, unit: Component, *, steady: bool) -> Expr:
        """The formula of a unit that needs no chain."""
        return unit.reliability()

    def unit_remark(self, unit: Component, *, steady: bool) -> list[Piece]:
        """Where that formula comes from, if it is not plain."""
        return []

    def block_remark(self, block: Assembly) -> list[Piece]:
        """How the formula of a block follows from those of its members, if it is not plain."""
        if block.rule == "simplex":
            return [
                " Each stage lasts until the first of its units fails, and the stages add up to:"
            ]
        if block.rule == "k_of_n" or block.coverage:
            return [" Add up the cases by the number of members that have failed."]
        return []

    @abstractmethod
    def assumptions(self, part: Part) -> list[Piece]:
        """What the part's chain takes for granted, in words."""


class Survival(Purpose):
    """A purpose that ends with the first bad event, which therefore has a mean time."""

    mean_measure: ClassVar[str]
    mean_letters: ClassVar[str]
    bad_event: ClassVar[str]  # in words, after the name of the part
    timed_measures: ClassVar[tuple[str, ...]]  # those whose derivation has the function of t
    mean_falls_back_on_chain: ClassVar[bool] = True  # where the formula cannot be integrated

    def mean_name_for(self, part: Part) -> Named:
        owner = "" if part.name == SYSTEM else part.name
        return template(self.mean_letters, f"{owner},{self.subscript}".strip(","), dim=TIME)

    def mean_needs_chain(self, part: Part) -> bool:
        return self.needs_chain(part)

    def prefers_area(self, part: Part, *, states: int, has_function: bool) -> bool:
        """Whether a chain's mean is better found as the area under the function of t."""
        return has_function and self.needs_chain(part)
