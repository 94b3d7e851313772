"""Exact mean value analysis, written out population by population.

An arriving job finds the network as it is with one job fewer, so each population follows from the
ones just below it (Reiser and Lavenberg, 1980). With K stations and R classes that takes about
2·K·R formulas for each of the Π(nᵣ + 1) populations.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace

from ....algebra.rational import simplify
from ....derivation.expr import NONE, ONE, RATE, TIME, ZERO, Dim, Expr, Named, add, lift
from ....worksheet.sheet import Worksheet
from ..demands.stations import Station, subscript
from .means import ClosedNetwork, Means, Population, one_fewer

_LINES = 16  # in a population with more, the probabilities are left to --steps full


class Recursion:
    """The formulas are evaluated at whatever precision they need, so no digit is lost."""

    def __init__(self, network: ClosedNetwork) -> None:
        self.network = network
        self._stages: dict[Population, _MvaStage] = {}

    def at(self, population: Population) -> Means:
        return self._stage(population).means

    def _stage(self, population: Population) -> _MvaStage:
        if population not in self._stages:
            for smaller in itertools.product(*(range(n + 1) for n in population)):
                if smaller not in self._stages:
                    before = {
                        job_class: self._stages[one_fewer(smaller, i)].means
                        for i, job_class in enumerate(self.network.think)
                        if smaller[i]
                    }
                    self._stages[smaller] = _MvaStage(self.network, smaller, before)
        return self._stages[population]

    def write(self, work: Worksheet, population: Population) -> None:
        """Add the equations of one population to the current step, unless the solution has them."""
        stage = self._stage(population)
        is_long = len(stage.means_lines) + len(stage.chance_lines) > _LINES
        work.explain(f"n = {', '.join(map(str, population))}:")
        with work.shared(self):
            for line in stage.means_lines:
                work.state(line)
            for line in stage.chance_lines:
                work.state(line, full=is_long)


class _MvaStage:
    """One population. `before` has, for each class with jobs, the means with one of them fewer."""

    def __init__(
        self, network: ClosedNetwork, population: Population, before: Mapping[str, Means]
    ) -> None:
        self._network, self._population, self._before = network, population, before
        self.means = Means()
        self.means_lines: list[Named] = []
        self.chance_lines: list[Named] = []
        for job_class, count in zip(network.think, population):
            if count:
                self._add_class(job_class, count)
            else:
                self.means.throughput[job_class] = ZERO
                self.means.jobs |= {(s.name, job_class): ZERO for s in network.stations}
        for station in network.stations:
            if station.varies:
                self.means.present[station.name] = self._distribution(station)

    def _named(self, base: str, sub: str, formula: Expr, dim: Dim = NONE, role: str = "") -> Named:
        name = Named(base, sub, formula, dim, args=tuple(map(lift, self._population)), role=role)
        if formula.free and formula.size > 1:
            return replace(name, short=simplify(formula))
        return name

    def _mean(self, base: str, sub: str, formula: Expr, dim: Dim = NONE, role: str = "") -> Named:
        self.means_lines.append(self._named(base, sub, formula, dim, role=role))
        return self.means_lines[-1]

    def _chance(self, station: Station, jobs: int, formula: Expr) -> Named:
        self.chance_lines.append(self._named("p", subscript(station.name, str(jobs)), formula))
        return self.chance_lines[-1]

    def _add_class(self, job_class: str, count: int) -> None:
        times = {}
        for station in self._network.stations:
            key, time = (station.name, job_class), self._residence(station, job_class)
            if time is not ZERO:
                time = self._mean("R′", subscript(*key), time, TIME, role="residence")
            times[key] = time
        cycle = add([self._network.think[job_class], *times.values()])
        rate = self._mean("X", job_class, count / cycle, RATE, role="throughput")
        self.means.residence |= times
        self.means.throughput[job_class] = rate
        for key, time in times.items():
            jobs = ZERO if time is ZERO else self._mean("N", subscript(*key), rate * time)
            self.means.jobs[key] = jobs

    def _residence(self, station: Station, job_class: str) -> Expr:
        demand, fewer = station.demand[job_class], self._before[job_class]
        if station.servers is None or demand is ZERO:
            return demand
        if station.varies:
            found = enumerate(fewer.present[station.name], 1)
            return demand * add(j * station.slow(j) * p for j, p in found)
        ahead = add(fewer.jobs[station.name, c] for c in self._network.think)
        return demand if ahead is ZERO else demand * (1 + ahead / station.copies)

    def _distribution(self, station: Station) -> list[Expr]:
        busy: list[Expr] = []
        for j in range(1, sum(self._population) + 1):
            flow = add(
                self.means.throughput[c] * station.demand[c] * fewer.present[station.name][j - 1]
                for c, fewer in self._before.items()
            )
            busy.append(self._chance(station, j, station.slow(j) * flow / station.copies))
        return [self._chance(station, 0, 1 - add(busy)) if busy else ONE, *busy]
