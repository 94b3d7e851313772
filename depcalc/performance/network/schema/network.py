"""The keys of the network as a whole."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from enum import Enum

from ....derivation.expr import RATE, TIME, Expr
from ....reader.errors import Collector
from ....reader.expressions.scope import Scope
from ....reader.schema.amounts import Amount, Count
from ....reader.schema.shapes import Choice, Fields, MapOf, Record, Shape
from .messages import MESSAGES, Message, check_packet_room, read_message
from .routing import ROUTING, Routes, read_routes
from .stations import STATION, StationSpec, check_carrier, read_station, spellings, station_keys


class ClosedMethod(Enum):
    MVA = "mva"
    SCHWEITZER = "schweitzer"
    CONVOLUTION = "convolution"


_CLASS: dict[str, tuple[Shape, str]] = {
    "arrival_rate": (Amount(RATE, positive=True), "the rate of an open stream"),
    "population": (Count(0), "the number of jobs that circulate"),
    "think_time": (Amount(TIME), "the delay between a reply and the next request"),
}
_LOAD = ("arrival_rate", "population")
SCHEMA = Record(
    _CLASS
    | {
        "classes": (MapOf(Record(_CLASS, one_of=(_LOAD,))), "classes of job, each open or closed"),
        "stations": (MapOf(STATION), "each with its demand, or with keys"),
        "routing": (ROUTING, "from `in` and from each station, where jobs go next"),
        "messages": (MESSAGES, "what the links and routers carry"),
        "method": (Choice(tuple(method.value for method in ClosedMethod)), "for closed classes"),
    },
    ("stations",),
    one_of=((*_LOAD, "classes"),),
)


@dataclass(frozen=True)
class OpenClass:
    arrival_rate: Expr


@dataclass(frozen=True)
class ClosedClass:
    population: int
    think_time: Expr | None = None


JobClass = OpenClass | ClosedClass


@dataclass(frozen=True)
class NetworkSpec:
    classes: Mapping[str, JobClass]  # without the key `classes` there is one, with the name ""
    stations: Mapping[str, StationSpec]
    routes: Routes | None
    messages: Mapping[str, Message]
    method: ClosedMethod

    @property
    def open(self) -> dict[str, OpenClass]:
        return {name: c for name, c in self.classes.items() if isinstance(c, OpenClass)}

    @property
    def closed(self) -> dict[str, ClosedClass]:
        return {name: c for name, c in self.classes.items() if isinstance(c, ClosedClass)}


def read(fields: Fields, scope: Scope) -> NetworkSpec:
    if "arrival_rate" in fields and "population" in fields:
        cause = "`arrival_rate` makes the network open, and `population` makes it closed"
        raise fields.refuse("population", cause, "Keep one, or give `classes` for a mixed network.")
    if fields.one_of("arrival_rate", "population", "classes", required=True) == "classes":
        fields.forbid(["think_time"], "beside `classes`")
    stations = station_keys(fields["stations"])
    classes = _read_classes(fields, stations)
    routes = None
    if "routing" in fields:
        is_open = any(isinstance(job_class, OpenClass) for job_class in classes.values())
        routes = read_routes(fields["routing"], list(stations), is_open)
    return NetworkSpec(
        classes=classes,
        stations=_read_stations(stations, scope, is_routed=routes is not None),
        routes=routes,
        messages={name: read_message(given) for name, given in fields.get("messages", {}).items()},
        method=ClosedMethod(fields.get("method", "mva")),
    )


def _read_classes(fields: Fields, stations: Container[str]) -> dict[str, JobClass]:
    given: Mapping[str, Fields] = fields.get("classes", {"": fields})
    errors = Collector()
    classes: dict[str, JobClass] = {}
    for name, keys in given.items():
        with errors.collecting():
            classes[name] = _read_class(keys)
            if name in stations:
                cause = f"`{name}` is both a class and a station"
                raise fields["classes"].refuse(name, cause, "Rename one.")
    errors.check()
    populations = [c.population for c in classes.values() if isinstance(c, ClosedClass)]
    if populations and not any(populations):
        first = next(iter(given.values()))
        raise first.refuse("population", "the population is 0", "Give at least one job.")
    return classes


def _read_class(keys: Fields) -> JobClass:
    if keys.one_of("arrival_rate", "population", required=True) == "population":
        return ClosedClass(keys["population"], keys.get("think_time"))
    keys.forbid(["think_time"], "to an open stream")
    return OpenClass(keys["arrival_rate"])


def _read_stations(
    given: Mapping[str, Fields], scope: Scope, is_routed: bool
) -> dict[str, StationSpec]:
    for keys in given.values():
        check_carrier(keys)
    check_packet_room(given)
    errors, written, stations = Collector(), spellings(scope), {}
    for name, keys in given.items():
        with errors.collecting():
            stations[name] = read_station(keys, written.get(name, name), is_routed)
    errors.check()
    return stations
