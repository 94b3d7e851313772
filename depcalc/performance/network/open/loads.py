"""Stations under open streams of jobs, alone or beside closed classes.

In a product-form network each station behaves as a queue of its own (Jackson, 1957), and closed
classes see it slowed by the open ones (Baskett, Chandy, Muntz and Palacios, 1975). A station costs
one formula, or one for each number of closed jobs where its rate depends on the jobs present.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from ....algebra.signs import at_least_one, cancelled, sign
from ....derivation.derived import Derived
from ....derivation.expr import INF, ONE, TIME, ZERO, Expr, Named, add, lift, mul
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet, joined
from ...erlang_b_and_c import erlang_c
from ..demands.stations import Station, subscript
from ..demands.workload import Workload


class OpenLoad:
    """What the open classes do to one station. Each arrives at its full rate, saturated or not."""

    def __init__(self, station: Station, arrivals: Mapping[str, Expr]) -> None:
        self.station = station
        offered = add(rate * station.demand[c] for c, rate in arrivals.items())
        self.erlangs = offered / station.copies  # on one copy
        self.formula = add(
            rate * station.limiting(c)
            for c, rate in arrivals.items()
            if station.demand[c] is not ZERO
        )
        self.share = Named("U", station.name, cancelled(self.formula))
        self.saturated = station.servers is not None and at_least_one(self.share)
        self.weight = cache(self._weight)

    def _weight(self, closed: int, further: int = 0) -> Expr:
        """The weight of the states with n closed jobs, summed over the number m of open ones.

        g(n) = Σₘ C(n + m, m)·aᵐ·slow(1)·…·slow(n + m). With `further`, each product of the slow(j)
        goes on for so many more jobs.
        """
        station, jobs = self.station, closed + further
        steady = len(station.slowdown) or station.servers or 1  # the rate changes up to here
        last, products = station.slow(steady), [ONE]
        for j in range(1, steady + 1):
            products.append(Named("f", str(j), products[-1] * station.slow(j)))
        scale = products[-1] / last**steady

        def correction(m: int) -> Expr:
            excess = products[jobs + m] - scale * last ** (jobs + m)
            return mul([math.comb(closed + m, m), self.erlangs**m, excess])

        geometric = scale * last**jobs / (1 - self.share) ** (closed + 1)
        value = geometric + add(map(correction, range(steady - jobs)))
        return Named("h" if further else "g", station.name, value, args=(lift(closed),))

    def for_closed(self, work: Worksheet, classes: Iterable[str], jobs: int) -> Station:
        """The station as `jobs` closed jobs see it. Demands that grow go into the current step."""
        station = self.station
        if self.saturated:  # a closed class that comes here is stuck, and is left out
            return replace(station, demand=dict.fromkeys(station.demand, ZERO))
        demand = {c: station.demand[c] for c in classes}
        visitors = [c for c in demand if demand[c] is not ZERO]
        if station.servers is None or self.erlangs is ZERO or not visitors:
            return replace(station, demand=demand)
        if station.varies:
            slowdown = [self.weight(j) / self.weight(j - 1) for j in range(1, jobs + 2)]
            return replace(station, demand=demand, slowdown=slowdown)
        for c in visitors:
            inflated = demand[c] / (1 - self.share)
            demand[c] = work.state(Named("D*", subscript(station.name, c), inflated, TIME))
        return replace(station, demand=demand)

    def residence(
        self,
        work: Worksheet,
        job_class: str,
        closed_jobs: Expr = ZERO,
        present: Sequence[Expr] | None = None,
    ) -> Expr:
        """The time of an open class in all its visits.

        `closed_jobs` is the mean number of closed jobs here, and `present` their distribution.
        """
        station, demand = self.station, self.station.demand[job_class]
        if station.servers is None or demand is ZERO:
            return demand
        if self.saturated:
            return INF
        if not station.varies:
            return demand * (1 + closed_jobs / station.copies) / (1 - self.share)
        if station.slowdown or closed_jobs is not ZERO:
            work.say(
                f"At {station.name} the rate depends on the jobs present; "
                "g(n) sums the states with n closed jobs there."
            )
            terms = (
                (n + 1) * p * self.weight(n + 1) / self.weight(n)
                for n, p in enumerate(present or [ONE])
            )
            return demand * work.state(Named("stretch", station.name, add(terms)))
        load = work.define("a", station.name, self.erlangs)
        waits = erlang_c(work, station.servers, load, self.share, sub=station.name)
        return demand * (1 + waits / (station.servers * (1 - self.share)))


def open_loads(
    display: Display, stations: Iterable[Station], workload: Workload
) -> Derived[dict[str, OpenLoad]]:
    """The open classes' load on each station, and whether the network is stable."""
    work = Worksheet(display)
    loads = {station.name: OpenLoad(station, workload.arrivals) for station in stations}
    queues = [load for load in loads.values() if load.station.servers is not None]
    title = "Utilizations by the open classes" if workload.population else "Utilizations"
    work.step("network.utilization", title)
    work.say("By the utilization law, U = λ·D for each server or copy.")
    for load in queues:
        work.state(load.share, load.formula, load.share.value)
    if saturated := [load.station.name for load in queues if load.saturated]:
        work.say(
            f"The utilization of {joined(saturated)} is not below 1, so the network is saturated "
            "there: that queue grows without bound. Other stations' times and jobs are given at "
            "the full offered load."
        )
    if any(sign(load.share - 1) is None for load in queues):
        which = "every other utilization" if saturated else "every utilization"
        work.say(
            f"A steady state exists only if {which} is below 1, and all that follows assumes so."
        )
    elif queues and not saturated:
        work.say("All are below 1, so the network is stable.")
    return work.done(loads)
