"""Stations under open streams of jobs, alone or beside closed classes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from ....algebra.signs import at_least_one, cancelled
from ....derivation.expr import INF, ONE, TIME, ZERO, Expr, Named, add, lift, mul
from ....worksheet.sheet import Worksheet
from ...erlang_b_and_c import erlang_c
from ..demands.stations import Station, subscript


class OpenLoad:
    """What the open classes do to one station. Each class arrives at its full rate, saturated or not."""

    def __init__(self, station: Station, arrivals: Mapping[str, Expr]) -> None:
        self.station = station
        self.erlangs = (
            add(rate * station.demand[c] for c, rate in arrivals.items()) / station.copies
        )  # on one copy
        formula = add(
            rate * station.limiting(c)
            for c, rate in arrivals.items()
            if station.demand[c] is not ZERO
        )
        self.formula = formula
        self.share = Named("U", station.name, cancelled(formula))
        self.saturated = station.servers is not None and at_least_one(self.share)
        self.weight = cache(self._weight)

    def _weight(self, closed: int, further: int = 0) -> Expr:
        """g(n) = Σₘ C(n + m, m)·aᵐ·slow(1)·…·slow(n + m): the states with n closed jobs, summed over the open ones.

        With `further`, each product of the slow(j) goes on for so many more jobs.
        """
        station, jobs = self.station, closed + further
        steady = (
            len(station.slowdown) or station.servers or 1
        )  # from here on, the rate no longer changes
        last, products = station.slow(steady), [ONE]
        for j in range(1, steady + 1):
            products.append(Named("f", str(j), products[-1] * station.slow(j)))
        scale = products[-1] / last**steady
        early = (
            mul(
                [
                    math.comb(closed + m, m),
                    self.erlangs**m,
                    products[jobs + m] - scale * last ** (jobs + m),
                ]
            )
            for m in range(steady - jobs)
        )
        value = scale * last**jobs / (1 - self.share) ** (closed + 1) + add(early)
        return Named("h" if further else "g", station.name, value, args=(lift(closed),))

    def for_closed(self, classes: list[str], jobs: int) -> Station:
        """The station as the closed classes see it: slowed by the open ones."""
        station = self.station
        demand = {c: station.demand[c] for c in classes}
        if (
            station.servers is None
            or self.erlangs is ZERO
            or all(d is ZERO for d in demand.values())
        ):
            return replace(station, demand=demand)
        if station.varies:
            return replace(
                station,
                demand=demand,
                slowdown=[self.weight(j) / self.weight(j - 1) for j in range(1, jobs + 2)],
            )
        inflated = {
            c: d
            if d is ZERO
            else Named("D*", subscript(station.name, c), d / (1 - self.share), TIME)
            for c, d in demand.items()
        }
        return replace(station, demand=inflated)

    def residence(
        self,
        work: Worksheet,
        job_class: str,
        closed_jobs: Expr = ZERO,
        present: list[Expr] | None = None,
    ) -> Expr:
        """The time of an open class in all its visits. `present` is the distribution of the closed jobs."""
        station, demand = self.station, self.station.demand[job_class]
        if station.servers is None or demand is ZERO:
            return demand
        if self.saturated:
            return INF
        if not station.varies:
            return demand * (1 + closed_jobs / station.copies) / (1 - self.share)
        if station.slowdown or closed_jobs is not ZERO:
            work.say(
                f"At {station.name} the rate depends on the jobs present; g(n) sums the states with n "
                "closed jobs there."
            )
            terms = (
                (n + 1) * p * self.weight(n + 1) / self.weight(n)
                for n, p in enumerate(present or [ONE])
            )
            return demand * work.state(Named("stretch", station.name, add(terms)))
        load = work.define("a", station.name, self.erlangs)
        waits = erlang_c(work, station.servers, load, self.share, station.name)
        return demand * (1 + waits / (station.servers * (1 - self.share)))
