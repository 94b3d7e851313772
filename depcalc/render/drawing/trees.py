"""Fault trees, from the top event down, with the usual gate symbols."""

from ...derivation.diagrams import Tree
from .scene import PAPER, Ellipse, Label, Scene, Stroke, label_width

_LEVEL, _BOX = 66.0, 16.0
# outlines around the gate's centre, as a start and Bézier segments
_AND = (
    (-10, 10),
    (-10, 10),
    (-10, 0),
    (-10, 0),
    (-10, -13),
    (10, -13),
    (10, 0),
    (10, 0),
    (10, 10),
    (10, 10),
)
_OR = (
    (-10, 10),
    (-10, 0),
    (-7, -6),
    (0, -10),
    (7, -6),
    (10, 0),
    (10, 10),
    (4, 4),
    (-4, 4),
    (-10, 10),
)


def _own_width(tree: Tree) -> float:
    return max(24, 1.15 * label_width(tree.label) + 10)


def tree_width(tree: Tree) -> float:
    return max(
        _own_width(tree) + 6,
        2 * (14 + 0.8 * label_width(tree.gate)) * bool(tree.inputs),
        sum(map(tree_width, tree.inputs)),
    )


def _depth(tree: Tree) -> int:
    return 1 + max(map(_depth, tree.inputs)) if tree.inputs else 0


def _draw(scene: Scene, tree: Tree, left: float, top: float) -> float:
    """Draw the subtree, and return where its top is across the page."""
    width = tree_width(tree)
    x = left + width / 2
    if not tree.inputs:
        if not tree.gate:
            scene.shapes.append(Ellipse((x, top + 12), (_own_width(tree) / 2, 12)))
        elif tree.gate != "…":  # a transfer to a gate that is drawn elsewhere
            scene.shapes.append(
                Stroke(((x, top), (x + 8, top + 12), (x - 8, top + 12)), fill=PAPER)
            )
        scene.shapes.append(
            Label((x, top + (20 if tree.gate not in ("", "…") else 12)), tree.label)
        )
        return x
    left += (width - sum(map(tree_width, tree.inputs))) / 2
    gate, bus = top + _BOX + 16, top + _LEVEL - 10
    for inner in tree.inputs:
        below = _draw(scene, inner, left, top + _LEVEL)
        scene.line((x, top), (x, bus), (below, bus), (below, top + _LEVEL))
        left += tree_width(inner)
    scene.box((x, top + _BOX / 2), (_own_width(tree), _BOX))
    outline = _AND if tree.gate == "AND" else _OR
    symbol = (
        Ellipse((x, gate), (5, 5))
        if tree.gate == "NOT"
        else Stroke(tuple((x + a, gate + b) for a, b in outline), True, PAPER)
    )
    scene.shapes += [
        symbol,
        Label((x, top + _BOX / 2), tree.label),
        Label((x + 13, gate + 1), tree.gate, "start", size=7.5),
    ]
    return x


def tree_scene(tree: Tree) -> Scene:
    scene = Scene(tree_width(tree) + 6, _depth(tree) * _LEVEL + 34)
    _draw(scene, tree, 3, 3)
    return scene
