"""`kind: laws`: what the operational laws give from whatever was measured."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from ...algebra.numbers import Undefined, evaluate, sample
from ...algebra.shaping import vanishes
from ...algebra.signs import sign
from ...derivation.expr import NONE, RATE, TIME, ZERO, Dim, Expr, Named, add
from ...derivation.text import plain_text
from ...model.ask import Ask
from ...model.measure import measure
from ...model.ranges import Range
from ...reader.errors import Unanswerable
from ...reader.expressions.quantity import Listing, Quantity
from ...reader.expressions.scope import Scope
from ...reader.schema.amounts import Amount, is_negative
from ...reader.schema.shapes import Fields, MapOf, Record, Shape
from ...worksheet.sheet import joined
from ..bounds import Bounded, Demands, bottleneck

# key -> letter, dimension, meaning
_COMMON = {
    "completions": ("C", NONE, "completions in the period"),
    "throughput": ("X", RATE, "completions per unit of time"),
    "response_time": ("R", TIME, "the mean time of a request; at a station, of one visit"),
    "in_system": ("N", NONE, "the mean number of requests in progress"),
}
_SYSTEM = _COMMON | {
    "period": ("T", TIME, "the length of the observation"),
    "think_time": ("Z", TIME, "the users' mean think time"),
    "population": ("M", NONE, "the number of users"),
}
_STATION = _COMMON | {
    "busy_time": ("B", TIME, "the time that the station was busy"),
    "utilization": ("U", NONE, "the share of time that it was busy"),
    "service_time": ("S", TIME, "the mean service of one visit"),
    "visits": ("V", NONE, "visits for each request"),
    "demand": ("D", TIME, "the service of all of a request's visits"),
    "residence_time": ("R′", TIME, "the time of all of a request's visits"),
}
_AGREEMENT = Fraction(1, 1000)
Key = tuple[str, str]  # the station, or "" for the system, and the quantity


@dataclass(frozen=True)
class _Law:
    """whole = factor·Σ terms; without a factor, whole = Σ terms."""

    name: str
    whole: Key
    factor: Key | None
    terms: tuple[Key, ...]
    needs_all_stations: bool = False

    @property
    def keys(self) -> list[Key]:
        return [self.whole, *filter(None, [self.factor]), *self.terms]

    def solved_for(self, key: Key, known: Mapping[Key, Expr]) -> Expr:
        rest = [known[term] for term in self.terms if term != key]
        if key == self.whole:
            return (known[self.factor] if self.factor else 1) * add(rest)
        if key == self.factor:
            return known[self.whole] / add(rest)
        return add(
            [
                known[self.whole] / known[self.factor] if self.factor else known[self.whole],
                *(-term for term in rest),
            ]
        )


def _laws(stations: list[str]) -> Iterator[_Law]:
    period, rate, count = ("", "period"), ("", "throughput"), ("", "completions")
    yield _Law("Definition of throughput", count, rate, (period,))
    yield _Law(
        "Interactive response time law",
        ("", "population"),
        rate,
        (("", "response_time"), ("", "think_time")),
    )
    yield _Law("Little's law", ("", "in_system"), rate, (("", "response_time"),))
    for s in stations:
        products = [
            ("Definition of utilization", "busy_time", "utilization", period),
            ("Definition of throughput", "completions", "throughput", period),
            ("Utilization law", "utilization", "throughput", (s, "service_time")),
            ("Forced flow law", "throughput", "visits", rate),
            ("Service demand law", "utilization", "demand", rate),
            ("Definition of demand", "demand", "visits", (s, "service_time")),
            ("Definition of service time", "busy_time", "completions", (s, "service_time")),
            ("Definition of visits", "completions", "visits", count),
            ("Service demand law", "busy_time", "demand", count),
            ("Little's law", "in_system", "throughput", (s, "response_time")),
            ("Little's law", "in_system", "residence_time", rate),
            ("Definition of residence time", "residence_time", "visits", (s, "response_time")),
        ]
        yield from (
            _Law(name, (s, whole), (s, factor), (other,)) for name, whole, factor, other in products
        )
    if stations:
        times = tuple((s, "residence_time") for s in stations)
        yield _Law(
            "General response time law", ("", "response_time"), None, times, needs_all_stations=True
        )


def _record(quantities: Mapping[str, tuple[str, Dim, str]]) -> dict[str, tuple[Shape, str]]:
    return {
        key: (Amount(dim, positive=key == "period"), text)
        for key, (_, dim, text) in quantities.items()
    }


def _differ(stated: Expr, implied: Expr) -> bool:
    """Whether one of two quantities is sure to exceed the other by more than rounding would explain."""
    return (
        sign(implied - stated * (1 + _AGREEMENT)) == 1
        or sign(implied - stated * (1 - _AGREEMENT)) == -1
    )


def _text(key: Key) -> str:
    return ".".join(filter(None, key))


class Laws(Bounded):
    SUMMARY = "operational analysis of measured data"
    TIME_UNIT = "s"
    SCHEMA = Record(
        _record(_SYSTEM)
        | {"stations": (MapOf(Record(_record(_STATION))), "what was measured at each")}
    )

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        self.stations: Fields = fields.get("stations", Fields(fields.place))
        data = {("", key): value for key, value in fields.items() if key != "stations"}
        data |= {
            (name, key): value
            for name, keys in self.stations.items()
            for key, value in keys.items()
        }
        if not data:
            raise fields.refuse(
                "", "nothing was measured", "Give, say, `period` and `completions`."
            )
        self.laws = list(_laws(list(self.stations)))
        self.known: dict[Key, Expr] = {
            key: self._name(key, value, "given" * (not value.free)) for key, value in data.items()
        }
        self.source: dict[Key, _Law | None] = {}
        self.work.step("laws.model", "Measurements")
        self.work.table(
            ("quantity", "symbol", "value"),
            [(_text(key), self.known[key], value) for key, value in data.items()],
        )
        self._derive_all()
        self._check()

    def _name(self, key: Key, value: Expr, role: str = "") -> Named:
        letter, dim, _ = (_STATION if key[0] else _SYSTEM)[key[1]]
        return Named(letter, key[0], value, dim, role=role)

    def _derive_all(self) -> None:
        """In rounds, so that each quantity comes by the shortest chain of laws."""
        while True:
            found: dict[Key, tuple[_Law, Expr]] = {}
            for law in self.laws:
                missing = [key for key in law.keys if key not in self.known]
                if (
                    len(missing) == 1
                    and missing[0] not in found
                    and (law.factor or missing[0] == law.whole)
                ):
                    formula = law.solved_for(missing[0], self.known)
                    try:
                        evaluate(formula, sample(formula.free))
                    except Undefined:
                        continue
                    found[missing[0]] = law, formula
            if not found:
                return
            sure = {key: entry for key, entry in found.items() if not entry[0].needs_all_stations}
            for key, (law, formula) in (sure or found).items():
                self.known[key], self.source[key] = self._name(key, formula), law

    def _check(self) -> None:
        work, known = self.work, self.known
        for law in self.laws:
            if all(key in known for key in law.keys):
                stated, implied = known[law.whole], law.solved_for(law.whole, known)
                unlisted = law.needs_all_stations and sign(stated - implied) == 1
                if sign(stated) != -1 and _differ(stated, implied) and not unlisted:
                    values = [
                        plain_text(work.number(x, getattr(stated, "dim", NONE)))
                        for x in (stated, implied)
                    ]
                    others = joined([_text(key) for key in law.keys[1:]])
                    work.warn(
                        f"the data contradict each other: {_text(law.whole)} is {values[0]}, but {others} make it "
                        f"{values[1]} ({law.name})"
                    )
        for key, value in known.items():
            if sign(value) == -1 or key[1] == "utilization" and sign(value - 1) == 1:
                work.warn(
                    f"the data are impossible: {_text(key)} comes to {plain_text(work.value(value))}"
                )
        demands = [known[key] for key in known if key[1] == "demand"]
        if (
            demands
            and ("", "response_time") in known
            and is_negative(known["", "response_time"] - add(demands))
        ):
            work.warn(
                "the data are impossible: the response time is shorter than the sum of the demands"
            )

    def get(self, key: Key) -> Expr:
        """A quantity, with the laws that lead to it written first."""
        thinking = ("", "think_time")
        if key not in self.known and key != thinking and thinking not in self.known:
            known, source = dict(self.known), dict(self.source)
            self.known[thinking], self.source[thinking] = self._name(thinking, ZERO), None
            self._derive_all()
            if key not in self.known:
                self.known, self.source = known, source
        if key not in self.known:
            raise self._missing(key)
        if key in self.source and not self.work.is_repeat(("law", key)):
            law = self.source[key]
            for other in law.keys if law else ():
                if other != key:
                    self.get(other)
            if law is None:
                self.work.warn("no think time is given, so it is taken as 0")
            self.work.step("laws.law", law.name if law else "No think time is given")
            if law and law.needs_all_stations:
                self.work.say("This takes the stations listed to be all that a request visits.")
            self.work.work_out(self.known[key])  # type: ignore[arg-type]
        return self.known[key]

    def _missing(self, key: Key) -> Unanswerable:
        options = [
            [_text(k) for k in law.keys if k != key and k not in self.known]
            for law in self.laws
            if key in law.keys
        ]
        fewest = min(map(len, options), default=0)
        ways = list(
            dict.fromkeys(joined(names) for names in options if len(names) == fewest and names)
        )
        remedy = (
            f"Also give {joined(ways[:4], 'or')}."
            if ways
            else "A law that would give it divides by zero."
        )
        return Unanswerable(f"`{_text(key)}` cannot be derived from these data", remedy)

    def breach_remedy(self) -> str:
        return "No system gives such measurements; check them."

    def parts(self) -> Fields:
        return self.stations

    def usual_questions(self) -> list[str]:
        derived = [
            _text(key)
            for key in self.source
            if key[1] not in ("completions", "busy_time", "in_system")
        ]
        comparable = any(
            all((name, key) in self.known for name in self.stations)
            for key in ("demand", "utilization")
        )
        known = (
            len(self.stations) > 1
            and comparable
            and not any(value.free for value in self.known.values())
        )
        return derived + ["bottleneck"] * known or [_text(key) for key in self.known]

    @measure("period T", "the length of the observation")
    @measure("completions C", "completions in the period")
    @measure("throughput X", "completions per unit of time")
    @measure("response_time R", "the mean time of a request; at a station, of one visit")
    @measure("think_time Z", "the users' mean think time")
    @measure("population", "the number of users")
    @measure("in_system N", "the mean number of requests in progress")
    @measure("busy_time", "of a station: the time that it was busy", of_part=True)
    @measure(
        "utilization U utilisation",
        "of a station: the share of time that it was busy",
        within=Range.PROBABILITY,
        like_probability=False,
        of_part=True,
    )
    @measure("service_time S", "of a station: the mean service of one visit", of_part=True)
    @measure("visits V", "of a station: visits for each request", of_part=True)
    @measure("demand D", "of a station: the service of all of a request's visits", of_part=True)
    @measure("residence_time", "of a station: the time of all of a request's visits", of_part=True)
    def quantity(self, ask: Ask) -> Quantity:
        table = _STATION if ask.owners else _SYSTEM
        if ask.name not in table:
            whose = "the system" if ask.owners else "a station"
            raise Unanswerable(
                f"`{ask.name}` is a measure of {whose}",
                f"Write {'' if ask.owners else 'STATION.'}{ask.name}.",
            )
        return Quantity(self.get(("".join(ask.owners), ask.name)), table[ask.name][1])

    @measure("bottleneck", "the station with the largest demand")
    def bottleneck(self, ask: Ask) -> Listing:
        if all((name, "demand") in self.known for name in self.stations):
            return bottleneck(self.work, self.demands(ask).limiting, "demand", True)
        return bottleneck(
            self.work,
            {name: self.get((name, "utilization")) for name in self.stations},
            "utilization",
            False,
        )

    def demands(self, ask: Ask) -> Demands:
        if not self.stations:
            raise Unanswerable(f"`{ask.name}` needs the stations", "Give `stations`.")
        demands = {name: self.get((name, "demand")) for name in ask.owners or self.stations}
        return Demands(
            demands,
            {name: d for name, d in demands.items() if not vanishes(d)},
            ZERO,
            "".join(ask.owners),
        )

    def closed_data(self, ask: Ask) -> tuple[Expr | None, Expr]:
        population = (
            ask.value(0)
            if ask.args
            else self.get(("", "population"))
            if ("", "population") in self.known
            else None
        )
        if ("", "think_time") not in self.known and (
            population is not None or ask.name == "saturation_population"
        ):
            self.work.warn("no think time is given, so it is taken as 0")
        return population, self.get(("", "think_time")) if (
            "",
            "think_time",
        ) in self.known else ZERO
