"""A queueing network: stations in columns, branches with their probabilities, returns below."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise

from ....derivation.diagrams import Arc, Graph, Vertex
from ...formulas.boxes import Box
from ..curves import Position
from ..scene import LINE_HEIGHT, PAGE, Extent, Label, Scene, content_of, label_width
from .flow import runs_back
from .symbols import draw_head, draw_symbol, is_named_outside, symbol_size

_LEAD = 10.0  # of wire before and after a station
_FAN = 16.0  # the width over which branches spread or meet
_BRANCH_PITCH = 19.0
_LANE = 9.0  # between the wires that run back


@dataclass(eq=False)
class _Slot:
    """A place in a column, for a vertex or for a wire that passes through."""

    vertex: Vertex | None
    column: int = 0
    y: float = 0
    onward: list[tuple["_Slot", str | Box]] = field(default_factory=list)

    @property
    def size(self) -> Extent:
        """That of its symbol. A point without a name is only wire."""
        return symbol_size(self.vertex) if self.vertex and self.vertex.label else (0, 0)

    @property
    def name(self) -> str:
        """What stands above the symbol."""
        return self.vertex.label if self.vertex and is_named_outside(self.vertex) else ""


def _depths(graph: Graph) -> list[int]:
    """Each vertex's column: the length of the longest path to it, of arcs that run forward."""
    sources: dict[int, list[int]] = {i: [] for i in range(len(graph.vertices))}
    for arc, is_back in zip(graph.arcs, runs_back(graph)):
        if not is_back:
            sources[arc.target].append(arc.source)
    depths = [0] * len(sources)
    for vertex in TopologicalSorter(sources).static_order():
        depths[vertex] = max((depths[source] + 1 for source in sources[vertex]), default=0)
    return depths


def _columns(graph: Graph, digits: int) -> list[list[_Slot]]:
    """An arc that skips columns gets a slot in each. Slots follow the order of their sources."""
    slots = [_Slot(vertex, depth) for vertex, depth in zip(graph.vertices, _depths(graph))]
    for arc in graph.arcs:
        source, target, label = slots[arc.source], slots[arc.target], content_of(arc.label, digits)
        for column in range(source.column + 1, target.column):
            slots.append(_Slot(None, column))
            source.onward.append((slots[-1], label))
            source, label = slots[-1], ""
        source.onward.append((target, label))
    columns: list[list[_Slot]] = []
    for index in range(max(slot.column for slot in slots) + 1):
        before = columns[-1] if columns else []
        pulls = {slot: _pull(slot, before) for slot in slots if slot.column == index}
        columns.append(sorted(pulls, key=pulls.__getitem__))
        _stack(columns[-1])
    return columns


def _pull(slot: _Slot, before: list[_Slot]) -> float:
    """The mean level of the slots that lead to it."""
    levels = [source.y for source in before for target, _ in source.onward if target is slot]
    return sum(levels) / len(levels) if levels else 0


def _stack(column: list[_Slot]) -> None:
    """One below the other, around the level 0."""
    for above, slot in pairwise(column):
        heights = (max(s.size[1], _BRANCH_PITCH * (len(s.onward) - 1)) for s in (above, slot))
        slot.y = above.y + sum(heights) / 2 + LINE_HEIGHT + 10
    middle = column[-1].y / 2
    for slot in column:
        slot.y -= middle


def _branches(column: list[_Slot]) -> Iterator[tuple[_Slot, _Slot, str | Box, float]]:
    """Source, target, label and level of each arc that leaves the column, from the top."""
    level = float("-inf")
    for slot in column:
        onward = sorted(slot.onward, key=lambda way: (way[0].column <= slot.column, way[0].y))
        for i, (target, label) in enumerate(onward):
            if len(column) == 1 and target.column > slot.column:
                wanted = target.y
            else:
                wanted = slot.y + _BRANCH_PITCH * (i - (len(onward) - 1) / 2)
            level = max(wanted, level + _BRANCH_PITCH)
            yield slot, target, label, level


class _NetworkDrawing:
    """Drawn from left to right; `x` is how far it has come."""

    def __init__(self, graph: Graph, digits: int) -> None:
        self.scene, self.x, self.columns = Scene(), 0.0, _columns(graph, digits)
        slots = [slot for column in self.columns for slot in column]
        ends = {t: None for s in slots for t, _ in s.onward if t.column <= s.column}
        self.returned_to = sorted(ends, key=lambda slot: (-slot.column, -slot.y))
        self.fed = {t for s in slots for t, _ in s.onward if t.column > s.column}
        self.rises: dict[_Slot, float] = {}  # where the wire that returns to a slot comes up
        self.drops: dict[_Slot, list[Position]] = {slot: [] for slot in self.returned_to}

    def _stations(self, column: list[_Slot]) -> None:
        returned_to = [slot for slot in reversed(self.returned_to) if slot in column]
        self.rises |= {slot: self.x + _LANE * i for i, slot in enumerate(returned_to)}
        start = self.x + _LANE * max(len(returned_to) - 1, 0)
        width = max(max(s.size[0] + 2 * _LEAD, label_width(s.name) + 4) for s in column)
        middle = start + width / 2
        for slot in column:
            half, y = slot.size[0] / 2, slot.y
            if slot in self.fed or slot in self.rises:
                entry = self.x if slot in self.fed else self.rises[slot]
                self.scene.line((entry, y), (middle - half, y))
                if half:
                    draw_head(self.scene, (entry, y), (middle - half, y))
            if slot.onward:
                self.scene.line((middle + half, y), (start + width, y))
            if slot.vertex and half:
                draw_symbol(self.scene, slot.vertex, (middle, y), slot.size)
            if slot.name:
                above = y - (slot.size[1] + LINE_HEIGHT) / 2 - 2
                self.scene.shapes.append(Label((middle, above), slot.name))
        self.x = start + width

    def _gap(self, column: list[_Slot]) -> None:
        """The branches spread, run level beneath their labels, and go on or turn down."""
        branches = list(_branches(column))
        targets = {target for source, target, _, _ in branches if target.column <= source.column}
        turns = [slot for slot in self.returned_to if slot in targets]
        spread = self.x + (_FAN if any(s.y != level for s, _, _, level in branches) else 0)
        text = max((label_width(label) + 6 for _, _, label, _ in branches if label), default=0)
        level_end = spread + text + _LANE * len(turns)
        is_bent = any(t.y != level for _, t, _, level in branches if t not in targets)
        end = level_end + (_FAN if is_bent else 0)
        for source, target, label, level in branches:
            path = [(self.x, source.y), (spread, level)]
            if target in targets:
                path.append((spread + text + _LANE * turns.index(target), level))
                self.drops[target].append(path[-1])
            else:
                path += [(level_end, level), (end, target.y)]
            self.scene.line(*path)
            if len(source.onward) > 1:
                self.scene.dot(path[0])
            if label:
                self.scene.shapes.append(Label((spread + text / 2, level - 7), label))
        self.x = end

    def _returns(self) -> None:
        """The wires to one station share a lane. A dot marks where they join."""
        lane = self.scene.bounds()[3]
        for slot, drops in self.drops.items():
            lane += _LANE
            rise, (farthest, top) = self.rises[slot], max(drops, key=lambda p: (p[0], -p[1]))
            self.scene.line((farthest, top), (farthest, lane), (rise, lane), (rise, slot.y))
            draw_head(self.scene, (farthest, lane), (rise + 2 * _LEAD, lane))
            for x, y in drops:
                if any(other == x and above < y for other, above in drops):
                    self.scene.dot((x, y))
                elif x != farthest:
                    self.scene.line((x, y), (x, lane))
                    self.scene.dot((x, lane))
            if slot in self.fed:
                self.scene.dot((rise, slot.y))

    def drawn(self) -> Scene:
        for column in self.columns:
            self._stations(column)
            self._gap(column)
        self._returns()
        return self.scene.trimmed()


def _in_rows(graph: Graph) -> Scene:
    """A long series of stations, which goes on in further rows."""
    scene, x, y, is_closed = Scene(), 0.0, 0.0, len(graph.arcs) == len(graph.vertices)
    pitch = 40 + max(symbol_size(vertex)[1] for vertex in graph.vertices)
    for i, slot in enumerate(map(_Slot, graph.vertices)):
        half = slot.size[0] / 2
        width = max(2 * (half + _LEAD), label_width(slot.name) + 6)
        if x + width > PAGE[0] - 2 * _LANE:
            scene.line((x, y), (x, y + pitch / 2 - 6), (0, y + pitch / 2 - 6), (0, y + pitch))
            x, y = 0, y + pitch
        middle = x + width / 2
        if i > 0 or is_closed:
            scene.line((x, y), (middle - half, y))
        if half and (i > 0 or is_closed):
            draw_head(scene, (x, y), (middle - half, y))
        if i < len(graph.arcs):
            scene.line((middle + half, y), (x + width, y))
        if slot.vertex and half:
            draw_symbol(scene, slot.vertex, (middle, y), slot.size)
        if slot.name:
            scene.shapes.append(
                Label((middle, y - (slot.size[1] + LINE_HEIGHT) / 2 - 2), slot.name)
            )
        x += width
    if is_closed:
        scene.line((x, y), (x, y + pitch / 2), (-_LANE, y + pitch / 2), (-_LANE, 0), (0, 0))
    return scene.trimmed()


def network_scene(graph: Graph, digits: int) -> Scene:
    scene = _NetworkDrawing(graph, digits).drawn()
    count = len(graph.vertices)
    series = [Arc(i, (i + 1) % count) for i in range(count)]
    if scene.width > PAGE[0] and set(graph.arcs) in (set(series), set(series[:-1])):
        return _in_rows(graph)
    return scene
