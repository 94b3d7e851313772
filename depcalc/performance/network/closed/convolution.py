"""A closed network of one class by its normalising constant G(n). Nothing is subtracted.

See Buzen, Computational Algorithms for Closed Queueing Networks with Exponential Servers (1973).
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate

from flint import arb, arb_poly, ctx

from ....algebra.numbers import PRECISIONS, ball, constant, midpoint
from ....algebra.rational import SMALL_WORK, simplify
from ....derivation.derived import Derived
from ....derivation.expr import NONE, ONE, RATE, TIME, ZERO, Dim, Expr, Named, add, lift, rounded
from ....derivation.steps import Cell
from ....derivation.walk import with_values
from ....reader.schema.amounts import value_of
from ....runtime.limits import require
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet, abridged, gap
from ..demands.stations import Station
from .means import IN_NUMBERS, ClosedNetwork, Means

_CELL = 30  # nodes; a table with a longer formula is left out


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

    def throughput(self, n: int) -> Expr:
        with ctx.workprec(PRECISIONS[0]):
            return rounded(midpoint(self._all[n - 1] / self._all[n]))

    def at(self, n: int, distributions: bool = True) -> Means:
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
                if station.varies and distributions:
                    means.present[station.name] = [
                        rounded(midpoint(p) if p > 1e-300 else 0) for p in present
                    ]
        return means


def _convolved(a: list[Expr], b: list[Expr]) -> list[Expr]:
    return [_tidy(add(a[j] * b[n - j] for j in range(n + 1))) for n in range(len(a))]


def _tidy(formula: Expr) -> Expr:
    return (
        simplify(with_values(formula), 20 * SMALL_WORK, factored=False)
        if formula.free
        else constant(formula)
    )


def _factors(station: Station, job_class: str, most: int) -> list[Expr]:
    """f(0) to f(most): the weight of so many jobs in one copy of the station."""
    terms: list[Expr] = [ONE]
    demand = station.demand[job_class]
    for j in range(1, most + 1):
        terms.append(_tidy(terms[-1] * demand * station.slow(j) / station.copies))
    return terms


def _write_table(work: Worksheet, queues: Sequence[Station], columns: Sequence[list[Expr]]) -> None:
    work.step("network.convolution", "Convolution")
    work.say(
        "Add the stations one at a time: g(n, k) = Σⱼ fₖ(j)·g(n − j, k − 1), where fₖ(j) is Dₖʲ "
        f"for one server, and Dₖʲ/j! for a delay. Times are in {work.clock.word}s."
    )
    if all(column[-1].size < _CELL for column in columns):
        header = ("n", *(f"+ {station.name}" for station in queues))
        rows: list[Sequence[Cell]] = [(str(m), *row) for m, row in enumerate(zip(*columns))]
        work.table(header, [row or gap(len(header)) for row in abridged(rows)])
    work.say("The last column is the normalising constant G(n).")


def buzen_table(display: Display, network: ClosedNetwork, n: int) -> Derived[Means]:
    """Buzen's table for a small population, and the means that follow from its last column.

    A convolution takes n² terms, and each station's means take one for each other station.
    """
    work = Worksheet(display)
    (job_class,) = network.think
    queues = [
        s for s in network.with_thinking() for _ in range(int(value_of(s.copies, "convolution")))
    ]
    factors = [_factors(station, job_class, n) for station in queues]
    columns = list(accumulate(factors, _convolved))
    _write_table(work, queues, columns)
    absorbs = network.inputs  # the table is in numbers wherever it can be
    total = [
        Named("G", "", value, dim=None, args=(lift(m),), absorbs=absorbs)
        for m, value in enumerate(columns[-1])
    ]

    def define(base: str, sub: str, formula: Expr, dim: Dim) -> Named:
        return work.work_out(Named(base, sub, formula, dim, args=(lift(n),)))

    rate = define("X", job_class, total[n - 1] / total[n], RATE)
    means = Means({job_class: rate})
    no_station = [ONE, *(ZERO for _ in range(n))]
    for station in network.stations:
        i, key = queues.index(station), (station.name, job_class)
        own, without = factors[i], reduce(_convolved, factors[:i] + factors[i + 1 :], no_station)
        means.present[station.name] = [own[j] * without[n - j] / total[n] for j in range(n + 1)]
        if station.servers == 1 and not station.varies:
            demand = station.demand[job_class] / station.copies
            weights = add(demand**j * total[n - j] for j in range(1, n + 1))
        else:
            weights = _tidy(add(j * own[j] * without[n - j] for j in range(1, n + 1)))
        means.jobs[key] = define("N", station.name, station.copies * weights / total[n], NONE)
        means.residence[key] = define("R′", station.name, means.jobs[key] / rate, TIME)
    return work.done(means)
