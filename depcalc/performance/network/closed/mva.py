"""Exact mean value analysis, written out population by population."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ....algebra.rational import simplify
from ....derivation.expr import NONE, ONE, RATE, TIME, ZERO, Add, Dim, Expr, Named, add, lift
from ....derivation.walk import inputs_of
from ....worksheet.plan import Plan
from ..demands.stations import Station, subscript

Population = tuple[int, ...]


@dataclass
class Means:
    """A closed network at one population. `jobs` and `residence` are by station and class."""

    throughput: dict[str, Expr] = field(default_factory=dict)
    residence: dict[tuple[str, str], Expr] = field(default_factory=dict)
    jobs: dict[tuple[str, str], Expr] = field(default_factory=dict)
    present: dict[str, list[Expr]] = field(
        default_factory=dict
    )  # P(j jobs) in one copy of a load-dependent station


@dataclass(frozen=True)
class Closed:
    """A closed network without its population."""

    stations: Sequence[Station]
    think: Mapping[str, Expr]  # by class

    @property
    def _data(self) -> Expr:
        each = (x for s in self.stations for x in (*s.demand.values(), s.copies, *s.slowdown))
        return Add((*self.think.values(), *each))

    @property
    def is_symbolic(self) -> bool:
        return bool(self._data.free)

    @property
    def inputs(self) -> frozenset[Expr]:
        """The names that have values."""
        return inputs_of(self._data)


class Recursion:
    """The formulas are evaluated exactly, or at whatever precision their cancellation needs, so no digit is lost."""

    def __init__(self, work: Plan, network: Closed) -> None:
        self.work, self.network = work, network
        self._means: dict[Population, Means] = {}
        self._lines: dict[Population, list[Named]] = {}

    def at(self, population: Population) -> Means:
        if population not in self._means:
            for smaller in itertools.product(*(range(n + 1) for n in population)):
                if smaller not in self._means:
                    self._means[smaller] = self._step(smaller)
        return self._means[population]

    def write(self, population: Population) -> None:
        """Add the equations of one population to the current step."""
        self.at(population)
        if not self.work.is_repeat(("mva", self, population)):
            self.work.say(f"n = {', '.join(map(str, population))}:")
            for line in self._lines[population]:
                self.work.state(line, full=line.base == "p" and len(self._lines[population]) > 16)

    def _step(self, population: Population) -> Means:
        means, lines, stations = Means(), list[Named](), self.network.stations
        self._lines[population] = lines

        def define(base: str, sub: str, formula: Expr, dim: Dim, role: str = "") -> Named:
            name = Named(base, sub, formula, dim, tuple(map(lift, population)), role)
            lines.append(
                replace(name, short=simplify(formula))
                if formula.free and formula.size > 1
                else name
            )
            return lines[-1]

        before = {}
        for i, (job_class, think) in enumerate(self.network.think.items()):
            if not population[i]:
                means.throughput[job_class] = ZERO
                means.jobs |= {(station.name, job_class): ZERO for station in stations}
                continue
            before[job_class] = fewer = self._means[
                (*population[:i], population[i] - 1, *population[i + 1 :])
            ]
            for station in stations:
                formula = self._residence(station, job_class, fewer)
                name = (
                    formula
                    if formula is ZERO
                    else define(
                        "R′", subscript(station.name, job_class), formula, TIME, "residence"
                    )
                )
                means.residence[station.name, job_class] = name
            times = [means.residence[station.name, job_class] for station in stations]
            means.throughput[job_class] = rate = define(
                "X", job_class, population[i] / add([think, *times]), RATE, "throughput"
            )
            for station, time in zip(stations, times):
                jobs = (
                    ZERO
                    if time is ZERO
                    else define("N", subscript(station.name, job_class), rate * time, NONE)
                )
                means.jobs[station.name, job_class] = jobs
        for station in (station for station in stations if station.varies):
            busy: list[Expr] = []
            for j in range(1, sum(population) + 1):
                flows = (
                    means.throughput[c] * station.demand[c] * fewer.present[station.name][j - 1]
                    for c, fewer in before.items()
                )
                busy.append(
                    define(
                        "p",
                        subscript(station.name, str(j)),
                        station.slow(j) * add(flows) / station.copies,
                        NONE,
                    )
                )
            means.present[station.name] = [
                define("p", subscript(station.name, "0"), 1 - add(busy), NONE) if busy else ONE,
                *busy,
            ]
        return means

    def _residence(self, station: Station, job_class: str, fewer: Means) -> Expr:
        demand = station.demand[job_class]
        if station.servers is None or demand is ZERO:
            return demand
        if station.varies:
            return demand * add(
                j * station.slow(j) * p for j, p in enumerate(fewer.present[station.name], 1)
            )
        found = add(fewer.jobs[station.name, c] for c in self.network.think)
        return demand if found is ZERO else demand * (1 + found / station.copies)
