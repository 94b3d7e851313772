"""A drawing as plain shapes, in points, with y downwards."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from ...derivation.expr import Expr
from ..formulas.boxes import Box
from ..formulas.glyphs import printable
from ..formulas.notation import Notation
from ..formulas.runs import Run, box_runs, runs_ems
from .curves import Position, samples

Extent = tuple[float, float]  # a width and a height
INK, PAPER, DOWN, UNSAFE, GRID = "#222222", "#ffffff", "#d9d9d9", "#f4b9b2", "#e2e2e2"
FONT_SIZE, LINE_HEIGHT = 10.0, 11.0
PAGE = 475.0, 640.0  # the room for a drawing
_MARGIN = 2.0


@dataclass(frozen=True)
class Stroke:
    """Straight segments or, if `curved`, a start followed by cubic Bézier segments."""

    points: tuple[Position, ...]
    curved: bool = False
    fill: str | None = None  # a filled path is closed
    colour: str = INK
    dashed: bool = False
    thickness: float = 0.8


@dataclass(frozen=True)
class Ellipse:
    centre: Position
    radii: Extent
    fill: str = PAPER
    dashed: bool = False


@dataclass(frozen=True)
class Label:
    at: Position
    content: str | Box
    anchor: Literal["start", "middle", "end"] = "middle"


@dataclass
class Scene:
    width: float = 0
    height: float = 0
    shapes: list[Stroke | Ellipse | Label] = field(default_factory=list)
    is_clear: bool = True  # every label has found a place of its own

    @property
    def fit(self) -> float:
        """The scale at which the drawing fits the page."""
        return min(1.0, PAGE[0] / self.width, PAGE[1] / self.height)

    def bounds(self) -> tuple[float, float, float, float]:
        """The left, top, right and bottom edge of what is drawn."""
        xs, ys = zip(*(corner for shape in self.shapes for corner in _corners(shape)))
        return min(xs), min(ys), max(xs), max(ys)

    def trimmed(self) -> Scene:
        """The drawing, wherever it lies, moved to the origin and just large enough."""
        left, top, right, bottom = self.bounds()
        shapes = [_moved(shape, _MARGIN - left, _MARGIN - top) for shape in self.shapes]
        width, height = right - left + 2 * _MARGIN, bottom - top + 2 * _MARGIN
        return replace(self, width=width, height=height, shapes=shapes)

    def dot(self, centre: Position, radius: float = 1.5) -> None:
        self.shapes.append(Ellipse(centre, (radius, radius), INK))

    def line(self, *points: Position) -> None:
        self.shapes.append(Stroke(points))

    def box(self, centre: Position, size: Extent, fill: str = PAPER) -> None:
        x, y = centre
        left, right = x - size[0] / 2, x + size[0] / 2
        top, bottom = y - size[1] / 2, y + size[1] / 2
        corners = (left, top), (right, top), (right, bottom), (left, bottom)
        self.shapes.append(Stroke(corners, fill=fill))


def _corners(shape: Stroke | Ellipse | Label) -> tuple[Position, ...]:
    """Points whose bounding box holds the shape."""
    if isinstance(shape, Stroke):
        return tuple(samples(shape.points, step=10)) if shape.curved else shape.points
    if isinstance(shape, Ellipse):
        (x, y), (across, up) = shape.centre, shape.radii
    else:
        (x, y), across, up = shape.at, label_width(shape.content) / 2, LINE_HEIGHT / 2 + 1
        x += {"start": across, "middle": 0, "end": -across}[shape.anchor]
    return (x - across, y - up), (x + across, y + up)


def _moved(shape: Stroke | Ellipse | Label, dx: float, dy: float) -> Stroke | Ellipse | Label:
    if isinstance(shape, Stroke):
        return replace(shape, points=tuple((x + dx, y + dy) for x, y in shape.points))
    if isinstance(shape, Ellipse):
        return replace(shape, centre=(shape.centre[0] + dx, shape.centre[1] + dy))
    return replace(shape, at=(shape.at[0] + dx, shape.at[1] + dy))


def content_of(label: str | Expr, digits: int) -> str | Box:
    return label if isinstance(label, str) else Notation(digits, flat=True)(label)


def label_runs(content: str | Box) -> list[Run]:
    if isinstance(content, str):
        return [Run(printable(content).replace("\n", " "))]
    return box_runs(content)


def label_width(content: str | Box) -> float:
    return FONT_SIZE * runs_ems(label_runs(content))
