"""Removes states from a chain without ever subtracting (Grassmann, Taksar and Heyman)."""

from typing import Any

import numpy as np
from scipy import sparse

Array = np.ndarray[Any, Any]
_BLOCK = 48


def dense_stationary(rates: Array) -> Array:
    """The steady state of an irreducible chain, with every probability right to a few roundings.

    States are removed from the last to the first, a block at a time so that matrix products do most of the work.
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


def without_loops(matrix: Any) -> Any:
    """A CSR matrix with its diagonal removed."""
    rows = np.repeat(np.arange(matrix.shape[0], dtype=matrix.indices.dtype), np.diff(matrix.indptr))
    matrix.data[rows == matrix.indices] = 0
    matrix.eliminate_zeros()
    return matrix


def unconnected(rates: Any, candidates: Array) -> Array:
    """Many of the candidates, no two of them neighbours, with few neighbours preferred (Luby)."""
    links = (rates + rates.T).tocsr()
    shuffled = (np.arange(len(candidates)) * 0.6180339887498949) % 1
    rank, chosen, open_ = (
        np.diff(links.indptr) + shuffled,
        np.zeros(len(candidates), bool),
        candidates.copy(),
    )
    rows = np.repeat(np.arange(len(candidates)), np.diff(links.indptr))
    for _ in range(3):
        beaten = np.zeros(len(candidates), bool)
        beaten[rows[open_[links.indices] & (rank[links.indices] < rank[rows])]] = True
        chosen |= open_ & ~beaten
        open_ &= ~chosen & ~(links @ chosen > 0)
    return chosen


def bypass(rates: Any, gains: Any, vanishing: Array) -> tuple[Any, Any]:
    """Remove the vanishing states, loops among them included.

    Each row of `gains` is what its state earns at its rates. A removed state's share passes to the states that
    lead to it.
    """
    while vanishing.any():
        rates = without_loops(rates)
        gone = unconnected(rates, vanishing)
        scale = sparse.diags_array(1 / np.asarray(rates[gone].sum(axis=1)).ravel())
        into = rates[~gone][:, gone] @ scale
        gains = gains[~gone] + into @ gains[gone]
        rates, vanishing = (
            (rates[~gone][:, ~gone] + into @ rates[gone][:, ~gone]).tocsr(),
            vanishing[~gone],
        )
    return without_loops(rates), gains
