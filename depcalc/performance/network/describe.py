"""Shows a queueing network: its classes, its stations and their routes."""

from collections.abc import Mapping, Sequence

from ...derivation.diagrams import Arc, Graph, Vertex
from ...derivation.expr import INF, ONE, ZERO, Expr, Named, lift
from ...derivation.steps import Cell, Piece
from ...reader.schema.shapes import Fields
from ...worksheet.sheet import Worksheet, abridged, gap, joined
from ..packets import read_link
from .demands.routing import Routes
from .demands.stations import Station

_DRAWN = 16


def _is_delay(fields: Fields) -> bool:
    return "delay" in fields or "latency" in fields or fields.get("servers") is INF


def network_graph(
    stations: Mapping[str, Fields], routes: Routes | None, is_open: bool, thinks: bool
) -> Graph:
    """Without routing, the stations stand in a row: their order does not change any mean."""
    names = list(stations)
    vertices = [
        Vertex(name, "delay" if _is_delay(fields) else "queue") for name, fields in stations.items()
    ]
    ends = (
        [Vertex("in", "point"), Vertex("out", "point")]
        if is_open
        else [Vertex("users", "delay") if thinks else Vertex("", "point")]
    )
    if routes is None:
        routes = {source: {target: ONE} for source, target in zip(["in", *names], [*names, "out"])}
    elif "in" not in routes:
        ends = []
    index = {name: i + bool(ends) for i, name in enumerate(names)} | {
        "in": 0,
        "out": len(names) + 1 if is_open else 0,
    }
    rows = {name: {"out": ONE} for name in names if ends} | routes
    arcs = [
        Arc(index[source], index[target], "" if p is ONE else p)
        for source, row in rows.items()
        for target, p in row.items()
    ]
    return Graph("network", (*ends[:1], *vertices, *ends[1:]), tuple(arcs))


def _kind(fields: Fields) -> Cell:
    text: list[Piece] = ["a delay" if _is_delay(fields) else "one server"]
    if "link" in fields:
        text = (
            [f"{read_link(fields['link']).name} at ", fields["bandwidth"]]
            if "bandwidth" in fields
            else ["a link"]
        )
    elif "latency" in fields:
        text = ["a router, ", fields["latency"], " for each packet"]
    elif isinstance(servers := fields.get("servers"), int) and servers > 1:
        text = [f"{servers} servers behind one queue"]
    elif any(isinstance(fields.get(key), list) for key in ("demand", "service_time")):
        text = ["load-dependent, by jobs present"]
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
        counts = (
            f"{n:,} job{'s' * (n != 1)}" + f" of class {name}" * bool(name)
            for name, n in population.items()
        )
        work.extend(f", with {' and '.join(counts)} circulating")
    work.extend(". Arrivals are Poisson." if arrivals else ".")
    for datum in (*arrivals.values(), *think.values()):
        if isinstance(datum, Named):
            work.state(datum, note=("arrival rate" if datum.base == "λ" else "think time",))
    if len(stations) <= _DRAWN:
        work.draw(graph)
    show_stations(work, stations)


def state_discipline(work: Worksheet, stations: Sequence[Station]) -> None:
    """Say what the product form assumes of the service."""
    if differing := [station.name for station in stations if station.differs_by_class()]:
        work.say(
            f"The service time at {joined(differing)} differs by class, so the results hold for processor sharing "
            "there, and not for service in order of arrival."
        )
        if any(
            station.servers is not None and station.name not in differing for station in stations
        ):
            work.extend(" Elsewhere, exponential service in order of arrival gives the same.")
    else:
        work.say("Service is exponential or processor sharing.")


def _by_name(given: Expr | list[Expr] | Fields) -> tuple[Piece, ...]:
    if isinstance(given, Expr):
        return (given,)
    entries = (
        [(f"{name}: ", value) for name, value in given.items()]
        if isinstance(given, Fields)
        else [(value,) for value in given[:12]]
    )
    return tuple(piece for entry in entries for piece in (", ", *entry))[1:]


def show_stations(work: Worksheet, stations: Mapping[str, Fields]) -> None:
    keys = [
        key
        for key in ("demand", "service_time", "delay", "visits", "carries")
        if any(key in f for f in stations.values())
    ]
    merged = len(keys) > 3  # then one column says which it is
    rows = []
    for name, fields in stations.items():
        cells = [_by_name(fields[key]) if key in fields else () for key in keys]
        if merged:
            cells = [
                tuple(
                    p
                    for key, cell in zip(keys, cells)
                    if cell
                    for p in ("; ", key.replace("_", " ") + " ", *cell)
                )[1:]
            ]
        rows.append((name, _kind(fields), *cells))
    header = ("station", "is", *(["data"] if merged else (key.replace("_", " ") for key in keys)))
    work.table(header, [row or gap(len(header)) for row in abridged(rows, 24)])


def show_traffic(
    work: Worksheet, routes: Routes | None, messages: Mapping[str, Fields | Expr]
) -> None:
    if routes:
        rows = [
            (
                source,
                tuple(piece for name, p in row.items() for piece in (", ", f"{name}: ", p))[1:],
            )
            for source, row in routes.items()
        ]
        work.table(("from", "to: probability"), [row or gap(2) for row in abridged(rows, 24)])
    if messages:
        data = [
            (m["size"], lift(m.get("control_packets", 0))) if isinstance(m, Fields) else (m, ZERO)
            for m in messages.values()
        ]
        work.table(
            ("message", "size", "control packets"),
            [(name, *row) for name, row in zip(messages, data)],
        )
