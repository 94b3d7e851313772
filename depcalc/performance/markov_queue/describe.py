"""Shows a queue: its data under their letters, Kendall's notation, and its picture."""

from dataclasses import replace
from functools import partial

from ...algebra.shaping import vanishes
from ...derivation.diagrams import Arc, Graph, Vertex
from ...derivation.expr import NONE, RATE, TIME, Dim, Expr, Named, add
from ...derivation.steps import Piece
from ...worksheet.sheet import Worksheet
from ..network.describe import show_stations
from .schema import (
    JOBS,
    ClassesSpec,
    CompletionRate,
    Discipline,
    InnerNetwork,
    OneClassSpec,
    Service,
    ServiceRate,
    ServiceTable,
    ServiceTime,
    Stream,
)
from .solution.rates import Completion, Setup, at_jobs

_SERVED = {
    Discipline.FCFS: "in order of arrival",
    Discipline.PRIORITY: "by priority, without interruption",
    Discipline.PREEMPTIVE: "by pre-emptive priority",
}


def describe_queue(work: Worksheet, spec: OneClassSpec) -> Setup:
    """Begin the step that shows the queue. The setup lacks the rate of an inner network."""
    work.step("queue.model", "The queue")
    setup = _Data(work).setup(spec)
    work.lead(_in_kendalls_notation(setup), *_particulars(spec, setup))
    if isinstance(spec.service, InnerNetwork):
        show_stations(work, spec.service.stations)
    return setup


def describe_classes(work: Worksheet, spec: ClassesSpec) -> dict[str, Setup]:
    work.step("queue.model", "The queue")
    names = ", ".join(spec.classes)
    work.say(f"This is M/G/1 with the classes {names}, served {_SERVED[spec.discipline]}.")
    return {name: _Data(work, name).setup(one) for name, one in spec.classes.items()}


class _Data:
    """Writes the data of one class into the current step, each under its letter."""

    def __init__(self, work: Worksheet, job_class: str = "") -> None:
        self.work, self.sub = work, job_class

    def _datum(self, base: str, value: Expr, dim: Dim, meaning: str) -> Expr:
        name = self.work.given(base, self.sub, value, dim)
        return self.work.state(name, note=(meaning,)) if isinstance(name, Named) else name

    def setup(self, spec: OneClassSpec) -> Setup:
        source, population = spec.source, None
        if isinstance(source, Stream):
            arrival = self._datum("λ", source.rate, RATE, "arrival rate")
        else:
            population = source.population
            arrival = (population - JOBS) / self._datum("Z", source.think_time, TIME, "think time")
        cv = _unless_exponential(source.cv)
        arrivals = Setup(
            arrival=arrival,
            servers=spec.servers,
            capacity=spec.room.capacity(spec.servers) if spec.room else None,
            population=population,
            arrival_cv2=None if cv is None else cv**2,
        )
        return self._with_service(arrivals, spec.service)

    def _with_service(self, setup: Setup, service: Service) -> Setup:
        match service:
            case ServiceTime(mean, cv):
                time = self._datum("S", mean, TIME, "mean service time")
                return self._with_time(setup, time, self._variability(cv))
            case ServiceRate(given, cv):
                rate, cv2 = self._datum("μ", given, RATE, "service rate"), self._variability(cv)
                return replace(setup, service_rate=rate, service_time=1 / rate, service_cv2=cv2)
            case ServiceTable():
                return self._with_time(setup, *self._moments(service))
            case CompletionRate(total):
                return replace(setup, completion=Completion(partial(at_jobs, total), total))
            case InnerNetwork():
                return setup

    def _with_time(self, setup: Setup, time: Expr, cv2: Expr | None) -> Setup:
        rate = 1 / time
        if cv2 is None and not self.sub:  # only a Markov chain has a use for the letter μ
            rate = self._datum("μ", rate, RATE, "service rate")
        return replace(setup, service_rate=rate, service_time=time, service_cv2=cv2)

    def _variability(self, given: Expr | None) -> Expr | None:
        cv = _unless_exponential(given)
        return None if cv is None else self._datum("cv", cv, NONE, "variability of service") ** 2

    def _moments(self, table: ServiceTable) -> tuple[Expr, Expr]:
        """The mean, and the squared coefficient of variation."""
        work, sub, times = self.work, self.sub, table.times
        work.table(("service time", "probability"), times)
        mean = work.define("S", sub, add(p * s for s, p in times), TIME, note="mean service time")
        second = work.define("E[S²]", sub, add(p * s**2 for s, p in times), Dim(2))
        return mean, work.define("cv²", sub or "S", second / mean**2 - 1)


def _unless_exponential(cv: Expr | None) -> Expr | None:
    return None if cv is None or vanishes(cv - 1) else cv


def _in_kendalls_notation(setup: Setup) -> str:
    source = "an open stream of arrivals"
    if setup.population:
        source = f"{setup.population:,} users who think between requests"
    if setup.service_rate is None:
        servers = "a completion rate that depends on the jobs present"
    elif setup.servers is None:
        servers = "a server for every job"
    else:
        servers = "1 server" if setup.servers == 1 else f"{setup.servers:,} servers"
    limit = "no limit on the line"
    if setup.capacity:
        limit = f"room for {setup.capacity:,} jobs, those in service included"
    return f"In Kendall's notation this is {setup.kendall()}: {source}, {servers}, and {limit}."


def _particulars(spec: OneClassSpec, setup: Setup) -> list[Piece]:
    text: list[Piece] = []
    if JOBS in setup.arrival.free:
        text += [" The arrival rate is ", setup.arrival, "."]
    if isinstance(spec.service, CompletionRate):
        text += [" The completion rate is ", spec.service.rate, "."]
    if spec.replicas:
        text.append(f" There are {spec.replicas:,} such queues, which share the arrivals evenly.")
    if failures := spec.failures:
        unit = "replica" if spec.replicas else "server"
        text += [f" Each {unit} has an MTTF of ", failures.mttf]
        text += [" and an MTTR of ", failures.mttr, "."]
    return text


def queue_graph(setup: Setup) -> Graph:
    queue = Vertex(setup.kendall(), "queue")
    if setup.population:
        users = Vertex(f"{setup.population} users", "delay")
        return Graph("network", (users, queue), (Arc(0, 1), Arc(1, 0)))
    vertices = (Vertex("in", "point"), queue, Vertex("out", "point"))
    return Graph("network", vertices, (Arc(0, 1), Arc(1, 2)))
