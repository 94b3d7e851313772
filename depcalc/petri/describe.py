"""Shows a net, its markings and its reachability graph."""

from collections.abc import Iterator, Sequence

from ..derivation.diagrams import Arc, Graph, Vertex
from ..derivation.expr import ONE
from ..derivation.steps import Cell, Piece
from ..worksheet.sheet import Worksheet, abridged, gap, joined
from .composition import Composition, Layout
from .net import Arcs, Assignment, Case, Net, Statement, Transition, tokens
from .statespace.tangible import Firing

DRAWN = 24
_DETAILED = 400  # pieces of text in the table of transitions


def _arcs(arcs: Arcs) -> list[Piece]:
    pieces: list[Piece] = []
    for name, count in arcs.items():
        pieces += [", ", name] if count is ONE else [", ", count, f" × {name}"]
    return pieces[1:]


def _statements(statements: Sequence[Statement]) -> list[Piece]:
    pieces: list[Piece] = []
    for s in statements:
        if isinstance(s, Assignment):
            pieces += ["; ", f"{s.place} ← ", tokens(s.place) + s.value if s.adds else s.value]
        else:
            pieces += ["; ", "if ", s.test, ": (", *_statements(s.then), ")"]
            pieces += [" else (", *_statements(s.otherwise), ")"] if s.otherwise else []
    return pieces[1:]


def _case(case: Case) -> list[Piece]:
    gives, does = _arcs(case.gives), _statements(case.statements)
    return [*["gives "] * bool(gives), *gives, *["; "] * bool(gives and does), *does]


def _row(transition: Transition) -> tuple[Cell, ...]:
    timing: list[Piece] = ["rate " if transition.priority is None else "weight ", transition.rate]
    timing += [f", priority {transition.priority}"] * (transition.priority not in (None, 1))
    conditions: list[list[Piece]] = [[transition.guard]] if transition.guard else []
    conditions += [[f"{name} < ", count] for name, count in transition.inhibit.items()]
    parts: list[list[Piece]] = [
        ["if ", *[p for c in conditions for p in (" and ", *c)][1:]]
    ] * bool(conditions)
    parts += [["takes ", *_arcs(transition.takes)]] * bool(transition.takes) + list(
        filter(None, [_case(transition.effect)])
    )
    parts += [
        ["with probability ", case.probability, ": ", *(_case(case) or ["nothing more"])]
        for case in transition.cases
    ]
    return (
        transition.name,
        tuple(timing),
        tuple(piece for part in parts for piece in ("; ", *part))[1:],
    )


def net_graph(net: Net) -> Graph:
    places = list(net.places)
    vertices = [Vertex(name, "place", str(count or "")) for name, count in net.places.items()]
    arcs = []
    for transition in net.transitions:
        here = len(vertices)
        vertices.append(
            Vertex(transition.name, "timed" if transition.priority is None else "immediate")
        )
        arcs += [
            Arc(places.index(name), here, "" if n is ONE else n)
            for name, n in transition.takes.items()
        ]
        arcs += [
            Arc(places.index(name), here, "" if n is ONE else n, "circle")
            for name, n in transition.inhibit.items()
        ]
        for number, case in enumerate((transition.effect, *transition.cases)):
            arcs += [
                Arc(here, places.index(name), f"case {number}" if number else "" if n is ONE else n)
                for name, n in case.gives.items()
            ]
        written = {
            name
            for case in (transition.effect, *transition.cases)
            for name in _written(case.statements)
        }
        arcs += [
            Arc(here, places.index(name), "gate", "none") for name in places if name in written
        ]
    return Graph("net", tuple(vertices), tuple(arcs))


def _written(statements: Sequence[Statement]) -> Iterator[str]:
    for s in statements:
        yield from [s.place] if isinstance(s, Assignment) else _written([*s.then, *s.otherwise])


def models_in(system: Net | Composition) -> list[Net | Composition]:
    found = [system]
    for model in found:
        found += [m for m in dict.fromkeys(getattr(model, "members", ())) if m not in found]
    return found


def show_model(work: Worksheet, system: Net | Composition) -> None:
    models = models_in(system)
    if isinstance(system, Composition):
        work.step(
            "petri.model",
            "Composition",
            "Replicas are interchangeable, so their order is not part of a state.",
        )
        rows = []
        for model in models:
            if isinstance(model, Composition):
                names = joined([member.name or "a submodel" for member in model.members])
                rows.append(
                    (
                        model.name,
                        f"{model.copies} replicas of {names}"
                        if model.copies
                        else f"{names}, joined",
                        ", ".join(model.shared),
                    )
                )
        work.table(("model", "is", "shared places"), rows)
    for net in (model for model in models[:DRAWN] if isinstance(model, Net)):
        places = joined([f"{name} ({count})" for name, count in net.places.items()], most=2 * DRAWN)
        work.step(
            "petri.model",
            f"The net {net.name}".strip(),
            f"The places, with their initial tokens, are {places}.",
        )
        if len(net.places) + len(net.transitions) <= DRAWN:
            work.draw(net_graph(net))
        described = [
            row or gap(3)
            for row in abridged([_row(transition) for transition in net.transitions], DRAWN)
        ]
        long = (
            len(models) > 3
            and sum(len(row[2]) for row in described if isinstance(row[2], tuple)) > _DETAILED / 8
        )
        work.table(("transition", "timing", "firing"), described, full=long)


def marking_labels(layout: Layout, markings: list[list[int]]) -> list[str]:
    return [
        ",".join(map(str, marking)) if len(layout.names) <= 4 else f"M{i}"
        for i, marking in enumerate(markings)
    ]


def reachability_graph(
    labels: list[str], arcs: list[Firing], vanishing: list[bool], up: list[bool] | None
) -> Graph:
    vertices = [
        Vertex(label, "vanishing" if vanishing[i] else "down" if up and not up[i] else "state")
        for i, label in enumerate(labels)
    ]
    names: dict[tuple[int, int], dict[str, None]] = {}
    for arc in arcs:
        names.setdefault((arc.source, arc.target), {})[arc.transition] = None
    return Graph(
        "reachability",
        tuple(vertices),
        tuple(Arc(*ends, ", ".join(fired)) for ends, fired in names.items()),
    )


def show_markings(
    work: Worksheet, layout: Layout, graph: Graph, markings: list[list[int]], up: list[bool] | None
) -> None:
    count = sum(vertex.shape == "vanishing" for vertex in graph.vertices)
    work.step("petri.markings", "Markings", f"A marking is ({', '.join(layout.names)}). ")
    work.extend(f"{len(markings) - count} tangible and {count} vanishing markings can be reached")
    work.extend("; in a vanishing one an immediate transition fires at once." if count else ".")
    rows = []
    for i, (vertex, marking) in enumerate(zip(graph.vertices, markings)):
        name = [vertex.label] * vertex.label.startswith("M")
        state = ["" if vertex.shape == "vanishing" else "up" if up[i] else "down"] if up else []
        rows.append(
            (
                *name,
                f"({' '.join(map(str, marking))})",
                "vanishing" if vertex.shape == "vanishing" else "tangible",
                *state,
            )
        )
    header = (
        *["state"] * graph.vertices[0].label.startswith("M"),
        "marking",
        "kind",
        *["system"] * bool(up),
    )
    work.table(header, [row or gap(len(header)) for row in abridged(rows, 2 * DRAWN)])
    if len(markings) <= DRAWN:
        work.step("petri.reachability", "Reachability graph")
        work.draw(graph)
