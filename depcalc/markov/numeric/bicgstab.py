"""BiCGSTAB for the balance equations, preconditioned by sweeps and, if need be, by aggregation."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...runtime.progress import report
from ..arrays import Array, SparseMatrix
from .aggregation import FLOOR, AggregationLevel
from .estimate import TOLERANCE, Estimate, Functional, relative_change
from .flows import net_inflow

LinearMap = Callable[[Array], Array]
_WEAK = 1e-3  # a jump this unlikely can make the chain stiff
_RARE = 1e-4
_STIFF_ROUNDING = 1e-19  # a residual below this share of the flows is not worth reducing
_ROUNDS = 24
_ITERATIONS = 500  # in one round
_BRIEF_ITERATIONS = 6
_FAILURES = 5  # rounds that miss their goal


def bicgstab(apply: LinearMap, target: Array, goal: float, most: int) -> tuple[Array, int, bool]:
    """Solve apply(x) = target until the residual's norm is below `goal`, in `most` iterations.

    Returns x, the number of iterations, and whether the goal was reached. SciPy's version returns
    its last iterate; on these singular systems the best one is needed.

    Method: stabilised biconjugate gradients. Cost: two products an iteration, and a few vectors.
    Reference: van der Vorst, "Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG for the
    solution of nonsymmetric linear systems", 1992.
    """
    x, best, residual = np.zeros_like(target), np.zeros_like(target), target
    shadow, direction = residual.copy(), residual.copy()
    rho, least, count = float(shadow @ residual), math.inf, 0
    while count < most and rho and least > goal:
        count += 1
        image = apply(direction)
        alpha = rho / (shadow @ image)
        x += alpha * direction
        residual -= alpha * image
        second = apply(residual)
        omega = (second @ residual) / (second @ second or 1)
        x += omega * residual
        residual -= omega * second
        if not math.isfinite(norm := math.sqrt(residual @ residual)):
            break
        if norm < least:
            least, best[:] = norm, x
        rho, previous = float(shadow @ residual), rho
        direction -= omega * image
        direction *= rho / previous * alpha / omega
        direction += residual
        report("Solving the balance equations", count)
    return best, count, bool(least <= goal)


class Iterative:
    """Corrects the flows in rounds, each a run of `bicgstab` on the residual of the one before.

    It gives up on a measure after `budget` iterations.
    """

    def __init__(self, rates: SparseMatrix, budget: float) -> None:
        self.budget = budget
        self.level = AggregationLevel(rates)
        self.sweeps = self.level.sweeps
        self.stiff = any(
            part.data.min(initial=1) < _WEAK for part in (self.sweeps.lower, self.sweeps.upper)
        )
        self.iterations = 0
        flow = np.ones(rates.shape[0])
        for _ in range(3):
            flow = self.sweeps.sweep(flow / flow.sum())
        self.flow = self.level.rebalance(flow) if self.stiff else np.maximum(flow, FLOOR)

    def _chances(self) -> Array:
        chances = self.flow / self.level.exits
        return chances / chances.sum()

    def _residual(self, chances: Array) -> Array:
        """Inflow minus outflow, in extended precision where they nearly cancel."""
        if not self.stiff:
            return self.sweeps.residual(chances * self.level.exits)
        return net_inflow(self.level.rates, chances)

    def _round(self, rarity: float, reduction: float, most: int) -> bool:
        """Reduce the residual by a factor, and tell whether that succeeded.

        Where the measure rests on rare states, each state's residual is weighed against its own
        flow.
        """
        level, sweeps, chances = self.level, self.sweeps, self._chances()
        flow = chances * level.exits
        scale: Array | float = 1.0
        if rarity < _RARE:
            scale = np.maximum(flow, level.exits * max(rarity / len(flow), FLOOR))
        layered = self.stiff and level.coarser is not None
        residual = self._residual(chances)
        target = (residual if layered else sweeps.forward(residual)) / scale

        def apply(vector: Array) -> Array:
            return vector - level.correct(vector)[1] if layered else sweeps.preconditioned(vector)

        def scaled(vector: Array) -> Array:
            return apply(vector * scale) / scale

        start = np.linalg.norm(target)
        rounding = _STIFF_ROUNDING if self.stiff else np.finfo(float).eps
        noise = 4 * rounding * np.linalg.norm(flow / scale)
        goal, reached = float(max(start * reduction, noise)), True
        if start > noise:
            with np.errstate(all="ignore"):
                solution, count, reached = bicgstab(
                    scaled if np.ndim(scale) else apply, target, goal, most
                )
            self.iterations += count
            if layered:
                error = level.correct(solution * scale)[0]
            else:
                error = sweeps.backward(solution * scale)
            flow = np.maximum(np.abs(flow + error), FLOOR)
        self.flow = level.rebalance(flow) if self.stiff else np.maximum(sweeps.sweep(flow), FLOOR)
        return reached

    def _reduction(self, error: float) -> float:
        """The factor that a round aims at. In an easy chain, the first does nearly all the work."""
        if not self.stiff and not self.iterations:
            return 1e-10
        return 1e-3 if error < 1e-7 else 1e-4

    def solve(self, measure: Functional, rarity: Functional) -> Estimate | None:
        failures, error, last = 0, math.inf, self.iterations + self.budget
        for count in range(_ROUNDS):
            if self.iterations >= last:
                break
            chances = self._chances()
            before, rare = measure(chances), rarity(chances)
            # A round is brief while the aggregation still rests on a poor guess.
            brief = self.stiff and error > 0.01 and count < 6
            allowed = math.ceil(min(_ITERATIONS, last - self.iterations))
            reached = self._round(
                rare, self._reduction(error), most=_BRIEF_ITERATIONS if brief else allowed
            )
            value = measure(self._chances())
            error = relative_change(value, before)
            if not reached and not brief:
                failures += 1
                if failures == _FAILURES:
                    return None
            if not self.stiff and (not reached or error <= TOLERANCE):
                # A small residual can hide wrong weights between parts that are rarely left.
                # Aggregation shows them.
                self.flow = self.level.rebalance(self.flow)
                error = max(error, relative_change(measure(self._chances()), value))
                self.stiff = bool(not reached or error > TOLERANCE)
            if reached and error <= TOLERANCE:
                aid = "Gauss-Seidel sweeps and aggregation" if self.stiff else "Gauss-Seidel sweeps"
                method = (
                    f"The iterative method BiCGSTAB, with {aid}, "
                    f"settles at iteration {self.iterations:,}"
                )
                return Estimate(value, error, method)
        return None
