"""Solves a closed network by the method asked for, in as much detail as its size allows.

The methods that need numpy are imported where they are used.
"""

from __future__ import annotations

import math

from ....algebra.signs import is_zero
from ....derivation.derived import Derived
from ....derivation.expr import add
from ....reader.errors import Unanswerable
from ....runtime.memo import Memo
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ..schema.network import ClosedMethod
from .convolution import NormalisingConstants, buzen_table
from .means import ClosedNetwork, Means, Population
from .mva import Recursion
from .tables import COLUMNS, tabulate_populations, tabulate_stations

WRITTEN = 3  # the most populations whose equations are written out
_FORMULAS = 2500  # the most that the recursion may define before numbers take over
_SYMBOLIC = 40_000  # the same where there are symbols, which numbers cannot stand for
_BUZEN_JOBS = 30
_TABULATED_JOBS = 5000


class ClosedSolver:
    def __init__(
        self, display: Display, network: ClosedNetwork, method: ClosedMethod = ClosedMethod.MVA
    ) -> None:
        self.display, self.network, self.method = display, network, method
        for job_class, think in network.think.items():
            if is_zero(add([think, *(station.demand[job_class] for station in network.stations)])):
                raise Unanswerable(
                    f"{job_class or 'a job'} needs no time anywhere",
                    "Give it a demand or a think time.",
                )
        self.recursion = Recursion(network)
        self._once = Memo()
        self._constants: NormalisingConstants | None = None

    def is_small(self, population: Population) -> bool:
        """Whether the recursion can be carried out in formulas."""
        stations = self.network.stations
        varying = len([station for station in stations if station.varies])
        each = 2 * len(stations) * len(population) + sum(population) * varying
        allowed = _SYMBOLIC if self.network.is_symbolic else _FORMULAS
        return math.prod(n + 1 for n in population) * each <= allowed

    def constants(self, jobs: int) -> NormalisingConstants:
        """G for at least so many jobs. It grows by doubling, for a caller that counts upwards."""
        if self._constants is None:
            self._constants = NormalisingConstants(self.network, jobs)
        elif self._constants.most < jobs:
            most = max(jobs, 2 * self._constants.most)
            self._constants = NormalisingConstants(self.network, most)
        return self._constants

    def at(self, population: Population) -> Derived[Means]:
        return self._once(population, lambda: self._solve(population))

    def _solve(self, population: Population) -> Derived[Means]:
        if self.method is ClosedMethod.SCHWEITZER:
            return self._by_schweitzer(population)
        can_convolve = len(population) == 1 or not self.network.is_symbolic
        if self.method is ClosedMethod.CONVOLUTION and can_convolve:
            return self._by_convolution(population)
        work = Worksheet(self.display)
        work.step("network.mva", "Mean value analysis")
        self._explain_mva(work)
        written = self._first_populations(population)
        for first in written:
            self.recursion.write(work, first)
        if not self.is_small(population):
            return work.done(self._go_on_in_numbers(work, population))
        if len(population) > 1 or self.network.is_symbolic:
            if population not in written:
                self.recursion.write(work, population)
        elif population[0] > len(written):
            most = population[0]
            tabulate_populations(work, self.network, most, lambda n: self.recursion.at((n,)))
        return work.done(self.recursion.at(population))

    def _explain_mva(self, work: Worksheet) -> None:
        sentences = [
            "An arriving job finds the network as it is with one job fewer.",
            "Starting from the empty network, each population follows from the one before.",
        ]
        if len(self.network.think) > 1:
            sentences.append("The job that is taken out is one of the arriving job's class.")
        if any(station.servers is None for station in self.network.stations):
            sentences.append("At a delay nobody queues, so R′ = D.")
        if self.network.varies:
            sentences.append(
                "Where the rate depends on the jobs present, the wait follows from p(j), "
                "the chance of j jobs there."
            )
        work.explain(" ".join(sentences))
        rules = [
            ("arrival theorem", "R′ᵢ(n) = Dᵢ·(1 + Nᵢ(n − 1))"),
            ("Little's law", "X(n) = n/(Z + ΣR′ᵢ(n))"),
            ("Little's law", "Nᵢ(n) = X(n)·R′ᵢ(n)"),
        ]
        with work.shared():
            work.table(("by", "for population n"), rules)

    def _first_populations(self, population: Population) -> list[Population]:
        """Those whose equations show the method: fewer, the more stations there are."""
        stations = len(self.network.stations)
        if stations > COLUMNS:
            return []
        if len(population) == 1:
            most = min(population[0], WRITTEN if stations <= 4 else 2)
            return [(n,) for n in range(1, most + 1)]
        places = range(len(population))
        return [tuple(int(i == c) for i in places) for c in places if population[c]][:2]

    def _go_on_in_numbers(self, work: Worksheet, population: Population) -> Means:
        network, first = self.network, population[0]
        if network.varies:
            work.say(
                "Further on, this recursion would lose its digits in floating point, because p(0) "
                "is a difference. The same means follow from the normalising constant G, which "
                "needs no subtraction."
            )
        else:
            count = math.prod(n + 1 for n in population)
            work.say(
                f"The recursion goes on through all {count:,} populations in floating point, "
                "good to about 12 digits."
            )
        if len(population) == 1 and first <= _TABULATED_JOBS:
            constants = self.constants(first)
            tabulate_populations(
                work, network, first, lambda n: constants.at(n, distributions=False)
            )
        elif not network.varies:
            from .multiclass import exact_mva

            return tabulate_stations(work, exact_mva(network, population), population)
        return tabulate_stations(work, self._convolved(population), population)

    def _by_convolution(self, population: Population) -> Derived[Means]:
        fits_table = population[0] <= _BUZEN_JOBS and len(self.network.stations) <= COLUMNS
        if len(population) == 1 and fits_table and self.is_small(population):
            return buzen_table(self.display, self.network, population[0])
        work = Worksheet(self.display)
        work.step("network.convolution", "Convolution")
        work.say("The normalising constant G is built up station by station.")
        return work.done(tabulate_stations(work, self._convolved(population), population))

    def _convolved(self, population: Population) -> Means:
        if len(population) == 1:
            return self.constants(population[0]).at(population[0])
        from .multiclass import convolution

        return convolution(self.network, population)

    def _by_schweitzer(self, population: Population) -> Derived[Means]:
        from .schweitzer import schweitzer

        means, rounds = schweitzer(self.network, population)
        work = Worksheet(self.display)
        work.step("network.schweitzer", "Schweitzer's approximation")
        work.say(
            "In place of the recursion, assume that with one job fewer a class has (n − 1)/n as "
            "many jobs at each station: R′ᵢ = Dᵢ·(1 + Nᵢ·(n − 1)/n), X = n/(Z + ΣR′ᵢ), "
            f"Nᵢ = X·R′ᵢ. From equal queues, {rounds:,} rounds reach the fixed point. "
            "The results are approximate."
        )
        if self.network.varies:
            work.extend(
                " A station with c servers counts as one server c times as fast, "
                "plus a delay (Seidmann)."
            )
        return work.done(tabulate_stations(work, means, population, role="approximation"))
