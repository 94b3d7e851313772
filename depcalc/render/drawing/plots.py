"""Plots, as scenes like any diagram, so that every format has them without a file beside it."""

import math
import textwrap
from dataclasses import dataclass

from ...derivation.diagrams import Line, Plot
from .axes import Axis, axes
from .curves import Position
from .scene import GRID, LINE_HEIGHT, Ellipse, Label, Scene, Stroke, label_width

_COLOURS = ("#1f5fa8", "#c8452b", "#2a8a4a", "#8a4fb0", "#b8860b", "#18888f", "#c2458f", "#555555")
_HEIGHT = 130.0


@dataclass(frozen=True)
class _Area:
    """The rectangle between the axes."""

    across: Axis
    up: Axis
    left: float
    right: float

    def x(self, value: float) -> float:
        return self.left + self.across.share(value) * (self.right - self.left)

    def y(self, value: float) -> float:
        return (1 - self.up.share(value)) * _HEIGHT


def plot_scene(plot: Plot, width: float) -> Scene:
    """With its title above, and its legend below."""
    across, up = axes(plot)
    left = max(map(label_width, up.texts)) + 8
    right = width - label_width(across.texts[-1]) / 2 - 6
    area, scene = _Area(across, up, left=left, right=right), Scene()
    _draw_axes(scene, area)
    for i, text in enumerate(reversed(_lines(plot.title, width))):
        scene.shapes.append(Label((width / 2, -26 - LINE_HEIGHT * i), text))
    scene.shapes += [
        Label((2, -13), plot.y_label, anchor="start"),
        Label(((left + right) / 2, _HEIGHT + 23), plot.x_label),
    ]
    shade, level = -1, _HEIGHT + 37
    for line in plot.lines:
        if not line.bound:  # a bound has the colour of the line before it
            shade += 1
        colour = _COLOURS[shade % len(_COLOURS)]
        _draw_line(scene, area, line, colour=colour, key_at=(2, level))
        for text in _lines(line.label, width - 32):
            scene.shapes.append(Label((28, level), text, anchor="start"))
            level += LINE_HEIGHT + 1
    return scene.trimmed()


def _lines(text: str, room: float) -> list[str]:
    length = int(len(text) * room / (label_width(text) or 1))
    return textwrap.wrap(text, max(length, 10), max_lines=3, placeholder="…") or [""]


def _draw_axes(scene: Scene, area: _Area) -> None:
    """Where the numbers along the bottom would touch, only some ticks have one."""
    pitch = (area.right - area.left) / (len(area.across.ticks) - 1)
    stride = math.ceil((max(map(label_width, area.across.texts)) + 2) / pitch)
    for i, (tick, text) in enumerate(zip(area.across.ticks, area.across.texts)):
        x = area.x(tick)
        scene.shapes.append(Stroke(((x, 0), (x, _HEIGHT)), colour=GRID, thickness=0.5))
        if i % stride == 0:
            scene.shapes.append(Label((x, _HEIGHT + 10), text))
    for tick, text in zip(area.up.ticks, area.up.texts):
        y = area.y(tick)
        scene.shapes += [
            Stroke(((area.left, y), (area.right, y)), colour=GRID, thickness=0.5),
            Label((area.left - 4, y), text, anchor="end"),
        ]
    scene.line((area.left, 0), (area.left, _HEIGHT), (area.right, _HEIGHT))


def _draw_line(scene: Scene, area: _Area, line: Line, *, colour: str, key_at: Position) -> None:
    """The line, its points if they are few, and its sample in the legend."""
    points = tuple((area.x(x), area.y(y)) for x, y in line.points)
    left, level = key_at
    thickness = 0.8 if line.bound else 1.4
    for path in (points, (key_at, (left + 20, level))):
        scene.shapes.append(Stroke(path, colour=colour, dashed=line.bound, thickness=thickness))
    if len(points) <= 12 and not line.bound:
        scene.shapes += [Ellipse(point, (1.8, 1.8), fill=colour) for point in points]
