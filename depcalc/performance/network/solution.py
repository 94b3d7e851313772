"""Throughputs, residence times and job counts of every class at every station of an open, closed or mixed network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from ...algebra.signs import sign
from ...derivation.expr import INF, NONE, ONE, RATE, TIME, ZERO, Expr, Named, add, call
from ...reader.errors import Unanswerable
from ...worksheet.plan import Plan
from ...worksheet.sheet import joined
from .closed.mva import Closed, Means, Population
from .closed.solver import ClosedSolver
from .demands.routing import Flows, Routes, saturated_flows
from .demands.stations import Station, subscript
from .open.loads import OpenLoad


class NetworkSolution:
    def __init__(
        self,
        work: Plan,
        stations: Sequence[Station],
        arrivals: Mapping[str, Expr],
        think: Mapping[str, Expr],
        method: str,
        routes: Routes | None,
    ) -> None:
        self.routes = routes
        self.work, self.stations, self.arrivals, self.think, self.method = (
            work,
            stations,
            arrivals,
            think,
            method,
        )
        self._solver: ClosedSolver | None = None
        self._residences: dict[tuple[str, str], Expr] = {}

    @cached_property
    def loads(self) -> dict[str, OpenLoad]:
        """The open classes' load on each station."""
        work, loads = (
            self.work,
            {station.name: OpenLoad(station, self.arrivals) for station in self.stations},
        )
        queues = [load for load in loads.values() if load.station.servers is not None]
        whose = " by the open classes" * bool(self.think)
        work.step(
            "network.utilization",
            f"Utilizations{whose}",
            "By the utilization law, U = λ·D for each server or copy.",
        )
        for load in queues:
            work.state(load.share, load.formula, load.share.value)
        if saturated := [load.station.name for load in queues if load.saturated]:
            work.say(
                f"The utilization of {joined(saturated)} is not below 1, so the network is saturated there: that queue "
            )
            work.extend(
                "grows without bound. Other stations' times and jobs are given at the full offered load."
            )
        if any(sign(load.share - 1) is None for load in queues):
            which = "every other utilization" if saturated else "every utilization"
            work.say(
                f"A steady state exists only if {which} is below 1, and all that follows assumes so."
            )
        elif queues and not saturated:
            work.say("All are below 1, so the network is stable.")
        return loads

    @property
    def shares(self) -> list[Expr]:
        return (
            [load.share for load in self.loads.values() if load.station.servers is not None]
            if self.arrivals
            else []
        )

    @property
    def saturated(self) -> list[str]:
        return (
            [name for name, load in self.loads.items() if load.saturated] if self.arrivals else []
        )

    def closed(self, population: Population) -> Means:
        """The closed classes. One that is stuck at a saturated station is absent from the rest."""
        population = tuple(0 if self.is_starved(c) else n for c, n in zip(self.think, population))
        if self._solver is None:
            stations = self.stations
            if self.arrivals:
                stations = [
                    replace(load.station, demand=dict.fromkeys(load.station.demand, ZERO))
                    if load.saturated
                    else load.for_closed(list(self.think), sum(population))
                    for load in self.loads.values()
                ]
                self.work.step(
                    "network.mixed",
                    "The closed classes",
                    "They get only the time that the open classes leave.",
                )
                for demand in (d for station in stations for d in station.demand.values()):
                    if isinstance(demand, Named) and demand.base == "D*":
                        self.work.state(demand)
            self._solver = ClosedSolver(self.work, Closed(stations, self.think), self.method)
        return self._solver.at(population)

    def is_starved(self, job_class: str) -> bool:
        """Whether a closed class is stuck at a station that the open classes saturate."""
        return any(
            self.loads[name].station.demand[job_class] is not ZERO for name in self.saturated
        )

    def _moving(self, job_class: str, population: Population) -> Means:
        if self.is_starved(job_class):
            cause = f"the open classes saturate {joined(self.saturated)}, so {job_class} has no steady state"
            raise Unanswerable(cause, "Lower an arrival rate or a demand.")
        return self.closed(population)

    def throughput(self, job_class: str, population: Population) -> Expr:
        if job_class in self.think and not self.is_starved(job_class):
            return self.closed(population).throughput[job_class]
        rate, text = (
            self.arrivals.get(job_class, ZERO),
            "In the steady state, all that arrives also leaves.",
        )
        passed = [
            self.loads[name].share
            for name in self.saturated
            if self.loads[name].station.demand[job_class] is not ZERO
        ]
        if passed and rate is not ZERO and (flows := self._flows) is not None:
            rate, text = (
                rate * flows.leaving,
                "What leaves is what the stations complete and then route out.",
            )
        elif passed and rate is not ZERO:
            rate /= passed[0] if len(passed) == 1 else call("max", *passed)
            text = "No more passes than the saturated station can serve."
        elif passed:
            text = "The class is stuck behind the queue that grows without bound."
        name = Named("X", job_class, rate, RATE)
        if not self.work.is_repeat(("written", name)):
            self.work.step("network.throughput", "Throughput", text)
            self.work.state(name)
        return name

    @cached_property
    def _flows(self) -> Flows | None:
        """Under overload, the routing tells which stations lie before the queue that grows, and which behind it."""
        if self.routes is None:
            return None
        visits = {
            s.name: next((v for v in s.visits.values() if v is not ZERO), ZERO)
            for s in self.stations
        }
        most = {name: visits[name] / self.loads[name].share for name in self.saturated}
        return saturated_flows(self.work, self.routes, list(visits), most)

    def completions(self, station: Station, job_class: str, population: Population) -> Expr:
        """The visits of a class that a station completes in a unit of time."""
        visits = station.visits[job_class]
        if job_class in self.think or not self.saturated or visits is ZERO:
            return self.throughput(job_class, population) * visits
        if self._flows is not None:
            return self.arrivals[job_class] * self._flows.completed[station.name]
        load = self.loads[station.name]
        return self.arrivals[job_class] * visits / (load.share if load.saturated else ONE)

    def busy_with(self, station: Station, job_class: str, population: Population) -> Expr:
        """A class's share of the time of a station with a list of service times."""
        load = self.loads[station.name] if self.arrivals else None
        if job_class in self.think:
            return self._busy_with_closed(station, job_class, population, load)
        if load is None or load.erlangs is ZERO:
            return ZERO
        closed = add(self._busy_with_closed(station, c, population, load) for c in self.think)
        part = self.arrivals[job_class] * station.demand[job_class] / station.copies / load.erlangs
        return (self.busy(station, population) - closed) * part

    def _busy_with_closed(
        self, station: Station, job_class: str, population: Population, load: OpenLoad | None
    ) -> Expr:
        """X·D times the mean slowdown that a job of the class meets on arriving, by the arrival theorem."""
        place = list(self.think).index(job_class)
        if not population[place] or self.is_starved(job_class) or station.demand[job_class] is ZERO:
            return ZERO
        fewer = (*population[:place], population[place] - 1, *population[place + 1 :])
        found = self.closed(fewer).present[station.name] if any(fewer) else [ONE]
        if load is None or load.erlangs is ZERO:
            slowdowns = [station.slow(n + 1) for n in range(len(found))]
        else:
            slowdowns = [load.weight(n, 1) / load.weight(n) for n in range(len(found))]
        rate = self.throughput(job_class, population)
        return (
            rate
            * station.demand[job_class]
            / station.copies
            * add(p * slow for p, slow in zip(found, slowdowns))
        )

    def residence(self, station: Station, job_class: str, population: Population) -> Expr:
        key = station.name, job_class
        if job_class in self.think:
            if station.name in self.saturated and station.demand[job_class] is not ZERO:
                return Named("R′", subscript(*key), INF, TIME)
            return self._moving(job_class, population).residence.get(key, station.demand[job_class])
        if key not in self._residences:
            load, jobs, present = self.loads[station.name], ZERO, None
            if (
                self.think
                and station.servers is not None
                and not load.saturated
                and not all(map(self.is_starved, self.think))
            ):
                means = self.closed(population)
                jobs, present = (
                    add(means.jobs[station.name, c] for c in self.think),
                    means.present.get(station.name),
                )
            if not self.work.is_at("network.residence", "Residence times"):
                rule = "D·(1 + closed jobs there)/(1 − U)" if self.think else "D/(1 − U)"
                self.work.step(
                    "network.residence",
                    "Residence times",
                    f"For one server R′ = {rule}, and for a delay R′ = D.",
                )
            formula = load.residence(self.work, job_class, jobs, present)
            self._residences[key] = self.work.define(
                "R′", subscript(*key), formula, TIME, "saturated" * load.saturated, "residence"
            )
        return self._residences[key]

    def jobs(self, station: Station, job_class: str, population: Population) -> Expr:
        if job_class in self.think:
            return self._moving(job_class, population).jobs[station.name, job_class]
        name = Named(
            "N",
            subscript(station.name, job_class),
            self.arrivals[job_class] * self.residence(station, job_class, population),
            NONE,
        )
        if not self.work.is_repeat(("written", name)):
            if not self.work.is_at("network.jobs", "Jobs at the stations"):
                self.work.step("network.jobs", "Jobs at the stations", "By Little's law, N = λ·R′.")
            self.work.state(name)
        return name

    def busy(self, station: Station, population: Population) -> Expr:
        """The chance that a station with a list of service times is not empty."""
        empty = (
            self.closed(population).present[station.name][0]
            if not all(map(self.is_starved, self.think))
            else ONE
        )
        if self.arrivals:
            load = self.loads[station.name]
            return load.share if load.saturated else 1 - empty / load.weight(0)
        return 1 - empty
