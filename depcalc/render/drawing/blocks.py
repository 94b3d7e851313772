"""Reliability block diagrams."""

from ...derivation.diagrams import BlockDiagram
from .graphs import PAGE
from .scene import Ellipse, Label, Position, Scene, label_width

_WIRE, _HEIGHT, _GAP = 9.0, 18.0, 6.0


def _rule_width(diagram: BlockDiagram) -> float:
    return 1.15 * label_width(diagram.label) + 10 + _WIRE if diagram.label else 0


def _size(diagram: BlockDiagram) -> Position:
    """With a length of wire at each end. The wire runs through the middle."""
    if diagram.layout == "box":
        return label_width(diagram.label) + 10 + 2 * _WIRE, _HEIGHT
    widths, heights = zip(*map(_size, diagram.parts))
    if diagram.layout == "series":
        return sum(widths), max(heights)
    return max(widths) + 2 * _WIRE + _rule_width(diagram), sum(heights) + _GAP * (len(heights) - 1)


def _draw(scene: Scene, diagram: BlockDiagram, x: float, y: float) -> None:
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
        left, right, top = x + _WIRE, x + width - _WIRE - _rule_width(diagram), y - height / 2
        for part in diagram.parts:
            inner, tall = _size(part)
            start, level, top = (left + right - inner) / 2, top + tall / 2, top + tall + _GAP
            scene.line((x, y), (left, y), (left, level), (start, level))
            scene.line((start + inner, level), (right, level), (right, y), (x + width, y))
            _draw(scene, part, start, level)
        if diagram.label:
            radius = (_rule_width(diagram) - _WIRE) / 2
            scene.shapes += [
                Ellipse((right + _WIRE + radius, y), (radius, _HEIGHT / 2)),
                Label((right + _WIRE + radius, y), diagram.label),
            ]


def block_scene(diagram: BlockDiagram) -> Scene:
    """A long series goes on in further rows."""
    rows: list[list[BlockDiagram]] = [[]]
    for part in diagram.parts if diagram.layout == "series" else (diagram,):
        if rows[-1] and sum(_size(p)[0] for p in (*rows[-1], part)) > PAGE[0]:
            rows.append([])
        rows[-1].append(part)
    lines = [BlockDiagram("series", "", tuple(parts)) for parts in rows]
    scene = Scene(
        max(_size(line)[0] for line in lines) + 8, sum(_size(line)[1] + 16 for line in lines) - 10
    )
    top, end = 3.0, None
    for line in lines:
        width, height = _size(line)
        y = top + height / 2
        if end:
            scene.line(end, (end[0], top - 8), (4, top - 8), (4, y))
        _draw(scene, line, 4, y)
        top, end = top + height + 16, (4 + width, y)
    scene.shapes += [Ellipse(at, (2, 2)) for at in ((4, 3 + _size(lines[0])[1] / 2), end or (0, 0))]
    return scene
