"""A queue with finitely many states, such as M/M/c/K or a finite population.

It is a birth-death chain, so each probability is the one before times the rate up over the rate
down, and each mean is a sum over the states. The cost is linear in their number (Kleinrock,
Queueing Systems, volume 1, chapter 3).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from ....algebra.numbers import evaluate
from ....algebra.shaping import vanishes
from ....derivation.derived import Derived
from ....derivation.diagrams import Graph
from ....derivation.expr import ONE, ZERO, Add, Expr, Named, Series, Sym, T, add, exp, lift, mul
from ....markov.chain import Chain
from ....markov.describe import DIAGRAM_STATES, chain_graph, show_chain
from ....markov.exact.birth_death import NumericProduct
from ....markov.exact.steady_state import NEIGHBOURS, steady_state
from ....reader.errors import Unanswerable
from ....reader.schema.amounts import value_of
from ....runtime.limits import require
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ...erlang_b_and_c import SUMMED_SERVERS, erlang_b, poisson_term
from ..schema import JOBS
from ..solution.base import QueueSolution
from ..solution.rates import Setup, at_jobs
from ..solution.symbols import (
    FULL,
    IN_QUEUE,
    IN_SYSTEM,
    LOSS,
    LOSS_RATE,
    THROUGHPUT,
    UTILIZATION,
    WAIT,
    Stay,
)

_TERMS = 7  # a longer sum is printed by its general term
_K = Sym("k")


class FiniteQueue(QueueSolution):
    """`size` may cut off a chain that has no capacity; then nothing counts as lost."""

    def __init__(self, display: Display, setup: Setup, size: int, role: str = "") -> None:
        super().__init__(display, setup, role)
        require("listed_states", size + 1, "the queue")
        self.births: list[Expr] = []
        self.deaths: list[Expr] = []
        for k in range(size):
            if vanishes(up := setup.arrivals_at(k)):
                break
            self.births.append(up)
            self.deaths.append(setup.completions_at(k + 1))
        if not self.births:
            cause = "no job ever arrives at the empty queue"
            raise Unanswerable(cause, "Make the arrival rate positive for jobs = 0.")
        self.top = len(self.births)
        self.states = range(self.top + 1)
        self.servers = setup.servers or self.top
        self.fills = self.top == setup.capacity
        self.turned_away = setup.arrivals_at(self.top) if self.fills else ZERO
        rates = [{k + 1: up} for k, up in enumerate(self.births)] + [{}]
        for k, down in enumerate(self.deaths):
            rates[k + 1][k] = down
        self.chain = Chain([str(k) for k in self.states], rates, {0: ONE})

    def chain_diagram(self) -> Graph | None:
        return chain_graph(self.chain, None) if self.top < DIAGRAM_STATES else None

    @cached_property
    def _distribution(self) -> Derived[dict[int, Named] | NumericProduct]:
        work = self.sheet()
        work.step("queue.chain", "Markov chain")
        work.say("The state k is the number of jobs, waiting or in service.")
        show_chain(work, self.chain, start=False)
        if (exact := steady_state(self.display, self.chain, self.states, "P")) is not None:
            return work.done(work.use(exact))
        product = NumericProduct(_values(self.births), _values(self.deaths))
        work.step("markov.birth_death", "Balance equations", NEIGHBOURS)
        product.write(work, self.chain.labels, "P")
        return work.done(product)

    def _p(self, work: Worksheet, k: int) -> Expr:
        found = work.use(self._distribution)
        if isinstance(found, dict):
            return found[k]
        return Named("P", str(k), found.probability(k), role=self.role)

    def _mean(self, work: Worksheet, values: Sequence[Expr], general: Expr | None) -> Expr:
        """Σ values[k]·Pₖ, where `general` stands for values[k] in print."""
        found = work.use(self._distribution)
        used = [k for k, value in enumerate(values) if value is not ZERO]
        if isinstance(found, dict) or len(used) <= _TERMS:
            total = add(values[k] * self._p(work, k) for k in used)
        else:
            total = found.mean(_values(values))
        if len(used) <= _TERMS or general is None:
            return total
        return Series("k", lift(used[0]), lift(used[-1]), general * _of_state("P"), total)

    @property
    def _constant_service_time(self) -> Expr | None:
        time = self.setup.service_time
        return None if time is None or JOBS in time.free else time

    @cached_property
    def throughput(self) -> Derived[Expr]:
        work = self.sheet()
        formula = self._mean(work, [ZERO, *self.deaths], _of_state("μ"))
        why = "Weight each state's completion rate by its probability."
        return self.conclude(work, "throughput", THROUGHPUT, formula, why=why)

    @cached_property
    def in_system(self) -> Derived[Expr]:
        work = self.sheet()
        formula = self._mean(work, [lift(k) for k in self.states], _K)
        return self.conclude(work, "in_system", IN_SYSTEM, formula)

    @cached_property
    def response_time(self) -> Derived[Expr]:
        work = self.sheet()
        work.use(self.throughput)  # textbooks derive X before N
        return work.done(work.use(self.response_time_by_little()))

    @cached_property
    def in_queue(self) -> Derived[Expr]:
        work, c = self.sheet(), self.servers
        formula = self._mean(work, [lift(max(0, k - c)) for k in self.states], _K - c)
        why = f"In state k, k − {c} jobs wait."
        return self.conclude(work, "in_queue", IN_QUEUE, formula, why=why)

    @cached_property
    def utilization(self) -> Derived[Expr]:
        work, c = self.sheet(), self.setup.servers
        if c is None:
            formula, why = ZERO, "Finitely many jobs share infinitely many servers."
        elif c == 1:
            formula, why = 1 - self._p(work, 0), "The server is busy unless the system is empty."
        elif (time := self._constant_service_time) is not None:
            formula = work.use(self.throughput) * time / c
            why = "By the utilization law, for each server:"
        else:
            busy = [lift(Fraction(min(k, c), c)) for k in self.states]
            formula, why = self._mean(work, busy, _of_state("busy share")), ""
        return self.conclude(work, "utilization", UTILIZATION, formula, why=why)

    @cached_property
    def full_probability(self) -> Derived[Expr]:
        if not self.fills:
            return super().full_probability
        work = self.sheet()
        full = self._p(work, self.top)
        work.step("queue.full", FULL.title)
        result = work.define(FULL.base, FULL.sub, full, role=self.role)
        if JOBS in self.setup.arrival.free:
            work.say(
                "This is not the share of arrivals that are lost, "
                "since the arrival rate depends on the state."
            )
        return work.done(result)

    @cached_property
    def loss_rate(self) -> Derived[Expr]:
        if not self.fills:
            return super().loss_rate
        work = self.sheet()
        formula = self.turned_away * self._p(work, self.top)
        why = "Jobs that arrive at a full system are lost."
        return self.conclude(work, "loss_rate", LOSS_RATE, formula, why=why)

    @cached_property
    def loss_fraction(self) -> Derived[Expr]:
        if not self.fills:
            return super().loss_fraction
        work, setup = self.sheet(), self.setup
        if JOBS in setup.arrival.free:
            lost, served = work.use(self.loss_rate), work.use(self.throughput)
            why = (
                "The arrival rate depends on the state, so arrivals do not see the time averages: "
                "the share of arrivals lost differs from the share of time full."
            )
            return self.conclude(work, "loss", LOSS, lost / (lost + served), why=why)
        full, time = self._p(work, self.top), self._constant_service_time
        work.step("queue.loss", LOSS.title)
        work.say("Poisson arrivals see the time averages, so this is the share of time full.")
        if setup.servers == self.top <= SUMMED_SERVERS and time is not None:
            work.extend(" With no waiting room it is Erlang's loss formula.")
            load = work.define("a", "", setup.arrival * time, note="offered load")
            erlang_b(work, self.top, load)
        return work.done(work.define(LOSS.base, LOSS.sub, full))

    @cached_property
    def wait_probability(self) -> Derived[Expr]:
        work = self.sheet()
        rates = [rate if k >= self.servers else ZERO for k, rate in enumerate(self.births)]
        formula = self._mean(work, rates, _of_state("λ")) / work.use(self.throughput)
        why = "Of the jobs that are admitted, those wait that find every server busy."
        return self.conclude(work, "wait", WAIT, formula, why=why)

    def probability(self, condition: Expr, name: Named) -> Derived[Expr]:
        _require_numbers(condition)
        work = self.sheet()
        chosen = [ONE if evaluate(condition, {JOBS: Fraction(k)}) else ZERO for k in self.states]
        inside = [k for k, value in enumerate(chosen) if value is ONE]
        if len(inside) == 1 and name.sub == str(inside[0]):
            return work.done(self._p(work, inside[0]))
        is_unbroken = not inside or inside[-1] - inside[0] + 1 == len(inside)
        total = self._mean(work, chosen, ONE if is_unbroken else None)
        work.step("queue.probability", "Add up the states")
        return work.done(work.work_out(replace(name, value=total, role=self.role)))

    def tail(self, work: Worksheet, stay: Stay) -> Expr:
        """A mixture of Erlang times, over the number of jobs that an admitted job finds."""
        rate, c = self.setup.service_rate, self.servers
        if rate is None or JOBS in rate.free or self.setup.service_cv2:
            return super().tail(work, stay)
        admitted = work.use(self.throughput)
        seen = [birth * self._p(work, k) / admitted for k, birth in enumerate(self.births)]
        work.say(
            "Service is in order of arrival. An admitted job finds k jobs with probability "
            "λₖ·Pₖ/X. If all c servers are busy it waits for k − c + 1 completions at rate cμ, "
            "and τⱼ is the chance that it needs more than j."
        )
        waits = _tail_sums(work, "τ", seen[c:])
        waiting = _erlang_tail(waits, c * rate)
        if stay is Stay.WAITING:
            return waiting
        if c == 1:
            work.say(
                "The job's own service is one more completion; "
                "υⱼ is the chance of more than j in all."
            )
            return _erlang_tail(_tail_sums(work, "υ", seen), rate)
        work.say(
            "The job's own service follows; in that convolution, "
            "γⱼ weights a wait for m completions by (c/(c − 1))ᵐ."
        )
        growth = lift(Fraction(c, c - 1))
        grown = _tail_sums(work, "γ", [p * growth**m for m, p in enumerate(seen[c:], 1)])
        at_once = add([1, *(-w for w in waits[:1]), *grown[:1]])
        return waiting + exp(-rate * T) * (at_once - _erlang_tail(grown, (c - 1) * rate))


def _values(formulas: Sequence[Expr]) -> list[Fraction]:
    return [value_of(formula, "so long a queue") for formula in formulas]


def _require_numbers(condition: Expr) -> None:
    """Refuse a condition that has symbols besides `jobs`."""
    value_of(at_jobs(condition, 0), "a probability in this queue")


def _of_state(base: str) -> Named:
    """A letter with the index k, for the general term of a sum."""
    return Named(base, "k", ZERO)


def _tail_sums(work: Worksheet, base: str, terms: Sequence[Expr]) -> list[Named]:
    """For each j, the sum of the terms from the j-th on. A few are written out."""
    sums: list[Named] = []
    for j in reversed(range(len(terms))):
        sums.append(Named(base, str(j), Add((terms[j], sums[-1])) if sums else terms[j]))
        if len(terms) <= _TERMS:
            work.state(sums[-1])
    return sums[::-1]


def _erlang_tail(weights: Sequence[Named], rate: Expr) -> Expr:
    """Σ weights[j]·P(exactly j events of a Poisson stream by time t)."""
    if not weights:
        return ZERO
    total = add(weight * poisson_term(rate * T, j) for j, weight in enumerate(weights))
    if len(weights) > _TERMS:
        general = mul([Named(weights[0].base, "j", ZERO), poisson_term(rate * T, Sym("j"))])
        total = Series("j", ZERO, lift(len(weights) - 1), general, total)
    return exp(-rate * T) * total
