"""The keys of a station, in a network or inside a queue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from ....derivation.expr import BANDWIDTH, INF, RATE, TIME, Expr
from ....reader.expressions.scope import Scope
from ....reader.expressions.syntax import canonical
from ....reader.schema.amounts import Amount, Count
from ....reader.schema.shapes import Declared, Either, Fields, ListOf, MapOf, Record, Shape
from ....reader.yaml.nodes import Pairs
from ...packets import LINK, Link, read_link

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
_CARRIER_KEYS: dict[str, tuple[Shape, str]] = {
    "link": (LINK, "ethernet, fddi, token_ring, or {mtu:, frame_overhead:}"),
    "bandwidth": (Amount(BANDWIDTH, positive=True), "the speed of the link"),
    "latency": (_TIME, "a router's delay for each packet"),
    "carries": (
        MapOf(Amount(), key=Declared("a message", "messages")),
        "how often each message passes",
    ),
}
_TIMED = ("demand", "service_time", "service_rate", "delay")
SIMPLE_STATION = Either(_TIME, Record(_KEYS, one_of=(_TIMED,)), _TIMES.items)
STATION = Either(
    _TIME, Record(_KEYS | _CARRIER_KEYS, one_of=((*_TIMED, "link", "latency"),)), _TIMES.items
)

ByClass = Mapping[str, Expr]
ByJobsPresent = tuple[Expr, ...]


class Timing(Enum):
    """What a station's time is the time of. The values are the keys."""

    DEMAND = "demand"
    VISIT = "service_time"
    DELAY = "delay"


@dataclass(frozen=True)
class Timed:
    timing: Timing
    time: Expr | ByClass | ByJobsPresent


@dataclass(frozen=True)
class Wire:
    link: Link
    bandwidth: Expr
    carries: Mapping[str, Expr]  # how often each message passes


@dataclass(frozen=True)
class Router:
    latency: Expr
    carries: Mapping[str, Expr]


@dataclass(frozen=True)
class StationSpec:
    spelling: str  # its name as the file writes it
    service: Timed | Wire | Router
    visits: Expr | ByClass | None = None
    servers: int | None = 1  # None for infinitely many
    copies: int | Expr = 1

    @property
    def is_delay(self) -> bool:
        """Whether no job ever queues here."""
        if isinstance(self.service, Timed) and self.service.timing is Timing.DELAY:
            return True
        return isinstance(self.service, Router) or self.servers is None


def station_keys(stations: Fields) -> dict[str, Fields]:
    """Each station's keys. A bare value is a demand, and a rate becomes its time."""
    found = {}
    for name, given in stations.items():
        if not isinstance(given, Fields):
            found[name] = Fields(stations.at(name))
            found[name]["demand"] = given
            continue
        if given.one_of("service_time", "service_rate") == "service_rate":
            given.places["service_time"] = given.at("service_rate")
            given["service_time"] = 1 / given.pop("service_rate")
        found[name] = given
    return found


def check_carrier(fields: Fields) -> None:
    """The keys of links and routers come only together."""
    for key, needs in (("link", ("bandwidth", "carries")), ("latency", ("carries",))):
        if key in fields and (missing := [need for need in needs if need not in fields]):
            raise fields.refuse(key, f"`{key}` needs `{missing[0]}`", f"Add `{missing[0]}`.")
    if "link" not in fields:
        fields.forbid(["bandwidth"], "without `link`")
    if "link" not in fields and "latency" not in fields:
        fields.forbid(["carries"], "without `link` or `latency`")


def spellings(scope: Scope) -> dict[str, str]:
    """The name of each station as the file writes it."""
    group = scope.node.get("stations")
    pairs = group.pairs if isinstance(group, Pairs) else ()
    return {canonical(key.text.strip()): key.text for key, _ in pairs}


def read_station(fields: Fields, spelling: str, is_routed: bool = False) -> StationSpec:
    key = fields.one_of("demand", "service_time", "delay", "link", "latency", required=True) or ""
    if key in ("delay", "latency"):
        fields.forbid(["servers"], f"to a `{key}`")
    if is_routed:
        fields.forbid(["visits"], "where `routing` gives the visits")
    servers = fields.get("servers", 1)
    return StationSpec(
        spelling=spelling,
        service=_service(fields, key),
        visits=_plain(fields["visits"]) if "visits" in fields else None,
        servers=None if servers is INF else servers,
        copies=fields.get("copies", 1),
    )


def _service(fields: Fields, key: str) -> Timed | Wire | Router:
    if key == "link":
        return Wire(read_link(fields["link"]), fields["bandwidth"], dict(fields["carries"]))
    if key == "latency":
        return Router(fields["latency"], dict(fields["carries"]))
    if isinstance(fields[key], list):
        fields.forbid(["servers"], "with a list of times")
        return Timed(Timing(key), tuple(fields[key]))
    return Timed(Timing(key), _plain(fields[key]))


def _plain(given: Expr | Fields) -> Expr | ByClass:
    return dict(given) if isinstance(given, Fields) else given
