"""Queues without a capacity: M/M/1, M/M/c and M/M/∞ in closed form, and an overloaded queue of any kind."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from ....algebra.numbers import evaluate
from ....algebra.signs import is_zero, sign
from ....derivation.diagrams import Arc, Graph, Vertex
from ....derivation.expr import (
    COMPARISONS,
    FALSE,
    INF,
    NONE,
    ONE,
    RATE,
    TIME,
    TRUE,
    ZERO,
    Call,
    Dim,
    Div,
    Expr,
    Named,
    T,
    add,
    call,
    complement,
    exp,
)
from ....derivation.walk import inputs_of, nodes, surface, with_values
from ....reader.errors import Unanswerable
from ....reader.schema.amounts import value_of
from ....runtime.limits import require
from ....worksheet.plan import Plan
from ...erlang_b_and_c import SUMMED_SERVERS, erlang_c, poisson_sum, poisson_term
from ..solution.base import JOBS, Setup, Solution


def ranges(condition: Expr) -> list[tuple[int, int | None]]:
    """The runs of job counts [low, high) for which a condition holds; the last may have no end."""
    edges = {0}
    for node in nodes(condition, surface):
        if isinstance(node, Call) and node.name in COMPARISONS and JOBS in node.free:
            if JOBS not in node.args or all(JOBS in side.free for side in node.args):
                raise Unanswerable(
                    "without a capacity, `jobs` can only be compared with a number",
                    "Write, say, jobs >= 10.",
                )
            bound = value_of(
                next(side for side in node.args if side is not JOBS), "this probability"
            )
            edges |= {max(0, math.ceil(bound)), max(0, math.floor(bound) + 1)}
    runs: list[tuple[int, int | None]] = []
    for low, high in zip(sorted(edges), [*sorted(edges)[1:], None]):
        if evaluate(condition, {JOBS: Fraction(low)}):
            runs.append((runs.pop()[0] if runs and runs[-1][1] == low else low, high))
    return runs


def offered_load(work: Plan, setup: Setup) -> tuple[Expr, Expr]:
    """Write the load a and the utilization ρ, with the condition for stability."""
    by_rate = isinstance(setup.service_time, Div) and setup.service_time.top is ONE
    formula = (
        setup.arrival / (setup.service_rate or ONE)
        if by_rate
        else setup.arrival * (setup.service_time or ONE)
    )
    work.step("queue.load", "Load")
    if setup.servers is None:
        work.say(
            "With a server for every job, the queue is always stable. The mean number of busy servers is:"
        )
        return work.define("a", "", formula), ZERO
    load = work.define("ρ" if setup.servers == 1 else "a", "", formula, note="offered load")
    share = (
        load
        if setup.servers == 1
        else work.define("ρ", "", load / setup.servers, note="for each server")
    )
    side = sign(share - 1)
    if side is None:
        work.say(
            "A steady state exists only if ",
            call("<", share, 1),
            ", and all that follows assumes so.",
        )
    elif side < 0:
        work.say("Since ", call("<", share, 1), ", the queue is stable.")
    return load, share


class OpenQueue(Solution):
    """Nothing is lost, so the throughput is the arrival rate."""

    def __init__(self, work: Plan, setup: Setup, load: Expr, share: Expr) -> None:
        super().__init__(work, setup)
        self.load, self.share = load, share
        self.rate, self.time = setup.service_rate or ONE, setup.service_time or ONE

    @cached_property
    def stable(self) -> Expr:
        return call("<", self.share, 1) if self.share.free else TRUE

    @cached_property
    def throughput(self) -> Expr:
        self.work.step(
            "queue.throughput", "Throughput", "In the steady state, all that arrives is served."
        )
        return self.work.define("X", "", self.setup.arrival, RATE)

    @cached_property
    def utilization(self) -> Expr:
        return self.share

    @cached_property
    def response_time(self) -> Expr:
        return self.step(
            "response",
            "Response time",
            "A job waits, and is then served.",
            "R",
            "",
            self.waiting_time + self.time,
            TIME,
        )


class Overloaded(OpenQueue):
    def __init__(self, work: Plan, setup: Setup, load: Expr, share: Expr, most: Expr) -> None:
        super().__init__(work, setup, load, share)
        self.most = most
        work.say(
            "Since ",
            call(">=", share, 1),
            ", the queue is saturated: it grows without bound, and has no steady state.",
        )

    def _endless(self, title: str, base: str, sub: str, timed: bool) -> Expr:
        return self.step(
            "overload", title, "The queue is saturated.", base, sub, INF, TIME if timed else NONE
        )

    @cached_property
    def stable(self) -> Expr:
        return FALSE

    @cached_property
    def throughput(self) -> Expr:
        return self.step(
            "throughput",
            "Throughput",
            "No more passes than the servers can complete.",
            "X",
            "",
            self.most,
            RATE,
        )

    @cached_property
    def in_system(self) -> Expr:
        return self._endless("Jobs in the system", "N", "", False)

    @cached_property
    def in_queue(self) -> Expr:
        return self._endless("Jobs waiting", "N", "q", False)

    @cached_property
    def response_time(self) -> Expr:
        return self._endless("Response time", "R", "", True)

    @cached_property
    def waiting_time(self) -> Expr:
        return self._endless("Waiting time", "W", "", True)

    @cached_property
    def wait_probability(self) -> Expr:
        return self.step(
            "overload", "Probability of waiting", "The queue is saturated.", "P", "wait", ONE
        )

    def probability(self, condition: Expr, name: Named) -> Expr:
        self.work.step(
            "queue.overload",
            "Probability",
            "In the long run, the number of jobs passes every bound.",
        )
        return self.work.state(
            replace(name, value=ONE if any(high is None for _, high in ranges(condition)) else ZERO)
        )

    def tail(self, which: str) -> Expr:
        self.work.say("In the long run, the wait passes every bound.")
        return ONE

    def inverse_cdf(self, which: str, share: Expr) -> Expr:
        return INF


class GrowingCrowd(Overloaded):
    """Infinitely many servers whose jobs grow in number without bound. Still none waits."""

    def _nothing(self, title: str, base: str, sub: str, dim: Dim = NONE) -> Expr:
        return self.step(
            "overload", title, "There is a server for every job.", base, sub, ZERO, dim
        )

    @cached_property
    def utilization(self) -> Expr:
        return self._nothing("Utilization", "U", "")

    @cached_property
    def in_queue(self) -> Expr:
        return self._nothing("Jobs waiting", "N", "q")

    @cached_property
    def waiting_time(self) -> Expr:
        return self._nothing("Waiting time", "W", "", TIME)

    @cached_property
    def wait_probability(self) -> Expr:
        return self._nothing("Probability of waiting", "P", "wait")

    @cached_property
    def response_time(self) -> Expr:
        if JOBS in self.time.free:
            raise self._unknown("the response time under overload")
        return self.step("response", "Response time", "No job waits.", "R", "", self.time, TIME)

    def tail(self, which: str) -> Expr:
        raise self._unknown(f"the distribution of the {which} time under overload")


class MarkovQueue(OpenQueue):
    """M/M/c, with c from 1 to infinity."""

    @cached_property
    def _empty(self) -> Expr:
        work, c, a, rho = self.work, self.setup.servers, self.load, self.share
        work.step(
            "queue.chain",
            "Markov chain",
            "The state k is the number of jobs, waiting or in service.",
        )
        work.draw(self.graph())
        work.step("queue.balance", "Balance equations", "Between neighbours, flow in = flow out: ")
        if c is None:
            work.extend(
                "λ·Pₖ₋₁ = kμ·Pₖ, so Pₖ = P₀·aᵏ/k!. These sum to P₀·e^a = 1, so the number of jobs is Poisson."
            )
            return work.define("P", "0", exp(-a))
        if c == 1:
            work.extend(
                "λ·Pₖ₋₁ = μ·Pₖ, so Pₖ = P₀·ρᵏ. This geometric series sums to P₀/(1 − ρ) = 1."
            )
            return work.define("P", "0", 1 - rho)
        work.extend(
            "λ·Pₖ₋₁ = min(k, c)·μ·Pₖ. So Pₖ = P₀·aᵏ/k! up to k = c, and from there each is ρ times the one before."
        )
        if c > SUMMED_SERVERS:
            return Named("P", "0", self._busy * (1 - rho) / poisson_term(a, c))
        work.extend(" They sum to 1:")
        return work.define(
            "P", "0", 1 / (poisson_sum(a, 0, c - 1) + poisson_term(a, c) / (1 - rho))
        )

    def graph(self) -> Graph:
        c = self.setup.servers
        count = min((c or 3) + 1, 4)
        vertices = (*(Vertex(str(k)) for k in range(count)), Vertex("…"))
        arcs = [Arc(k, k + 1, self.setup.arrival) for k in range(count)]
        arcs += [Arc(k + 1, k, min(k + 1, c or k + 1) * self.rate) for k in range(count)]
        return Graph("chain", vertices, tuple(arcs))

    @cached_property
    def _busy(self) -> Expr:
        """The chance that all servers are busy."""
        c = self.setup.servers
        if c is None or c == 1:
            return self.share
        self.work.step("queue.erlang", "Probability that all servers are busy")
        return erlang_c(self.work, c, self.load, self.share)

    def _derived(self) -> Expr:
        self._empty  # noqa: B018 - the chain comes before the formulas that follow from it
        return self._busy

    @cached_property
    def wait_probability(self) -> Expr:
        busy, text = (
            self._derived(),
            "Poisson arrivals see the time averages; a job waits if all servers are busy.",
        )
        return self.step("wait", "Probability of waiting", text, "P", "wait", busy)

    @cached_property
    def in_queue(self) -> Expr:
        busy = self._derived()
        formula = (
            ZERO
            if busy is ZERO
            else (busy**2 if busy is self.share else busy * self.share) / (1 - self.share)
        )
        return self.step(
            "in_queue",
            "Jobs waiting",
            "The sum of (k − c)·Pₖ over k > c comes to:",
            "N",
            "q",
            formula,
        )

    @cached_property
    def in_system(self) -> Expr:
        if self.setup.servers == 1:
            formula = self._derived() / (1 - self.share)
            return self.step(
                "in_system", "Jobs in the system", "The sum of k·Pₖ comes to:", "N", "", formula
            )
        formula = self.in_queue + self.load
        return self.step(
            "in_system",
            "Jobs in the system",
            "On average, a jobs are in service.",
            "N",
            "",
            formula,
        )

    @cached_property
    def response_time(self) -> Expr:
        return self.step(
            "little",
            "Response time",
            "By Little's law:",
            "R",
            "",
            self.in_system / self.throughput,
            TIME,
        )

    def _exactly(self, k: int | Expr) -> Expr:
        c = self.setup.servers
        if c == 1:
            return self._empty * self.share**k
        if c is None or isinstance(k, int) and k <= c:
            return self._empty * poisson_term(self.load, k)
        return self._empty * poisson_term(self.load, c) * self.share ** (k - c)

    def _at_least(self, k: int | None) -> Expr:
        c = self.setup.servers
        if not k:
            return ZERO if k is None else ONE
        if c is not None and k >= c:
            return self.share**k if c == 1 else self._busy * self.share ** (k - c)
        require("sum", k, "this probability")
        return 1 - self._empty * poisson_sum(self.load, 0, k - 1)

    def probability(self, condition: Expr, name: Named) -> Expr:
        self._empty  # noqa: B018
        is_equation = (
            isinstance(condition, Call) and condition.name == "==" and JOBS in condition.operands()
        )
        count = next((side for side in condition.operands() if JOBS not in side.free), ZERO)
        if is_equation and count.free and self.setup.servers in (1, None):
            value = self._exactly(count)
        elif (runs := ranges(condition)) == [(0, 1)] and name.sub == "0":
            return self._empty
        else:
            value = add(
                self._exactly(low)
                if high == low + 1
                else _difference(self._at_least(low), self._at_least(high))
                for low, high in runs
            )
        self.work.step("queue.probability", "Add up the states")
        return self.work.work_out(replace(name, value=value))

    def prepare_tail(self) -> None:
        self._derived()

    @property
    def _drain(self) -> Expr:
        return (self.setup.servers or 1) * self.rate - self.setup.arrival

    def tail(self, which: str) -> Expr:
        c, busy, mu = self.setup.servers, self._busy, self.rate
        if c is None:
            self.work.say("No job waits, so the response time is the service time.")
            return ZERO if which == "waiting" else exp(-mu * T)
        self.work.say(
            "Service is in order of arrival. A job that must wait does so for an exponential time of rate cμ − λ."
        )
        if which == "waiting":
            return busy * exp(-self._drain * T)
        self.work.extend(" Its own service follows, and the two combine to:")
        if c == 1:
            return exp(-self._drain * T)
        if is_zero(self._drain - mu):
            self.work.say(
                "Here cμ − λ = μ, so the wait and the service have one rate, and add up to an Erlang time."
            )
            rate = self.work.state(
                Named("r", "", with_values(mu), RATE, absorbs=inputs_of(self._drain))
            )
            return (1 + busy * rate * T) * exp(-rate * T)
        return exp(-mu * T) + busy * mu / (self._drain - mu) * (
            exp(-mu * T) - exp(-self._drain * T)
        )

    def inverse_cdf(self, which: str, share: Expr) -> Expr | None:
        if self.setup.servers is None:
            return ZERO if which == "waiting" else -call("ln", 1 - share) / self.rate
        if which == "waiting":
            return call("max", 0, call("ln", self._busy / (1 - share)) / self._drain)
        return -call("ln", 1 - share) / self._drain if self.setup.servers == 1 else None


def _difference(larger: Expr, smaller: Expr) -> Expr:
    return complement(smaller) if larger is ONE else larger - smaller
