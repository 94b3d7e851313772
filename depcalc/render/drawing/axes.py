"""The ranges and ticks of a plot's axes, for drawings and for the terminal."""

import math
from dataclasses import dataclass

from ...derivation.diagrams import Plot

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    ticks: list[float]
    texts: list[str]
    log: bool

    def share(self, value: float) -> float:
        """How far along the axis the value lies, from 0 to 1."""
        low, high = self.ticks[0], self.ticks[-1]
        if self.log:
            low, high, value = math.log10(low), math.log10(high), math.log10(value)
        return (value - low) / (high - low)


def axis(values: list[float], log: bool = False) -> Axis:
    """Round ticks that span the values, with just the digits that tell them apart."""
    low, high = min(values), max(values)
    return _log_axis(low, high) if log else _linear_axis(low, high)


def _log_axis(low: float, high: float) -> Axis:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    stride = (last - first) // 7 + 1
    ticks = [10.0**k for k in range(first, max(last, first + 1) + stride, stride)]
    return Axis(ticks, [_number(tick, 1) for tick in ticks], log=True)


def _linear_axis(low: float, high: float) -> Axis:
    """The step is the least of 1, 2 or 5 times a power of ten that covers the span in six."""
    if 0 < low < 0.3 * high:
        low = 0
    span = max(high - low, 1e-13 * abs(high))
    if high == low:
        span = abs(high) or 1
    decade = 10 ** math.floor(math.log10(span / 6))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= span / 6.001)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    ticks = [i * step for i in range(first, max(last, first + 1) + 1)]
    digits = math.ceil(math.log10(max(abs(ticks[0]), abs(ticks[-1])) / step)) + 1
    return Axis(ticks, [_number(tick, digits) for tick in ticks], log=False)


def _number(value: float, digits: int) -> str:
    text, _, exponent = f"{value:.{max(digits, 6)}g}".partition("e")
    if exponent:
        raised = str(int(exponent)).translate(_RAISED)
        text = f"{text}×10{raised}".removeprefix("1×")
    return text.replace("-", "−")


def axes(plot: Plot) -> tuple[Axis, Axis]:
    xs, ys = zip(*(point for line in plot.lines for point in line.points))
    return axis(list(xs), plot.log_x), axis(list(ys))
