"""Chains, nets, bridges and networks look as they do in textbooks, and their labels are clear."""

import math
import random
from itertools import combinations, pairwise

import pytest

from depcalc.derivation.diagrams import Arc, Graph, Tree, Vertex
from depcalc.render.drawing.curves import samples
from depcalc.render.drawing.graphs.ladder import ladder_of
from depcalc.render.drawing.graphs.placing import Rectangle
from depcalc.render.drawing.pictures import scenes_of
from depcalc.render.drawing.scene import INK, PAGE, PAPER, Ellipse, Label, Stroke, label_width
from depcalc.render.options import Options
from depcalc.render.terminal.layout import Terminal

BRIDGE = [(0, 1, "A"), (0, 2, "B"), (1, 2, "C"), (1, 3, "D"), (2, 3, "E")]


def drawn(graph):
    return scenes_of(graph, 6)[0]


def middle(label):
    shift = {"start": 0.5, "middle": 0, "end": -0.5}[label.anchor] * label_width(label.content)
    return label.at[0] + shift, label.at[1]


def labels(scene):
    return {shape.content: middle(shape) for shape in scene.shapes if isinstance(shape, Label)}


def area(text, at):
    return Rectangle(at, (label_width(text), 9))


def overlaps(scene):
    texts = [shape for shape in scene.shapes if isinstance(shape, Label)]
    areas = [(label.content, area(label.content, middle(label))) for label in texts]
    return [(a, b) for (a, p), (b, q) in combinations(areas, 2) if not p.gap(q.centre, q.size)]


def curves(scene):
    return [samples(s.points) for s in scene.shapes if isinstance(s, Stroke) and s.curved]


def links(edges, nodes=("in", "x", "y", "out")):
    arcs = tuple(Arc(a, b, unit, "none") for a, b, unit in edges)
    return Graph("links", tuple(map(Vertex, nodes)), arcs)


def birth_death(names):
    arcs = [Arc(i, i + 1, f"birth{i}") for i in range(len(names) - 1)]
    arcs += [Arc(i + 1, i, f"d{i}") for i in range(len(names) - 1)]
    return Graph("chain", tuple(map(Vertex, names)), tuple(arcs))


def test_a_birth_death_chain_lies_in_a_row_with_births_above_and_deaths_below():
    names = ["0", "1", "…", "k − 1", "k", "k + 1", "…", "32"]
    scene = drawn(birth_death(names))
    at = labels(scene)
    states = [at[name] for name in names if name != "…"]
    assert len({y for _, y in states}) == 1 and states == sorted(states)
    assert at["birth3"][1] < at["k"][1] < at["d3"][1]
    assert at["k − 1"][0] < at["birth3"][0] == pytest.approx(at["d3"][0])
    assert sum(isinstance(shape, Ellipse) for shape in scene.shapes) == 6
    assert overlaps(scene) == []


def test_a_chain_too_long_for_a_row_turns_and_is_not_shrunk():
    scene = drawn(birth_death([str(k) for k in range(16)]))
    assert scene.fit == 1 and scene.height < 200 and overlaps(scene) == []


@pytest.mark.parametrize("seed", range(40))
def test_each_arc_joins_its_states_and_is_the_nearest_to_its_label(seed):
    rng = random.Random(seed)
    count = rng.randint(3, 8)
    pairs = {(i, i + 1) for i in range(count - 1)}
    pairs |= {tuple(rng.sample(range(count), 2)) for _ in range(rng.randint(1, 6))}
    arcs = tuple(Arc(a, b, f"r{a}{b}") for a, b in sorted(pairs))
    scene = drawn(Graph("chain", tuple(Vertex(str(i)) for i in range(count)), arcs))
    at = labels(scene)
    for arc in arcs:
        place = area(arc.label, at[arc.label])
        nearest = min(curves(scene), key=lambda points: min(map(place.gap, points)))
        assert math.dist(nearest[0], at[str(arc.source)]) == pytest.approx(12, abs=1)
        assert math.dist(nearest[-1], at[str(arc.target)]) == pytest.approx(12, abs=1)
    assert overlaps(scene) == []


def test_a_net_has_circles_and_bars_with_their_names_outside():
    vertices = (
        Vertex("working", "place", "3"),
        Vertex("waiting", "place"),
        Vertex("in_repair", "place"),
        Vertex("fail", "timed", note="0.001"),
        Vertex("start", "immediate"),
        Vertex("finish", "timed", note="0.5"),
    )
    arcs = [Arc(a, b) for a, b in pairwise([0, 3, 1, 4, 2, 5, 0])] + [Arc(2, 4, head="circle")]
    scene = drawn(Graph("net", vertices, tuple(arcs)))
    circles = [shape for shape in scene.shapes if isinstance(shape, Ellipse)]
    places = [circle for circle in circles if circle.radii == (11, 11)]
    bars = [s for s in scene.shapes if isinstance(s, Stroke) and s.fill and len(s.points) == 4]
    assert len(places) == 3 and sum(circle.fill == INK for circle in circles) == 3
    assert [bar.fill for bar in bars] == [PAPER, INK, PAPER]
    assert set(labels(scene)) == {vertex.label for vertex in vertices} | {"0.001", "0.5"}
    lines = [point for points in [*curves(scene), *(b.points for b in bars)] for point in points]
    for text, at in labels(scene).items():
        assert all(area(text, at).gap(place.centre) >= 11 for place in places)
        assert all(area(text, at).gap(point) > 0 for point in lines)
    assert overlaps(scene) == []


def test_the_bridge_has_its_middle_unit_between_two_rails():
    at = labels(drawn(links(BRIDGE)))
    assert at["in"][0] < at["A"][0] == at["B"][0] < at["C"][0] < at["D"][0] < at["out"][0]
    assert at["A"][1] == at["D"][1] < at["C"][1] < at["B"][1] == at["E"][1]
    assert Terminal(Options()).diagram(links(BRIDGE)) == [
        "            x",
        "    ┌──[A]──┬──[D]──┐",
        "in ─┤      [C]      ├─ out",
        "    └──[B]──┴──[E]──┘",
        "            y",
    ]


@pytest.mark.parametrize("extra", [(0, 3, "F"), (1, 3, "F"), (1, 2, "F"), (0, 1, "F")])
def test_a_further_link_is_never_lost_in_a_ladder(extra):
    graph = links([*BRIDGE, extra])
    assert ladder_of(graph) is None
    at = labels(drawn(graph))
    assert set(at) >= set("ABCDEF") and "F" in "".join(Terminal(Options()).diagram(graph))


def test_a_network_shows_its_branches_with_their_probabilities():
    stations = [Vertex(name, "queue") for name in ("cpu", "disk", "tape")]
    vertices = (Vertex("in", "point"), *stations, Vertex("out", "point"))
    arcs = (Arc(0, 1), Arc(1, 2, "0.3"), Arc(1, 3, "0.5"), Arc(1, 4, "0.2"), Arc(2, 1), Arc(3, 1))
    scene = drawn(Graph("network", vertices, arcs))
    at = labels(scene)
    for probability, target in (("0.3", "disk"), ("0.5", "tape"), ("0.2", "out")):
        assert at["cpu"][0] < at[probability][0] < at[target][0]
        assert abs(at[probability][1] - at[target][1]) < 10
    assert sum(isinstance(s, Ellipse) and s.radii == (8, 8) for s in scene.shapes) == 3
    assert overlaps(scene) == []


def test_a_long_series_of_stations_goes_on_in_another_row():
    vertices = tuple(Vertex(f"s{i}", "queue") for i in range(12))
    scene = drawn(Graph("network", vertices, tuple(Arc(i, (i + 1) % 12) for i in range(12))))
    assert scene.width <= PAGE[0] and len({y for _, y in labels(scene).values()}) == 2


def test_a_wide_fault_tree_is_cut_at_transfers_and_loses_no_event():
    gates = [Tree(f"G{i}", "AND", tuple(Tree(f"e{i}{j}") for j in range(6))) for i in range(5)]
    scene = drawn(Tree("top", "OR", tuple(gates)))
    texts = [shape.content for shape in scene.shapes if isinstance(shape, Label)]
    assert scene.fit == 1 and overlaps(scene) == []
    assert all(texts.count(event.label) == 1 for gate in gates for event in gate.inputs)
    assert {texts.count(gate.label) for gate in gates} == {1, 2}
