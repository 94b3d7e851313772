"""Plots, as scenes like any diagram, so that every format has them without a file beside it."""

from ...derivation.diagrams import Plot
from .axes import axes
from .scene import GRID, Ellipse, Label, Scene, Stroke, label_width

_COLOURS = ("#1f5fa8", "#c8452b", "#2a8a4a", "#8a4fb0", "#b8860b", "#18888f", "#c2458f", "#555555")
_WIDTH, _HEIGHT = 440.0, 190.0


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
