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
from ....derivation.expr import NONE, ONE, RATE, TIME, ZERO, Dim, Expr, Named, Sym, add, lift
from ....derivation.walk import fold, rebuild, surface
from ....worksheet.sheet import Worksheet
from ..demands.stations import Station, subscript
from .means import ClosedNetwork, Means, Population, one_fewer
from .tables import in_words

_LINES = 16  # in a population with more, the probabilities are left to --steps full
_ALONE = " a single job never waits, so its time at a station is its demand."


class Recursion:
    """The formulas are evaluated at whatever precision they need, so no digit is lost.

    If it `ends_with_times`, the other means of the last population are left to the measures.
    """

    def __init__(self, network: ClosedNetwork, ends_with_times: bool = False) -> None:
        self.network, self._ends_with_times = network, ends_with_times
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

    def write(
        self, work: Worksheet, population: Population, *, full: bool = False, is_last: bool = False
    ) -> None:
        """Add the equations of one population to the current step, unless the solution has them."""
        stage, label = self._stage(population), f"n = {in_words(population)}:"
        is_long = len(stage.means_lines) + len(stage.chance_lines) > _LINES
        is_plain = all(station.slow(1) is ONE for station in self.network.stations)
        skips_times = sum(population) == 1 and is_plain and not is_last
        lines, chances = stage.means_lines, stage.chance_lines
        if is_last and self._ends_with_times:
            lines, chances = [line for line in lines if line.role == "residence"], []
        if full:
            work.say(label, full=True)
        else:
            work.explain(label + (_ALONE if skips_times else ""))
        with work.shared():
            for line in lines:
                if skips_times and line.role != "residence":
                    work.state(line, *_in_demands(line), full=full)
                else:
                    work.state(line, full=full or skips_times)
            for line in chances:
                work.state(line, full=full or is_long)


def _in_demands(line: Named) -> list[Expr]:
    """The forms of a mean with one job, in which each residence time is a demand."""

    def combine(node: Expr, parts: list[Expr]) -> Expr:
        if isinstance(node, Named) and node.role == "residence":
            return node.value
        return rebuild(node, parts, tidy=False)

    return [fold(line.value, combine, surface), *filter(None, [line.short])]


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
            # The data are put in, and only the user's own names stay.
            return replace(name, short=simplify(formula, atom=lambda node: isinstance(node, Sym)))
        return name

    def _mean(self, base: str, sub: str, formula: Expr, dim: Dim = NONE, role: str = "") -> Named:
        self.means_lines.append(self._named(base, sub, formula, dim, role=role))
        return self.means_lines[-1]

    def _chance(self, station: Station, jobs: int, formula: Expr) -> Named:
        chance = self._named("p", subscript(station.name, str(jobs)), formula)
        if station.slowdown or jobs < (station.servers or 1):  # no later line uses the others
            self.chance_lines.append(chance)
        return chance

    def _add_class(self, job_class: str, count: int) -> None:
        times = {}
        for station in self._network.stations:
            key, time = (station.name, job_class), self._residence(station, job_class)
            if time is not ZERO:
                time = self._mean("R′", subscript(*key), time, TIME, role="residence")
            times[key] = time
        cycle = add([self._network.think[job_class], *times.values()])
        sub = job_class or self._network.name
        rate = self._mean("X", sub, count / cycle, RATE, role="throughput")
        self.means.residence |= times
        self.means.throughput[job_class] = rate
        for key, time in times.items():
            jobs = ZERO if time is ZERO else self._mean("N", subscript(*key), rate * time)
            self.means.jobs[key] = jobs

    def _residence(self, station: Station, job_class: str) -> Expr:
        demand, fewer = station.demand[job_class], self._before[job_class]
        if station.servers is None or demand is ZERO:
            return demand
        if station.slowdown:
            found = enumerate(fewer.present[station.name], 1)
            return demand * add(j * station.slow(j) * p for j, p in found)
        if (c := station.servers) >= sum(self._population):
            return demand
        ahead = add(fewer.jobs[station.name, each] for each in self._network.think)
        idle = add((c - 1 - j) * fewer.present[station.name][j] for j in range(c - 1))
        return demand / c * (1 + (ZERO if ahead is ZERO else ahead / station.copies) + idle)

    def _distribution(self, station: Station) -> list[Expr]:
        busy: list[Expr] = []
        c = station.servers or 1
        for j in range(1, sum(self._population) + 1):
            flow = add(
                self.means.throughput[r] * station.demand[r] * fewer.present[station.name][j - 1]
                for r, fewer in self._before.items()
            )
            slowed = station.slow(j) * flow if station.slowdown else flow / min(j, c)
            busy.append(self._chance(station, j, slowed / station.copies))
        if not busy:
            return [ONE]
        if station.slowdown:
            return [self._chance(station, 0, 1 - add(busy)), *busy]
        load = add(self.means.throughput[each] * station.demand[each] for each in self._before)
        idle = add((c - j) * p for j, p in enumerate(busy[: c - 1], 1))
        return [self._chance(station, 0, 1 - (load / station.copies + idle) / c), *busy]
