"""A drawing as plain shapes, in points, with y downwards."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ...derivation.expr import Expr
from ..formulas.boxes import Box
from ..formulas.glyphs import printable
from ..formulas.notation import Notation
from ..formulas.runs import Run, box_runs, runs_ems

Position = tuple[float, float]
Extent = tuple[float, float]  # a width and a height
INK, PAPER, DOWN, UNSAFE, GRID = "#222222", "#ffffff", "#d9d9d9", "#f4b9b2", "#e2e2e2"
FONT_SIZE = 10.0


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
    colour: str = INK
    size: float = FONT_SIZE


@dataclass
class Scene:
    width: float
    height: float
    shapes: list[Stroke | Ellipse | Label] = field(default_factory=list)

    def line(self, *points: Position) -> None:
        self.shapes.append(Stroke(points))

    def box(self, centre: Position, size: Extent, fill: str = PAPER) -> None:
        x, y = centre
        left, right = x - size[0] / 2, x + size[0] / 2
        top, bottom = y - size[1] / 2, y + size[1] / 2
        corners = (left, top), (right, top), (right, bottom), (left, bottom)
        self.shapes.append(Stroke(corners, fill=fill))


def content_of(label: str | Expr, digits: int) -> str | Box:
    return label if isinstance(label, str) else Notation(digits, flat=True)(label)


def label_runs(content: str | Box) -> list[Run]:
    if isinstance(content, str):
        return [Run(printable(content).replace("\n", " "))]
    return box_runs(content)


def label_width(content: str | Box) -> float:
    return FONT_SIZE * runs_ems(label_runs(content))
