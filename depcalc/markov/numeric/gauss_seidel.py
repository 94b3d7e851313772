"""Gauss-Seidel sweeps over the balance equations, at the speed of compiled code.

In terms of the flow f through each state, the equations are (I − L − U)·f = 0, where L holds the jump probabilities
from earlier states and U those from later ones.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

Array = np.ndarray[Any, Any]
_ROWS = 50_000


@cache
def _kernel() -> Callable[..., None] | None:
    """SciPy's y += A·x for CSC. With x and y the same array and A strictly lower, that is a forward substitution.

    It is private, so it is used only if it passes this test.
    """
    try:
        from scipy.sparse._sparsetools import csc_matvec

        vector, index = np.ones(3), np.int32
        csc_matvec(
            3,
            3,
            np.array([0, 1, 2, 2], index),
            np.array([1, 2], index),
            np.array([2.0, 3.0]),
            vector,
            vector,
        )
    except (ImportError, TypeError, ValueError):
        return None
    return csc_matvec if vector.tolist() == [1, 3, 10] else None


def _substitute(lower: Any, vector: Array) -> Array:
    """Overwrite the vector with (I − lower)⁻¹·vector."""
    if kernel := _kernel():
        kernel(len(vector), len(vector), lower.indptr, lower.indices, lower.data, vector, vector)
    else:
        from scipy.sparse.linalg import spsolve_triangular

        vector[:] = spsolve_triangular(sparse.eye_array(len(vector), format="csc") - lower, vector)
    return vector


def row_blocks(rates: Any) -> Iterator[tuple[int, int, Array, Array, Array]]:
    """The entries of a CSR matrix as rows, columns and values, for some rows at a time to spare memory."""
    for first in range(0, rates.shape[0], _ROWS):
        last = min(first + _ROWS, rates.shape[0])
        span = slice(rates.indptr[first], rates.indptr[last])
        rows = np.repeat(
            np.arange(first, last, dtype=np.int32), np.diff(rates.indptr[first : last + 1])
        )
        yield first, last, rows, rates.indices[span], rates.data[span]


class Sweeps:
    """`leak` is a rate at which every state is also left for good."""

    def __init__(self, rates: Any, leak: float = 0) -> None:
        self.size = size = rates.shape[0]
        self.exits = rates @ np.ones(size) + leak
        ahead = np.zeros(size, np.int32)
        for first, last, rows, targets, _ in row_blocks(rates):
            ahead[first:last] = np.bincount(rows[targets > rows] - first, minlength=last - first)
        behind = (np.diff(rates.indptr) - ahead)[::-1]
        self.lower, self.upper = (
            self._empty(counts) for counts in (ahead, behind)
        )  # U is held in reverse order
        for first, last, rows, targets, values in row_blocks(rates):
            chances, forward = values / self.exits[rows], targets > rows
            span = slice(self.lower.indptr[first], self.lower.indptr[last])
            self.lower.indices[span], self.lower.data[span] = targets[forward], chances[forward]
            span = slice(self.upper.indptr[size - last], self.upper.indptr[size - first])
            self.upper.indices[span], self.upper.data[span] = (
                size - 1 - targets[~forward][::-1],
                chances[~forward][::-1],
            )

    def _empty(self, counts: Array) -> Any:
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
