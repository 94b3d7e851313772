"""Large chains, in floating point with a stated error."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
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
from ..chain import Chain
from ..queries import Passage, PerState, whole_steps
from .steady_state import Estimate, Stationary
from .uniformization import Evolution

Array = np.ndarray[Any, Any]
_LARGE = "a chain of this size"


@dataclass(frozen=True, eq=False)
class SparseChain:
    """`rates` is a CSR matrix with one row for each source state, and nothing on its diagonal."""

    rates: Any
    initial: Array
    discrete: bool = False

    @staticmethod
    def of(chain: Chain) -> SparseChain:
        value = {formula: float(value_of(formula, _LARGE)) for formula in chain.formulas}
        ends = np.cumsum([0, *map(len, chain.rates)])
        targets = np.array([j for row in chain.rates for j in row], dtype=np.int32)
        rates = np.array([value[rate] for row in chain.rates for rate in row.values()], dtype=float)
        initial = np.zeros(len(chain))
        initial[list(chain.initial)] = [value[p] for p in chain.initial.values()]
        return SparseChain(
            sparse.csr_array((rates, targets, ends), shape=(len(chain),) * 2),
            initial,
            chain.discrete,
        )

    def stopped(self, states: Array) -> SparseChain:
        rates = self.rates.copy()
        rates.data[np.repeat(states, np.diff(rates.indptr))] = 0
        rates.eliminate_zeros()
        return replace(self, rates=rates)

    @cached_property
    def reached(self) -> Array:
        from scipy.sparse.csgraph import breadth_first_order

        found = np.zeros(len(self.initial), bool)
        for start in np.flatnonzero(self.initial):
            if not found[start]:
                found[breadth_first_order(self.rates, start, return_predecessors=False)] = True
        return found

    @cached_property
    def classes(self) -> Array:
        """For each state, the number of the closed class that it is in, or −1."""
        from scipy.sparse.csgraph import connected_components

        count, labels = connected_components(self.rates, connection="strong")
        if count == 1:
            return labels
        sources = np.repeat(labels, np.diff(self.rates.indptr))
        closed = np.ones(count, bool)
        closed[sources[sources != labels[self.rates.indices]]] = False
        return np.where(closed[labels] & self.reached, labels, -1)

    def part(self, states: Array) -> Any:
        return self.rates if states.all() else self.rates[states][:, states]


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

    def stopped(self, states: PerState) -> Derived[SparseAnalysis]:
        states = np.asarray(states, bool)
        if not np.diff(self.chain.rates.indptr)[states].any():
            return Derived(self)
        key = "stopped", states.tobytes()
        return Derived(
            self._once(key, lambda: SparseAnalysis(self.chain.stopped(states), self.display))
        )

    def can_end_among(self, states: PerState) -> bool:
        classes = self.chain.classes
        return bool(np.setdiff1d(classes[classes >= 0], classes[~states]).size)

    def leaving(self, states: PerState) -> Array:
        return (self.chain.rates @ ~states) * states

    def _combine(self, weights: PerState, solve: Callable[[Array], Expr]) -> Expr:
        """Apply a linear method to weights of any sign. Formulas multiply the results for their states."""
        if isinstance(weights, list) and any(isinstance(w, Expr) and w.free for w in weights):
            return add(
                w * solve(np.array([v is w for v in weights]))
                for w in dict.fromkeys(weights)
                if w is not ZERO
            )
        if isinstance(weights, list):
            weights = np.array(
                [float(value_of(w, _LARGE)) if isinstance(w, Expr) else w for w in weights]
            )
        if weights.dtype != bool and (weights < 0).any():
            return solve(np.maximum(weights, 0)) - solve(np.maximum(-weights, 0))
        return solve(weights)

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

    def mean_time(self, goal: PerState, name: Named, until: Passage) -> Derived[Expr]:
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
