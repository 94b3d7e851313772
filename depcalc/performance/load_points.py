"""The loads at which throughput and response time are plotted."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil
from typing import TypeVar

from ..algebra.numbers import evaluate
from ..derivation.expr import Expr
from ..model.plots import Loads

Spec = TypeVar("Spec")
NEAR_SATURATION = 0.96  # the share of the largest load at which a plot ends
TWICE = 2
_POPULATIONS = 40
_RATES = 24


def scaled_population(population: int, factor: Fraction) -> int:
    return ceil(population * factor)


def plain_rate(rate: Expr | None) -> float | None:
    """The value of an arrival rate, if there is one and it has no symbols."""
    return None if rate is None or rate.free else float(evaluate(rate))


def by_population(
    given: int, knee: float | None, scaled: Callable[[Fraction], Spec]
) -> Loads[Spec]:
    """From one job to well past both the given population and the `knee` of the curve."""
    last = int(max(given + 2, min(2.5 * (knee or given), 20 * given, 5000), 8))
    counts = sorted({max(1, round(last * i / _POPULATIONS)) for i in range(_POPULATIONS + 1)})
    factors = [Fraction(count, given) for count in counts]
    points = [(float(factor) * given, scaled(factor)) for factor in factors]
    return Loads("population", "population", points)


def by_rate(
    given: float | None, top: float, time_unit: str, scaled: Callable[[Fraction], Spec]
) -> Loads[Spec]:
    """Up to `top` times the load. Without one `given` arrival rate, the axis is that multiple."""
    factors = [Fraction(f"{top * i / _RATES:.4g}") for i in range(1, _RATES + 1)]
    points = [(float(factor) * (given or 1), scaled(factor)) for factor in factors]
    if given:
        return Loads("arrival rate", f"arrival rate in 1/{time_unit}", points)
    return Loads("load", "load, as a multiple of the one given", points)
