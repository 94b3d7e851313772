"""Reliability block diagrams."""

from ...derivation.diagrams import BlockDiagram
from .curves import Position
from .scene import PAGE, Ellipse, Extent, Label, Scene, label_width

_WIRE, _HEIGHT, _GAP = 9.0, 18.0, 6.0


def _rule_width(diagram: BlockDiagram) -> float:
    return 1.15 * label_width(diagram.label) + 10 + _WIRE if diagram.label else 0


def _size(diagram: BlockDiagram) -> Extent:
    """With a length of wire at each end. The wire runs through the middle."""
    if diagram.layout == "box":
        return label_width(diagram.label) + 10 + 2 * _WIRE, _HEIGHT
    widths, heights = zip(*map(_size, diagram.parts))
    if diagram.layout == "series":
        return sum(widths), max(heights)
    return max(widths) + 2 * _WIRE + _rule_width(diagram), sum(heights) + _GAP * (len(heights) - 1)


def _draw(scene: Scene, diagram: BlockDiagram, x: float, y: float) -> None:
    """The wire enters at (x, y)."""
    width, height = _size(diagram)
    if diagram.layout == "box":
        scene.line((x, y), (x + width, y))
        scene.box((x + width / 2, y), (width - 2 * _WIRE, height))
        scene.shapes.append(Label((x + width / 2, y), diagram.label))
    elif diagram.layout == "series":
        for part in diagram.parts:
            _draw(scene, part, x, y)
            x += _size(part)[0]
    else:
        _draw_parallel(scene, diagram, x, y)


def _draw_parallel(scene: Scene, diagram: BlockDiagram, x: float, y: float) -> None:
    """The parts one above the other between two rails, and then the group's rule."""
    width, height = _size(diagram)
    left, right = x + _WIRE, x + width - _WIRE - _rule_width(diagram)
    top = y - height / 2
    for part in diagram.parts:
        part_width, part_height = _size(part)
        start = (left + right - part_width) / 2
        level = top + part_height / 2
        scene.line((x, y), (left, y), (left, level), (start, level))
        scene.line((start + part_width, level), (right, level), (right, y), (x + width, y))
        _draw(scene, part, start, level)
        top = top + part_height + _GAP
    if diagram.label:
        radius = (_rule_width(diagram) - _WIRE) / 2
        centre = right + _WIRE + radius, y
        scene.shapes += [Ellipse(centre, (radius, _HEIGHT / 2)), Label(centre, diagram.label)]


def _rows(diagram: BlockDiagram) -> list[BlockDiagram]:
    """A series, cut into several that each fit the page."""
    rows: list[list[BlockDiagram]] = [[]]
    for part in diagram.parts if diagram.layout == "series" else (diagram,):
        if rows[-1] and sum(_size(p)[0] for p in (*rows[-1], part)) > PAGE[0]:
            rows.append([])
        rows[-1].append(part)
    return [BlockDiagram("series", "", tuple(parts)) for parts in rows]


def block_scene(diagram: BlockDiagram) -> Scene:
    """A long series goes on in further rows."""
    rows = _rows(diagram)
    widths, heights = zip(*map(_size, rows))
    scene = Scene(max(widths) + 8, sum(height + 16 for height in heights) - 10)
    left, top = 4.0, 3.0
    start: Position = left, top + heights[0] / 2
    end = start
    for i, (row, width, height) in enumerate(zip(rows, widths, heights)):
        y = top + height / 2
        if i > 0:  # the wire returns between the rows
            scene.line(end, (end[0], top - 8), (left, top - 8), (left, y))
        _draw(scene, row, left, y)
        end = left + width, y
        top = top + height + 16
    scene.shapes += [Ellipse(start, (2, 2)), Ellipse(end, (2, 2))]
    return scene
