"""Aggregation of a chain into ever coarser chains.

Method: sweeps even out errors between states that are strongly linked, and hardly touch those
between groups that are linked weakly, as in a stiff chain. On a coarser level each such group is
one state, and the weak links are strong. Cost: a few sweeps on each level, which has at most half
the states of the one before. Reference: Horton and Leutenegger, "A multi-level solution algorithm
for steady-state Markov chains", 1994.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Array, SparseMatrix
from .gauss_seidel import Sweeps
from .gth import dense_stationary
from .sparse_chain import row_blocks

COARSEST = 200
FLOOR = 1e-280  # flows are kept above this, so that every group has a weight


def basins(rates: SparseMatrix) -> Array:
    """Groups of states: each state is grouped with its likeliest successor."""
    size = rates.shape[0]
    likeliest = np.zeros(size, np.int32)
    for first, last, rows, targets, values in row_blocks(rates):
        largest = np.maximum.reduceat(values, rates.indptr[first:last] - rates.indptr[first])
        chosen = values == largest[rows - first]
        likeliest[rows[chosen]] = targets[chosen]
    links = sparse.csr_array(
        (np.ones(size), likeliest, np.arange(size + 1, dtype=np.int32)), shape=(size, size)
    )
    return connected_components(links, connection="weak")[1]


class AggregationLevel:
    """One chain, whose vectors are flows: probabilities times exit rates."""

    def __init__(self, rates: SparseMatrix, effort: int = 1) -> None:
        self.rates, self.sweeps = rates, Sweeps(rates)
        self.exits = self.sweeps.exits
        self.effort = effort  # the sweeps here that cost as much as one on the finest level
        self.coarser: AggregationLevel | CoarsestLevel | None = None
        self.spread = self.exits  # a state's flow for each unit of its group's probability

    @cached_property
    def groups(self) -> Array:
        return basins(self.rates)

    def rebalance(self, flow: Array) -> Array:
        """Sweep, then give each group its weight in the coarser chain. All flows stay positive."""
        flow = np.maximum(self.sweeps.sweep(flow / flow.sum()), FLOOR)
        if (count := int(self.groups.max()) + 1) == 1:
            return flow
        chances = flow / self.exits
        totals = np.bincount(self.groups, chances)
        shares = chances / totals[self.groups]
        rates = sparse.csr_array((count, count))
        for _, _, rows, targets, values in row_blocks(self.rates):
            sources, ends = self.groups[rows], self.groups[targets]
            across = sources != ends
            weighted = np.maximum(values[across] * shares[rows[across]], FLOOR)
            rates += sparse.csr_array(
                (weighted, (sources[across], ends[across])), shape=rates.shape
            )
        if count > COARSEST:
            self.coarser = AggregationLevel(rates, self.effort * self.rates.nnz // rates.nnz)
        else:
            self.coarser = CoarsestLevel(rates.toarray())
        self.spread = shares * self.exits
        coarse = self.coarser.rebalance(totals * self.coarser.exits)
        return np.maximum(self.spread * (coarse / self.coarser.exits)[self.groups], FLOOR)

    def correct(self, residual: Array) -> tuple[Array, Array]:
        """An approximate solution of (I − L − U)·e = residual, and the residual that it leaves.

        The coarser levels come between symmetric sweeps.
        """
        error, rest = self._smooth(residual.copy())
        if self.coarser is not None:
            coarse = self.coarser.correct(np.bincount(self.groups, rest))[0] / self.coarser.exits
            error += (shift := self.spread * coarse[self.groups])
            rest += self.sweeps.residual(shift)
        for _ in range(min(self.effort, 12) - 1 if self.coarser is None else 1):
            shift, rest = self._smooth(rest)
            error += shift
        return error, rest

    def _smooth(self, residual: Array) -> tuple[Array, Array]:
        """One symmetric sweep, which overwrites its argument and leaves the residual L·U·e."""
        halfway = self.sweeps.forward(residual)
        error = self.sweeps.backward(halfway).copy()
        return error, self.sweeps.lower @ np.subtract(error, halfway, out=halfway)


class CoarsestLevel:
    """A chain of so few states that it is solved outright."""

    def __init__(self, rates: Array) -> None:
        self.exits = rates.sum(axis=1)
        self.flow = dense_stationary(rates) * self.exits
        system = np.eye(len(rates)) * (1 + 1e-14) - (rates / self.exits[:, None]).T
        # One equation follows from the others.
        self.kept = np.arange(len(rates)) != np.argmax(self.flow)
        self.inverse = np.linalg.inv(system[np.ix_(self.kept, self.kept)])

    def rebalance(self, flow: Array) -> Array:
        return self.flow

    def correct(self, residual: Array) -> tuple[Array, Array]:
        error = np.zeros(len(residual))
        error[self.kept] = self.inverse @ residual[self.kept]
        return error, np.zeros(len(residual))
