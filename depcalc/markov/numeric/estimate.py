"""A number with its error, and what a method for the steady state provides."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..arrays import Array

TOLERANCE = 1e-9
Functional = Callable[[Array], float]  # a number that follows from the state probabilities


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float  # relative
    method: str  # in words
    proven: bool = False


class SteadyStateMethod(Protocol):
    def solve(self, measure: Functional, rarity: Functional) -> Estimate | None:
        """The measure in the steady state, or None if the method does not converge.

        `rarity` is the probability of the states that the measure rests on.
        """


def relative_change(new: float, old: float) -> float:
    if new and math.isfinite(new):
        return abs(new - old) / abs(new)
    return 0.0 if new == old == 0 else math.inf
