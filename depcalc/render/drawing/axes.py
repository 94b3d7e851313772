"""The ranges and ticks of a plot's axes, for drawings and for the terminal."""

import math
from dataclasses import dataclass

from ...derivation.diagrams import Plot


@dataclass(frozen=True)
class Axis:
    ticks: list[float]
    texts: list[str]
    log: bool

    def share(self, value: float) -> float:
        low, high, x = (
            math.log10(v) if self.log else v for v in (self.ticks[0], self.ticks[-1], value)
        )
        return (x - low) / (high - low)


def axis(values: list[float], log: bool = False) -> Axis:
    """Round ticks that span the values, with just the digits that tell them apart."""
    low, high = min(values), max(values)
    if log:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        stride = (last - first) // 7 + 1
        ticks = [10.0**k for k in range(first, max(last, first + 1) + stride, stride)]
        return Axis(ticks, [_number(tick, 1) for tick in ticks], True)
    low = 0 if 0 < low < 0.3 * high else low
    span = max(high - low, 1e-13 * abs(high)) if high > low else abs(high) or 1
    decade = 10 ** math.floor(math.log10(span / 6))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= span / 6.001)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    ticks = [i * step for i in range(first, max(last, first + 1) + 1)]
    digits = math.ceil(math.log10(max(abs(ticks[0]), abs(ticks[-1])) / step)) + 1
    return Axis(ticks, [_number(tick, digits) for tick in ticks], False)


def _number(value: float, digits: int) -> str:
    mantissa, _, exponent = f"{value:.{max(digits, 6)}g}".partition("e")
    raised = str(int(exponent or 0)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return (f"{mantissa}×10{raised}".removeprefix("1×") if exponent else mantissa).replace("-", "−")


def axes(plot: Plot) -> tuple[Axis, Axis]:
    xs, ys = zip(*(point for line in plot.lines for point in line.points))
    return axis(list(xs), plot.log_x), axis(list(ys))
