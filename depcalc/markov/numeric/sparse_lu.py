"""Sparse LU factors, and the steady state of a chain whose factors stay sparse."""

import numpy as np
from scipy import sparse

from ..arrays import SparseFactors, SparseMatrix
from .estimate import TOLERANCE, Estimate, Functional, relative_change
from .flows import net_inflow

_ROUNDS = 60
_METHOD = "Sparse LU factorisation, refined in extended precision"


def bandwidth(rates: SparseMatrix) -> float:
    """How far a typical transition reaches in the order of the states."""
    entries = np.arange(0, rates.nnz, rates.nnz // 2000 + 1)
    sources = np.searchsorted(rates.indptr, entries, side="right") - 1
    return float(np.quantile(np.abs(sources - rates.indices[entries]), 0.6))


def is_narrow(rates: SparseMatrix) -> bool:
    """Whether the chain is shaped like a line or a plane, so that its LU factors stay sparse."""
    return rates.shape[0] <= 3000 or bandwidth(rates) ** 2 <= 6 * rates.shape[0]


def factorise(matrix: SparseMatrix) -> SparseFactors:
    """The LU factors of a matrix with a dominant diagonal, which needs no pivoting."""
    from scipy.sparse.linalg import splu

    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=4,
        panel_size=8,
        options={"SymmetricMode": True},
    )


class InverseIteration:
    """The steady state from the LU factors of a generator that is shifted off its singularity.

    Method: inverse iteration with accurate residuals, from two starts that must come to agree.
    Cost: one factorisation, about n^1.5 for a plane of n states, and two solutions a round.
    Reference: Stewart, "Introduction to the Numerical Solution of Markov Chains", 1994, chapter 2.
    """

    def __init__(self, rates: SparseMatrix) -> None:
        self.rates, size = rates, rates.shape[0]
        shifted_exits = (rates @ np.ones(size)) * (1 + 1e-13)
        self.factors = factorise(sparse.diags_array(shifted_exits) - rates.T)
        ramp = np.linspace(0, 1, size)
        self.chances = [np.exp(-3 * ramp), np.exp(3 * ramp)]

    def solve(self, measure: Functional, rarity: Functional) -> Estimate | None:
        for _ in range(_ROUNDS):
            before = measure(self.chances[0] / self.chances[0].sum())
            for i, chances in enumerate(self.chances):
                new = np.abs(chances + self.factors.solve(net_inflow(self.rates, chances)))
                self.chances[i] = new / new.sum()
            first, second = map(measure, self.chances)
            error = max(relative_change(first, before), relative_change(first, second))
            if error <= TOLERANCE / 10:
                return Estimate(first, error, _METHOD)
        return None
