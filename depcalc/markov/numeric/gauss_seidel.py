"""Gauss-Seidel sweeps over the balance equations, at the speed of compiled code.

Method: in terms of the flow f through each state, the equations are (I − L − U)·f = 0, where L
holds the jump probabilities from earlier states and U those from later ones. A sweep is a
substitution with one of the two. Cost: one pass over the arcs for each sweep, and one copy of them.
References: Stewart, "Introduction to the Numerical Solution of Markov Chains", 1994, chapter 3;
Eisenstat, "Efficient implementation of a class of preconditioned conjugate gradient methods", 1981.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse

from ..arrays import Array, SparseMatrix
from .sparse_chain import row_blocks


@cache
def _kernel() -> Callable[..., None] | None:
    """SciPy's y += A·x for CSC. With x and y one array and A strictly lower, it is a substitution.

    It is private, so it is used only if it passes this test.
    """
    starts, rows = np.array([0, 1, 2, 2], np.int32), np.array([1, 2], np.int32)
    vector = np.ones(3)
    try:
        from scipy.sparse._sparsetools import csc_matvec

        _in_place(csc_matvec, (starts, rows, np.array([2.0, 3.0])), vector)
    except (ImportError, TypeError, ValueError):
        return None
    return csc_matvec if vector.tolist() == [1, 3, 10] else None


def _in_place(kernel: Callable[..., None], csc: tuple[Array, Array, Array], vector: Array) -> None:
    shape = len(vector), len(vector)
    kernel(*shape, *csc, vector, vector)


def _substitute(lower: SparseMatrix, vector: Array) -> Array:
    """Overwrite the vector with (I − lower)⁻¹·vector."""
    if kernel := _kernel():
        _in_place(kernel, (lower.indptr, lower.indices, lower.data), vector)
    else:
        from scipy.sparse.linalg import spsolve_triangular

        vector[:] = spsolve_triangular(sparse.eye_array(len(vector), format="csc") - lower, vector)
    return vector


class Sweeps:
    """`leak` is a rate at which every state is also left for good."""

    def __init__(self, rates: SparseMatrix, leak: float = 0) -> None:
        self.size = size = rates.shape[0]
        self.exits = rates @ np.ones(size) + leak
        ahead = np.zeros(size, np.int32)
        for first, last, rows, targets, _ in row_blocks(rates):
            ahead[first:last] = np.bincount(rows[targets > rows] - first, minlength=last - first)
        behind = (np.diff(rates.indptr) - ahead)[::-1]
        self.lower = self._empty(ahead)
        self.upper = self._empty(behind)  # in reverse order, which makes it lower too
        for first, last, rows, targets, values in row_blocks(rates):
            chances, forward = values / self.exits[rows], targets > rows
            span = slice(self.lower.indptr[first], self.lower.indptr[last])
            self.lower.indices[span], self.lower.data[span] = targets[forward], chances[forward]
            span = slice(self.upper.indptr[size - last], self.upper.indptr[size - first])
            self.upper.indices[span] = size - 1 - targets[~forward][::-1]
            self.upper.data[span] = chances[~forward][::-1]

    def _empty(self, counts: Array) -> SparseMatrix:
        starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
        return sparse.csc_array(
            (np.empty(starts[-1]), np.zeros(starts[-1], np.int32), starts), shape=(self.size,) * 2
        )

    def forward(self, vector: Array) -> Array:
        """(I − L)⁻¹·vector, in the vector's own memory."""
        return _substitute(self.lower, vector)

    def backward(self, vector: Array) -> Array:
        """(I − U)⁻¹·vector."""
        return _substitute(self.upper, vector[::-1].copy())[::-1]

    def from_later(self, flow: Array) -> Array:
        return (self.upper @ flow[::-1])[::-1]

    def residual(self, flow: Array) -> Array:
        return self.lower @ flow + self.from_later(flow) - flow

    def sweep(self, flow: Array) -> Array:
        """Forward and then backward. Nothing is subtracted, so every flow stays positive."""
        return self.backward(self.lower @ self.forward(self.from_later(flow).copy())).copy()

    def preconditioned(self, vector: Array) -> Array:
        """(I − L)⁻¹·(I − L − U)·(I − U)⁻¹·vector, in one pass over the matrix (Eisenstat)."""
        later = self.backward(vector)
        result = self.forward(vector - later)
        result += later
        return result
