"""A closed network of one class by its normalising constant G(n). Nothing is subtracted.

See Buzen, Computational Algorithms for Closed Queueing Networks with Exponential Servers (1973).
"""

from __future__ import annotations

from functools import reduce

from flint import arb, arb_poly, ctx

from ....algebra.numbers import PRECISIONS, ball, midpoint
from ....derivation.expr import Expr, rounded
from ....reader.schema.amounts import value_of
from ....runtime.limits import require
from ..demands.stations import Station
from .means import IN_NUMBERS, ClosedNetwork, Means


class NormalisingConstants:
    """G(0) to G(most) in numbers, for thousands of jobs.

    G is the product of one power series for each station, in ball arithmetic. The products from
    both ends give G without each station, so it all takes a few multiplications for each.
    """

    def __init__(self, network: ClosedNetwork, most: int) -> None:
        require("listed_states", most, "the population")
        (self.job_class,) = network.think
        self.stations, self.most = network.with_thinking(), most
        with ctx.workprec(PRECISIONS[0]):
            self._own = [self._series(station) for station in self.stations]
            self._copies = [int(value_of(station.copies, IN_NUMBERS)) for station in self.stations]
            rest = [
                self._power(series, count - 1) for series, count in zip(self._own, self._copies)
            ]
            whole = [self._times(series, others) for series, others in zip(self._own, rest)]
            left, right = [arb_poly([1])], [arb_poly([1])]
            for first, last in zip(whole, reversed(whole)):
                left.append(self._times(left[-1], first))
                right.append(self._times(right[-1], last))
            self._all = left[-1]
            self._without = [
                reduce(self._times, (left[i], right[len(whole) - 1 - i], rest[i]))
                for i in range(len(network.stations))
            ]

    def _times(self, a: arb_poly, b: arb_poly) -> arb_poly:
        return arb_poly((a * b).coeffs()[: self.most + 1])

    def _power(self, series: arb_poly, count: int) -> arb_poly:
        if count < 2:
            return series if count else arb_poly([1])
        half = self._power(series, count // 2)
        return self._times(self._times(half, half), self._power(series, count % 2))

    def _series(self, station: Station) -> arb_poly:
        demand = ball(value_of(station.demand[self.job_class] / station.copies, IN_NUMBERS))
        terms = [arb(1)]
        for j in range(1, self.most + 1):
            terms.append(terms[-1] * demand * ball(value_of(station.slow(j), IN_NUMBERS)))
        return arb_poly(terms)

    def constant(self, n: int) -> Expr:
        with ctx.workprec(PRECISIONS[0]):
            return rounded(midpoint(self._all[n]))

    def throughput(self, n: int) -> Expr:
        with ctx.workprec(PRECISIONS[0]):
            return rounded(midpoint(self._all[n - 1] / self._all[n]))

    def at(self, n: int, chances: int | None = None) -> Means:
        """`chances` limits the probabilities that are given for each station."""
        means = Means({self.job_class: self.throughput(n)})
        with ctx.workprec(PRECISIONS[0]):
            for station, own, without, copies in zip(
                self.stations, self._own, self._without, self._copies
            ):
                present = [own[j] * without[n - j] / self._all[n] for j in range(n + 1)]
                jobs = copies * sum((j * p for j, p in enumerate(present)), arb(0))
                means.jobs[station.name, self.job_class] = rounded(midpoint(jobs))
                means.residence[station.name, self.job_class] = rounded(
                    midpoint(jobs * self._all[n] / self._all[n - 1])
                )
                if station.varies:
                    means.present[station.name] = [
                        rounded(midpoint(p) if p > 1e-300 else 0) for p in present[:chances]
                    ]
        return means
