"""A reward of a large chain over time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from ....reader.errors import Unanswerable
from ....runtime.progress import report
from . import squaring as stiff
from ..sparse_chain import SparseChain
from ..steady_state import Estimate, is_narrow

Array = np.ndarray[Any, Any]
_ROUNDING = 2.3e-16
_TRUNCATION = 1e-13
_PATIENCE = 4e8  # multiplications spent on uniformization before a method for stiff chains is tried
_LONG = 1e10  # multiplications beyond which the Arnoldi method is tried
_EFFORT = 2e12  # and beyond which the question is refused


@dataclass(frozen=True)
class _Settled:
    """From step `start` on, the states that can be left keep their proportions and lose the share `decay` a step."""

    start: int
    decay: float
    spread: float  # how far the proportions still moved in the last step
    moving: Array  # the reward in the states that can be left
    resting: Array  # the reward in the others
    inflow: Array  # what one step adds to `resting`


class Evolution:
    """Uniformization (Jensen): P(t) = Σₖ Poisson(k; qt)·P(0)·Mᵏ with M = I + Q/q.

    Nothing is subtracted, so small probabilities keep their digits. The rewards after k steps do not depend on t,
    and are kept for all times. A probability is followed together with its complement.
    """

    def __init__(self, chain: SparseChain, weights: Array) -> None:
        self.chain = chain
        self.exits = np.asarray(chain.rates.sum(axis=1)).ravel()
        self.rate = 1.0 if chain.discrete else 1.02 * float(self.exits.max()) or 1.0
        self.step = (
            chain.rates.T / self.rate
            + sparse.diags_array(np.maximum(1 - self.exits / self.rate, 0))
        ).tocsr()
        self.is_probability = weights.dtype == bool
        self.weights = np.array(
            [weights, ~weights] if self.is_probability else [weights], dtype=float
        )
        self.vector = chain.initial
        self.rewards = [self.weights @ self.vector]
        self.settled: _Settled | None = None
        self._values: dict[tuple[float, int], tuple[Fraction, Estimate]] = {}

    def at(self, time: float, order: int) -> tuple[Fraction, Estimate]:
        """The value, its first derivative, or for order −1 its integral."""
        if (time, order) not in self._values:
            values, error, method, proven = self._compute(time, order)
            value = Fraction(values[0])
            if self.is_probability and order == 0 and values[0] > 0.5:
                value = 1 - Fraction(values[1])
            elif self.is_probability and order == 1 and self.at(time, 0)[0] > 0.5:
                value = -Fraction(values[1])
            self._values[time, order] = value, Estimate(float(value), error, method, proven)
        return self._values[time, order]

    def _compute(self, time: float, order: int) -> tuple[Array, float, str, bool]:
        mean, size = self.rate * time, len(self.exits)
        work = self.step.nnz + 4000
        last = mean if self.chain.discrete else mean + 9 * math.sqrt(mean) + 30
        if size <= stiff.DENSE_STATES and last * work > 4 * size**3 + 1e7:
            return self._by_distribution(stiff.by_squaring, time, order)
        self._advance(min(last, max(_PATIENCE / work, 500)))
        drift = self.settled.spread * mean if self.settled else math.inf
        if (
            len(self.rewards) < last / 4
            and drift > 1e-9
            and not self.chain.discrete
            and is_narrow(self.chain.rates)
        ):
            found = self._by_distribution(stiff.by_extrapolation, time, order)
            if found[1] < 1e-8:
                return found
        if not self.settled and last * work > _LONG and not self.chain.discrete:
            from .arnoldi import by_arnoldi

            found = self._by_distribution(by_arnoldi, time, order)
            if found[1] < 1e-8:
                return found
        if not self.settled and last * work > _EFFORT:
            self._advance(_EFFORT / work / 20)
            if not self.settled:
                cause = f"the chain is too stiff for this time: uniformization would take {mean:.1e} steps"
                raise Unanswerable(
                    cause, "Make the fastest transitions immediate, or ask for a shorter time."
                )
        return self._uniformize(mean, last, order)

    def _by_distribution(
        self, method: Any, time: float, order: int
    ) -> tuple[Array, float, str, bool]:
        weights = self.weights
        if order > 0:
            weights = (self.chain.rates @ weights.T).T - weights * self.exits
        return (*method(self.chain, weights, time, order < 0), False)  # type: ignore[return-value]

    def _advance(self, steps: float) -> None:
        while len(self.rewards) <= steps + 1 and not self.settled:
            previous, self.vector = self.vector, self.step @ self.vector
            self.rewards.append(self.weights @ self.vector)
            if len(self.rewards) % 32 == 0:
                report("Uniformizing", len(self.rewards), steps)
                self._test_settling(previous)

    def _test_settling(self, previous: Array) -> None:
        """If one step scales every state by the same factor, so does each later step (Collatz and Wielandt)."""
        moving = self.exits > 0
        live = moving & (self.vector > 1e-290)
        ratios = self.vector[live] / np.maximum(previous[live], 1e-300)
        spread = float(np.ptp(ratios)) if live.any() else 0.0
        if spread <= 16 * _ROUNDING:
            inside = self.vector * moving
            absorbed = (self.step @ inside) * ~moving
            decay = float(absorbed.sum() / inside.sum()) if live.any() else 0.0
            parts = (self.weights @ part for part in (inside, self.vector * ~moving, absorbed))
            self.settled = _Settled(
                len(self.rewards) - 1, min(decay, 1 - _ROUNDING), spread, *parts
            )

    def _after(self, steps: Array, summed: bool) -> Array:
        """The rewards after these numbers of steps, or their sums over the steps before."""
        known = np.array(self.rewards)
        if summed:
            known = np.vstack([np.zeros(known.shape[1]), np.cumsum(known, axis=0)[:-1]])
        values = known[np.minimum(steps, len(known) - 1).astype(int)]
        if tail := self.settled:
            j, decay = np.maximum(steps - tail.start, 0)[:, None], tail.decay
            log_kept = j * math.log1p(-decay)
            stay = -np.expm1(log_kept) / decay if decay else j  # Σ (1 − decay)ⁱ over i < j
            if not summed:
                return np.where(
                    j > 0,
                    tail.resting + tail.inflow * stay + tail.moving * np.exp(log_kept),
                    values,
                )
            series = j * (j - 1) / 2 * (1 - decay * (j - 2) / 3)
            gone = np.where(decay * j < 1e-5, series, (j - stay) / (decay or 1))
            return values + tail.resting * j + tail.inflow * gone + tail.moving * stay
        return values

    def _uniformize(self, mean: float, last: float, order: int) -> tuple[Array, float, str, bool]:
        while True:
            self._advance(last + 1)
            steps, chances, tail = (
                (np.array([mean]), np.ones(1), 0.0) if self.chain.discrete else _poisson(mean, last)
            )
            if order > 0:
                values = (
                    self.rate
                    * chances
                    @ (self._after(steps + 1, False) - self._after(steps, False))
                )
            else:
                values = chances @ self._after(steps, order < 0) / (self.rate if order < 0 else 1)
            scale = self.weights.max(axis=1) * (2 * last / self.rate if order < 0 else 1)
            cut = float(np.max(tail * scale / np.maximum(np.abs(values), 1e-280)))
            if cut <= _TRUNCATION or order > 0:
                break
            last += 4 * math.sqrt(last) + 20
        count = len(self.rewards) - 1
        error = cut + _ROUNDING * (min(count, last) + 50)
        if self.chain.discrete:
            method = f"The vector is multiplied by P, {min(count, int(mean)):,} times"
        else:
            method = (
                f"Uniformization with rate q = {self.rate:.4g} and {min(count, int(last)):,} steps"
            )
        if self.settled and self.settled.start < last:
            drift = self.settled.spread * mean
            return (
                values,
                error + min(drift, 1e-9),
                f"{method}, stopped early at a steady state",
                drift < 1e-9,
            )
        return values, error, method, True


def _poisson(mean: float, last: float) -> tuple[Array, Array, float]:
    """The counts up to `last` that matter, their probabilities, and a bound on the probability of more."""
    if mean == 0 or mean > 1e10:  # beyond this the count is as good as certain
        return np.array([mean]), np.ones(1), 0.0
    mode, first = int(mean), max(0, int(mean - 38 * math.sqrt(mean)))
    above = np.cumprod(mean / np.arange(mode + 1, int(last) + 1))
    below = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    chances = np.concatenate([below, [1.0], above])
    chances /= chances.sum()
    return (
        np.arange(first, int(last) + 1, dtype=float),
        chances,
        float(chances[-1] * mean / (int(last) + 1 - mean)),
    )
