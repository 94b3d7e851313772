"""Large chains, in floating point with a stated error."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from ...algebra.numbers import ball
from ...derivation.derived import Derived
from ...derivation.expr import INF, ZERO, Curve, Expr, Named, T, add, digits_within, rounded
from ...reader.schema.amounts import value_of
from ...runtime.memo import Memo
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..queries import Passage, PerState, StateSet, whole_steps
from .sparse_chain import LARGE, SparseChain
from .steady_state import Estimate, Stationary
from .transient.uniformization import Evolution

Array = np.ndarray[Any, Any]


class _Renewal:
    """The time spent in some states until they are left.

    A chain that starts afresh whenever it leaves has a steady state proportional to those times, so the one
    stationary solver serves, with its relative accuracy.
    """

    def __init__(self, chain: SparseChain, passing: Array) -> None:
        leaving = (chain.rates @ ~passing)[passing]
        start = chain.initial[passing]
        self.mass, self.passing = float(start.sum()), passing
        pace = float(chain.rates.data.max())
        blocks = [
            [None, sparse.csr_array(start[None, :] * pace / self.mass)],
            [sparse.csr_array(leaving[:, None]), chain.part(passing)],
        ]
        self.solver, self.pace = Stationary(sparse.block_array(blocks, format="csr")), pace

    def total(self, weights: Array) -> Estimate:
        """Σ weights[i]·(time spent in i)."""
        restart = np.zeros(self.solver.size)
        restart[0] = self.pace / self.mass
        return self.solver.ratio(np.concatenate([[0.0], weights[self.passing]]), restart)


class SparseAnalysis:
    def __init__(self, chain: SparseChain, display: Display) -> None:
        self.chain, self.display = chain, display
        self._once = Memo()

    def stopped(self, states: StateSet) -> Derived[SparseAnalysis]:
        states = np.asarray(states, bool)
        if not np.diff(self.chain.rates.indptr)[states].any():
            return Derived(self)
        key = "stopped", states.tobytes()
        return Derived(
            self._once(key, lambda: SparseAnalysis(self.chain.stopped(states), self.display))
        )

    def can_end_among(self, states: StateSet) -> bool:
        classes, outside = self.chain.classes, ~np.asarray(states, bool)
        return bool(np.setdiff1d(classes[classes >= 0], classes[outside]).size)

    def leaving(self, states: StateSet) -> Array:
        inside = np.asarray(states, bool)
        return np.where(inside, self.chain.rates @ ~inside, 0.0)

    def _combine(self, weights: PerState, solve: Callable[[Array], Expr]) -> Expr:
        """Apply a linear method, which takes only numbers that are not negative, to any weights."""
        if isinstance(weights, Sequence):
            if any(isinstance(weight, Expr) and weight.free for weight in weights):
                return add(
                    weight * solve(np.array([other is weight for other in weights]))
                    for weight in dict.fromkeys(weights)
                    if weight is not ZERO
                )
            values = np.array(
                [float(value_of(w, LARGE)) if isinstance(w, Expr) else w for w in weights]
            )
        else:
            values = weights
        if values.dtype != bool and (values < 0).any():
            return solve(np.maximum(values, 0)) - solve(np.maximum(-values, 0))
        return solve(values)

    def long_run(self, weights: PerState, name: Named) -> Derived[Expr]:
        estimates: list[Estimate] = []

        def solve(values: Array) -> Expr:
            estimates.append(
                self._once(("long", values.tobytes()), lambda: self._limit(values.astype(float)))
            )
            if (
                values.dtype == bool and estimates[-1].value > 0.5
            ):  # keep the digits of the complement
                rest = solve(~values)
                return rounded(1 - value_of(rest, ""), rest.digits)
            return _number(estimates[-1])

        result = replace(name, value=self._combine(weights, solve))
        work = Worksheet(self.display)
        work.step(
            "markov.numeric_steady",
            "Solve the balance equations numerically",
            _report(estimates[-1]),
        )
        return self._once((result, "long"), lambda: work.done(work.state(result)))

    def _limit(self, weights: Array) -> Estimate:
        chain, classes = self.chain, self.chain.classes
        sizes = np.bincount(classes[classes >= 0])
        ends, found = (
            np.where(classes >= 0, weights, 0.0),
            Estimate(0.0, 0.0, "The chain ends in states that it never leaves"),
        )
        for label in np.flatnonzero(sizes > 1):
            group = classes == label
            if (inside := weights[group]).min() < inside.max():
                solver = self._once(("class", label), lambda: Stationary(chain.part(group)))  # noqa: B023
                latest = solver.ratio(inside, None)
                ends[group], found = (
                    latest.value,
                    replace(latest, error=max(latest.error, found.error)),
                )
        if (final := ends[classes >= 0]).min() == final.max():
            return replace(found, value=float(final[0]))
        passing = chain.reached & (classes < 0)
        if not passing.any():
            return replace(found, value=float(chain.initial @ ends))
        later = self._once("renewal", lambda: _Renewal(chain, passing)).total(chain.rates @ ends)
        return Estimate(
            float(chain.initial @ ends) + later.value, found.error + later.error, later.method
        )

    def mean_time(self, goal: StateSet, name: Named, until: Passage) -> Derived[Expr]:
        goal = np.asarray(goal, bool)

        def derive() -> Derived[Expr]:
            work, chain = Worksheet(self.display), self.stopped(goal).value.chain
            passing = chain.reached & ~goal
            if (chain.classes[passing] >= 0).any():
                work.step(
                    "markov.mean_time",
                    "An infinite mean",
                    f"It may never happen that {until.event}.",
                )
                return work.done(work.state(replace(name, value=INF)))
            text = f"The mean time until {until.event} is the sum of the times spent in the states before. "
            if not passing.any():
                work.step("markov.mean_time", "Mean time", text + "There are none.")
                return work.done(work.state(replace(name, value=ZERO)))
            estimate = _Renewal(chain, passing).total(np.ones(len(goal)))
            work.step(
                "markov.numeric_mean_time",
                "Solve for the mean time numerically",
                text + _report(estimate),
            )
            return work.done(work.state(replace(name, value=_number(estimate))))

        return self._once(("mean", name, goal.tobytes()), derive)

    def at_time(
        self, weights: PerState, name: Named, time: Expr, accumulated: bool = False
    ) -> Derived[Expr]:
        if self.chain.discrete and not time.free:
            whole_steps(time)

        def solve(values: Array) -> Expr:
            evolution = self._once(
                ("time", values.tobytes()), lambda: Evolution(self.chain, values)
            )
            return Curve(
                self._once((evolution, accumulated), lambda: _Source(evolution, accumulated)), T
            )

        function = replace(name, value=self._combine(weights, solve), args=(T,))
        work = Worksheet(self.display)
        rule = "P(t) = P(0)·Pᵗ" if self.chain.discrete else "P′(t) = P(t)·Q"
        text = f"The {len(self.chain.initial):,} state probabilities obey {rule}, and are found numerically. "
        work.step("markov.numeric_transient", "Forward equations", text, function)
        work.extend(
            " is the integral of their weighted sum." if accumulated else " is their weighted sum."
        )
        described = self._once(function, lambda: work.done(function))
        work = Worksheet(self.display)
        return work.done(work.at(work.use(described), time))


@dataclass(frozen=True, eq=False)
class _Source:
    evolution: Evolution
    accumulated: bool
    digits: int = 8  # what the least accurate method guarantees

    def value(self, time: Any, order: int, inputs: Sequence[Any]) -> Any:
        return ball(self.evolution.at(float(time), order - self.accumulated)[0])

    def method(self, time: Fraction) -> str:
        return _report(self.evolution.at(float(time), -self.accumulated)[1])


def _number(estimate: Estimate) -> Expr:
    return rounded(estimate.value, digits_within(estimate.error))


def _report(estimate: Estimate) -> str:
    if not estimate.error:
        return f"{estimate.method}."
    kind = "at most" if estimate.proven else "estimated at"
    return f"{estimate.method}. The relative error is {kind} {max(estimate.error, 1e-15):.0e}."
