"""A reward of a large chain over time: by uniformization, unless the chain is too stiff for it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import sparse

from ....reader.errors import Unanswerable
from ....runtime.progress import report
from ...arrays import Array
from ..estimate import Estimate
from ..sparse_chain import SparseChain
from ..sparse_lu import is_narrow
from .implicit_euler import by_extrapolation
from .result import StiffMethod, WeightedSums
from .squaring import SQUARED_STATES, by_squaring

_ROUNDING = 2.3e-16
_TRUNCATION = 1e-13
_PATIENCE = 4e8  # multiplications spent on uniformization before a method for stiff chains is tried
_LONG = 1e10  # multiplications beyond which the Arnoldi method is tried
_EFFORT = 2e12  # and beyond which the question is refused


@dataclass(frozen=True)
class _Settled:
    """From step `start` on, the states that can be left keep their proportions.

    Together they lose the share `decay` in each step.
    """

    start: int
    decay: float
    spread: float  # how far the proportions still moved in the last step
    moving: Array  # the reward in the states that can be left
    resting: Array  # the reward in the others
    inflow: Array  # what one step adds to `resting`


class Evolution:
    """One weighted sum of the state probabilities, at any time.

    Method: uniformization, P(t) = Σₖ Poisson(k; qt)·P(0)·Mᵏ with M = I + Q/q. Nothing is
    subtracted, so small probabilities keep their digits. The rewards after k steps do not depend on
    t, and are kept for all times. A probability is followed together with its complement. Cost:
    about qt passes over the arcs, or fewer if the chain settles before. Reference: Jensen, "Markoff
    chains as an aid in the study of Markoff processes", 1953.
    """

    def __init__(self, chain: SparseChain, weights: Array) -> None:
        self.chain = chain
        self.exits = np.asarray(chain.rates.sum(axis=1)).ravel()
        fastest = float(self.exits.max())
        self.rate = 1.02 * fastest if fastest and not chain.discrete else 1.0
        stays = sparse.diags_array(np.maximum(1 - self.exits / self.rate, 0))
        self.step = (chain.rates.T / self.rate + stays).tocsr()
        self.is_probability = weights.dtype == bool
        rows = [weights, ~weights] if self.is_probability else [weights]
        self.weights = np.array(rows, dtype=float)
        self.vector = chain.initial
        self.rewards = [self.weights @ self.vector]
        self.settled: _Settled | None = None
        self._values: dict[tuple[float, int], tuple[Fraction, Estimate]] = {}

    def at(self, time: float, order: int) -> tuple[Fraction, Estimate]:
        """The value, its first derivative, or for order −1 its integral."""
        if (time, order) not in self._values:
            sums = self._compute(time, order)
            value = Fraction(sums.values[0])
            if self.is_probability and order == 0 and sums.values[0] > 0.5:
                value = 1 - Fraction(sums.values[1])
            elif self.is_probability and order == 1 and self.at(time, 0)[0] > 0.5:
                value = -Fraction(sums.values[1])
            estimate = Estimate(float(value), sums.error, sums.method, sums.proven)
            self._values[time, order] = value, estimate
        return self._values[time, order]

    def _compute(self, time: float, order: int) -> WeightedSums:
        """Choose the method, by the multiplications that uniformization would take."""
        mean, size, discrete = self.rate * time, len(self.exits), self.chain.discrete
        step_cost = self.step.nnz + 4000
        last = mean if discrete else mean + 9 * math.sqrt(mean) + 30
        cost = last * step_cost
        if size <= SQUARED_STATES and cost > 4 * size**3 + 1e7:
            return self._by(by_squaring, time, order)
        self._advance(min(last, max(_PATIENCE / step_cost, 500)))
        drift = self.settled.spread * mean if self.settled else math.inf
        is_far = len(self.rewards) < last / 4 and drift > 1e-9
        if is_far and not discrete and is_narrow(self.chain.rates):
            found = self._by(by_extrapolation, time, order)
            if found.error < 1e-8:
                return found
        if not self.settled and cost > _LONG and not discrete:
            from .arnoldi import by_arnoldi

            found = self._by(by_arnoldi, time, order)
            if found.error < 1e-8:
                return found
        if not self.settled and cost > _EFFORT:
            self._advance(_EFFORT / step_cost / 20)
            if not self.settled:
                raise Unanswerable(
                    "the chain is too stiff for this time: "
                    f"uniformization would take {mean:.1e} steps",
                    "Make the fastest transitions immediate, or ask for a shorter time.",
                )
        return self._uniformize(mean, last, order)

    def _by(self, method: StiffMethod, time: float, order: int) -> WeightedSums:
        weights = self.weights
        if order > 0:  # the derivative of P(t)·w is P(t)·Q·w
            weights = (self.chain.rates @ weights.T).T - weights * self.exits
        return method(self.chain, weights, time, accumulated=order < 0)

    def _advance(self, steps: float) -> None:
        while len(self.rewards) <= steps + 1 and not self.settled:
            previous, self.vector = self.vector, self.step @ self.vector
            self.rewards.append(self.weights @ self.vector)
            if len(self.rewards) % 32 == 0:
                report("Uniformizing", len(self.rewards), steps)
                self._test_settling(previous)

    def _test_settling(self, previous: Array) -> None:
        """If one step scales every state by the same factor, so does each later step.

        The least and the greatest factor bound the dominant eigenvalue (Collatz and Wielandt).
        """
        moving = self.exits > 0
        live = moving & (self.vector > 1e-290)
        ratios = self.vector[live] / np.maximum(previous[live], 1e-300)
        spread = float(np.ptp(ratios)) if live.any() else 0.0
        if spread <= 16 * _ROUNDING:
            inside = np.where(moving, self.vector, 0.0)
            absorbed = np.where(moving, 0.0, self.step @ inside)
            decay = float(absorbed.sum() / inside.sum()) if live.any() else 0.0
            self.settled = _Settled(
                start=len(self.rewards) - 1,
                decay=min(decay, 1 - _ROUNDING),
                spread=spread,
                moving=self.weights @ inside,
                resting=self.weights @ np.where(moving, 0.0, self.vector),
                inflow=self.weights @ absorbed,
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

    def _mixed(self, steps: Array, chances: Array, order: int) -> Array:
        """The mean over the number of steps, of the rewards, their slopes or their integrals."""
        if order < 0:
            return chances @ self._after(steps, summed=True) / self.rate
        rewards = self._after(steps, summed=False)
        if order == 0:
            return chances @ rewards
        return self.rate * chances @ (self._after(steps + 1, summed=False) - rewards)

    def _uniformize(self, mean: float, last: float, order: int) -> WeightedSums:
        """Sum the series up to `last` steps, and further until the rest is negligible."""
        while True:
            self._advance(last + 1)
            steps, chances, tail = _certain(mean) if self.chain.discrete else _poisson(mean, last)
            values = self._mixed(steps, chances, order)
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
            taken = min(count, int(last))
            method = (
                "Uniformization lets the chain move at the ticks of a Poisson clock of rate "
                f"{self.rate:.4g}, and sums over the number of ticks, up to {taken:,}"
            )
        if self.settled and self.settled.start < last:
            drift = self.settled.spread * mean
            method += ", stopped early at a steady state"
            return WeightedSums(values, error + min(drift, 1e-9), method, proven=drift < 1e-9)
        return WeightedSums(values, error, method, proven=True)


def _certain(count: float) -> tuple[Array, Array, float]:
    return np.array([count]), np.ones(1), 0.0


def _poisson(mean: float, last: float) -> tuple[Array, Array, float]:
    """The counts up to `last` that matter, their probabilities, and a bound on that of more.

    They are found outwards from the mode and then scaled, so that none underflows before its time
    (Fox and Glynn, "Computing Poisson probabilities", 1988).
    """
    if mean == 0 or mean > 1e10:  # beyond this the count is as good as certain
        return _certain(mean)
    mode, first = int(mean), max(0, int(mean - 38 * math.sqrt(mean)))
    above = np.cumprod(mean / np.arange(mode + 1, int(last) + 1))
    below = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    chances = np.concatenate([below, [1.0], above])
    chances /= chances.sum()
    tail = float(chances[-1] * mean / (int(last) + 1 - mean))
    return np.arange(first, int(last) + 1, dtype=float), chances, tail
