"""Fault trees, from the top event down, with the usual gate symbols."""

from dataclasses import replace

from ...derivation.diagrams import Tree
from .scene import PAGE, PAPER, Ellipse, Label, Scene, Stroke, label_width

_LEVEL, _BOX = 56.0, 16.0
_ROOM = PAGE[0] - 6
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
    """Room for the event's name, for the gate's name beside its symbol, and for all inputs."""
    own = _own_width(tree) + 6
    if not tree.inputs:
        return own
    gate = 2 * (14 + label_width(tree.gate))
    return max(own, gate, sum(map(tree_width, tree.inputs)))


def _depth(tree: Tree) -> int:
    return 1 + max(map(_depth, tree.inputs)) if tree.inputs else 0


def _draw_leaf(scene: Scene, tree: Tree, x: float, top: float) -> None:
    name_at = x, top + 12
    if not tree.gate:
        scene.shapes.append(Ellipse(name_at, (_own_width(tree) / 2, 12)))
    elif tree.gate != "…":  # a transfer to a gate that is drawn elsewhere
        scene.shapes.append(Stroke(((x, top), (x + 8, top + 12), (x - 8, top + 12)), fill=PAPER))
        name_at = x, top + 20
    scene.shapes.append(Label(name_at, tree.label))


def _gate_symbol(gate: str, x: float, y: float) -> Ellipse | Stroke:
    if gate == "NOT":
        return Ellipse((x, y), (5, 5))
    outline = _AND if gate == "AND" else _OR
    return Stroke(tuple((x + dx, y + dy) for dx, dy in outline), curved=True, fill=PAPER)


def _draw(scene: Scene, tree: Tree, left: float, top: float) -> float:
    """Draw the subtree, and return where its top is across the page."""
    width = tree_width(tree)
    x = left + width / 2
    if not tree.inputs:
        _draw_leaf(scene, tree, x, top)
        return x
    left += (width - sum(map(tree_width, tree.inputs))) / 2
    gate, bus = top + _BOX + 15, top + _LEVEL - 8
    for inner in tree.inputs:
        below = _draw(scene, inner, left, top + _LEVEL)
        scene.line((x, top), (x, bus), (below, bus), (below, top + _LEVEL))
        left += tree_width(inner)
    scene.box((x, top + _BOX / 2), (_own_width(tree), _BOX))
    scene.shapes += [
        _gate_symbol(tree.gate, x, gate),
        Label((x, top + _BOX / 2), tree.label),
        Label((x + 13, gate + 1), tree.gate, anchor="start"),
    ]
    return x


def _without_one_gate(tree: Tree) -> tuple[Tree, Tree] | None:
    """The tree with a transfer for its widest input gate, and that gate."""
    gates = [inner for inner in tree.inputs if inner.inputs]
    if not gates:
        return None
    cut = max(gates, key=tree_width)
    inputs = (replace(inner, inputs=()) if inner is cut else inner for inner in tree.inputs)
    return replace(tree, inputs=tuple(inputs)), cut


def _parts(tree: Tree) -> list[Tree]:
    """Gates are cut off, to be drawn by themselves, until each part fits the page or is flat."""
    cut_off: list[Tree] = []
    while tree_width(tree) > _ROOM and (halves := _without_one_gate(tree)):
        tree = halves[0]
        cut_off += _parts(halves[1])
    return [tree, *cut_off]


def is_wide(tree: Tree) -> bool:
    """Whether a gate has too many inputs to be drawn from the top down."""
    return max(map(tree_width, _parts(tree))) > _ROOM


def tree_scene(tree: Tree) -> Scene:
    """The parts of a wide tree follow each other in rows."""
    scene, left, top, bottom = Scene(), 0.0, 0.0, 0.0
    for part in _parts(tree):
        if left + tree_width(part) > _ROOM:
            left, top = 0, bottom
        _draw(scene, part, left, top)
        left += tree_width(part) + 12
        bottom = max(bottom, top + _depth(part) * _LEVEL + 38)
    return scene.trimmed()
