"""What can be asked of a chain, whichever method answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias, overload

from ..algebra.shaping import decides
from ..derivation.derived import Derived
from ..derivation.expr import NONE, ONE, ZERO, Dim, Expr, Named
from ..reader.errors import Unanswerable
from ..reader.schema.amounts import value_of
from .arrays import Array

# Each has one entry for every state. They are arrays only for a chain that is held in floats.
StateSet: TypeAlias = "Sequence[bool] | Array"  # whether the state belongs to the set
PerState: TypeAlias = "Sequence[bool | Expr] | Array"  # its weight; a truth value is 0 or 1


@dataclass(frozen=True)
class Reward:
    """A rate for each state. `why` is a sentence that says what the weights are."""

    weights: PerState
    label: str
    dim: Dim = NONE
    why: str = ""

    @property
    def weighting(self) -> str:
        return self.why or f"Weight each state by its value of {self.label}."


@dataclass(frozen=True)
class Passage:
    """The first entry into some states.

    `event` says it in words, and `survival` names the probability that it is still to come. With
    `by_area`, the solution has that probability anyway, so the mean is the area under it where
    that is easy.
    """

    event: str
    survival: Named
    by_area: bool = False


class Analysis(Protocol):
    """`name` gives the letter, subscript and dimension of the result; its value is ignored.

    `why` is a sentence that says where the weights come from.
    """

    def long_run(self, weights: PerState, name: Named, why: str = "") -> Derived[Expr]:
        """The limit of Σ weights[i]·Pᵢ(t)."""

    def at_time(
        self, weights: PerState, name: Named, time: Expr, accumulated: bool = False, why: str = ""
    ) -> Derived[Expr]:
        """Σ weights[i]·Pᵢ(time), or its integral from 0."""

    def mean_time(self, goal: StateSet, name: Named, until: Passage) -> Derived[Expr]:
        """The mean time until the first state of `goal`."""

    def stopped(self, states: StateSet) -> Derived[Analysis]:
        """The analysis of the chain in which these states are never left."""

    def can_end_among(self, states: StateSet) -> bool:
        """Whether the chain can come to stay in these states for good."""

    def leaving(self, states: StateSet) -> PerState:
        """For each of these states, its rate to the others."""


def template(base: str, sub: str = "", dim: Dim = NONE, args: tuple[Expr, ...] = ()) -> Named:
    """A name that has no value yet."""
    return Named(base, sub, ZERO, dim, args)


@overload
def others(states: Sequence[bool]) -> list[bool]: ...
@overload
def others(states: Array) -> Array: ...
def others(states: StateSet) -> StateSet:
    return [not inside for inside in states] if isinstance(states, Sequence) else ~states


def union(first: StateSet, second: StateSet) -> StateSet:
    if isinstance(first, Sequence):
        return [a or b for a, b in zip(first, second)]
    return first | second


def as_formula(weight: bool | Expr) -> Expr:
    if isinstance(weight, Expr):
        return weight
    return ONE if weight else ZERO


def in_signs(typed: str) -> str:
    """A condition or a formula of the user's, with the signs of print."""
    for sign, printed in {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "**": "^", "*": "·"}.items():
        typed = typed.replace(sign, printed)
    return typed


def whole_steps(time: Expr) -> int:
    steps = value_of(time, "the number of steps")
    decides(time)
    if steps.denominator != 1:
        raise Unanswerable("in discrete time, t counts steps", "Give a whole number.")
    return int(steps)
