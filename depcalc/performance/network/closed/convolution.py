"""A closed network of one class by its normalising constant G(n) (Buzen). Nothing is subtracted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from flint import arb, arb_poly, ctx

from ....algebra.numbers import PRECISIONS, ball, constant, midpoint
from ....algebra.rational import SMALL_WORK, simplify
from ....derivation.expr import NONE, ONE, RATE, TIME, ZERO, Expr, Named, add, lift, rounded
from ....derivation.steps import Cell
from ....derivation.walk import with_values
from ....reader.schema.amounts import value_of
from ....runtime.limits import require
from ....worksheet.sheet import Worksheet, abridged, gap
from ..demands.stations import Station
from .mva import Closed, Means

_WHAT = "a network of this size"


def with_thinking(network: Closed) -> list[Station]:
    """The stations, and the users' thinking as one more delay."""
    thinking = Station("(thinking)", network.think, {}, None)
    return [
        *network.stations,
        *[thinking] * any(time is not ZERO for time in network.think.values()),
    ]


class Constants:
    """In numbers, for thousands of jobs: G is the product of one power series for each station."""

    def __init__(self, network: Closed, most: int) -> None:
        require("listed_states", most, "the population")
        (self.job_class,) = network.think
        self.stations, self.most = with_thinking(network), most
        with ctx.workprec(PRECISIONS[0]):
            self._own = [self._series(station) for station in self.stations]
            self._copies = [int(value_of(station.copies, _WHAT)) for station in self.stations]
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
        demand, terms = (
            ball(value_of(station.demand[self.job_class] / station.copies, _WHAT)),
            [arb(1)],
        )
        for j in range(1, self.most + 1):
            terms.append(terms[-1] * demand * ball(value_of(station.slow(j), _WHAT)))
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


def written_out(work: Worksheet, network: Closed, n: int) -> Means:
    """Buzen's table for a small population, and the means that follow from its last column."""
    (job_class,) = network.think
    queues = [
        s for s in with_thinking(network) for _ in range(int(value_of(s.copies, "convolution")))
    ]
    factors = []
    for station in queues:
        terms: list[Expr] = [ONE]
        for j in range(1, n + 1):
            terms.append(
                _tidy(terms[-1] * station.demand[job_class] * station.slow(j) / station.copies)
            )
        factors.append(terms)
    columns = [factors[0]]
    for terms in factors[1:]:
        columns.append(_convolved(columns[-1], terms))
    work.step(
        "network.convolution",
        "Convolution",
        "Add the stations one at a time: g(n, k) = Σⱼ fₖ(j)·g(n − j, k − 1), ",
    )
    work.extend(
        f"where fₖ(j) is Dₖʲ for one server, and Dₖʲ/j! for a delay. Times are in {work.clock.word}s."
    )
    rows: list[Sequence[Cell]] = [
        (str(m), *(column[m] for column in columns)) for m in range(n + 1)
    ]
    if all(column[n].size < 30 for column in columns):
        work.table(
            ("n", *(f"+ {station.name}" for station in queues)),
            [row or gap(len(rows[0])) for row in abridged(rows)],
        )
    work.say("The last column is the normalising constant G(n).")
    absorbs = network.inputs  # the table is in numbers wherever it can be
    total = [
        Named("G", "", value, None, (lift(m),), absorbs=absorbs)
        for m, value in enumerate(columns[-1])
    ]
    name = Named("X", job_class, total[n - 1] / total[n], RATE, (lift(n),))
    means = Means({job_class: work.work_out(name)})
    for station in network.stations:
        i, key = queues.index(station), (station.name, job_class)
        without = reduce(_convolved, factors[:i] + factors[i + 1 :], [ONE] + [ZERO] * n)
        means.present[station.name] = [
            factors[i][j] * without[n - j] / total[n] for j in range(n + 1)
        ]
        if station.servers == 1 and not station.varies:
            weights = add(
                (station.demand[job_class] / station.copies) ** j * total[n - j]
                for j in range(1, n + 1)
            )
        else:
            weights = _tidy(add(j * factors[i][j] * without[n - j] for j in range(1, n + 1)))
        means.jobs[key] = work.work_out(
            replace(
                name,
                base="N",
                sub=station.name,
                value=station.copies * weights / total[n],
                dim=NONE,
            )
        )
        means.residence[key] = work.work_out(
            replace(
                name,
                base="R′",
                sub=station.name,
                value=means.jobs[key] / means.throughput[job_class],
                dim=TIME,
            )
        )
    return means
