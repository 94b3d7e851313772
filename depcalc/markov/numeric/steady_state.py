"""The steady state of a large irreducible chain, by the methods that its size and shape allow.

A method improves its answer in rounds, and a measure is accepted only once a whole round no longer
moves it. A method that does not get there gives way to the next, and the last one fails: no last
guess is ever returned.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...reader.errors import Unanswerable
from ...runtime.progress import report
from ..arrays import Array, SparseMatrix
from .estimate import Estimate, SteadyStateMethod
from .gth import StateReduction
from .sparse_lu import InverseIteration, bandwidth, is_narrow

_UNDERFLOW = 1e-280
_DENSE_STATES = 700  # the most for which dense matrices are the first choice
_DENSE_AT_NEED = 4000  # and the second
_FACTORED_STATES = 150_000  # the most for which a direct solution is the last resort


def _iterative(rates: SparseMatrix, budget: float = math.inf) -> SteadyStateMethod:
    from .bicgstab import Iterative  # it loads SciPy's graph routines

    return Iterative(rates, budget)


def _methods(rates: SparseMatrix) -> list[Callable[[SparseMatrix], SteadyStateMethod]]:
    """The methods to try, in order."""
    size = rates.shape[0]
    if size <= _DENSE_STATES:
        return [StateReduction]
    if not is_narrow(rates):
        return [_iterative, InverseIteration] if size <= _FACTORED_STATES else [_iterative]
    if size <= _DENSE_AT_NEED:
        return [InverseIteration, StateReduction]
    if size > 50_000 and bandwidth(rates) > 100:  # iterate for as long as factorising would take
        return [partial(_iterative, budget=1.2 * math.sqrt(size)), InverseIteration, _iterative]
    return [InverseIteration, _iterative]


class Stationary:
    def __init__(self, rates: SparseMatrix) -> None:
        self.rates, self.size = rates, rates.shape[0]
        self._waiting = _methods(rates)
        self._method: SteadyStateMethod | None = None

    def ratio(self, above: Array, below: Array | None) -> Estimate:
        """Σ above[i]·πᵢ, over Σ below[i]·πᵢ if that is given. No weight may be negative."""
        weights = [above] if below is None else [above, below]

        def measure(chances: Array) -> float:
            with np.errstate(all="ignore"):
                return float(above @ chances / (1 if below is None else below @ chances))

        def rarity(chances: Array) -> float:
            return min(float(w @ chances) / (float(w.max()) or 1) for w in weights)

        while self._method or self._waiting:
            report("Solving the balance equations", 0)
            self._method = self._method or self._waiting.pop(0)(self.rates)
            if (estimate := self._method.solve(measure, rarity)) is not None:
                if below is not None and estimate.value > 1 / _UNDERFLOW:
                    raise Unanswerable(
                        "this is above 10²⁸⁰, beyond the floating point numbers "
                        "in which a large chain is solved",
                        "Take it as infinite, or ask for a probability.",
                    )
                if estimate.value < _UNDERFLOW:
                    method = f"{estimate.method}. A probability below 10⁻²⁸⁰ counts as 0"
                    return Estimate(0.0, 0.0, method, proven=True)
                if math.isfinite(estimate.value):
                    return estimate
            self._method = None
        raise Unanswerable(
            f"no method for the steady state of these {self.size:,} states "
            "converged to eight digits",
            "Make the fastest transitions immediate, or the model smaller.",
        )
