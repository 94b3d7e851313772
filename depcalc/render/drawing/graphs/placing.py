"""Finds free places for labels, so that each plainly belongs to one arc or symbol."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from ...formulas.boxes import Box
from ..curves import Position
from ..scene import LINE_HEIGHT, PAPER, Extent, Label, Scene, Stroke, label_width

_CELL = 24.0
_OTHER_ARCS = (15, 8)  # the distance of an arc's label from any other arc: wished, and least
_OTHER_SYMBOL = 7.0
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82)  # shares of an arc, best first
_AROUND = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))


@dataclass(frozen=True)
class Rectangle:
    centre: Position
    size: Extent

    def gap(self, centre: Position, size: Extent = (0, 0)) -> float:
        """The distance to a point or to another rectangle; 0 if they meet."""
        across = abs(centre[0] - self.centre[0]) - (self.size[0] + size[0]) / 2
        up = abs(centre[1] - self.centre[1]) - (self.size[1] + size[1]) / 2
        return math.hypot(max(across, 0), max(up, 0))

    def cells(self, margin: float) -> Iterator[tuple[int, int]]:
        columns, rows = (
            range(
                int((at - size / 2 - margin) // _CELL), int((at + size / 2 + margin) // _CELL) + 1
            )
            for at, size in zip(self.centre, self.size)
        )
        return ((column, row) for column in columns for row in rows)


class Placer:
    """Tries a few dozen places for each label, and takes the first that is free.

    Points of arcs and rectangles are kept in a grid, so one try costs about the label's area.
    The scene's `is_clear` turns false when a label has to touch something.
    """

    def __init__(self, scene: Scene, arcs: Sequence[list[Position]]) -> None:
        self.scene, self.arcs = scene, arcs
        self._points = defaultdict[tuple[int, int], list[tuple[int, Position]]](list)
        self._taken = defaultdict[tuple[int, int], list[Rectangle]](list)
        for i, points in enumerate(arcs):
            for x, y in points:
                self._points[int(x // _CELL), int(y // _CELL)].append((i, (x, y)))

    def take(self, area: Rectangle) -> None:
        for cell in area.cells(0):
            self._taken[cell].append(area)

    def _near_arcs(self, area: Rectangle, margin: float, own_arc: int | None) -> int:
        """How many points of arcs lie too near; `own_arc` does not count."""
        points = (point for cell in area.cells(margin) for point in self._points[cell])
        return sum(1 for arc, point in points if arc != own_arc and area.gap(point) < margin)

    def _near_areas(self, area: Rectangle, margin: float) -> set[Rectangle]:
        taken = {other for cell in area.cells(margin) for other in self._taken[cell]}
        return {other for other in taken if area.gap(other.centre, other.size) < margin}

    def _conflicts(self, area: Rectangle, margin: float, own_arc: int | None = None) -> int:
        return self._near_arcs(area, margin, own_arc) + 10 * len(self._near_areas(area, 1.5))

    def _is_free(self, area: Rectangle, margin: float, own_arc: int) -> bool:
        """Whether it is so far from the other arcs, and touches nothing."""
        points = (point for cell in area.cells(margin) for point in self._points[cell])
        if any(area.gap(point) < (0.5 if arc == own_arc else margin) for arc, point in points):
            return False
        return not self._near_areas(area, 3)

    def guard_end(self, arc: int) -> None:
        """An inhibitor's circle must not be taken for the end of another arc."""
        circle = Rectangle(self.arcs[arc][-2], (5, 5))
        self.scene.is_clear &= not self._near_arcs(circle, 1.0, arc)

    def label_arc(self, arc: int, content: str | Box) -> None:
        """Beside the arc and far from the others, or else on it, which it then interrupts."""
        size, points = (label_width(content), LINE_HEIGHT), self.arcs[arc]
        indices = [int(share * (len(points) - 1)) for share in _ALONG]
        beside = [(points[i], area) for i in indices for area in _beside(points, i, size)]
        for margin, (point, area) in product(_OTHER_ARCS, beside):
            if self._is_free(area, margin, arc):
                self.take(area)
                self.scene.shapes.append(_leaning(area, content, towards=point))
                return
        places = [Rectangle(points[i], size) for i in indices]
        area = min(places, key=lambda place: self._conflicts(place, 1.5, arc))
        self.scene.is_clear &= not self._conflicts(area, 1.5, arc)
        (x, y), half = area.centre, size[0] / 2
        backing = Stroke(((x - half, y), (x + half, y)), colour=PAPER, thickness=LINE_HEIGHT)
        self.scene.shapes.append(backing)
        self._put(area, [content])

    def label_symbol(self, symbol: Rectangle, lines: Sequence[str | Box]) -> None:
        size = max(map(label_width, lines)), LINE_HEIGHT * len(lines)
        across, up = ((own + text) / 2 + 2 for own, text in zip(symbol.size, size))
        x, y = symbol.centre
        shifts = [*_AROUND, *((dx / 2, dy) for dx, dy in _AROUND[4:])]
        places = [Rectangle((x + dx * across, y + dy * up), size) for dx, dy in shifts]

        def faults(place: Rectangle) -> int:
            rivals = self._near_areas(place, _OTHER_SYMBOL) - {symbol}
            return self._conflicts(place, 1.5) + len(rivals)

        area = min(places, key=faults)
        self.scene.is_clear &= not faults(area)
        self._put(area, lines)

    def _put(self, area: Rectangle, lines: Sequence[str | Box]) -> None:
        self.take(area)
        x, first = area.centre[0], area.centre[1] - LINE_HEIGHT * (len(lines) - 1) / 2
        self.scene.shapes += [
            Label((x, first + LINE_HEIGHT * i), line) for i, line in enumerate(lines)
        ]


def _leaning(area: Rectangle, content: str | Box, towards: Position) -> Label:
    """A text is narrower than its estimate, so it starts at that side where its arc is."""
    (x, y), half = area.centre, area.size[0] / 2
    if abs(x - towards[0]) < half / 2:
        return Label(area.centre, content)
    if towards[0] < x:
        return Label((x - half, y), content, anchor="start")
    return Label((x + half, y), content, anchor="end")


def _beside(points: list[Position], index: int, size: Extent) -> list[Rectangle]:
    """On both sides of a point of an arc, the upper first."""
    before, after = points[max(index - 1, 0)], points[min(index + 1, len(points) - 1)]
    length = math.dist(before, after) or 1
    dx, dy = (after[1] - before[1]) / length, (before[0] - after[0]) / length
    reach = (abs(dx) * size[0] + abs(dy) * size[1]) / 2 + 2
    x, y = points[index]
    places = [Rectangle((x + side * dx, y + side * dy), size) for side in (reach, -reach)]
    return sorted(places, key=lambda place: place.centre[1])
