"""A queue with finitely many states, as a birth-death chain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from ....algebra.numbers import evaluate
from ....algebra.shaping import settle, vanishes
from ....algebra.signs import is_zero
from ....derivation.diagrams import Graph
from ....derivation.expr import (
    NONE,
    ONE,
    RATE,
    ZERO,
    Add,
    Dim,
    Expr,
    Named,
    Series,
    Sym,
    T,
    add,
    exp,
    lift,
    mul,
)
from ....derivation.walk import substitute
from ....markov.chain import Chain
from ....markov.describe import chain_graph, show_chain
from ....markov.exact.birth_death import NumericProduct
from ....markov.exact.steady_state import NEIGHBOURS, steady_state
from ....reader.errors import Unanswerable
from ....reader.schema.amounts import is_negative, value_of
from ....runtime.limits import require
from ....worksheet.plan import Plan
from ...erlang_b_and_c import SUMMED_SERVERS, erlang_b, poisson_term
from ..solution.base import JOBS, Setup, Solution

_TERMS = 7
_K = Sym("k")


def at_jobs(formula: Expr, jobs: int) -> Expr:
    return settle(substitute(formula, {JOBS: lift(jobs)})) if JOBS in formula.free else formula


def completions_at(setup: Setup, jobs: int) -> Expr:
    busy = min(jobs, setup.servers or jobs)
    rate = (
        setup.completion.at(jobs)
        if setup.completion
        else busy * at_jobs(setup.service_rate or ONE, jobs)
    )
    if is_zero(rate) or is_negative(rate):
        raise Unanswerable(
            f"with {jobs} jobs, none is ever completed", "Make the completion rate positive."
        )
    return rate


def arrivals_at(setup: Setup, jobs: int) -> Expr:
    up = at_jobs(setup.arrival, jobs)
    if JOBS in setup.arrival.free and not setup.population and is_negative(up):
        raise Unanswerable(
            f"the arrival rate is negative with {jobs} jobs", "Give `capacity`, or use max(0, ...)."
        )
    return up


class FiniteQueue(Solution):
    """`size` may cut off a chain that has no capacity; then nothing counts as lost."""

    def __init__(self, work: Plan, setup: Setup, size: int) -> None:
        super().__init__(work, setup)
        require("listed_states", size + 1, "the queue")
        self.births: list[Expr] = []
        self.deaths: list[Expr] = []
        for k in range(size):
            if vanishes(up := arrivals_at(setup, k)):
                break
            self.births.append(up)
            self.deaths.append(completions_at(setup, k + 1))
        if not self.births:
            raise Unanswerable(
                "no job ever arrives at the empty queue",
                "Make the arrival rate positive for jobs = 0.",
            )
        self.top = len(self.births)
        self.fills = self.top == setup.capacity
        self.turned_away = arrivals_at(setup, self.top) if self.fills else ZERO
        rates = [{k + 1: up} for k, up in enumerate(self.births)] + [{}]
        for k, down in enumerate(self.deaths):
            rates[k + 1][k] = down
        self.chain = Chain([str(k) for k in range(self.top + 1)], rates, {0: ONE})

    def graph(self) -> Graph:
        return chain_graph(self.chain, None)

    @cached_property
    def _distribution(self) -> dict[int, Named] | NumericProduct:
        self.work.step(
            "queue.chain",
            "Markov chain",
            "The state k is the number of jobs, waiting or in service.",
        )
        show_chain(self.work, self.chain, start=False)
        if (names := steady_state(self.work, self.chain, range(self.top + 1), "P")) is not None:
            return self.work.use(names)
        product = NumericProduct(
            *([value_of(rate, "so long a queue") for rate in r] for r in (self.births, self.deaths))
        )
        self.work.step("markov.birth_death", "Balance equations", NEIGHBOURS)
        product.write(self.work, self.chain.labels, "P")
        return product

    def _p(self, k: int) -> Expr:
        found = self._distribution
        return (
            found[k]
            if isinstance(found, dict)
            else Named("P", str(k), found.probability(k), role=self.role)
        )

    def _mean(self, values: Sequence[Expr], general: Expr | None) -> Expr:
        """Σ values[k]·Pₖ; a long sum is printed by its general term."""
        found, used = self._distribution, [k for k, value in enumerate(values) if value is not ZERO]
        if isinstance(found, dict) or len(used) <= _TERMS:
            total = add(values[k] * self._p(k) for k in used)
        else:
            total = found.mean([value_of(value, "so long a queue") for value in values])
        if len(used) <= _TERMS or general is None:
            return total
        return Series("k", lift(used[0]), lift(used[-1]), general * Named("P", "k", ZERO), total)

    def _sum(
        self, id: str, title: str, text: str, name: Named, values: Sequence[Expr], general: Expr
    ) -> Named:
        return self.step(
            id, title, text, name.base, name.sub, self._mean(values, general), name.dim or NONE
        )

    @cached_property
    def throughput(self) -> Expr:
        text = "Weight each state's completion rate by its probability."
        return self._sum(
            "throughput",
            "Throughput",
            text,
            _name("X", dim=RATE),
            [ZERO, *self.deaths],
            _name("μ", "k"),
        )

    @cached_property
    def in_system(self) -> Expr:
        return self._sum(
            "in_system",
            "Jobs in the system",
            "",
            _name("N"),
            [lift(k) for k in range(self.top + 1)],
            _K,
        )

    @cached_property
    def response_time(self) -> Expr:
        self.throughput  # noqa: B018 - the exams derive X before N
        return super().response_time

    @property
    def _servers(self) -> int:
        return self.setup.servers or self.top

    @cached_property
    def in_queue(self) -> Expr:
        c = self._servers
        waiting = [lift(max(0, k - c)) for k in range(self.top + 1)]
        return self._sum(
            "in_queue",
            "Jobs waiting",
            f"In state k, k − {c} jobs wait.",
            _name("N", "q"),
            waiting,
            _K - c,
        )

    @cached_property
    def utilization(self) -> Expr:
        setup = self.setup
        if setup.servers is None:
            return self.step(
                "utilization",
                "Utilization",
                "Finitely many jobs share infinitely many servers.",
                "U",
                "",
                ZERO,
            )
        if setup.servers == 1:
            return self.step(
                "utilization",
                "Utilization",
                "The server is busy unless the system is empty.",
                "U",
                "",
                1 - self._p(0),
            )
        if setup.service_time is not None and JOBS not in setup.service_time.free:
            formula = self.throughput * setup.service_time / setup.servers
            return self.step(
                "utilization",
                "Utilization",
                "By the utilization law, for each server:",
                "U",
                "",
                formula,
            )
        busy = [lift(Fraction(min(k, setup.servers), setup.servers)) for k in range(self.top + 1)]
        return self._sum(
            "utilization", "Utilization", "", _name("U"), busy, _name("busy share", "k")
        )

    @cached_property
    def full_probability(self) -> Expr:
        if not self.fills:
            return super().full_probability
        result = self.step("full", "Share of time full", "", "P", "full", self._p(self.top))
        if JOBS in self.setup.arrival.free:
            self.work.say(
                "This is not the share of arrivals that are lost, since the arrival rate depends on the state."
            )
        return result

    @cached_property
    def loss_rate(self) -> Expr:
        if not self.fills:
            return super().loss_rate
        formula = self.turned_away * self._p(self.top)
        return self.step(
            "loss_rate",
            "Loss rate",
            "Jobs that arrive at a full system are lost.",
            "λ",
            "lost",
            formula,
            RATE,
        )

    @cached_property
    def loss_fraction(self) -> Expr:
        setup, title = self.setup, "Share of arrivals lost"
        if not self.fills:
            return super().loss_fraction
        if JOBS in setup.arrival.free:
            text = (
                "The arrival rate depends on the state, so arrivals do not see the time averages: the "
                "share of arrivals "
                "lost differs from the share of time full."
            )
            return self.step(
                "loss",
                title,
                text,
                "P",
                "loss",
                self.loss_rate / (self.loss_rate + self.throughput),
            )
        full = self._p(self.top)
        self.work.step(
            "queue.loss",
            title,
            "Poisson arrivals see the time averages, so this is the share of time full.",
        )
        if (
            setup.servers == self.top <= SUMMED_SERVERS
            and setup.service_time
            and JOBS not in setup.service_time.free
        ):
            self.work.extend(" With no waiting room it is Erlang's loss formula.")
            erlang_b(
                self.work,
                self.top,
                self.work.define("a", "", setup.arrival * setup.service_time, note="offered load"),
            )
        return self.work.define("P", "loss", full)

    @cached_property
    def wait_probability(self) -> Expr:
        rates = [rate if k >= self._servers else ZERO for k, rate in enumerate(self.births)]
        formula = self._mean(rates, _name("λ", "k")) / self.throughput
        text = "Of the jobs that are admitted, those wait that find every server busy."
        return self.step("wait", "Probability of waiting", text, "P", "wait", formula)

    def probability(self, condition: Expr, name: Named) -> Expr:
        value_of(at_jobs(condition, 0), "a probability in this queue")
        chosen = [
            ONE if evaluate(condition, {JOBS: Fraction(k)}) else ZERO for k in range(self.top + 1)
        ]
        inside = [k for k, value in enumerate(chosen) if value is ONE]
        if len(inside) == 1 and name.sub == str(inside[0]):
            return self._p(inside[0])
        unbroken = not inside or inside[-1] - inside[0] + 1 == len(inside)
        total = self._mean(chosen, ONE if unbroken else None)
        self.work.step("queue.probability", "Add up the states")
        return self.work.work_out(replace(name, value=total, role=self.role))

    def prepare_tail(self) -> None:
        self.throughput  # noqa: B018

    def tail(self, which: str) -> Expr:
        rate, c = self.setup.service_rate, self._servers
        if rate is None or JOBS in rate.free or self.setup.service_cv2:
            return super().tail(which)
        seen = [birth * self._p(k) / self.throughput for k, birth in enumerate(self.births)]
        self.work.say(
            "Service is in order of arrival. An admitted job finds k jobs with probability λₖ·Pₖ/X. If all "
            "c servers are "
            "busy it waits for k − c + 1 completions at rate cμ, and τⱼ is the chance that it needs more than j."
        )
        waits = self._tail_sums("τ", seen[c:])
        waiting = _erlang_tail(waits, c * rate)
        if which == "waiting":
            return waiting
        if c == 1:
            self.work.say(
                "The job's own service is one more completion; υⱼ is the chance of more than j in all."
            )
            return _erlang_tail(self._tail_sums("υ", seen), rate)
        self.work.say(
            "The job's own service follows; in that convolution, γⱼ weights a wait for m completions by (c/(c − 1))ᵐ."
        )
        grown = self._tail_sums(
            "γ", [p * lift(Fraction(c, c - 1)) ** m for m, p in enumerate(seen[c:], 1)]
        )
        served = add([1, *(-w for w in waits[:1]), *grown[:1]]) - _erlang_tail(
            grown, (c - 1) * rate
        )
        return waiting + exp(-rate * T) * served

    def _tail_sums(self, base: str, terms: Sequence[Expr]) -> list[Expr]:
        sums: list[Expr] = []
        for j in reversed(range(len(terms))):
            sums.append(Named(base, str(j), Add((terms[j], sums[-1])) if sums else terms[j]))
            if len(terms) <= _TERMS:
                self.work.state(sums[-1])  # type: ignore[arg-type]
        return sums[::-1]


def _erlang_tail(weights: Sequence[Expr], rate: Expr) -> Expr:
    """Σ weights[j]·P(exactly j events of a Poisson stream by time t)."""
    if not weights:
        return ZERO
    total = add(weight * poisson_term(rate * T, j) for j, weight in enumerate(weights))
    if len(weights) > _TERMS and isinstance(first := weights[0], Named):
        general = mul([_name(first.base, "j"), poisson_term(rate * T, Sym("j"))])
        total = Series("j", ZERO, lift(len(weights) - 1), general, total)
    return exp(-rate * T) * total


def _name(base: str, sub: str = "", dim: Dim = NONE) -> Named:
    return Named(base, sub, ZERO, dim)
