"""`kind: network`: open, closed and mixed queueing networks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ...algebra.signs import is_zero
from ...derivation.diagrams import Diagram
from ...derivation.expr import INF, NONE, RATE, TIME, TRUE, ZERO, Dim, Expr, Named, add, call, lift
from ...model.ask import Ask
from ...model.measure import Measure, measure, named
from ...model.ranges import Range
from ...reader.errors import Collector, Unanswerable, suggestion
from ...reader.expressions.quantity import Listing, Quantity, Row
from ...reader.expressions.scope import Scope
from ...reader.schema.amounts import Amount, Count
from ...reader.schema.shapes import Choice, Fields, MapOf, Record, Shape
from ...reader.yaml.nodes import Pairs
from ..bounds import Bounded, Demands, bottleneck
from .closed.mva import Population
from .demands.messages import MESSAGES, message_times
from .demands.routing import ROUTING, read_routes, visit_counts
from .demands.stations import STATION, Station, as_fields, improvements, read_station, subscript
from .describe import describe_network, network_graph, show_traffic, state_discipline
from .solution import NetworkSolution

_CLASS: dict[str, tuple[Shape, str]] = {
    "arrival_rate": (Amount(RATE, positive=True), "the rate of an open stream"),
    "population": (Count(0), "the number of jobs that circulate"),
    "think_time": (Amount(TIME), "the delay between a reply and the next request"),
}


@dataclass(frozen=True)
class _Subject:
    """What a measure is asked of."""

    stations: list[Station]
    classes: list[str]
    population: Population
    station: str
    job_class: str

    @property
    def sub(self) -> str:
        return subscript(self.station, self.job_class)


class Network(Bounded):
    SUMMARY = "an open, closed or mixed queueing network"
    TIME_UNIT = "s"
    FOLLOWS_DATA_UNITS = True
    SCHEMA = Record(
        _CLASS
        | {
            "classes": (MapOf(Record(_CLASS)), "classes of job, each open or closed"),
            "stations": (MapOf(STATION), "each with its demand, or with keys"),
            "routing": (ROUTING, "from `in` and from each station, where jobs go next"),
            "messages": (MESSAGES, "what the links and routers carry"),
            "method": (Choice(("mva", "schweitzer", "convolution")), "for closed classes"),
        },
        ("stations",),
    )

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        work, errors = self.work, Collector()
        if "arrival_rate" in fields and "population" in fields:
            cause = "`arrival_rate` makes the network open, and `population` makes it closed"
            raise fields.refuse(
                "population", cause, "Keep one, or give `classes` for a mixed network."
            )
        if fields.one_of("arrival_rate", "population", "classes", required=True) == "classes":
            fields.forbid(["think_time"], "beside `classes`")
        classes: dict[str, Fields] = fields.get("classes", {"": fields})
        given = {
            name: as_fields(station, fields["stations"].at(name))
            for name, station in fields["stations"].items()
        }
        for name, keys in classes.items():
            with errors.collecting():
                if keys.one_of("arrival_rate", "population", required=True) == "arrival_rate":
                    keys.forbid(["think_time"], "to an open stream")
                if name in given:
                    raise fields["classes"].refuse(
                        name, f"`{name}` is both a class and a station", "Rename one."
                    )
        errors.check()
        self.population = {
            name: keys["population"] for name, keys in classes.items() if "population" in keys
        }
        if self.population and not any(self.population.values()):
            raise next(iter(classes.values())).refuse(
                "population", "the population is 0", "Give at least one job."
            )
        arrivals = {
            n: work.given("λ", n, keys["arrival_rate"], RATE)
            for n, keys in classes.items()
            if n not in self.population
        }
        think = {
            n: work.given("Z", n, classes[n]["think_time"], TIME)
            if "think_time" in classes[n]
            else ZERO
            for n in self.population
        }
        self.routes = read_routes(fields["routing"], list(given)) if "routing" in fields else None
        self.graph = network_graph(
            given, self.routes, bool(arrivals), any(time is not ZERO for time in think.values())
        )
        describe_network(work, given, arrivals, self.population, think, self.graph)
        show_traffic(work, self.routes, fields.get("messages", {}))
        visits = (
            visit_counts(work, fields["routing"], self.routes, list(given), bool(arrivals))
            if self.routes
            else {}
        )
        times = message_times(work, given, fields.get("messages", {}))
        work.step(
            "network.demands",
            "Demands",
            "A demand is the service that one job needs at a station, in all its visits.",
        )
        self.stations: dict[str, Station] = {}
        for name, keys in given.items():
            with errors.collecting():
                self.stations[name] = read_station(
                    work, name, keys, list(classes), visits.get(name), times.get(name)
                )
        errors.check()
        state_discipline(work, list(self.stations.values()))
        self.classes = list(classes)
        self.solution = NetworkSolution(
            work,
            list(self.stations.values()),
            arrivals,
            think,
            fields.get("method", "mva"),
            self.routes,
        )

    def parts(self) -> Mapping[str, Any]:
        return self.once(
            "parts", lambda: {**self.stations, **dict.fromkeys(filter(None, self.classes))}
        )

    def check_owners(self, owners: tuple[str, ...]) -> None:
        for owner in owners:
            if owner not in self.parts():
                raise Unanswerable(
                    f"unknown station or class `{owner}`", suggestion(owner, self.parts())
                )
        if (
            len(owners) > 2
            or len(owners) == 2
            and (owners[0] in self.stations) == (owners[1] in self.stations)
        ):
            raise Unanswerable("too many names before the measure", "Write STATION.CLASS.measure.")

    def diagrams(self) -> list[tuple[str, Diagram]]:
        return [("network", self.graph)]

    @staticmethod
    def improvements(node: Pairs) -> tuple[str, dict[str, Pairs]]:
        return improvements(node)

    def range_of(self, measure: Measure, ask: Ask) -> Range:
        if measure.name != "utilization":
            return measure.within
        station = self._subject(ask).stations[0]
        is_a_load = station.servers is None or station.name in self.solution.saturated
        return measure.within if is_a_load else Range.PROBABILITY

    def usual_questions(self) -> list[str]:
        questions = [
            f"{c}.{m}".lstrip(".") for c in self.classes for m in ("throughput", "response_time")
        ]
        queues = [
            name
            for name, station in self.stations.items()
            if station.servers is not None and name.isidentifier()
        ]
        known = not any(
            d.free for station in self.stations.values() for d in station.demand.values()
        )
        return (
            questions
            + [f"{name}.utilization" for name in queues[:20]]
            + ["bottleneck"] * bool(known and queues)
        )

    def _subject(self, ask: Ask) -> _Subject:
        station = next((name for name in ask.owners if name in self.stations), "")
        job_class = next((name for name in ask.owners if name not in self.stations), "")
        population = tuple(self.population.values())
        if ask.args:
            if len(self.classes) > 1 or not self.population:
                raise Unanswerable(
                    "only a closed network of one class takes a population here",
                    "Use `with` to change one.",
                )
            population = (ask.count(0),)
            if not 0 < population[0] <= 10**6:
                raise Unanswerable(
                    "the population must be from 1 to 1,000,000", "Give one in that range."
                )
        stations = [self.stations[station]] if station else list(self.stations.values())
        return _Subject(
            stations, [job_class] if job_class else self.classes, population, station, job_class
        )

    def _result(
        self, ask: Ask, base: str, dim: Dim, text: str, formula: Callable[[_Subject], Expr]
    ) -> Quantity:
        """A measure as a named quantity; one that only repeats another gets no step."""
        subject = self._subject(ask)

        def derive() -> Expr:
            value = formula(subject)
            if (
                isinstance(value, Named)
                and value.base == base
                and value.sub in (subject.sub, subscript(subject.station, subject.classes[0]))
            ):
                return value
            title = ask.name.replace("in_system", "jobs").replace("_", " ").capitalize()
            self.work.step(
                f"network.{ask.name}",
                f"{title} of {' '.join(ask.owners) or 'the network'}",
                *filter(None, [text]),
            )
            args = tuple(map(lift, subject.population)) if ask.args else ()
            return self.work.work_out(Named(base, subject.sub, value, dim, args))

        return Quantity(self.once((ask.name, subject.sub, subject.population), derive), dim)

    def _rate(self, subject: _Subject, job_class: str) -> Expr:
        if subject.station:
            return self.solution.completions(subject.stations[0], job_class, subject.population)
        return self.solution.throughput(job_class, subject.population)

    def _jobs(self, subject: _Subject) -> Expr:
        return add(
            self.solution.jobs(s, c, subject.population)
            for s in subject.stations
            for c in subject.classes
        )

    def _residence(self, subject: _Subject) -> Expr:
        stuck = [c for c in subject.classes if c in self.population and self.solution.is_starved(c)]
        if stuck == subject.classes and not subject.station:
            return INF
        times = {
            c: add(self.solution.residence(s, c, subject.population) for s in subject.stations)
            for c in subject.classes
        }
        if self.population.get(subject.job_class) == 0:
            raise Unanswerable(
                f"there is no job of class {subject.job_class} to spend any time", "Give it one."
            )
        if len(times) == 1:
            return times[subject.classes[0]]
        rates = {c: self._offered(c, subject) for c in subject.classes}
        return add(rates[c] * time for c, time in times.items()) / add(rates.values())

    def _offered(self, job_class: str, subject: _Subject) -> Expr:
        return self.solution.arrivals.get(job_class) or self.solution.throughput(
            job_class, subject.population
        )

    def _one_station(self, ask: Ask) -> None:
        if not any(name in self.stations for name in ask.owners):
            raise Unanswerable(
                f"`{ask.name}` is a measure of a station",
                f"Write {next(iter(self.stations))}.{ask.name}.",
            )

    @measure("throughput X", "jobs per unit of time; of a station, visits", "|n")
    def throughput(self, ask: Ask) -> Quantity:
        text = ""
        if any(name in self.stations for name in ask.owners):
            text = "By the forced flow law, Xᵢ = Vᵢ·X."
            if self.solution.saturated:
                text = "A station completes the visits that reach it, or as many as it can if it is saturated."
        return self._result(
            ask, "X", RATE, text, lambda s: add(self._rate(s, c) for c in s.classes)
        )

    @measure(
        "response_time R",
        "the time in the network without thinking; of a station, that of one visit",
        "|n",
    )
    def response_time(self, ask: Ask) -> Quantity:
        def formula(subject: _Subject) -> Expr:
            if not subject.station:
                return self._residence(subject)
            station = subject.stations[0]
            if all(is_zero(station.visits[c]) for c in subject.classes):
                raise Unanswerable(
                    f"no such job visits {station.name}", "Ask for `residence_time`, which is 0."
                )
            if len(subject.classes) == 1:
                return self._residence(subject) / station.visits[subject.classes[0]]
            return self._jobs(subject) / add(
                self._offered(c, subject) * station.visits[c] for c in subject.classes
            )

        of_station = any(name in self.stations for name in ask.owners)
        return self._result(
            ask,
            "R",
            TIME,
            "This is the time of one visit." if of_station else "Add up the residence times.",
            formula,
        )

    @measure(
        "residence_time", "of a station: the time of one job in all its visits", "|n", of_part=True
    )
    def residence_time(self, ask: Ask) -> Quantity:
        self._one_station(ask)
        return self._result(ask, "R′", TIME, "", self._residence)

    @measure("in_system N L", "the mean number of jobs, without those that think", "|n")
    def in_system(self, ask: Ask) -> Quantity:
        return self._result(ask, "N", NONE, "", self._jobs)

    def _utilization(self, subject: _Subject) -> Expr:
        station = subject.stations[0]
        if station.slowdown and subject.job_class and len(self.classes) > 1:
            return self.solution.busy_with(station, subject.job_class, subject.population)
        if station.slowdown:
            return self.solution.busy(station, subject.population)
        if not self.population and not subject.job_class and station.servers is not None:
            return self.solution.loads[station.name].share
        return add(self._offered(c, subject) * station.limiting(c) for c in subject.classes)

    @measure(
        "utilization U utilisation",
        "of a station: the busy fraction of each server or copy",
        "|n",
        of_part=True,
    )
    def utilization(self, ask: Ask) -> Quantity:
        self._one_station(ask)
        station = self._subject(ask).stations[0]
        text = "By the utilization law, U = X·D for each server or copy."
        if station.servers is None or station.slowdown:
            text = (
                "This is the share of time that it is not empty."
                if station.slowdown
                else "At a delay, X·D is the mean number in service."
            )
        if station.slowdown and len(ask.owners) > 1 and len(self.classes) > 1:
            text = "The time that it is not empty is shared among the classes by their jobs there."
        return self._result(ask, "U", NONE, text, self._utilization)

    @measure("demand D", "of a station: the service of one job in all its visits", of_part=True)
    @measure("visits V", "of a station: the visits of one job", of_part=True)
    def datum(self, ask: Ask) -> Quantity:
        self._one_station(ask)
        if len(self._subject(ask).classes) > 1:
            raise Unanswerable(
                f"`{ask.name}` differs by class",
                f"Write {ask.owners[0]}.{self.classes[0]}.{ask.name}.",
            )
        base, dim = ("D", TIME) if ask.name == "demand" else ("V", NONE)
        return self._result(
            ask, base, dim, "", lambda s: getattr(s.stations[0], ask.name)[s.classes[0]]
        )

    @measure("stable", "whether every utilization is below 1")
    def stable(self, ask: Ask) -> Quantity:
        station = self._subject(ask).station
        shares = [
            share
            for share in self.solution.shares
            if not station or share is self.solution.loads[station].share
        ]
        return Quantity(call("and", *(call("<", share, 1) for share in shares)) if shares else TRUE)

    @measure("bottleneck", "the station that saturates first")
    def bottleneck(self, ask: Ask) -> Listing:
        subject = self._subject(ask)
        if len(subject.classes) == 1:
            return bottleneck(self.work, self.demands(ask).limiting, "demand on one server", True)
        queues = [name for name, station in self.stations.items() if station.servers is not None]
        asks = {
            name: Ask("utilization", (name,), (), ask.scope, ask.target, ask.names)
            for name in queues
        }
        return bottleneck(
            self.work,
            {name: self.utilization(one).expr for name, one in asks.items()},
            "utilization",
            False,
        )

    @measure("mva_row", "a row of the MVA table: each R′, then X, then each N", "n")
    def mva_row(self, ask: Ask) -> Row:
        subject = self._subject(ask)
        means, (job_class,) = self.solution.closed(subject.population), subject.classes
        times, jobs = (
            [table[name, job_class] for name in self.stations]
            for table in (means.residence, means.jobs)
        )
        return Row(
            (
                *(Quantity(time, TIME) for time in times),
                *map(named, [means.throughput[job_class], *jobs]),
            )
        )

    @measure("max_throughput", "the largest load that the bottleneck can carry")
    def max_throughput(self, ask: Ask) -> Quantity:
        if len(self._subject(ask).classes) == 1 or self.population:
            return super().max_throughput(ask)
        rates, shares = self.solution.arrivals.values(), self.solution.shares
        name = Named("X", "max", add(rates) / call("max", *shares), RATE)
        return self._bound(
            ask,
            "Largest throughput",
            "Scale all classes alike until one utilization reaches 1.",
            name,
        )

    def demands(self, ask: Ask) -> Demands:
        subject = self._subject(ask)
        if (
            len(subject.classes) > 1
            or len(self.classes) > 1
            and ask.name not in ("bottleneck", "max_throughput")
        ):
            remedy = (
                f"Write {self.classes[0]}.{ask.name}."
                if ask.name == "max_throughput"
                else "Ask for the measure itself."
            )
            raise Unanswerable(f"`{ask.name}` is defined for one class of job", remedy)
        (c,) = subject.classes
        queues = [s for s in subject.stations if s.servers is not None and s.demand[c] is not ZERO]
        if "bound" in ask.name and any(station.slowdown for station in queues):
            raise Unanswerable(
                "the bounds do not hold for a list of service times", "Ask for the measure itself."
            )
        delayed = add(s.demand[c] for s in subject.stations if s.servers is None)
        limiting = {s.name: self._limiting(s, c, ask) for s in queues}
        return Demands({s.name: s.demand[c] for s in queues}, limiting, delayed, subject.sub)

    def _limiting(self, station: Station, job_class: str, ask: Ask) -> Expr:
        """Where a list of times is not shortest at its end, a closed network need not get to that end."""
        limiting, fastest = station.limiting(job_class), station.fastest(job_class)
        if job_class not in self.population or fastest is limiting:
            return limiting
        if ask.name == "bottleneck":
            return (
                station.demand[job_class]
                * station.slow(sum(self.population.values()))
                / station.copies
            )
        return fastest

    def closed_data(self, ask: Ask) -> tuple[Expr | None, Expr]:
        if not self.population:
            return None, ZERO
        return lift(self._subject(ask).population[0]), self.solution.think[self.classes[0]]
