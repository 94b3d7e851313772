"""The keys of `kind: laws`: the quantities that can be measured."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...derivation.expr import NONE, RATE, TIME, Dim, Expr, Named
from ...reader.expressions.scope import Scope
from ...reader.schema.amounts import Amount
from ...reader.schema.shapes import Fields, MapOf, Record, Shape


class Observable(NamedTuple):
    letter: str
    dim: Dim
    meaning: str
    positive: bool = False


_COMMON = {
    "completions": Observable("C", NONE, "completions in the period"),
    "throughput": Observable("X", RATE, "completions per unit of time"),
    "response_time": Observable(
        "R", TIME, "the mean time of a request; at a station, of one visit"
    ),
    "in_system": Observable("N", NONE, "the mean number of requests in progress"),
}
OF_SYSTEM = _COMMON | {
    "period": Observable("T", TIME, "the length of the observation", positive=True),
    "think_time": Observable("Z", TIME, "the users' mean think time"),
    "population": Observable("M", NONE, "the number of users"),
}
OF_STATION = _COMMON | {
    "busy_time": Observable("B", TIME, "the time that the station was busy"),
    "utilization": Observable("U", NONE, "the share of time that it was busy"),
    "service_time": Observable("S", TIME, "the mean service of one visit"),
    "visits": Observable("V", NONE, "visits for each request"),
    "demand": Observable("D", TIME, "the service of all of a request's visits"),
    "residence_time": Observable("R′", TIME, "the time of all of a request's visits"),
}


_WORDS = {"in_system": "requests in progress", "period": "period observed", "population": "users"}


def _keys(observables: Mapping[str, Observable]) -> dict[str, tuple[Shape, str]]:
    return {key: (Amount(o.dim, positive=o.positive), o.meaning) for key, o in observables.items()}


SCHEMA = Record(
    _keys(OF_SYSTEM) | {"stations": (MapOf(Record(_keys(OF_STATION))), "what was measured at each")}
)


class Metric(NamedTuple):
    """One quantity of a station or, without one, of the system."""

    quantity: str
    station: str = ""

    def __str__(self) -> str:
        return f"{self.station}.{self.quantity}" if self.station else self.quantity

    @property
    def in_words(self) -> str:
        words = _WORDS.get(self.quantity, self.quantity.replace("_", " "))
        return f"{words} at {self.station}" if self.station else words

    @property
    def observable(self) -> Observable:
        return (OF_STATION if self.station else OF_SYSTEM)[self.quantity]

    def named(self, value: Expr, role: str = "") -> Named:
        return Named(self.observable.letter, self.station, value, self.observable.dim, role=role)


THINK_TIME = Metric("think_time")
POPULATION = Metric("population")
RESPONSE_TIME = Metric("response_time")


@dataclass(frozen=True)
class LawsSpec:
    stations: tuple[str, ...]
    measured: Mapping[Metric, Expr]


def read(fields: Fields, scope: Scope) -> LawsSpec:
    stations: Mapping[str, Fields] = fields.get("stations", {})
    measured = {Metric(key): value for key, value in fields.items() if key in OF_SYSTEM}
    for station, keys in stations.items():
        measured |= {Metric(key, station): value for key, value in keys.items()}
    if not measured:
        raise fields.refuse("", "nothing was measured", "Give, say, `period` and `completions`.")
    return LawsSpec(tuple(stations), measured)
