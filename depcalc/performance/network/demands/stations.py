"""The stations of a network, and the demand of each class at each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ....algebra.shaping import vanishes
from ....algebra.signs import is_zero, sign
from ....derivation.expr import BANDWIDTH, INF, ONE, RATE, TIME, ZERO, Expr, Named, call, lift
from ....reader.errors import Place
from ....reader.schema.amounts import Amount, Count
from ....reader.schema.shapes import Declared, Either, Fields, ListOf, MapOf, Record, Shape
from ....reader.yaml.nodes import Node, Pairs, Scalar, variations
from ....worksheet.sheet import Worksheet
from ...packets import LINK

_CLASS = Declared("a class", "classes")
_TIME = Amount(TIME)
_TIMES = Either(_TIME, MapOf(_TIME, key=_CLASS), ListOf(Amount(TIME, positive=True)))
_KEYS: dict[str, tuple[Shape, str]] = {
    "demand": (_TIMES, "the service time of all visits; by class, or a list by jobs present"),
    "service_time": (_TIMES, "the service time of one visit; by class, or a list by jobs present"),
    "service_rate": (
        Amount(RATE, positive=True, inverse="service_time"),
        "instead: visits completed per unit of time",
    ),
    "visits": (
        Either(Amount(), MapOf(Amount(), key=_CLASS)),
        "visits for each job; 1 unless given",
    ),
    "servers": (Count(unlimited=True), "servers behind one queue, or `infinite`"),
    "copies": (Count(symbolic=True), "separate equal queues that share the visits"),
    "delay": (Either(_TIME, MapOf(_TIME, key=_CLASS)), "a pure delay for each visit"),
}
SIMPLE_STATION = Either(_TIME, Record(_KEYS), _TIMES.items)
STATION = Either(
    _TIME,
    Record(
        _KEYS
        | {
            "link": (LINK, "ethernet, fddi, token_ring, or {mtu:, frame_overhead:}"),
            "bandwidth": (Amount(BANDWIDTH, positive=True), "the speed of the link"),
            "latency": (_TIME, "a router's delay for each packet"),
            "carries": (
                MapOf(Amount(), key=Declared("a message", "messages")),
                "how often each message passes",
            ),
        }
    ),
    _TIMES.items,
)


@dataclass(frozen=True)
class Station:
    """Demands and visits are by class, and totals over the copies. No `servers` means a pure delay.

    `slowdown` gives the time between completions with 1, 2, … jobs present, as a multiple of that with one job.
    Its last entry holds from there on.
    """

    name: str
    demand: Mapping[str, Expr]
    visits: Mapping[str, Expr]
    servers: int | None = 1
    copies: Expr = ONE
    slowdown: Sequence[Expr] = ()

    @property
    def varies(self) -> bool:
        return bool(self.slowdown) or (self.servers or 1) > 1

    def slow(self, jobs: int) -> Expr:
        if self.slowdown:
            return self.slowdown[min(jobs, len(self.slowdown)) - 1]
        return lift(Fraction(1, min(jobs, self.servers or jobs)))

    def differs_by_class(self) -> bool:
        """Whether jobs queue here, and a visit takes longer for some class than for another."""
        times = [
            self.demand[c] / visits for c, visits in self.visits.items() if not is_zero(visits)
        ]
        return self.servers is not None and not all(is_zero(time - times[0]) for time in times[1:])

    def fastest(self, job_class: str) -> Expr:
        """The demand on one server at the number of jobs that suits it best, which a closed network may keep to."""
        if self.slowdown and not all(
            sign(slow - self.slowdown[-1]) in (0, 1) for slow in self.slowdown
        ):
            return self.demand[job_class] * call("min", *self.slowdown) / self.copies
        return self.limiting(job_class)

    def limiting(self, job_class: str) -> Expr:
        """The demand on one server at full load, which bounds the throughput."""
        if self.slowdown:
            return self.demand[job_class] * self.slowdown[-1] / self.copies
        return self.demand[job_class] / (self.copies * (self.servers or 1))


def subscript(*names: str) -> str:
    return ",".join(filter(None, names))


def as_fields(given: Fields | Expr | list[Expr], place: Place) -> Fields:
    """A bare value is a demand."""
    if isinstance(given, Fields):
        if given.one_of("service_time", "service_rate") == "service_rate":
            given.places["service_time"], given["service_time"] = (
                given.at("service_rate"),
                1 / given.pop("service_rate"),
            )
        return given
    fields = Fields(place)
    fields["demand"] = given
    return fields


def read_station(
    work: Worksheet,
    name: str,
    fields: Fields,
    classes: Sequence[str],
    routed: Expr | None = None,
    time: Expr | None = None,
) -> Station:
    """Write the station's demands into the current step. `time` is that of one visit, if messages decide it."""
    key = fields.one_of("demand", "service_time", "delay", "link", "latency", required=True) or ""
    if key in ("delay", "latency"):
        fields.forbid(["servers"], f"to a `{key}`")
    if routed is not None:
        fields.forbid(["visits"], "where `routing` gives the visits")
    given, slowdown = fields[key] if time is None else time, []
    if isinstance(given, list):
        fields.forbid(["servers"], "with a list of times")
        given, slowdown = given[0], [ONE, *(later / given[0] for later in given[1:])]
    visits, demands = {}, {}
    for job_class in classes:
        own = given.get(job_class, ZERO) if isinstance(given, Fields) else given
        visits[job_class] = _visits(work, name, fields, key, job_class, routed)
        demand = own if key == "demand" else visits[job_class] * own
        if vanishes(visits[job_class] * demand):
            demands[job_class] = ZERO
        elif demand.free and demand.size == 1:
            demands[job_class] = demand
        else:
            demands[job_class] = work.state(
                Named(
                    "D", subscript(name, job_class), demand, TIME, role="given" * (not demand.free)
                )
            )
    delays = key in ("delay", "latency") or fields.get("servers") is INF
    return Station(
        name,
        demands,
        visits,
        None if delays else fields.get("servers", 1),
        lift(fields.get("copies", 1)),
        slowdown,
    )


def _visits(
    work: Worksheet, name: str, fields: Fields, key: str, job_class: str, routed: Expr | None
) -> Expr:
    """A class visits a station as often as is stated or routed, and else once if it has a time there."""
    stated, times = fields.get("visits", routed), fields[key]
    by_class = isinstance(times, Fields) and key != "link"
    if isinstance(stated, Fields) and job_class in stated:
        if (
            key == "demand"
            and by_class
            and is_zero(stated[job_class])
            and not is_zero(times.get(job_class, ZERO))
        ):
            work.warn(
                f"{job_class} has a demand at {name} but no visits, so that demand is left out"
            )
        return stated[job_class]
    if by_class and job_class not in times:
        return ZERO
    if isinstance(stated, Expr):
        return stated
    if stated is not None and key != "demand" and not by_class:
        work.warn(
            f"the visits of {name} do not name {job_class}, so that class is taken not to go there"
        )
        return ZERO
    return ZERO if key == "demand" and by_class and vanishes(times[job_class]) else ONE


def _faster(station: Node) -> Node | None:
    def halved(node: Node) -> Node:
        if isinstance(node, Scalar):
            return Scalar(f"({node.text})/2", node.place)
        if isinstance(node, Pairs):
            return Pairs(tuple((key, halved(value)) for key, value in node.pairs), node.place)
        return type(node)(tuple(map(halved, node.items)), node.place)

    if not isinstance(station, Pairs):
        return halved(station)
    for key in ("bandwidth", "service_rate"):
        if isinstance(speed := station.get(key), Scalar):
            return station.changed(**{key: f"2*({speed.text})"})
    times = {
        key: halved(value)
        for key in ("demand", "service_time", "delay", "latency")
        if (value := station.get(key))
    }
    return station.changed(**times)


def improvements(problem: Pairs) -> tuple[str, dict[str, Pairs]]:
    return "twice as fast", variations(problem, "stations", _faster)
