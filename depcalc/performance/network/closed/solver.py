"""Solves a closed network by the method asked for, in as much detail as its size allows."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

from ....algebra.signs import is_zero, sign
from ....derivation.expr import INF, NONE, RATE, TIME, ZERO, Expr, Named, add, call, lift
from ....derivation.steps import Cell
from ....reader.errors import Unanswerable
from ....reader.expressions.scope import Scope
from ....reader.schema.shapes import Fields
from ....worksheet.plan import Plan
from ....worksheet.sheet import abridged, gap
from ...markov_queue.solution.base import Completion
from ..demands.stations import as_fields, read_station, subscript
from .convolution import Constants, written_out
from .mva import Closed, Means, Population, Recursion

_FORMULAS = 2500  # the most that the recursion may define before numbers take over
_SYMBOLIC = 40_000
_WRITTEN = 3
_COLUMNS = 8  # stations


class ClosedSolver:
    def __init__(self, work: Plan, network: Closed, method: str = "mva") -> None:
        self.work, self.network, self.method = work, network, method
        for job_class, think in network.think.items():
            if is_zero(add([think, *(station.demand[job_class] for station in network.stations)])):
                raise Unanswerable(
                    f"{job_class or 'a job'} needs no time anywhere",
                    "Give it a demand or a think time.",
                )
        self.recursion = Recursion(work, network)
        self._means: dict[Population, Means] = {}
        self._constants: Constants | None = None
        self._varies = any(station.varies for station in network.stations)

    def _is_small(self, population: Population) -> bool:
        stations = self.network.stations
        each = 2 * len(stations) * len(population) + sum(population) * sum(
            station.varies for station in stations
        )
        return math.prod(n + 1 for n in population) * each <= (
            _SYMBOLIC if self.network.is_symbolic else _FORMULAS
        )

    def constants(self, n: int) -> Constants:
        if self._constants is None or self._constants.most < n:
            self._constants = Constants(
                self.network, max(n, 2 * self._constants.most if self._constants else n)
            )
        return self._constants

    def at(self, population: Population) -> Means:
        if population not in self._means:
            self._means[population] = self._solve(population)
        return self._means[population]

    def _solve(self, population: Population) -> Means:
        single, small = len(population) == 1, self._is_small(population)
        if self.method == "schweitzer":
            return self._schweitzer(population)
        if self.method == "convolution" and not (self.network.is_symbolic and not single):
            if single and population[0] <= 30 and len(self.network.stations) <= _COLUMNS and small:
                return written_out(self.work, self.network, population[0])
            self.work.step(
                "network.convolution",
                "Convolution",
                "The normalising constant G is built up station by station.",
            )
            return self._named(self._by_convolution(population), population)
        self._first_populations(population)
        if small:
            means = self.recursion.at(population)
            if not single or self.network.is_symbolic:
                self.recursion.write(population)
            elif population[0] > self._written(population):
                self._table(population[0], lambda n: self.recursion.at((n,)))
            return means
        if self._varies:
            self.work.say(
                "Further on, this recursion would lose its digits in floating point, because p(0) is a "
                "difference. The same "
                "means follow from the normalising constant G, which needs no subtraction."
            )
        else:
            count = math.prod(n + 1 for n in population)
            self.work.say(
                f"The recursion goes on through all {count:,} populations in floating point, good to about 12 digits."
            )
        if single and population[0] <= 5000:
            self._table(
                population[0], lambda n: self.constants(population[0]).at(n, distributions=False)
            )
        elif not self._varies:
            from .multiclass import exact_mva

            return self._named(exact_mva(self.network, population), population)
        return self._named(self._by_convolution(population), population)

    def _by_convolution(self, population: Population) -> Means:
        if len(population) == 1:
            return self.constants(population[0]).at(population[0])
        from .multiclass import convolution

        return convolution(self.network, population)

    def _written(self, population: Population) -> int:
        return min(
            sum(population),
            _WRITTEN
            if len(self.network.stations) <= 4
            else 2
            if len(self.network.stations) <= _COLUMNS
            else 0,
        )

    def _first_populations(self, population: Population) -> None:
        work, stations = self.work, self.network.stations
        work.step("network.mva", "Mean value analysis")
        if not work.is_repeat(("mva", self)):
            work.say(
                "An arriving job finds the network as it is with one job fewer. Starting from the empty network, "
                "each population follows from the one before."
            )
            if len(population) > 1:
                work.extend(" The job that is taken out is one of the arriving job's class.")
            if any(station.servers is None for station in stations):
                work.extend(" At a delay nobody queues, so R′ = D.")
            if self._varies:
                work.extend(
                    " Where the rate depends on the jobs present, the wait follows from p(j), the chance of "
                    "j jobs there."
                )
            rules = [
                ("arrival theorem", "R′ᵢ(n) = Dᵢ·(1 + Nᵢ(n − 1))"),
                ("Little's law", "X(n) = n/(Z + ΣR′ᵢ(n))"),
            ]
            work.table(
                ("by", "for population n"), [*rules, ("Little's law", "Nᵢ(n) = X(n)·R′ᵢ(n)")]
            )
        if len(population) == 1:
            for n in range(1, self._written(population) + 1):
                self.recursion.write((n,))
        elif len(stations) <= _COLUMNS:
            vectors = [
                tuple(int(i == c) for i in range(len(population)))
                for c, n in enumerate(population)
                if n
            ]
            for vector in vectors[:2]:
                self.recursion.write(vector)

    def _table(self, most: int, at: Callable[[int], Means]) -> None:
        work, (job_class,) = self.work, self.network.think
        stations = self.network.stations if len(self.network.stations) <= _COLUMNS else []
        header: list[Cell] = [
            "n",
            *(Named("R′", s.name, ZERO) for s in stations),
            Named("X", "", ZERO),
        ]
        header += [Named("N", s.name, ZERO) for s in stations]

        def row(n: int) -> list[Cell]:
            means = at(n)
            times = [work.number(means.residence[s.name, job_class], TIME) for s in stations]
            jobs = [work.number(means.jobs[s.name, job_class]) for s in stations]
            return [str(n), *times, work.number(means.throughput[job_class], RATE), *jobs]

        work.table(
            header,
            [gap(len(header)) if n is None else row(n) for n in abridged(range(1, most + 1), 20)],
        )

    def _named(self, means: Means, population: Population, role: str = "") -> Means:
        """Numbers under their names, with a table of them."""
        work, args, result = self.work, tuple(map(lift, population)), Means(present=means.present)
        result.throughput = {
            c: Named("X", c, x, RATE, args, role) for c, x in means.throughput.items()
        }
        result.residence = {
            key: Named("R′", subscript(*key), r, TIME, args, role)
            for key, r in means.residence.items()
        }
        result.jobs = {
            key: Named("N", subscript(*key), n, NONE, args, role) for key, n in means.jobs.items()
        }
        work.say(f"At n = {', '.join(map(str, population))}:")
        rows = [
            (" ".join(key).strip(), work.value(result.residence[key]), work.value(result.jobs[key]))
            for key in result.jobs
        ]
        work.table(
            ("station", Named("R′", "", ZERO), Named("N", "", ZERO)),
            [row or gap(3) for row in abridged(rows, 24)],
        )
        for rate in result.throughput.values():
            work.state(rate)  # type: ignore[arg-type]
        return result

    def _schweitzer(self, population: Population) -> Means:
        from .multiclass import schweitzer

        means, iterations = schweitzer(self.network, population)
        self.work.step(
            "network.schweitzer",
            "Schweitzer's approximation",
            "In place of the recursion, assume that with one job ",
        )
        self.work.extend(
            "fewer a class has (n − 1)/n as many jobs at each station: R′ᵢ = Dᵢ·(1 + Nᵢ·(n − 1)/n), X = n/(Z + ΣR′ᵢ), "
            f"Nᵢ = X·R′ᵢ. From equal queues, {iterations:,} rounds reach the fixed point. The results are approximate."
        )
        if self._varies:
            self.work.extend(
                " A station with c servers counts as one server c times as fast, plus a delay (Seidmann)."
            )
        return self._named(means, population, "approximation")


def flow_equivalent(scope: Scope, given: Fields, size: int) -> Completion:
    """X(k) of a network with k jobs and no thinking, and its limit. `size` is the most jobs, or 0 for no limit."""
    work = scope.work
    work.step(
        "queue.flow_equivalent",
        "The stations as one server",
        "With k jobs inside, they complete jobs at the rate X(k) ",
    )
    work.extend(
        "of a closed network with k jobs. This flow equivalence is exact while nobody is turned away."
    )
    stations = [
        read_station(work, name, as_fields(station, given.at(name)), [""])
        for name, station in given.items()
    ]
    solver = ClosedSolver(work, Closed(stations, {"": ZERO}))
    solver.at((size or _WRITTEN,))

    def rate(jobs: int) -> Expr:
        if solver._is_small((size or jobs,)):
            found = solver.recursion.at((jobs,)).throughput[""]
            return (
                found
                if found.free or not isinstance(found, Named)
                else Named("X", "", found, RATE, found.args, "given")
            )
        return Named(
            "X", "", solver.constants(size or jobs).throughput(jobs), RATE, (lift(jobs),), "given"
        )

    limits = [station.limiting("") for station in stations if station.servers is not None]
    rising = all(
        sign(a - b) in (0, 1) for station in stations for a, b in pairwise(station.slowdown)
    )
    return Completion(rate, 1 / call("max", *limits) if limits else INF, rising)
