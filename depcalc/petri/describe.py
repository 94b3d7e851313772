"""Shows a net, its markings and its reachability graph."""

from collections.abc import Iterable, Iterator, Sequence

from ..algebra.rational import simplify
from ..derivation.derived import Derived
from ..derivation.diagrams import Arc, Graph, Vertex, VertexShape
from ..derivation.expr import ONE, RATE, Call, Div, Expr, Num
from ..derivation.steps import Cell, Figure, Piece, Prose
from ..derivation.walk import nodes, surface
from ..worksheet.display import Display
from ..worksheet.sheet import Worksheet, abridged, gap, joined
from .composition import Composition, MarkingLayout, models_in
from .net import Arcs, Effect, Net, Statement, TokenUpdate, Transition, tokens
from .schema import PetriSpec
from .statespace.exact_chain import START, Bypass, ReachabilityArc

DRAWN = 24
_DETAILED = 50  # pieces of text; among many nets, a longer table of transitions is for --steps full
_NOTED = 7  # nodes; a longer rate is left to the table
_TWICE = 8  # markings; of more, a reachability graph that is also the chain is drawn once
_SPELLED_PLACES = 3  # a marking of more places is labelled by a number


def describe_model(display: Display, spec: PetriSpec) -> Derived[None]:
    work, models = Worksheet(display), models_in(spec.system)
    if compositions := [model for model in models if isinstance(model, Composition)]:
        work.step("petri.model", "Composition")
        if any(model.copies for model in compositions):
            work.say("Replicas are interchangeable, so their order is not part of a state.")
        work.table(("model", "is", "shared places"), map(_composition_row, compositions))
    for model in models[:DRAWN]:
        if isinstance(model, Net):
            _show_net(work, model, one_of_many=len(models) > 3)
    for health, condition in spec.conditions.items():
        work.say(f"The system is {health.value} while ", condition, ".")
    for name, reward in spec.rewards.items():
        counts_firings = any(symbol.dim == RATE for symbol in reward.expr.free)
        ending = ", where a transition's name counts its firings." if counts_firings else "."
        work.say(f"The reward {name} is ", reward.expr, ending)
    return work.done(None)


def _composition_row(model: Composition) -> tuple[Cell, ...]:
    names = joined([member.name or "a submodel" for member in model.members])
    made_of = f"{model.copies} replicas of {names}" if model.copies else f"{names}, joined"
    return model.name, made_of, ", ".join(model.shared)


def _show_net(work: Worksheet, net: Net, one_of_many: bool) -> None:
    places = joined([f"{name} ({count})" for name, count in net.places.items()], most=2 * DRAWN)
    text = f"The places, with their initial tokens, are {places}."
    work.step("petri.model", f"The net {net.name}".strip(), text)
    if len(net.places) + len(net.transitions) <= DRAWN:
        work.draw(net_graph(net))
    rows = abridged([row for transition in net.transitions for row in _rows(transition)], DRAWN)
    is_long = one_of_many and sum(len(firing) for _, _, firing in filter(None, rows)) > _DETAILED
    if is_long:
        names = joined([transition.name for transition in net.transitions])
        work.extend(f" Its transitions, {names}, are as the problem gives them.")
    work.table(("transition", "timing", "firing"), [row or gap(3) for row in rows], full=is_long)


def _rows(transition: Transition) -> list[tuple[str, Prose, Prose]]:
    """One for the transition, and one for each of its cases."""
    rows = [(transition.name, _timing(transition), _firing(transition))]
    for number, case in enumerate(transition.cases, 1):
        does = _effect(case) or ("nothing more",)
        rows.append(("", (f"case {number}",), ("with probability ", case.probability, ": ", *does)))
    return rows


def _parted(parts: Iterable[Prose], separator: str) -> Prose:
    """The parts that are not empty, with a separator between each two."""
    pieces: list[Piece] = []
    for part in filter(None, parts):
        pieces += [separator, *part]
    return tuple(pieces[1:])


def _timing(transition: Transition) -> Prose:
    if transition.is_timed:
        return "rate ", transition.rate
    if transition.priority == 1:
        return "weight ", transition.rate
    return "weight ", transition.rate, f", priority {transition.priority}"


def _firing(transition: Transition) -> Prose:
    conditions: list[Prose] = (
        [(test,) for test in _conjuncts(transition.guard)] if transition.guard else []
    )
    conditions += [(f"{name} < ", count) for name, count in transition.inhibit.items()]
    parts: list[Prose] = []
    if conditions:
        parts.append(("if ", *_parted(conditions, " and ")))
    if transition.takes:
        parts.append(("takes ", *_arcs(transition.takes, "from")))
    parts.append(_effect(transition.effect))
    return _parted(parts, "; ")


def _conjuncts(guard: Expr) -> Iterator[Expr]:
    """The parts of `a and b and c`, between which a line may break; an `or` keeps its brackets."""
    is_and = isinstance(guard, Call) and guard.name == "and"
    if not is_and or any(isinstance(n, Call) and n.name == "or" for n in nodes(guard, surface)):
        yield guard
        return
    for part in guard.operands():
        yield from _conjuncts(part)


def _arcs(arcs: Arcs, direction: str) -> Prose:
    """2 from a, 1 from b"""

    def arc(name: str, count: Expr) -> Prose:
        return count, f"{'' if isinstance(count, Num) else ' tokens'} {direction} {name}"

    return _parted((arc(name, count) for name, count in arcs.items()), ", ")


def _effect(effect: Effect) -> Prose:
    gives = ("gives ", *_arcs(effect.gives, "to")) if effect.gives else ()
    return _parted([gives, _statements(effect.statements)], "; ")


def _statements(statements: Sequence[Statement]) -> Prose:
    return _parted(map(_statement, statements), "; ")


def _statement(statement: Statement) -> Prose:
    if isinstance(statement, TokenUpdate):
        place, value = statement.place, statement.value
        return f"{place} ← ", tokens(place) + value if statement.adds else value
    text = ("if ", statement.test, ": (", *_statements(statement.then), ")")
    if statement.otherwise:
        return *text, " else (", *_statements(statement.otherwise), ")"
    return text


def net_graph(net: Net) -> Graph:
    def label(count: Expr) -> Expr | str:
        return "" if count is ONE else count

    index = {name: i for i, name in enumerate(net.places)}
    vertices = [Vertex(name, "place", str(count or "")) for name, count in net.places.items()]
    arcs = []
    for transition in net.transitions:
        here, effects = len(vertices), (transition.effect, *transition.cases)
        shape: VertexShape = "timed" if transition.is_timed else "immediate"
        is_noted = transition.rate.size <= _NOTED and (
            transition.is_timed or transition.rate is not ONE
        )
        vertices.append(Vertex(transition.name, shape, note=transition.rate if is_noted else ""))
        arcs += [Arc(index[name], here, label(n)) for name, n in transition.takes.items()]
        arcs += [
            Arc(index[name], here, label(n), "circle") for name, n in transition.inhibit.items()
        ]
        arcs += [Arc(here, index[name], label(n)) for name, n in transition.effect.gives.items()]
        for number, case in enumerate(transition.cases, 1):
            arcs += [Arc(here, index[name], f"case {number}") for name in case.gives]
        assigned = {name for effect in effects for name in _assigned(effect.statements)}
        arcs += [Arc(here, i, "gate", "none") for name, i in index.items() if name in assigned]
    return Graph("net", tuple(vertices), tuple(arcs))


def _assigned(statements: Sequence[Statement]) -> Iterator[str]:
    for statement in statements:
        if isinstance(statement, TokenUpdate):
            yield statement.place
        else:
            yield from _assigned([*statement.then, *statement.otherwise])


def marking_text(marking: Sequence[int]) -> str:
    return f"({' '.join(map(str, marking))})"


def marking_labels(layout: MarkingLayout, markings: Sequence[Sequence[int]]) -> list[str]:
    if len(layout.names) > _SPELLED_PLACES:
        return [f"M{i}" for i in range(len(markings))]
    return [",".join(map(str, marking)) for marking in markings]


def reachability_graph(
    labels: Sequence[str],
    arcs: Sequence[ReachabilityArc],
    vanishing: Sequence[bool],
    up: Sequence[bool] | None,
) -> Graph:
    def vertex(i: int, label: str) -> Vertex:
        if vanishing[i]:
            return Vertex(label, "vanishing")
        return Vertex(label, "down" if up and not up[i] else "state")

    names: dict[tuple[int, int], dict[str, None]] = {}
    for arc in arcs:
        names.setdefault((arc.source, arc.target), {})[arc.transition] = None
    return Graph(
        "reachability",
        tuple(vertex(i, label) for i, label in enumerate(labels)),
        tuple(Arc(*ends, ", ".join(fired)) for ends, fired in names.items()),
    )


def describe_markings(
    display: Display,
    layout: MarkingLayout,
    graph: Graph,
    markings: Sequence[Sequence[int]],
    with_health: bool,
) -> Derived[None]:
    """The table of a small net's markings, and its reachability graph."""
    work = Worksheet(display)
    count = sum(vertex.shape == "vanishing" for vertex in graph.vertices)
    work.step("petri.markings", "Reachable markings")
    work.say(f"A marking lists the tokens in ({', '.join(layout.names)}). ")
    work.extend(
        f"Firing from the initial marking reaches {markings_in_words(len(markings), count)}"
    )
    work.extend("; an immediate transition leaves a vanishing one at once." if count else ".")
    columns = {}
    if len(layout.names) > _SPELLED_PLACES:
        columns["state"] = [vertex.label for vertex in graph.vertices]
        if len(markings) > 1:
            work.extend(f" For this net, they are numbered M0 to {columns['state'][-1]}.")
    columns["marking"] = [f"({','.join(map(str, marking))})" for marking in markings]
    shapes = [vertex.shape for vertex in graph.vertices]
    if count:
        columns["kind"] = ["vanishing" if shape == "vanishing" else "tangible" for shape in shapes]
    if with_health:
        columns["system"] = [{"state": "up", "down": "down"}.get(shape, "") for shape in shapes]
    is_drawn = len(markings) <= (DRAWN if count else _TWICE)
    if len(columns) > 1:
        rows = abridged(list(zip(*columns.values())), 2 * DRAWN)
        work.table(list(columns), [row or gap(len(columns)) for row in rows])
    elif not is_drawn:
        work.say(f"They are {joined(columns['marking'], most=2 * DRAWN)}.")
    if len(markings) <= DRAWN:
        work.add(Figure(graph, "Reachability graph", full=not is_drawn))
    return work.done(None)


def markings_in_words(total: int, vanishing: int) -> str:
    if not vanishing:
        return "1 marking, which is tangible" if total == 1 else f"{total:,} markings, all tangible"
    noun = "marking" if vanishing == 1 else "markings"
    return f"{total - vanishing:,} tangible and {vanishing:,} vanishing {noun}"


def describe_bypasses(work: Worksheet, bypasses: Sequence[Bypass], labels: Sequence[str]) -> None:
    """The step in which the vanishing markings are removed."""

    def row(bypass: Bypass) -> tuple[Cell, ...]:
        states = [bypass.source, bypass.through, bypass.target]
        names = ["start" if i == START else labels[i] for i in states]
        share: Expr = Div(bypass.weight, bypass.total)
        if bypass.weight is bypass.total:
            share = ONE
        elif simplify(bypass.total) is ONE:
            share = bypass.weight
        path = " → ".join(f"({name})" if "," in name else name for name in names)
        return path, bypass.into, share, bypass.result

    work.step("petri.vanishing", "Remove the vanishing markings")
    work.say(
        "No time passes in a vanishing marking, so each path through one becomes a single arc. "
        "Multiply the way in by the probability of the way out, which is its share of the weights."
    )
    if any(bypass.has_loop for bypass in bypasses):
        work.extend(
            " A return to the same marking only repeats the choice, so its weight is left out."
        )
    rows = abridged([row(bypass) for bypass in bypasses], DRAWN)
    work.table(("path", "way in", "way out", "new arc"), [line or gap(4) for line in rows])
