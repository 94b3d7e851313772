"""The root of a function between two points."""

import math
from collections.abc import Callable


def root_between(
    function: Callable[[float], float], low: float, high: float
) -> tuple[float, float]:
    """Narrow an interval at whose ends the function has opposite signs to a relative width of 10⁻¹³.

    Steps are by the Illinois rule, and by bisection where that stalls or a value is infinite. Zero counts as
    positive, so that the ends keep their signs even where the function jumps.
    """
    f_low, f_high = function(low), function(high)
    kept, width = 0, high - low
    for count in range(400):
        margin = 2e-14 * max(abs(low), abs(high))
        if high - low <= 5 * margin:
            break
        stalled = count % 4 == 3 and high - low > width / 4
        if count % 4 == 3:
            width = high - low
        if stalled or not math.isfinite(f_high - f_low) or f_high == f_low:
            middle = (low + high) / 2
        else:
            middle = min(
                max(low + (high - low) * f_low / (f_low - f_high), low + margin), high - margin
            )
        value = function(middle)
        if (value >= 0) == (f_high >= 0):
            high, f_high, f_low, kept = middle, value, f_low / 2 if kept < 0 else f_low, -1
        else:
            low, f_low, f_high, kept = middle, value, f_high / 2 if kept > 0 else f_high, 1
    return low, high
