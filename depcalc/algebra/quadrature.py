"""Numerical integration of a survival function."""

import math
from collections.abc import Callable

TOLERANCE = 1e-11


class Diverges(ArithmeticError):
    """The integral could not be brought to the tolerance."""

    remedy = "Give a formula that has finitely many cases and falls off faster."


def integral_between(function: Callable[[float], float], low: float, high: float) -> float:
    """The integral of a falling function that is smooth between the two ends."""
    if high == math.inf:
        return _integral_to_infinity(lambda time: function(low + time))
    width = high - low
    return _integral_to_infinity(
        lambda u: function(low + width * u / (1 + u)) * width / (1 + u) ** 2
    )


def _integral_to_infinity(function: Callable[[float], float]) -> float:
    """∫₀^∞ of a function that falls from about 1 towards 0; infinite if it does not fall to 0.

    The substitution t = m·exp(u − e^(−u)), with m near the median, makes the integrand vanish
    doubly exponentially at both ends, where the trapezoidal rule doubles its digits with each
    halving of the step.

    Each halving doubles the evaluations of the function, and there are twelve at most. See Takahasi
    and Mori, "Double exponential formulas for numerical integration", 1974.
    """
    start, median = function(1e-200), 1.0  # at 0 itself it may have only a limit
    if start == 0:
        return 0.0
    while function(median) > start / 2:
        median *= 4 if median < 1e20 else 1e4
        if median > 1e280:
            return math.inf
    while function(median / 4) < start / 2 and median > 1e-280:
        median /= 4

    def integrand(u: float) -> float:
        time = median * math.exp(u - math.exp(-u))
        return function(time) * time * (1 + math.exp(-u))

    low, high, step = -4.0, 1.0, 1.0
    total = sum(integrand(u) for u in range(-4, 2))
    while (last := integrand(high + 1)) > 1e-17 * total:
        total, high = total + last, high + 1
        if high + math.log(median) > 680:
            if last >= integrand(high - 1) * (1 - 1e-9):
                return math.inf
            if last > TOLERANCE / 100 * total:
                raise Diverges("the function falls off too slowly for the numerical integration")
            break
    high += 1
    for _ in range(12):
        middles = sum(integrand(low + step * (i + 0.5)) for i in range(round((high - low) / step)))
        previous, total, step = total, (total + step * middles) / 2, step / 2
        if abs(total - previous) <= TOLERANCE * total:
            return total
    raise Diverges(
        "the numerical integration does not converge, as when a function has endless steps"
    )
