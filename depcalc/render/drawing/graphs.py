"""Chains, nets and networks, laid out by Graphviz and drawn by us, so that labels are typeset."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...derivation.diagrams import Graph, Vertex
from ..extras import optional
from .scene import (
    DOWN,
    INK,
    PAPER,
    UNSAFE,
    Ellipse,
    Label,
    Position,
    Scene,
    Stroke,
    content_of,
    label_width,
)

PAGE = 460.0, 560.0
_MARGIN = 6.0
_ROUND = ("state", "down", "unsafe", "vanishing", "place", "delay")


def _size(vertex: Vertex) -> Position:
    text = label_width(vertex.label)
    if vertex.shape == "point" and not vertex.label:
        return 4, 4
    if vertex.shape == "place":
        return max(34, 1.25 * text + 8), 34
    if vertex.shape in _ROUND:
        return max(26, 1.15 * text + 12), 26
    return text + (52 if vertex.shape == "queue" else 10), 22 if vertex.shape == "queue" else 16


@contextmanager
def _quietly() -> Iterator[None]:
    """The Fontconfig inside Graphviz complains on standard error about the system's newer configuration files."""
    saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)


def _laid_out(graph: Graph, labels: list[Any], direction: str) -> Any:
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
        room = (
            {
                "label": "n" * math.ceil(label_width(label) / 7 + 1),
                "fontsize": 14,
                "fontname": "Times",
            }
            if label
            else {}
        )
        neighbours = abs(arc.source - arc.target) == 1 and graph.subject != "net"
        ends = {"arrowhead": "none"} if arc.head == "none" else {"arrowsize": 0.65}
        layout.add_edge(
            arc.source, arc.target, key=str(i), weight=4 if neighbours else 1, **room, **ends
        )
    with _quietly():
        layout.layout("dot")
    return layout


def _extent(layout: Any) -> Position:
    _, _, width, height = map(float, layout.graph_attr["bb"].split(","))
    return width + 2 * _MARGIN, height + 2 * _MARGIN


def fit(size: Position) -> float:
    """The scale at which a drawing fits the page."""
    return min(1.0, PAGE[0] / size[0], PAGE[1] / size[1])


def graph_scene(graph: Graph, digits: int) -> Scene:
    labels = [content_of(arc.label, digits) for arc in graph.arcs]
    layout = _laid_out(graph, labels, "LR")
    if fit(_extent(layout)) < 0.8:
        layout = max(
            layout, _laid_out(graph, labels, "TB"), key=lambda option: fit(_extent(option))
        )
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
            _head(scene, curve[-1], tip, arc.head == "circle")
        if label:
            scene.shapes.append(Label(point(edge.attr["lp"]), label))
    for i, vertex in enumerate(graph.vertices):
        _vertex(scene, vertex, point(layout.get_node(i).attr["pos"]))
    return scene


def _head(scene: Scene, base: Position, tip: Position, circle: bool) -> None:
    dx, dy = tip[0] - base[0], tip[1] - base[1]
    if circle:
        scene.shapes.append(
            Ellipse((base[0] + dx / 2, base[1] + dy / 2), (math.hypot(dx, dy) / 2,) * 2)
        )
    else:
        corners = (
            (base[0] - 0.33 * dy, base[1] + 0.33 * dx),
            (base[0] + 0.33 * dy, base[1] - 0.33 * dx),
        )
        scene.shapes.append(Stroke((tip, *corners), fill=INK, thickness=0.4))


def _vertex(scene: Scene, vertex: Vertex, centre: Position) -> None:
    (x, y), (width, height), shape = centre, _size(vertex), vertex.shape
    if shape in _ROUND:
        fill = {"down": DOWN, "unsafe": UNSAFE}.get(shape, PAPER)
        scene.shapes.append(Ellipse(centre, (width / 2, height / 2), fill, shape == "vanishing"))
        if shape in ("unsafe", "delay"):
            scene.shapes.append(Ellipse(centre, (width / 2 - 2.5, height / 2 - 2.5), fill))
    elif shape == "queue":
        scene.box((x - 11, y), (width - 22, height))
        for slot in (6, 12, 18):
            scene.line(
                (x - width / 2 + slot, y - height / 2), (x - width / 2 + slot, y + height / 2)
            )
        scene.shapes.append(Ellipse((x + width / 2 - 11, y), (11, 11)))
        x -= 2
    elif shape != "point":
        scene.box(centre, (width, height), INK if shape == "immediate" else PAPER)
    elif not vertex.label:
        scene.shapes.append(Ellipse(centre, (2, 2), INK))
    if vertex.inside:
        y, count = y - 5, int(vertex.inside)
        dots = [
            Ellipse((x + 6 * i - 3 * (count - 1), y + 12), (1.7, 1.7), INK)
            for i in range(min(count, 4))
        ]
        scene.shapes += dots if count <= 4 else [Label((x, y + 12), vertex.inside)]
    scene.shapes.append(Label((x, y), vertex.label, colour=PAPER if shape == "immediate" else INK))
