"""The steady state of a large irreducible chain.

A method improves its answer in rounds, and a measure is accepted only once a whole round no longer moves it.
A method that does not get there gives way to the next, and the last one fails: no last guess is ever returned.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from ...reader.errors import Unanswerable
from ...runtime.progress import report
from .flows import net_inflow
from .gth import dense_stationary

Array = np.ndarray[Any, Any]
Measure = Callable[[Array], float]
TOLERANCE = 1e-9
_UNDERFLOW = 1e-280
DENSE_STATES = 700
_FACTORED_STATES = 150_000  # the most for which a direct solution is the last resort


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float  # relative
    method: str
    proven: bool = False


class Method(Protocol):
    def solve(self, measure: Measure, rarity: Measure) -> Estimate | None:
        """`rarity` is the probability of the states that the measure rests on. None means no convergence."""


def change(new: float, old: float) -> float:
    return (
        abs(new - old) / abs(new)
        if new and math.isfinite(new)
        else 0.0
        if new == old == 0
        else math.inf
    )


def _bandwidth(rates: Any) -> float:
    """How far a typical transition reaches in the order of the states."""
    entries = np.arange(0, rates.nnz, rates.nnz // 2000 + 1)
    reach = np.abs(
        np.searchsorted(rates.indptr, entries, side="right") - 1 - rates.indices[entries]
    )
    return float(np.quantile(reach, 0.6))


def is_narrow(rates: Any) -> bool:
    """Whether the chain is shaped like a line or a plane, so that its LU factors stay sparse."""
    return rates.shape[0] <= 3000 or _bandwidth(rates) ** 2 <= 6 * rates.shape[0]


def factorise(matrix: Any) -> Any:
    """The LU factors of a matrix with a dominant diagonal, which needs no pivoting."""
    from scipy.sparse.linalg import splu

    return splu(
        sparse.csc_array(matrix),
        "MMD_AT_PLUS_A",
        0,
        relax=4,
        panel_size=8,
        options={"SymmetricMode": True},
    )


class _Dense:
    def __init__(self, rates: Any) -> None:
        self.chances = dense_stationary(rates.toarray())

    def solve(self, measure: Measure, rarity: Measure) -> Estimate:
        method = "The states are eliminated one by one, without subtraction (GTH)"
        return Estimate(measure(self.chances), 1e-16 * len(self.chances), method)


class _Direct:
    """Inverse iteration with accurate residuals, from two starts that must come to agree."""

    def __init__(self, rates: Any) -> None:
        self.rates = rates
        self.factors = factorise(
            sparse.diags_array((rates @ np.ones(rates.shape[0])) * (1 + 1e-13)) - rates.T
        )
        ramp = np.linspace(0, 1, rates.shape[0])
        self.chances = [np.exp(-3 * ramp), np.exp(3 * ramp)]

    def solve(self, measure: Measure, rarity: Measure) -> Estimate | None:
        for _ in range(60):
            before = measure(self.chances[0] / self.chances[0].sum())
            for i, chances in enumerate(self.chances):
                new = np.abs(chances + self.factors.solve(net_inflow(self.rates, chances)))
                self.chances[i] = new / new.sum()
            first, second = map(measure, self.chances)
            if (error := max(change(first, before), change(first, second))) <= TOLERANCE / 10:
                return Estimate(
                    first, error, "Sparse LU factorisation, refined in extended precision"
                )
        return None


def _iterative(rates: Any, budget: float = math.inf) -> Method:
    from .bicgstab import Iterative

    return Iterative(rates, budget)


class Stationary:
    def __init__(self, rates: Any) -> None:
        self.rates, self.size = rates, rates.shape[0]
        self._waiting: list[Callable[[Any], Method]]
        if self.size <= DENSE_STATES:
            self._waiting = [_Dense]
        elif is_narrow(rates):
            self._waiting = [_Direct, _Dense if self.size <= 4000 else _iterative]
            if (
                self.size > 50_000 and _bandwidth(rates) > 100
            ):  # iterate for as long as factorising would take
                self._waiting.insert(0, partial(_iterative, budget=1.2 * math.sqrt(self.size)))
        else:
            self._waiting = [_iterative, *[_Direct] * (self.size <= _FACTORED_STATES)]
        self._method: Method | None = None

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
            estimate = self._method.solve(measure, rarity)
            if estimate is not None and below is not None and estimate.value > 1 / _UNDERFLOW:
                cause = "this is above 10²⁸⁰, beyond the floating point numbers in which a large chain is solved"
                raise Unanswerable(cause, "Take it as infinite, or ask for a probability.")
            if estimate is not None and estimate.value < _UNDERFLOW:
                return Estimate(
                    0.0, 0.0, f"{estimate.method}. A probability below 10⁻²⁸⁰ counts as 0"
                )
            if estimate is not None and math.isfinite(estimate.value):
                return estimate
            self._method = None
        cause = f"no method for the steady state of these {self.size:,} states converged to eight digits"
        raise Unanswerable(cause, "Make the fastest transitions immediate, or the model smaller.")
