"""Chains, nets and networks, laid out by Graphviz and drawn by us, so that labels are typeset."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ....derivation.diagrams import Arc, Graph, Vertex
from ...extras import optional
from ...formulas.boxes import Box
from ..scene import (
    DOWN,
    INK,
    PAPER,
    UNSAFE,
    Ellipse,
    Extent,
    Label,
    Position,
    Scene,
    Stroke,
    content_of,
    label_width,
)

if TYPE_CHECKING:
    from pygraphviz import AGraph

PAGE = 460.0, 560.0
_MARGIN = 6.0
_ROUND = ("state", "down", "unsafe", "vanishing", "place", "delay")


def _size(vertex: Vertex) -> Extent:
    text = label_width(vertex.label)
    if vertex.shape == "point" and not vertex.label:
        return 4, 4
    if vertex.shape == "place":
        return max(34, 1.25 * text + 8), 34
    if vertex.shape in _ROUND:
        return max(26, 1.15 * text + 12), 26
    if vertex.shape == "queue":
        return text + 52, 22
    return text + 10, 16


@contextmanager
def _quietly() -> Iterator[None]:
    """Silences Graphviz's Fontconfig, which complains of the system's newer configuration files."""
    saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)


def _edge_attributes(graph: Graph, arc: Arc, label: str | Box) -> dict[str, str | float]:
    """Graphviz gets a stand-in as wide as the label, so that it leaves room."""
    neighbours = abs(arc.source - arc.target) == 1 and graph.subject != "net"
    attributes: dict[str, str | float] = {"weight": 4 if neighbours else 1}
    if label:
        stand_in = "n" * math.ceil(label_width(label) / 7 + 1)
        attributes |= {"label": stand_in, "fontsize": 14, "fontname": "Times"}
    if arc.head == "none":
        attributes["arrowhead"] = "none"
    else:
        attributes["arrowsize"] = 0.65
    return attributes


def _laid_out(graph: Graph, labels: list[str | Box], direction: str) -> AGraph:
    layout = optional("pygraphviz").AGraph(
        strict=False, directed=True, rankdir=direction, nodesep=0.4, ranksep=0.28
    )
    for i, vertex in enumerate(graph.vertices):
        width, height = _size(vertex)
        shape = "ellipse" if vertex.shape in _ROUND else "box"
        layout.add_node(
            i, label="", shape=shape, fixedsize=True, width=width / 72, height=height / 72
        )
    for i, (arc, label) in enumerate(zip(graph.arcs, labels)):
        layout.add_edge(arc.source, arc.target, key=str(i), **_edge_attributes(graph, arc, label))
    with _quietly():
        layout.layout("dot")
    return layout


def _extent(layout: AGraph) -> Extent:
    _, _, width, height = map(float, layout.graph_attr["bb"].split(","))
    return width + 2 * _MARGIN, height + 2 * _MARGIN


def fit(size: Extent) -> float:
    """The scale at which a drawing fits the page."""
    return min(1.0, PAGE[0] / size[0], PAGE[1] / size[1])


def graph_scene(graph: Graph, digits: int) -> Scene:
    """In layers, by Graphviz's `dot`: from left to right, or downwards if that shrinks it less."""
    labels = [content_of(arc.label, digits) for arc in graph.arcs]
    layout = _laid_out(graph, labels, "LR")
    if fit(_extent(layout)) < 0.8:
        downwards = _laid_out(graph, labels, "TB")
        if fit(_extent(downwards)) > fit(_extent(layout)):
            layout = downwards
    scene = Scene(*_extent(layout))

    def point(text: str) -> Position:
        x, y = map(float, text.split(",")[-2:])
        return x + _MARGIN, scene.height - _MARGIN - y

    for i, (arc, label) in enumerate(zip(graph.arcs, labels)):
        edge = layout.get_edge(arc.source, arc.target, str(i))
        parts = edge.attr["pos"].replace("\\\n", "").split()
        curve = tuple(point(part) for part in parts if not part.startswith(("e,", "s,")))
        scene.shapes.append(
            Stroke(curve, curved=True, dashed=arc.head == "none" and graph.subject == "net")
        )
        for tip in (point(part) for part in parts if part.startswith("e,")):
            _head(scene, curve[-1], tip, circle=arc.head == "circle")
        if label:
            scene.shapes.append(Label(point(edge.attr["lp"]), label))
    for i, vertex in enumerate(graph.vertices):
        _vertex(scene, vertex, point(layout.get_node(i).attr["pos"]))
    return scene


def _head(scene: Scene, base: Position, tip: Position, circle: bool) -> None:
    dx, dy = tip[0] - base[0], tip[1] - base[1]
    if circle:
        radius = math.hypot(dx, dy) / 2
        scene.shapes.append(Ellipse((base[0] + dx / 2, base[1] + dy / 2), (radius, radius)))
    else:
        corners = (
            (base[0] - 0.33 * dy, base[1] + 0.33 * dx),
            (base[0] + 0.33 * dy, base[1] - 0.33 * dx),
        )
        scene.shapes.append(Stroke((tip, *corners), fill=INK, thickness=0.4))


def _vertex(scene: Scene, vertex: Vertex, centre: Position) -> None:
    x, y = centre
    width, height = _size(vertex)
    shape = vertex.shape
    if shape in _ROUND:
        fill = {"down": DOWN, "unsafe": UNSAFE}.get(shape, PAPER)
        scene.shapes.append(
            Ellipse(centre, (width / 2, height / 2), fill, dashed=shape == "vanishing")
        )
        if shape in ("unsafe", "delay"):
            scene.shapes.append(Ellipse(centre, (width / 2 - 2.5, height / 2 - 2.5), fill))
    elif shape == "queue":
        scene.box((x - 11, y), (width - 22, height))
        for slot in (6, 12, 18):
            across = x - width / 2 + slot
            scene.line((across, y - height / 2), (across, y + height / 2))
        scene.shapes.append(Ellipse((x + width / 2 - 11, y), (11, 11)))
        x -= 2
    elif shape != "point":
        scene.box(centre, (width, height), INK if shape == "immediate" else PAPER)
    elif not vertex.label:
        scene.shapes.append(Ellipse(centre, (2, 2), INK))
    if vertex.inside:
        y -= 5
        _tokens(scene, vertex.inside, (x, y + 12))
    scene.shapes.append(Label((x, y), vertex.label, colour=PAPER if shape == "immediate" else INK))


def _tokens(scene: Scene, number: str, centre: Position) -> None:
    """A few tokens are dots, and more are a number."""
    count = int(number)
    if count > 4:
        scene.shapes.append(Label(centre, number))
        return
    x, y = centre
    for i in range(count):
        scene.shapes.append(Ellipse((x + 6 * i - 3 * (count - 1), y), (1.7, 1.7), INK))
