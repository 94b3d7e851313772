"""What can be asked of a chain, whichever method answers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

from ..algebra.shaping import decides
from ..derivation.derived import Derived
from ..derivation.expr import NONE, ZERO, Dim, Expr, Named
from ..reader.errors import Unanswerable
from ..reader.schema.amounts import value_of

# One entry for each state: a list of truth values or formulas or, for a chain held in floats, an array.
PerState = Any


@dataclass(frozen=True)
class Passage:
    """The first entry into some states: in words, and the name of the probability that it is still to come.

    With `by_area`, the solution has that probability anyway, so the mean is the area under it where that is easy.
    """

    event: str
    survival: Named
    by_area: bool = False


class Analysis(Protocol):
    """`name` gives the letter, subscript and dimension of the result; its value is ignored."""

    def long_run(self, weights: PerState, name: Named) -> Derived[Expr]:
        """The limit of Σ weights[i]·Pᵢ(t)."""

    def at_time(
        self, weights: PerState, name: Named, time: Expr, accumulated: bool = False
    ) -> Derived[Expr]:
        """Σ weights[i]·Pᵢ(time), or its integral from 0."""

    def mean_time(self, goal: PerState, name: Named, until: Passage) -> Derived[Expr]:
        """The mean time until the first state of `goal`."""

    def stopped(self, states: PerState) -> Derived[Analysis]:
        """The analysis of the chain in which these states are never left."""

    def can_end_among(self, states: PerState) -> bool:
        """Whether the chain can come to stay in these states for good."""

    def leaving(self, states: PerState) -> PerState:
        """For each of these states, its rate to the others."""


def template(base: str, sub: str = "", dim: Dim = NONE, args: tuple[Expr, ...] = ()) -> Named:
    """A name that has no value yet."""
    return Named(base, sub, ZERO, dim, args)


def others(states: PerState) -> PerState:
    return [not inside for inside in states] if isinstance(states, list) else ~states


def whole_steps(time: Expr) -> int:
    steps = value_of(time, "the number of steps")
    decides(time)
    if steps.denominator != 1:
        raise Unanswerable("in discrete time, t counts steps", "Give a whole number.")
    return int(steps)
