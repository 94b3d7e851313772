"""States the rules of mean value analysis, as far as they apply to a network."""

from collections.abc import Iterator

from ....derivation.expr import ONE, ZERO, Div, Expr
from ....derivation.steps import Cell, Piece
from ....worksheet.sheet import Worksheet
from ...notation import counter, equals, letter, sum_over
from ..demands.stations import subscript
from .means import ClosedNetwork

_N, _C, _M = map(counter, "ncm")
_I, _J, _K, _R = map(counter, "ijkr")
_ONE_JOB = letter("e", "r")


class _Letters:
    """The general names for station i and, if there are several classes, for class r."""

    def __init__(self, network: ClosedNetwork) -> None:
        self.network, self.has_classes = network, len(network.think) > 1
        self.job_class = "r" if self.has_classes else ""
        self.demand = letter("D", subscript("i", self.job_class))
        self.count = letter("n", "r") if self.has_classes else _N
        self.total = counter("|n|") if self.has_classes else _N
        self.fewer = _N - (_ONE_JOB if self.has_classes else 1)

    def time(self, *at: Expr) -> Expr:
        return letter("R′", subscript("i", self.job_class), *at)

    def jobs(self, *at: Expr) -> Expr:
        return letter("N", subscript("i", self.job_class), *at)

    def rate(self, *at: Expr) -> Expr:
        return letter("X", self.job_class or self.network.name, *at)

    def all_jobs(self, *at: Expr) -> Expr:
        if not self.has_classes:
            return self.jobs(*at)
        return sum_over(_K, 1, len(self.network.think), letter("N", "i,k", *at))

    def over_classes(self, term: Expr) -> Expr:
        return sum_over(_R, 1, len(self.network.think), term) if self.has_classes else term

    def throughput_rule(self, *at: Expr) -> Expr:
        think = next((time for time in self.network.think.values() if time is not ZERO), ZERO)
        if self.has_classes and think is not ZERO:
            think = letter("Z", "r")
        total = sum_over(_I, 1, len(self.network.stations), self.time(*at))
        return equals(self.rate(*at), self.count / (think + total))

    def jobs_rule(self, *at: Expr) -> Expr:
        return equals(self.jobs(*at), self.rate(*at) * self.time(*at))


def _chance(jobs: str, at: Expr) -> Expr:
    return letter("p", f"i,{jobs}", at)


def say_letters(work: Worksheet, network: ClosedNetwork) -> None:
    names = _Letters(network)
    text: list[Piece] = ["With n jobs, "]
    job, jobs = "a job", "jobs"
    if names.has_classes:
        classes = ", ".join(network.think)
        text = [f"The population n = ({classes}) counts the jobs of each class. For class r with "]
        text += [names.count, " jobs, "]
        job, jobs = "one of them", "its jobs"
    text += [names.time(), f" is the time of {job} at station i in all its visits, and "]
    text += [names.jobs(), f" the mean number of {jobs} there"]
    text += ["."] if network.name else ["; ", names.rate(), " is the throughput."]
    work.explain(*text)


def write_rules(work: Worksheet, network: ClosedNetwork) -> None:
    say_letters(work, network)
    names = _Letters(network)
    text: list[Piece] = [
        "An arriving job finds the network as it is with one job fewer (the arrival theorem)."
    ]
    if names.has_classes:
        text += [" For a job of class r that is the population ", names.fewer]
        text += [", which lacks one job of that class; it waits for the jobs of every class k."]
    if network.varies:
        text += [" Further, ", _chance("j", _N), " is the probability of j jobs at station i."]
    if names.has_classes and any(station.slowdown for station in network.stations):
        text += [" All classes together have ", names.total, " jobs."]
    work.explain(*text)
    start: list[Piece] = [equals(names.jobs(ZERO), 0)]
    if network.varies:
        start += [", ", equals(_chance("0", ZERO), 1), ", and ", equals(_chance("j", _N), 0)]
        start += [" while the network has fewer than j jobs"]
    rules = [
        ("start", tuple(start)),
        *_residence_rules(names),
        ("Little's law", (names.throughput_rule(_N),)),
        ("Little's law", (names.jobs_rule(_N),)),
        *_chance_rules(names),
    ]
    with work.shared():
        work.table(("", "rule"), rules)
    if any(station.varies and station.copies is not ONE for station in network.stations):
        work.explain("At a station in m copies, each copy has 1/m of the jobs and of the flow.")


def say_schweitzer(work: Worksheet, network: ClosedNetwork) -> None:
    names = _Letters(network)
    work.say("In place of the recursion, assume that an arriving job finds the share ")
    work.extend((names.count - 1) / names.count, " of the jobs ")
    if names.has_classes:
        found = names.all_jobs() - names.jobs() / names.count
        work.extend("of its own class, and all those of every other class k: ")
    else:
        found = names.jobs() * (_N - 1) / _N
        work.extend("that are at a station: ")
    work.extend(equals(names.time(), names.demand * (1 + found)), ", ")
    work.extend(names.throughput_rule(), ", and ", names.jobs_rule(), ".")
    if any(station.servers is None for station in network.stations):
        work.extend(" At a delay, ", equals(names.time(), names.demand), ".")
    if any(station.copies is not ONE for station in network.stations):
        work.extend(" At m copies, a job finds 1/m of the jobs.")
    if network.varies:
        work.extend(" A station with c servers counts as a server with the demand ")
        work.extend(names.demand / _C, ", and a delay for the rest of its demand (Seidmann).")
    work.extend(" Start with equally many jobs at each station, and repeat until nothing changes:")


def _has_servers(network: ClosedNetwork) -> bool:
    return any(station.varies and not station.slowdown for station in network.stations)


def _residence_rules(names: _Letters) -> Iterator[tuple[Cell, Cell]]:
    network, demand, ahead = names.network, names.demand, names.all_jobs(names.fewer)

    def rule(formula: Expr) -> Expr:
        return equals(names.time(_N), formula)

    plain = [s for s in network.stations if s.servers is not None and not s.varies]
    if any(station.copies is ONE for station in plain):
        yield "one server", (rule(demand * (1 + ahead)),)
    if any(station.copies is not ONE for station in plain):
        yield "m copies", (rule(demand * (1 + ahead / _M)),)
    if any(station.servers is None for station in network.stations):
        yield "a delay", (rule(demand),)
    if _has_servers(network):
        idle = sum_over(_J, 0, _C - 2, (_C - 1 - _J) * _chance("j", names.fewer))
        yield "c servers", (rule(demand), " with at most c jobs; with more,")
        yield "", (rule(Div(demand, _C) * (1 + ahead)),)
        yield "", ("+ ", Div(demand, _C) * idle)
    if any(station.slowdown for station in network.stations):
        term = _J * letter("s", "i,j") * _chance("j−1", names.fewer)
        yield "varying rate", (rule(demand * sum_over(_J, 1, names.total, term)),)


def _chance_rules(names: _Letters) -> Iterator[tuple[Cell, Cell]]:
    load = names.rate(_N) * names.demand
    flow, chance = names.over_classes(load * _chance("j−1", names.fewer)), _chance("j", _N)
    if _has_servers(names.network):
        idle = sum_over(_J, 1, _C - 1, (_C - _J) * chance)
        yield "c servers", (equals(chance, flow / _J), " for 0 < j < c")
        yield "", (equals(_chance("0", _N), 1 - (names.over_classes(load) + idle) / _C),)
    if any(station.slowdown for station in names.network.stations):
        yield "varying rate", (equals(chance, letter("s", "i,j") * flow), " for j > 0")
        yield "", (equals(_chance("0", _N), 1 - sum_over(_J, 1, names.total, chance)),)
