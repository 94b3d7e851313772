"""A result together with its derivation, as a value that can be kept, shared and put in order."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from .steps import Block, Prose, Step

V = TypeVar("V", covariant=True)
W = TypeVar("W")


@dataclass(frozen=True, eq=False)
class Draft:
    """A step before it has its place in a solution.

    A block in `shared` is left out where another derivation has put it into the solution, under the
    same key. A step that `joins` goes on with the one before it, if that has the same id and title.
    """

    step: Step
    shared: Mapping[Block, Hashable]
    joins: bool = False


@dataclass(frozen=True, eq=False)
class Derived(Generic[V]):
    """A value with its derivation, which is the same whatever else has been asked.

    `parts` are its own steps and the derivations that it cites, in the order in which a reader
    needs them. A solution prints each derivation once, however often it is cited. The outermost
    `plan` of a question opens its section.
    """

    value: V
    parts: tuple[Draft | Derived[object], ...] = ()
    warnings: tuple[str, ...] = ()
    conventions: tuple[str, ...] = ()
    plan: Prose = ()
    source: str = ""  # the problem that it belongs to, if that may be another
    setting: str | None = None  # for a changed copy of a problem, what is changed: "With n = 3"
    hides_formula: bool = False  # it is in numbers for the reader's sake, though names might do

    def map(self, change: Callable[[V], W]) -> Derived[W]:
        """Another value with the same derivation."""
        return Derived(change(self.value), (self,))
