"""The conventional symbols of vertices, and the ends of arcs."""

import math

from ....derivation.diagrams import Arc, Graph, Vertex
from ..curves import Position
from ..scene import (
    DOWN,
    INK,
    PAPER,
    UNSAFE,
    Ellipse,
    Extent,
    Label,
    Scene,
    Stroke,
    label_width,
)

HEAD = 6.5  # the length of an arrowhead
_STATES = ("state", "down", "unsafe", "vanishing")
_NAMED_OUTSIDE: dict[str, Extent] = {
    "place": (22, 22),
    "timed": (8, 24),
    "immediate": (2.5, 24),
    "queue": (42, 16),
    "delay": (30, 42),
    "junction": (4, 4),
}
_DOTS = {
    1: ((0, 0),),
    2: ((-1, 0), (1, 0)),
    3: ((-1, 0.8), (1, 0.8), (0, -1)),
    4: ((-1, -1), (1, -1), (-1, 1), (1, 1)),
}


def is_round(vertex: Vertex) -> bool:
    return vertex.shape in (*_STATES, "place")


def is_named_outside(vertex: Vertex) -> bool:
    return vertex.shape in _NAMED_OUTSIDE


def is_gate(graph: Graph, arc: Arc) -> bool:
    """Whether the arc joins a transition to a place whose tokens its gate sets."""
    return graph.subject == "net" and arc.head == "none"


def symbol_size(vertex: Vertex, downwards: bool = False) -> Extent:
    """A transition's bar lies across the direction of the drawing."""
    text = label_width(vertex.label)
    if vertex.shape in ("timed", "immediate") and downwards:
        thickness, length = _NAMED_OUTSIDE[vertex.shape]
        return length, thickness
    if is_named_outside(vertex):
        return _NAMED_OUTSIDE[vertex.shape]
    if vertex.is_gap:
        return 18, 24
    if vertex.shape in _STATES:
        return max(24, text + 11), 24
    if vertex.shape == "point":
        return (text + 6, 14) if vertex.label else (3, 3)
    return max(22, text + 10), 16


def covers(vertex: Vertex, size: Extent, offset: Position) -> bool:
    """Whether the symbol covers the point at this offset from its centre."""
    across, up = 2 * offset[0] / size[0], 2 * offset[1] / size[1]
    return (math.hypot(across, up) if is_round(vertex) else max(abs(across), abs(up))) <= 1


def draw_symbol(scene: Scene, vertex: Vertex, centre: Position, size: Extent) -> None:
    """With the name, if that stands inside."""
    if vertex.is_gap:
        scene.shapes.append(Label((centre[0], centre[1] - 3), vertex.label))
        return
    match vertex.shape:
        case "queue":
            _queue(scene, centre, size)
        case "delay":
            _delay(scene, centre, size)
        case "timed" | "immediate" | "box":
            scene.box(centre, size, INK if vertex.shape == "immediate" else PAPER)
        case "junction":
            scene.dot(centre)
        case "point" if not vertex.label:
            scene.dot(centre)
        case _ if is_round(vertex):
            _circle(scene, vertex, centre, size)
    if vertex.label and not is_named_outside(vertex):
        scene.shapes.append(Label(centre, vertex.label))


def _circle(scene: Scene, vertex: Vertex, centre: Position, size: Extent) -> None:
    across, up = size[0] / 2, size[1] / 2
    fill = {"down": DOWN, "unsafe": UNSAFE}.get(vertex.shape, PAPER)
    scene.shapes.append(Ellipse(centre, (across, up), fill, dashed=vertex.shape == "vanishing"))
    if vertex.shape == "unsafe":
        scene.shapes.append(Ellipse(centre, (across - 2.5, up - 2.5), fill))
    if vertex.inside:
        _tokens(scene, vertex.inside, centre)


def _tokens(scene: Scene, number: str, centre: Position) -> None:
    """A few tokens are dots, and more are a number."""
    if not number.isdecimal() or int(number) not in _DOTS:
        scene.shapes.append(Label(centre, number))
        return
    for across, up in _DOTS[int(number)]:
        scene.dot((centre[0] + 3.4 * across, centre[1] + 3.4 * up), radius=1.9)


def _queue(scene: Scene, centre: Position, size: Extent) -> None:
    """A waiting line, open on the left, and its server."""
    (x, y), radius = centre, size[1] / 2
    left, front = x - size[0] / 2, x + size[0] / 2 - 2 * radius
    scene.line((left, y - radius), (front, y - radius), (front, y + radius), (left, y + radius))
    for slot in (5, 10, 15):
        scene.line((front - slot, y - radius), (front - slot, y + radius))
    scene.shapes.append(Ellipse((front + radius, y), (radius, radius)))


def _delay(scene: Scene, centre: Position, size: Extent) -> None:
    """Servers side by side, as many as are needed."""
    (x, y), radius = centre, 6
    for level in (y - size[1] / 2 + radius, y + size[1] / 2 - radius):
        scene.line((x - size[0] / 2, y), (x - 9, level), (x + 9, level), (x + size[0] / 2, y))
        scene.shapes.append(Ellipse((x, level), (radius, radius)))
    for step in (-4, 0, 4):
        scene.dot((x, y + step), radius=0.4)


def draw_head(scene: Scene, before: Position, tip: Position, circle: bool = False) -> None:
    """The end of an arc that comes from the direction of `before`."""
    scale = HEAD / (math.dist(before, tip) or 1)
    dx, dy = scale * (tip[0] - before[0]), scale * (tip[1] - before[1])
    if circle:
        scene.shapes.append(Ellipse((tip[0] - 0.4 * dx, tip[1] - 0.4 * dy), (2.6, 2.6)))
        return
    x, y = tip[0] - dx, tip[1] - dy
    corners = (x - 0.33 * dy, y + 0.33 * dx), (x + 0.33 * dy, y - 0.33 * dx)
    scene.shapes.append(Stroke((tip, *corners), fill=INK, thickness=0.4))
