"""M/M/1, M/M/c and M/M/∞ in closed form.

The balance equations give Poisson terms up to c jobs and a geometric series beyond, whose sum is
Erlang's C. That takes c terms (Kleinrock, Queueing Systems, volume 1, chapter 3).
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from ....algebra.signs import is_zero
from ....derivation.derived import Derived
from ....derivation.diagrams import Arc, Graph, Vertex
from ....derivation.expr import ONE, RATE, ZERO, Call, Expr, Named, T, add, call, complement, exp
from ....derivation.walk import inputs_of, with_values
from ....runtime.limits import require
from ....worksheet.sheet import Worksheet
from ...erlang_b_and_c import SUMMED_SERVERS, erlang_c, poisson_sum, poisson_term
from ..schema import JOBS
from ..solution.conditions import ranges
from ..solution.symbols import IN_QUEUE, IN_SYSTEM, WAIT, Stay
from ..solution.unlimited import UnlimitedQueue


class MarkovQueue(UnlimitedQueue):
    """M/M/c, with c from 1 to infinity."""

    def chain_diagram(self) -> Graph:
        c = self.setup.servers
        count = min((c or 3) + 1, 4)
        vertices = (*(Vertex(str(k)) for k in range(count)), Vertex("…"))
        arcs = [Arc(k, k + 1, self.setup.arrival) for k in range(count)]
        arcs += [Arc(k + 1, k, min(k + 1, c or k + 1) * self.rate) for k in range(count)]
        return Graph("chain", vertices, tuple(arcs))

    @cached_property
    def _empty(self) -> Derived[Expr]:
        """P₀, from the chain."""
        work, c, a, rho = self.sheet(), self.setup.servers, self.load, self.share
        work.step("queue.chain", "Markov chain")
        work.say("The state k is the number of jobs, waiting or in service.")
        work.draw(self.chain_diagram())
        work.step("queue.balance", "Balance equations", "Between neighbours, flow in = flow out: ")
        if c is None:
            work.extend(
                "λ·Pₖ₋₁ = kμ·Pₖ, so Pₖ = P₀·aᵏ/k!. "
                "These sum to P₀·e^a = 1, so the number of jobs is Poisson."
            )
            return work.done(work.define("P", "0", exp(-a)))
        if c == 1:
            work.extend(
                "λ·Pₖ₋₁ = μ·Pₖ, so Pₖ = P₀·ρᵏ. This geometric series sums to P₀/(1 − ρ) = 1."
            )
            return work.done(work.define("P", "0", 1 - rho))
        work.extend(
            "λ·Pₖ₋₁ = min(k, c)·μ·Pₖ. So Pₖ = P₀·aᵏ/k! up to k = c, "
            "and from there each is ρ times the one before."
        )
        if c > SUMMED_SERVERS:
            busy = work.use(self._erlang_c)
            return work.done(Named("P", "0", busy * (1 - rho) / poisson_term(a, c)))
        work.extend(" They sum to 1:")
        total = poisson_sum(a, 0, c - 1) + poisson_term(a, c) / (1 - rho)
        return work.done(work.define("P", "0", 1 / total))

    @cached_property
    def _erlang_c(self) -> Derived[Expr]:
        c = self.setup.servers
        if c is None or c == 1:
            return Derived(self.share)
        work = self.sheet()
        work.step("queue.erlang", "Probability that all servers are busy")
        return work.done(erlang_c(work, c, self.load, self.share))

    @cached_property
    def _all_busy(self) -> Derived[Expr]:
        """The chance that all servers are busy, after the chain from which its formula follows."""
        work = self.sheet()
        work.use(self._empty)
        return work.done(work.use(self._erlang_c))

    @cached_property
    def wait_probability(self) -> Derived[Expr]:
        work = self.sheet()
        why = "Poisson arrivals see the time averages; a job waits if all servers are busy."
        return self.conclude(work, "wait", WAIT, work.use(self._all_busy), why=why)

    @cached_property
    def in_queue(self) -> Derived[Expr]:
        work, rho = self.sheet(), self.share
        busy = work.use(self._all_busy)
        if busy is ZERO:
            formula = busy
        elif busy is rho:
            formula = rho**2 / (1 - rho)
        else:
            formula = busy * rho / (1 - rho)
        why = "The sum of (k − c)·Pₖ over k > c comes to:"
        return self.conclude(work, "in_queue", IN_QUEUE, formula, why=why)

    @cached_property
    def in_system(self) -> Derived[Expr]:
        work = self.sheet()
        if self.setup.servers == 1:
            formula = work.use(self._all_busy) / (1 - self.share)
            why = "The sum of k·Pₖ comes to:"
        else:
            formula = work.use(self.in_queue) + self.load
            why = "On average, a jobs are in service."
        return self.conclude(work, "in_system", IN_SYSTEM, formula, why=why)

    @cached_property
    def response_time(self) -> Derived[Expr]:
        return self.response_time_by_little()

    def _exactly(self, empty: Expr, k: int | Expr) -> Expr:
        c = self.setup.servers
        if c == 1:
            return empty * self.share**k
        if c is None or (isinstance(k, int) and k <= c):
            return empty * poisson_term(self.load, k)
        return empty * poisson_term(self.load, c) * self.share ** (k - c)

    def _at_least(self, work: Worksheet, k: int | None) -> Expr:
        c = self.setup.servers
        if not k:
            return ZERO if k is None else ONE
        if c == 1:
            return self.share**k
        if c is not None and k >= c:
            return work.use(self._all_busy) * self.share ** (k - c)
        require("sum", k, "this probability")
        return 1 - work.use(self._empty) * poisson_sum(self.load, 0, k - 1)

    def _between(self, work: Worksheet, low: int, high: int | None) -> Expr:
        if high == low + 1:
            return self._exactly(work.use(self._empty), low)
        larger, smaller = self._at_least(work, low), self._at_least(work, high)
        return complement(smaller) if larger is ONE else larger - smaller

    def probability(self, condition: Expr, name: Named) -> Derived[Expr]:
        work = self.sheet()
        empty, sides = work.use(self._empty), condition.operands()
        is_equation = isinstance(condition, Call) and condition.name == "==" and JOBS in sides
        count = next((side for side in sides if JOBS not in side.free), ZERO)
        if is_equation and count.free and self.setup.servers in (1, None):
            value = self._exactly(empty, count)
        elif (runs := ranges(condition)) == [(0, 1)] and name.sub == "0":
            return self._empty
        else:
            value = add(self._between(work, low, high) for low, high in runs)
        work.step("queue.probability", "Add up the states")
        return work.done(work.work_out(replace(name, value=value)))

    @property
    def _drain(self) -> Expr:
        return (self.setup.servers or 1) * self.rate - self.setup.arrival

    def tail(self, work: Worksheet, stay: Stay) -> Expr:
        c, mu, drain = self.setup.servers, self.rate, self._drain
        busy = work.use(self._all_busy)
        if c is None:
            work.say("No job waits, so the response time is the service time.")
            return ZERO if stay is Stay.WAITING else exp(-mu * T)
        work.say(
            "Service is in order of arrival. "
            "A job that must wait does so for an exponential time of rate cμ − λ."
        )
        if stay is Stay.WAITING:
            return busy * exp(-drain * T)
        work.extend(" Its own service follows, and the two combine to:")
        if c == 1:
            return exp(-drain * T)
        if is_zero(drain - mu):
            work.say(
                "Here cμ − λ = μ, so the wait and the service have one rate, "
                "and add up to an Erlang time."
            )
            rate = work.state(Named("r", "", with_values(mu), RATE, absorbs=inputs_of(drain)))
            return (1 + busy * rate * T) * exp(-rate * T)
        return exp(-mu * T) + busy * mu / (drain - mu) * (exp(-mu * T) - exp(-drain * T))

    def inverse_cdf(self, stay: Stay, share: Expr) -> Expr | None:
        if self.setup.servers is None:
            return ZERO if stay is Stay.WAITING else -call("ln", 1 - share) / self.rate
        if stay is Stay.WAITING:
            return call("max", 0, call("ln", self._all_busy.value / (1 - share)) / self._drain)
        return -call("ln", 1 - share) / self._drain if self.setup.servers == 1 else None
