"""Plots, as scenes like any diagram, so that every format has them without a file beside it."""

from dataclasses import dataclass

from ...derivation.diagrams import Line, Plot
from .axes import Axis, axes
from .scene import GRID, Ellipse, Label, Position, Scene, Stroke, label_width

_COLOURS = ("#1f5fa8", "#c8452b", "#2a8a4a", "#8a4fb0", "#b8860b", "#18888f", "#c2458f", "#555555")
_WIDTH, _HEIGHT = 440.0, 190.0


@dataclass(frozen=True)
class _Area:
    """The rectangle between the axes."""

    across: Axis
    up: Axis
    left: float
    right: float
    top: float = 24.0

    @property
    def bottom(self) -> float:
        return self.top + _HEIGHT

    def x(self, value: float) -> float:
        return self.left + self.across.share(value) * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom - self.up.share(value) * _HEIGHT


def plot_scene(plot: Plot) -> Scene:
    across, up = axes(plot)
    left = max(map(label_width, up.texts)) + 8
    right = _WIDTH - label_width(across.texts[-1]) / 2 - 4
    area = _Area(across, up, left=left, right=right)
    scene = Scene(_WIDTH, area.bottom + 38 + 13 * len(plot.lines))
    _draw_axes(scene, area)
    scene.shapes += [
        Label((2, 9), plot.y_label, anchor="start"),
        Label(((left + right) / 2, area.bottom + 25), plot.x_label),
    ]
    shade = -1
    for i, line in enumerate(plot.lines):
        if not line.bound:  # a bound has the colour of the line before it
            shade += 1
        colour = _COLOURS[shade % len(_COLOURS)]
        _draw_line(scene, area, line, colour=colour, key_at=(left, area.bottom + 42 + 13 * i))
    return scene


def _draw_axes(scene: Scene, area: _Area) -> None:
    for tick, text in zip(area.across.ticks, area.across.texts):
        x = area.x(tick)
        scene.shapes += [
            Stroke(((x, area.top), (x, area.bottom)), colour=GRID, thickness=0.5),
            Label((x, area.bottom + 10), text, size=9),
        ]
    for tick, text in zip(area.up.ticks, area.up.texts):
        y = area.y(tick)
        scene.shapes += [
            Stroke(((area.left, y), (area.right, y)), colour=GRID, thickness=0.5),
            Label((area.left - 4, y), text, anchor="end", size=9),
        ]
    scene.line((area.left, area.top), (area.left, area.bottom), (area.right, area.bottom))


def _draw_line(scene: Scene, area: _Area, line: Line, *, colour: str, key_at: Position) -> None:
    """The line, its points if they are few, and its entry in the legend."""
    points = tuple((area.x(x), area.y(y)) for x, y in line.points)
    left, level = key_at
    thickness = 0.8 if line.bound else 1.4
    for path in (points, (key_at, (left + 20, level))):
        scene.shapes.append(Stroke(path, colour=colour, dashed=line.bound, thickness=thickness))
    if len(points) <= 12 and not line.bound:
        scene.shapes += [Ellipse(point, (1.8, 1.8), fill=colour) for point in points]
    label = line.label if len(line.label) < 75 else line.label[:72] + "…"
    scene.shapes.append(Label((left + 26, level), label, anchor="start", size=9))
