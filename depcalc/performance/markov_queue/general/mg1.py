"""Queues with general service times: Pollaczek-Khinchine, Allen-Cunneen, and priority classes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from ....algebra.shaping import vanishes
from ....algebra.signs import at_least_one
from ....derivation.expr import INF, NONE, ONE, RATE, TIME, ZERO, Dim, Expr, Named, add, call
from ....reader.errors import Unanswerable
from ....worksheet.plan import Plan
from ...erlang_b_and_c import erlang_c
from ..exponential.mmc import OpenQueue, ranges
from ..solution.base import Setup, Solution


class GeneralQueue(OpenQueue):
    """M/G/1 exactly; with more servers or other arrivals, the approximation of Allen and Cunneen."""

    @property
    def _exact(self) -> bool:
        return self.setup.servers == 1 and self.setup.arrival_cv2 is None

    @cached_property
    def waiting_time(self) -> Expr:
        setup, work, rho = self.setup, self.work, self.share
        if setup.servers is None:
            return self.step(
                "waiting", "Waiting time", "There is a server for every job.", "W", "", ZERO, TIME
            )
        spread = (setup.arrival_cv2 or ONE) + (setup.service_cv2 or ONE)
        if vanishes(spread):
            text = "Arrivals and service are like clockwork, and no server has more than it can do: no job waits."
            return self.step("waiting", "Waiting time", text, "W", "", ZERO, TIME)
        if self._exact:
            formula = rho * self.time * spread / (2 * (1 - rho))
            return self.step(
                "pollaczek_khinchine",
                "Waiting time",
                "By the Pollaczek-Khinchine formula:",
                "W",
                "",
                formula,
                TIME,
            )
        text = "The approximation of Allen and Cunneen scales the wait in M/M/c by the variability."
        work.step("queue.allen_cunneen", "Waiting time (approximation)", text)
        busy = rho if setup.servers == 1 else erlang_c(work, setup.servers, self.load, rho)
        formula = busy * self.time / (setup.servers * (1 - rho)) * (spread / 2)
        return work.define("W", "", formula, TIME, role="approximation")

    @cached_property
    def wait_probability(self) -> Expr:
        if not self._exact and self.setup.servers is not None:
            return super().wait_probability
        text = (
            "Poisson arrivals see the time averages."
            if self.setup.servers
            else "There is a server for every job."
        )
        return self.step("wait", "Probability of waiting", text, "P", "wait", self.share)

    def probability(self, condition: Expr, name: Named) -> Expr:
        known = {((0, 1),): 1 - self.share, ((1, None),): self.share}
        if self.setup.servers != 1 or (runs := tuple(ranges(condition))) not in known:
            return super().probability(condition, name)
        self.work.step(
            "queue.probability", "Probability", "The server is busy for the share ρ of the time."
        )
        return self.work.work_out(replace(name, value=known[runs]))


_TITLES = {
    "fcfs": "All classes wait in one line, for the same mean time.",
    "priority": "A job waits for the one in service, and for all of its own or a higher class; σ sums their loads.",
    "preemptive": (
        "A job is not delayed by lower classes at all, and higher ones also interrupt it; σ sums their loads."
    ),
}


class ClassQueue(Solution):
    """One server and several classes, the highest first (Cobham). The totals weight classes by their throughput."""

    def __init__(self, work: Plan, setups: Mapping[str, Setup], discipline: str) -> None:
        super().__init__(work, next(iter(setups.values())))
        self.discipline, self.setups = discipline, setups
        work.step("queue.load", "Load")
        self.loads = {
            n: work.define("ρ", n, s.arrival * (s.service_time or ONE)) for n, s in setups.items()
        }
        self.share = work.define("ρ", "", add(self.loads.values()))
        self.saturated = at_least_one(self.share)
        if self.saturated:
            work.say("Since ", call(">=", self.share, 1), ", the server is saturated.")
            if self.share.free:
                work.extend(" A class that is not sure to be overloaded is taken to be stable.")
        elif self.share.free:
            work.say(
                "A steady state exists only if ",
                call("<", self.share, 1),
                ", and all that follows assumes so.",
            )
        self.classes = {name: _Class(self, name) for name in setups}

    def ahead(self, name: str, inclusive: bool) -> list[str]:
        names = list(self.setups)
        return names if self.discipline == "fcfs" else names[: names.index(name) + inclusive]

    def _total(self, title: str, base: str, sub: str, measure: str, dim: Dim = NONE) -> Expr:
        formula = add(getattr(part, measure) for part in self.classes.values())
        return self.step("classes", title, "Add up the classes.", base, sub, formula, dim)

    @cached_property
    def stable(self) -> Expr:
        return call("<", self.share, 1)

    @cached_property
    def utilization(self) -> Expr:
        return self.share

    @cached_property
    def throughput(self) -> Expr:
        return self._total("Throughput", "X", "", "throughput", RATE)

    @cached_property
    def in_system(self) -> Expr:
        return self._total("Jobs in the system", "N", "", "in_system")

    @cached_property
    def in_queue(self) -> Expr:
        return self._total("Jobs waiting", "N", "q", "in_queue")

    def _unknown(self, what: str) -> Unanswerable:
        return Unanswerable(
            f"depcalc has no method for {what} with classes", "Ask for a mean, or model one class."
        )


class _Class(Solution):
    def __init__(self, queue: ClassQueue, name: str) -> None:
        super().__init__(queue.work, queue.setups[name])
        self.queue, self.name = queue, name
        self.above, self.own = (
            add(queue.loads[n] for n in queue.ahead(name, inclusive)) for inclusive in (False, True)
        )
        self.endless = at_least_one(self.own)

    def _unknown(self, what: str) -> Unanswerable:
        return self.queue._unknown(what)

    def step(
        self, id: str, title: str, text: str, base: str, sub: str, formula: Expr, dim: Dim = NONE
    ) -> Named:
        return super().step(
            id, f"{title} of {self.name}", text, base, f"{sub},{self.name}".strip(","), formula, dim
        )

    @cached_property
    def stable(self) -> Expr:
        return call("<", self.own, 1)

    @cached_property
    def utilization(self) -> Expr:
        return self.queue.loads[self.name]

    def passing(self) -> Expr:
        """The rate at which the class is served."""
        if not self.endless:
            return self.setup.arrival
        if self.queue.discipline == "fcfs":
            return self.setup.arrival / self.own
        return (
            ZERO
            if at_least_one(self.above)
            else (1 - self.above) / (self.setup.service_time or ONE)
        )

    @cached_property
    def throughput(self) -> Expr:
        text = (
            "The class gets what time the others leave."
            if self.endless
            else "All that arrives is served."
        )
        return self.step("throughput", "Throughput", text, "X", "", self.passing(), RATE)

    @cached_property
    def waiting_time(self) -> Expr:
        queue, work, name = self.queue, self.work, self.name
        if self.endless:
            return self.step(
                "overload",
                "Waiting time",
                "The load of this class and those ahead is 1 or more.",
                "W",
                "",
                INF,
                TIME,
            )
        rivals = queue.ahead(name, True) if queue.discipline == "preemptive" else list(queue.setups)
        moments = [(queue.classes[n].passing(), queue.setups[n]) for n in rivals]
        terms = [
            rate * (s.service_time or ONE) ** 2 * (1 + (s.service_cv2 or ONE))
            for rate, s in moments
        ]
        work.step("queue.priority", f"Waiting time of {name}", _TITLES[queue.discipline])
        residual = Named(
            "W", "0" if len(rivals) == len(queue.setups) else f"0,{name}", add(terms) / 2, TIME
        )
        if not work.is_repeat(residual):
            work.extend(" An arrival finds this much service left, on average:")
            work.state(residual)
        if queue.discipline == "fcfs":
            return work.define("W", name, residual / (1 - queue.share), TIME)
        above = self.above if self.above is ZERO else work.define("σ", "above", self.above)
        formula = residual / ((1 - above) * (1 - work.define("σ", name, self.own)))
        if queue.discipline == "preemptive" and above is not ZERO:
            formula += (self.setup.service_time or ONE) * above / (1 - above)
        return work.define("W", name, formula, TIME)

    @cached_property
    def response_time(self) -> Expr:
        formula = self.waiting_time + (self.setup.service_time or ONE)
        return self.step(
            "response", "Response time", "A job waits, and is served.", "R", "", formula, TIME
        )

    @cached_property
    def in_system(self) -> Expr:
        return self.step(
            "in_system",
            "Jobs in the system",
            "By Little's law:",
            "N",
            "",
            self.setup.arrival * self.response_time,
        )

    @cached_property
    def in_queue(self) -> Expr:
        return self.step(
            "in_queue",
            "Jobs waiting",
            "By Little's law:",
            "N",
            "q",
            self.setup.arrival * self.waiting_time,
        )
