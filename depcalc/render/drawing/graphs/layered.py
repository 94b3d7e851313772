"""Any graph, laid out in layers by Graphviz and drawn by us, so that labels are typeset."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ....derivation.diagrams import Arc, Graph, Vertex
from ....derivation.expr import Num
from ...extras import optional
from ...formulas.boxes import Atom, Box, row
from ..curves import Position, Spline, leaving, samples
from ..scene import LINE_HEIGHT, Extent, Scene, Stroke, content_of, label_width
from .flow import runs_back
from .placing import Placer, Rectangle
from .symbols import (
    covers,
    draw_head,
    draw_symbol,
    is_gate,
    is_named_outside,
    is_round,
    symbol_size,
)

if TYPE_CHECKING:
    from pygraphviz import AGraph

_SPREADS = ((1.0, 0.3), (1.0, 0.6), (1.0, 1.0), (1.6, 1.0), (2.4, 1.0))  # spacing, room for labels
_SMALL = 40  # arcs; a larger graph is laid out once in each direction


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


def _point(text: str) -> Position:
    x, y = map(float, text.split(","))
    return x, -y


@dataclass(frozen=True)
class _Attempt:
    graph: Graph
    digits: int
    downwards: bool
    laid: tuple[Arc, ...]  # the arcs as Graphviz gets them; turning some back saves layers
    spacing: float = 1.6
    label_room: float = 1.0  # the share of a label's width that Graphviz keeps free

    def _outside(self, vertex: Vertex) -> list[str | Box]:
        """The lines of text that stand beside the symbol."""
        texts = (vertex.label, vertex.note) if is_named_outside(vertex) else ()
        lines = [content_of(text, self.digits) for text in texts if text != ""]
        if isinstance(vertex.note, Num) and lines and not isinstance(lines[-1], str):
            word = "rate " if vertex.shape == "timed" else "weight "  # not an arc's multiplicity
            lines[-1] = row(Atom(word, "word"), lines[-1])
        return lines

    def _is_labelled(self, arc: Arc) -> bool:
        """Dashes tell a gate well enough."""
        return arc.label != "" and not is_gate(self.graph, arc)

    def _room(self, vertex: Vertex) -> Extent:
        """What Graphviz keeps free: the symbol, and part of what stands beside it."""
        width, height = symbol_size(vertex, self.downwards)
        if not (lines := self._outside(vertex)):
            return width, height
        text = max(map(label_width, lines))
        if self.downwards:
            return width + 1.3 * text, max(height, LINE_HEIGHT * len(lines))
        return max(width, 0.8 * text), height + 1.3 * LINE_HEIGHT * len(lines)

    def _edge_attributes(self, arc: Arc) -> dict[str, str | float]:
        """Graphviz gets a stand-in as wide as the label, so that it leaves room."""
        neighbours = abs(arc.source - arc.target) == 1 and self.graph.subject != "net"
        attributes: dict[str, str | float] = {"weight": 4 if neighbours else 1, "dir": "none"}
        if self._is_labelled(arc):
            width = self.label_room * label_width(content_of(arc.label, self.digits))
            stand_in = "n" * math.ceil(width / 6 + 1)
            attributes |= {"label": stand_in, "fontsize": 12, "fontname": "Times"}
        for end, index in (("tailclip", arc.source), ("headclip", arc.target)):
            if is_named_outside(self.graph.vertices[index]):
                attributes[end] = "false"
        return attributes

    def _laid_out(self) -> AGraph:
        layout = optional("pygraphviz").AGraph(
            strict=False,
            directed=True,
            rankdir="TB" if self.downwards else "LR",
            nodesep=0.22 * self.spacing,
            ranksep=(0.34 if self.graph.subject == "net" else 0.24) * self.spacing,
        )
        for i, vertex in enumerate(self.graph.vertices):
            width, height = self._room(vertex)
            shape = "ellipse" if is_round(vertex) else "box"
            layout.add_node(
                i, label="", shape=shape, fixedsize=True, width=width / 72, height=height / 72
            )
        for i, arc in enumerate(self.laid):
            layout.add_edge(arc.source, arc.target, key=str(i), **self._edge_attributes(arc))
        with _quietly():
            layout.layout("dot")
        return layout

    def _from_symbol(self, spline: Spline, index: int, symbol: Rectangle) -> Spline:
        vertex, (x, y) = self.graph.vertices[index], symbol.centre
        return leaving(spline, lambda p: covers(vertex, symbol.size, (p[0] - x, p[1] - y)))

    def drawn(self) -> Scene:
        layout, graph, scene = self._laid_out(), self.graph, Scene()
        symbols = [
            Rectangle(_point(layout.get_node(i).attr["pos"]), symbol_size(vertex, self.downwards))
            for i, vertex in enumerate(graph.vertices)
        ]
        paths = []
        for i, (arc, laid) in enumerate(zip(graph.arcs, self.laid)):
            text = layout.get_edge(laid.source, laid.target, str(i)).attr["pos"].replace("\\\n", "")
            spline = tuple(map(_point, text.split()))
            if laid != arc:
                spline = spline[::-1]
            for end in (arc.source, arc.target):
                spline = self._from_symbol(spline, end, symbols[end])[::-1]
            scene.shapes.append(Stroke(spline, curved=True, dashed=is_gate(graph, arc)))
            paths.append(samples(spline))
        placer = Placer(scene, paths)
        for vertex, symbol in zip(graph.vertices, symbols):
            draw_symbol(scene, vertex, symbol.centre, symbol.size)
            placer.take(symbol)
        for i, (arc, points) in enumerate(zip(graph.arcs, paths)):
            if arc.head != "none":
                draw_head(scene, points[-3:][0], points[-1], circle=arc.head == "circle")
            if arc.head == "circle":
                placer.guard_end(i)
        for vertex, symbol in zip(graph.vertices, symbols):
            if lines := self._outside(vertex):
                placer.label_symbol(symbol, lines)
        for i in sorted(range(len(paths)), key=lambda i: len(paths[i])):  # the least choice first
            if self._is_labelled(graph.arcs[i]):
                placer.label_arc(i, content_of(graph.arcs[i].label, self.digits))
        return scene.trimmed()


def _spread_out(attempt: _Attempt) -> Scene:
    """The tightest drawing whose labels are clear. One too large for a page gets ample room."""
    for spacing, label_room in _SPREADS if len(attempt.laid) <= _SMALL else ():
        scene = replace(attempt, spacing=spacing, label_room=label_room).drawn()
        if scene.is_clear:
            return scene
        if scene.fit < 1:
            break
    return attempt.drawn()


def layered_scenes(graph: Graph, digits: int) -> list[Scene]:
    """By Graphviz's `dot`, to the right and downwards, each spread out until its labels are clear.

    Those drawings are returned that are clear and fit the page best, the lowest first.
    """
    laid = tuple(
        replace(arc, source=arc.target, target=arc.source)
        if is_back and graph.subject != "net"
        else arc
        for arc, is_back in zip(graph.arcs, runs_back(graph))
    )
    drawings = [
        _spread_out(_Attempt(graph, digits, downwards, laid)) for downwards in (False, True)
    ]
    best = max(map(_merit, drawings))
    return sorted((scene for scene in drawings if _merit(scene) == best), key=lambda s: s.height)


def _merit(scene: Scene) -> tuple[bool, float]:
    return scene.is_clear, scene.fit
