"""Transients of a stiff chain that is too wide to factorise: shift-and-invert Arnoldi."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import expm
from scipy.sparse.linalg import LinearOperator, gcrotmk

from ....runtime.progress import report
from ...arrays import Array, SparseMatrix
from ..flows import net_inflow
from ..gauss_seidel import Sweeps
from ..sparse_chain import SparseChain
from .result import WeightedSums

_VECTORS = 60
_STEPS = 10  # the time, over the shift γ
_ACCURACY = 1e-13
_METHOD = "The chain is stiff, so its slow modes are found by the shift-and-invert Arnoldi method"


class _ImplicitStep:
    """Solves (I − γQᵀ)·x = b by GCROT with Gauss-Seidel sweeps and accurate residuals."""

    def __init__(self, rates: SparseMatrix, length: float) -> None:
        self.rates = rates * length
        self.sweeps = Sweeps(self.rates, leak=1)
        self.matrix = LinearOperator(rates.shape, self.sweeps.preconditioned, dtype=float)

    def __call__(self, given: Array) -> Array | None:
        x, residual = np.zeros(len(given)), given
        for _ in range(8):
            if (size := np.abs(residual).sum()) <= _ACCURACY * np.abs(given).sum():
                return x  # the inverse is stochastic, so the error is no more than the residual
            found, _ = gcrotmk(
                self.matrix,
                self.sweeps.forward(residual / size),
                rtol=1e-5,
                atol=0,
                m=20,
                maxiter=100,
            )
            correction = size * self.sweeps.backward(found) / self.sweeps.exits
            # Taken afresh from the rounded sum x, the residual would never fall below that
            # rounding times the rates.
            x, residual = x + correction, residual - correction + net_inflow(self.rates, correction)
        return None


def by_arnoldi(chain: SparseChain, weights: Array, time: float, accumulated: bool) -> WeightedSums:
    """The weighted sums at the time, or their integrals.

    Method: the powers of (I − γQ)⁻¹ span the slow modes in a few dozen vectors, however fast the
    other modes are; the exponential is taken within that space. Cost: one iterative solution for
    each of at most 60 vectors, which are all kept. Reference: van den Eshof and Hochbruck,
    "Preconditioning Lanczos approximations to the matrix exponential", 2006.
    """
    step, norm = _ImplicitStep(chain.rates, time / _STEPS), float(np.linalg.norm(chain.initial))
    basis = np.empty((_VECTORS + 1, len(chain.initial)))
    reduced = np.zeros((_VECTORS + 1, _VECTORS))
    basis[0] = chain.initial / norm
    results = [np.zeros(len(weights))] * 3
    for m in range(1, _VECTORS + 1):
        report("Finding the slow modes", m, _VECTORS)
        if (vector := step(basis[m - 1])) is None:
            break
        for _ in range(2):
            parts = basis[:m] @ vector
            reduced[:m, m - 1] += parts
            vector -= parts @ basis[:m]
        reduced[m, m - 1] = np.linalg.norm(vector)
        with np.errstate(all="ignore"):
            basis[m] = vector / reduced[m, m - 1]
            exponent = np.zeros((m + 1, m + 1))  # the last column gathers the integral
            exponent[:m, :m] = _STEPS * (np.eye(m) - np.linalg.pinv(reduced[:m, :m]))
            exponent[0, m] = time
            values = norm * weights @ (expm(exponent)[:m, m if accumulated else 0] @ basis[:m])
            noise = _ACCURACY * np.abs(weights).max(axis=1) * (time if accumulated else 1)
            error = float(np.max(np.maximum(np.abs(results[-3:] - values), noise) / np.abs(values)))
        results.append(values)
        if error < 1e-9:
            return WeightedSums(values, error, _METHOD)
    return WeightedSums(results[-1], math.inf, _METHOD)
