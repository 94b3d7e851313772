"""Reads the keys of `kind: queue`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ...algebra.shaping import vanishes
from ...algebra.signs import is_zero
from ...derivation.expr import INF, NONE, RATE, TIME, Dim, Expr, Named, add
from ...derivation.text import plain_text
from ...reader.errors import refusal
from ...reader.expressions.quantity import Quantity
from ...reader.expressions.scope import Scope
from ...reader.schema.amounts import PROBABILITY, Amount, Count
from ...reader.schema.shapes import Choice, Fields, Json, MapOf, Record, Shape
from ...reader.yaml.nodes import Node, mapping
from ..network.demands.stations import SIMPLE_STATION
from .exponential.finite import at_jobs
from .solution.base import JOBS, Completion, Setup

LOCALS = {"jobs": Quantity(JOBS, bare=True)}


@dataclass(frozen=True)
class _ByJobs(Shape):
    amount: Amount

    def read(self, node: Node, scope: Scope) -> Expr:
        return self.amount.read(node, scope, LOCALS)


class _Distribution(Shape):
    def read(self, node: Node, scope: Scope) -> list[tuple[Expr, Expr]]:
        pairs = [
            (Amount(TIME).read(time, scope), PROBABILITY.read(p, scope))
            for time, p in mapping(node).pairs
        ]
        if not is_zero((total := add(p for _, p in pairs)) - 1):
            raise refusal(
                node.place, f"the probabilities sum to {plain_text(total)}", "Make them sum to 1."
            )
        return pairs

    def json(self) -> Json:
        return MapOf(PROBABILITY).json()


_CLASS: dict[str, tuple[Shape, str]] = {
    "arrival_rate": (
        _ByJobs(Amount(RATE, positive=True)),
        "the rate of an open stream; it may use `jobs`",
    ),
    "service_time": (
        _ByJobs(Amount(TIME, positive=True, inverse="service_rate")),
        "the mean, for one server",
    ),
    "service_rate": (_ByJobs(Amount(RATE, positive=True, inverse="service_time")), "of one server"),
    "service_cv": (Amount(), "the service time's standard deviation over its mean"),
    "service_times": (_Distribution(), "each service time with its probability"),
}
_FAILURES = Record(
    {
        "mttf": (Amount(TIME, positive=True), "the mean time to failure"),
        "mttr": (Amount(TIME), "the mean time to repair"),
    },
    ("mttf", "mttr"),
)
SCHEMA = Record(
    _CLASS
    | {
        "population": (Count(), "the number of users, in place of `arrival_rate`"),
        "think_time": (
            Amount(TIME, positive=True),
            "a user's mean time between a reply and the next request",
        ),
        "servers": (Count(unlimited=True), "1 unless given, or `infinite`"),
        "completion_rate": (
            _ByJobs(Amount(RATE, positive=True)),
            "the total rate, an expression in `jobs`",
        ),
        "stations": (
            MapOf(SIMPLE_STATION),
            "a closed network whose throughput is the completion rate",
        ),
        "capacity": (Count(unlimited=True), "the most jobs, with those in service"),
        "waiting_room": (Count(0, unlimited=True), "the most jobs, without those in service"),
        "arrival_cv": (
            Amount(),
            "the standard deviation of the time between arrivals, over its mean",
        ),
        "classes": (
            MapOf(Record(_CLASS, ("arrival_rate",))),
            "classes of job at one server, the highest first",
        ),
        "discipline": (Choice(("fcfs", "priority", "preemptive")), "how the classes are served"),
        "replicas": (Count(), "separate equal queues that share the arrivals"),
        "failures": (_FAILURES, "of each replica or, without replicas, of each server"),
    }
)


def read_setup(fields: Fields, scope: Scope, sub: str = "") -> Setup:
    """One queue as the keys give it. Its data are written into the current step."""
    work = scope.work

    def datum(base: str, value: Expr, dim: Dim, meaning: str) -> Expr:
        name = work.given(base, sub, value, dim)
        return work.state(name, note=(meaning,)) if isinstance(name, Named) else name

    if fields.one_of("arrival_rate", "population", required=True) == "population":
        if "think_time" not in fields:
            raise fields.refuse(
                "population", "a population needs a `think_time`", "Add it, or use `kind: network`."
            )
        arrival = (fields["population"] - JOBS) / datum(
            "Z", fields["think_time"], TIME, "think time"
        )
    else:
        fields.forbid(["think_time"], "without `population`")
        arrival = datum("λ", fields["arrival_rate"], RATE, "arrival rate")
    service = fields.one_of(
        "service_time",
        "service_rate",
        "service_times",
        "completion_rate",
        "stations",
        required=True,
    )
    time: Expr | None = None
    rate: Expr | None = None
    service_cv2: Expr | None = None
    if service == "service_times":
        fields.forbid(["service_cv"], "with `service_times`")
        work.table(("service time", "probability"), fields["service_times"])
        time = work.define(
            "S", sub, add(p * s for s, p in fields["service_times"]), TIME, "mean service time"
        )
        second = work.define(
            "E[S²]", sub, add(p * s**2 for s, p in fields["service_times"]), Dim(2)
        )
        service_cv2 = work.define("cv²", sub or "S", second / time**2 - 1)
    elif service == "service_time":
        time = datum("S", fields["service_time"], TIME, "mean service time")
    elif service == "service_rate":
        rate = datum("μ", fields["service_rate"], RATE, "service rate")
    else:
        fields.forbid(
            ["service_cv", "arrival_cv", *["servers"] * (service == "stations")],
            f"with `{service}`",
        )
    if "service_cv" in fields and not vanishes(fields["service_cv"] - 1):
        service_cv2 = datum("cv", fields["service_cv"], NONE, "variability of service") ** 2
    if time is not None:
        rate = 1 / time if service_cv2 or sub else datum("μ", 1 / time, RATE, "service rate")
    variable = "arrival_cv" in fields and not vanishes(fields["arrival_cv"] - 1)
    servers = None if fields.get("servers") is INF else fields.get("servers", 1)
    return Setup(
        arrival,
        servers,
        _capacity(fields, servers),
        fields.get("population"),
        rate,
        time or (rate and 1 / rate),
        Completion(partial(at_jobs, fields[service]), fields[service])
        if service == "completion_rate"
        else None,
        service_cv2,
        fields["arrival_cv"] ** 2 if variable else None,
    )


def _capacity(fields: Fields, servers: int | None) -> int | None:
    key = fields.one_of("capacity", "waiting_room")
    if key is None or fields[key] is INF:
        return None
    if key == "waiting_room":
        return None if servers is None else servers + fields[key]
    if fields[key] < (servers or 0):
        cause = f"the capacity {fields[key]} is below the {servers} servers"
        raise fields.refuse(
            key, cause, "`capacity` includes the jobs in service; `waiting_room` does not."
        )
    return fields[key]
