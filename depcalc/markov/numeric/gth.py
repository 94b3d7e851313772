"""Removes states from a chain without ever subtracting (Grassmann, Taksar and Heyman)."""

import numpy as np
from scipy import sparse

from ..arrays import Array, SparseMatrix
from .estimate import Estimate, Functional

_BLOCK = 48


def dense_stationary(rates: Array) -> Array:
    """The steady state of an irreducible chain, with every probability right to a few roundings.

    Method: Gaussian elimination in which each pivot is a sum of rates. States are removed from the
    last to the first, a block at a time so that matrix products do most of the work. Cost: n³ time
    and n² memory. Reference: Grassmann, Taksar and Heyman, "Regenerative analysis and steady state
    distributions for Markov chains", 1985.
    """
    a, size = np.array(rates, dtype=float), len(rates)
    exits = np.ones(size)
    for end in range(size, 1, -_BLOCK):
        start = max(1, end - _BLOCK)
        for k in range(end - 1, start - 1, -1):
            exits[k] = max(a[k, :k].sum(), 1e-300)
            a[k, :k] /= exits[k]
            a[start:k, :k] += np.outer(a[start:k, k], a[k, :k])
            a[:start, start:k] += np.outer(a[:start, k], a[k, start:k])
        a[:start, :start] += a[:start, start:end] @ a[start:end, :start]
    weights = np.ones(size)
    for k in range(1, size):
        inflow = weights[:k] @ a[:k, k]
        if inflow > exits[k]:  # keep the largest weight at 1
            weights[:k] *= exits[k] / inflow
        else:
            weights[k] = inflow / exits[k]
    return weights / weights.sum()


class StateReduction:
    """`dense_stationary` as a method for the steady state."""

    def __init__(self, rates: SparseMatrix) -> None:
        self.chances = dense_stationary(rates.toarray())

    def solve(self, measure: Functional, rarity: Functional) -> Estimate:
        method = "The states are eliminated one by one, without subtraction (GTH)"
        return Estimate(measure(self.chances), 1e-16 * len(self.chances), method)


def without_loops(matrix: SparseMatrix) -> SparseMatrix:
    """A CSR matrix with its diagonal removed."""
    rows = np.repeat(np.arange(matrix.shape[0], dtype=matrix.indices.dtype), np.diff(matrix.indptr))
    matrix.data[rows == matrix.indices] = 0
    matrix.eliminate_zeros()
    return matrix


def unconnected(rates: SparseMatrix, candidates: Array) -> Array:
    """Many of the candidates, no two of them neighbours, with few neighbours preferred.

    Method: three rounds, in each of which a candidate is chosen if it ranks before all its open
    neighbours. Cost: linear in the arcs. Reference: Luby, "A simple parallel algorithm for the
    maximal independent set problem", 1986.
    """
    links, size = (rates + rates.T).tocsr(), len(candidates)
    tie_breaks = (np.arange(size) * 0.6180339887498949) % 1
    rank = np.diff(links.indptr) + tie_breaks
    chosen, undecided = np.zeros(size, bool), candidates.copy()
    rows = np.repeat(np.arange(size), np.diff(links.indptr))
    for _ in range(3):
        beaten = np.zeros(size, bool)
        beaten[rows[undecided[links.indices] & (rank[links.indices] < rank[rows])]] = True
        chosen |= undecided & ~beaten
        undecided &= ~chosen & ~(links @ chosen > 0)
    return chosen


def bypass(rates: SparseMatrix, gains: Array, vanishing: Array) -> tuple[SparseMatrix, Array]:
    """Remove the vanishing states, loops among them included.

    `gains` is what each state earns at its rates. A removed state's share passes to the states that
    lead to it.

    Method: the state reduction of `dense_stationary`, for many unconnected states at once. Cost:
    one sparse matrix product for each such set.
    """
    while vanishing.any():
        rates = without_loops(rates)
        gone = unconnected(rates, vanishing)
        scale = sparse.diags_array(1 / np.asarray(rates[gone].sum(axis=1)).ravel())
        into = rates[~gone][:, gone] @ scale
        gains = gains[~gone] + into @ gains[gone]
        rates = (rates[~gone][:, ~gone] + into @ rates[gone][:, ~gone]).tocsr()
        vanishing = vanishing[~gone]
    return without_loops(rates), gains
