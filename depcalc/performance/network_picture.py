"""Shows a queueing network: its classes, its stations and their routes."""

from collections.abc import Mapping

from ..algebra.worksheet import Worksheet, abridged, gap
from ..derivation.diagrams import Arc, Graph, Vertex
from ..derivation.expr import INF, ONE, Expr, Named
from ..derivation.steps import Cell, Piece
from ..spec.schema import Fields
from .packets import read_link
from .routing import Routes

_DRAWN = 16


def _is_delay(fields: Fields) -> bool:
    return "delay" in fields or "latency" in fields or fields.get("servers") is INF


def network_graph(stations: Mapping[str, Fields], routes: Routes | None, is_open: bool, thinks: bool) -> Graph:
    """Without routing, the stations stand in a row: their order does not change any mean."""
    names = list(stations)
    vertices = [Vertex(name, "delay" if _is_delay(fields) else "queue") for name, fields in stations.items()]
    ends = [Vertex("in", "point"), Vertex("out", "point")] if is_open else [Vertex("users", "delay") if thinks else Vertex("", "point")]
    if routes is None:
        routes = {source: {target: ONE} for source, target in zip(["in", *names], [*names, "out"])}
    elif "in" not in routes:
        ends = []
    index = {name: i + bool(ends) for i, name in enumerate(names)} | {"in": 0, "out": len(names) + 1 if is_open else 0}
    rows = {name: {"out": ONE} for name in names if ends} | routes
    arcs = [Arc(index[source], index[target], "" if p is ONE else p) for source, row in rows.items() for target, p in row.items()]
    return Graph("network", (*ends[:1], *vertices, *ends[1:]), tuple(arcs))


def _kind(fields: Fields) -> Cell:
    text: list[Piece] = ["a delay" if _is_delay(fields) else "one server"]
    if "link" in fields:
        text = [f"{read_link(fields['link']).name} at ", fields["bandwidth"]] if "bandwidth" in fields else ["a link"]
    elif "latency" in fields:
        text = ["a router, ", fields["latency"], " for each packet"]
    elif isinstance(servers := fields.get("servers"), int) and servers > 1:
        text = [f"{servers} servers behind one queue"]
    for key in ("demand", "service_time"):
        if isinstance(times := fields.get(key), list):
            text = ["times by jobs present: ", *(piece for time in times[:12] for piece in (time, ", "))][:-1]
    if (copies := fields.get("copies", 1)) != 1:
        text += [", in ", str(copies) if isinstance(copies, int) else copies, " copies"]
    return tuple(text)


def describe_network(
    work: Worksheet,
    stations: Mapping[str, Fields],
    arrivals: Mapping[str, Expr],
    population: Mapping[str, int],
    think: Mapping[str, Expr],
    graph: Graph,
) -> None:
    kind = "mixed" if arrivals and population else "open" if arrivals else "closed"
    work.step("network.model", "The network", f"The network is {kind}")
    if population:
        counts = (f"{n:,} job{'s' * (n != 1)}" + f" of class {name}" * bool(name) for name, n in population.items())
        work.extend(f", with {' and '.join(counts)} circulating")
    work.extend(". Service is exponential or processor sharing" + (", and arrivals are Poisson." if arrivals else "."))
    for datum in (*arrivals.values(), *think.values()):
        if isinstance(datum, Named):
            work.state(datum, note=("arrival rate" if datum.base == "λ" else "think time",))
    if len(stations) <= _DRAWN:
        work.draw(graph)
    work.table(("station", "is"), [row or gap(2) for row in abridged([(n, _kind(f)) for n, f in stations.items()], 24)])
