"""Plots, as scenes like any diagram, so that every format has them without a file beside it."""

import math
from dataclasses import dataclass

from ...derivation.diagrams import Plot
from .scene import GRID, Ellipse, Label, Scene, Stroke, label_width

_COLOURS = ("#1f5fa8", "#c8452b", "#2a8a4a", "#8a4fb0", "#b8860b", "#18888f", "#c2458f", "#555555")
_WIDTH, _HEIGHT = 440.0, 190.0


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


def plot_scene(plot: Plot) -> Scene:
    across, up = axes(plot)
    left, right, top = (
        max(map(label_width, up.texts)) + 8,
        _WIDTH - label_width(across.texts[-1]) / 2 - 4,
        24.0,
    )
    bottom = top + _HEIGHT
    scene = Scene(_WIDTH, bottom + 38 + 13 * len(plot.lines))

    def at(x: float, y: float) -> tuple[float, float]:
        return left + across.share(x) * (right - left), bottom - up.share(y) * _HEIGHT

    for tick, text in zip(across.ticks, across.texts):
        x = at(tick, up.ticks[0])[0]
        scene.shapes += [
            Stroke(((x, top), (x, bottom)), colour=GRID, thickness=0.5),
            Label((x, bottom + 10), text, size=9),
        ]
    for tick, text in zip(up.ticks, up.texts):
        y = at(across.ticks[0], tick)[1]
        scene.shapes += [
            Stroke(((left, y), (right, y)), colour=GRID, thickness=0.5),
            Label((left - 4, y), text, "end", size=9),
        ]
    scene.line((left, top), (left, bottom), (right, bottom))
    scene.shapes += [
        Label((2, 9), plot.y_label, "start"),
        Label(((left + right) / 2, bottom + 25), plot.x_label),
    ]
    shade = -1
    for i, line in enumerate(plot.lines):
        shade += not line.bound  # a bound has the colour of the line before it
        colour, y = _COLOURS[shade % len(_COLOURS)], bottom + 42 + 13 * i
        points = tuple(at(*point) for point in line.points)
        scene.shapes += [
            Stroke(path, False, None, colour, line.bound, 0.8 if line.bound else 1.4)
            for path in (points, ((left, y), (left + 20, y)))
        ]
        scene.shapes += [
            Ellipse(point, (1.8, 1.8), colour)
            for point in points
            if len(points) <= 12 and not line.bound
        ]
        scene.shapes.append(
            Label(
                (left + 26, y),
                line.label if len(line.label) < 75 else line.label[:72] + "…",
                "start",
                size=9,
            )
        )
    return scene
