"""What every solved queue can be asked, with the answers that Little's law gives from the others."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ....algebra.equations.roots import root_between
from ....algebra.numbers import evaluate
from ....algebra.signs import is_zero
from ....derivation.expr import (
    INF,
    NONE,
    ONE,
    RATE,
    TIME,
    TRUE,
    ZERO,
    Dim,
    Expr,
    Named,
    Sym,
    T,
    add,
    rounded,
)
from ....derivation.walk import substitute
from ....reader.errors import Unanswerable
from ....reader.schema.amounts import needs_values
from ....worksheet.plan import Plan

JOBS = Sym("jobs")


@dataclass(frozen=True)
class Completion:
    """A total rate of completions, `at` each number of jobs.

    `formula` is that rate in JOBS or, for a network of stations, its limit. Such a network's rate is known to rise
    towards that limit if it is `rising`.
    """

    at: Callable[[int], Expr]
    formula: Expr
    rising: bool | None = None


@dataclass(frozen=True)
class Setup:
    """One queue. Rates may depend on JOBS; no `servers` means infinitely many."""

    arrival: Expr
    servers: int | None
    capacity: int | None = None
    population: int | None = None
    service_rate: Expr | None = None  # of one server
    service_time: Expr | None = None
    completion: Completion | None = None  # in place of the two above
    service_cv2: Expr | None = None  # squared coefficients of variation, where they are not 1
    arrival_cv2: Expr | None = None

    def kendall(self) -> str:
        arrivals = _letter(self.arrival_cv2, JOBS in self.arrival.free and not self.population)
        service = _letter(
            self.service_cv2, bool(self.completion) or JOBS in (self.service_rate or ONE).free
        )
        sizes = [self.servers or "∞"]
        sizes += (
            [self.capacity or self.population, self.population]
            if self.population
            else filter(None, [self.capacity])
        )
        return "/".join(map(str, [arrivals, service, *sizes]))


def _letter(cv2: Expr | None, varies: bool) -> str:
    if cv2 is None:
        return "M(k)" if varies else "M"
    return "D" if is_zero(cv2) else "G"


class Solution:
    """Each measure is derived when it is first read."""

    def __init__(self, work: Plan, setup: Setup) -> None:
        self.work, self.setup = work, setup
        self.role = ""
        self._functions: dict[str, Expr] = {}

    def step(
        self, id: str, title: str, text: str, base: str, sub: str, formula: Expr, dim: Dim = NONE
    ) -> Named:
        """A step of one equation."""
        self.work.step(f"queue.{id}", title, *filter(None, [text]))
        return self.work.define(base, sub, formula, dim, role=self.role)

    def _unknown(self, what: str) -> Unanswerable:
        remedy = "It is known for exponential arrivals and service, with `service_time` or `service_rate`."
        return Unanswerable(f"depcalc has no method for {what} in {self.setup.kendall()}", remedy)

    @cached_property
    def stable(self) -> Expr:
        return TRUE

    @cached_property
    def throughput(self) -> Expr:
        raise NotImplementedError

    @cached_property
    def in_system(self) -> Expr:
        formula = self.throughput * self.response_time
        return self.step("in_system", "Jobs in the system", "By Little's law:", "N", "", formula)

    @cached_property
    def in_queue(self) -> Expr:
        formula = self.throughput * self.waiting_time
        return self.step(
            "in_queue",
            "Jobs waiting",
            "By Little's law, for the waiting line alone:",
            "N",
            "q",
            formula,
        )

    @cached_property
    def response_time(self) -> Expr:
        formula = self.in_system / self.throughput
        return self.step("little", "Response time", "By Little's law:", "R", "", formula, TIME)

    @cached_property
    def waiting_time(self) -> Expr:
        formula = self.in_queue / self.throughput
        return self.step(
            "waiting",
            "Waiting time",
            "By Little's law, for the waiting line alone:",
            "W",
            "",
            formula,
            TIME,
        )

    @cached_property
    def utilization(self) -> Expr:
        raise NotImplementedError

    @cached_property
    def full_probability(self) -> Expr:
        return self.step(
            "full", "Share of time full", "The queue has room for every job.", "P", "full", ZERO
        )

    @cached_property
    def loss_fraction(self) -> Expr:
        return self.step(
            "loss", "Share of arrivals lost", "The queue has room for every job.", "P", "loss", ZERO
        )

    @cached_property
    def loss_rate(self) -> Expr:
        return self.step(
            "loss_rate", "Loss rate", "The queue has room for every job.", "λ", "lost", ZERO, RATE
        )

    @cached_property
    def wait_probability(self) -> Expr:
        raise self._unknown("the probability of waiting")

    def probability(self, condition: Expr, name: Named) -> Expr:
        """The probability of a condition on JOBS."""
        raise self._unknown("the distribution of the number of jobs")

    def tail(self, which: str) -> Expr:
        """P(time > t) for the `waiting` or the `response` time; the reasoning goes into the current step."""
        raise self._unknown(f"the distribution of the {which} time")

    def _cdf(self, which: str) -> Expr:
        if which not in self._functions:
            self.prepare_tail()
            self.work.step(f"queue.{which}_cdf", f"Distribution of the {which} time")
            value = 1 - self.tail(which)
            self._functions[which] = self.work.state(Named("F", which[0].upper(), value, args=(T,)))
        return self._functions[which]

    def prepare_tail(self) -> None:
        """Derive what `tail` will cite."""

    def cdf(self, which: str, time: Expr) -> Expr:
        return self.work.at(self._cdf(which), time)

    def inverse_cdf(self, which: str, share: Expr) -> Expr | None:
        """The percentile in closed form, where there is one."""
        return None

    def percentile(self, which: str, share: Expr) -> Expr:
        function = self._cdf(which)
        return percentile(self.work, which, function, share, self.inverse_cdf(which, share))


def percentile(
    work: Plan, which: str, function: Expr, share: Expr, formula: Expr | None = None
) -> Expr:
    """The least t at which a distribution function reaches `share`; numerically, unless its `formula` is given."""
    name = Named("t", "p", ZERO, TIME)
    work.step(
        "queue.percentile",
        f"Percentile of the {which} time",
        "Solve ",
        function,
        " = ",
        share,
        " for t",
    )
    if formula is not None:
        work.extend(":")
        return work.state(replace(name, value=formula))
    if symbols := sorted((function.free | share.free) - {T}, key=lambda symbol: symbol.name):
        raise needs_values(add(symbols), "a percentile of this queue")

    def excess(time: float) -> float:
        return float(evaluate(function - share, {T: Fraction(time)}))

    if excess(0) >= 0:
        work.extend(". At least that share does not wait at all.")
        return work.state(name)
    low, high = 0.0, 1e-12
    while excess(high) < 0:
        low, high = high, 16 * high
        if high > 1e40:
            work.extend(
                ". No time is long enough: too many jobs meet a queue that grows without bound."
            )
            return work.state(replace(name, value=INF))
    work.extend(" numerically, to 13 digits:")
    result = work.state(replace(name, value=rounded(root_between(excess, low, high)[1])))
    work.equation(substitute(function, {T: result}), share, note=("check",))
    return result
