"""A chain in floats, and the structure of its graph."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ...reader.schema.amounts import value_of
from ..arrays import Array, SparseMatrix
from ..chain import Chain

LARGE = "a chain of this size"
_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class SparseChain:
    """`rates` is a CSR matrix with one row for each source state, and nothing on its diagonal."""

    rates: SparseMatrix
    initial: Array
    discrete: bool = False

    @staticmethod
    def of(chain: Chain) -> SparseChain:
        value = {formula: float(value_of(formula, LARGE)) for formula in chain.formulas}
        ends = np.cumsum([0, *map(len, chain.rates)])
        targets = np.array([j for row in chain.rates for j in row], dtype=np.int32)
        rates = np.array([value[rate] for row in chain.rates for rate in row.values()], dtype=float)
        initial = np.zeros(len(chain))
        initial[list(chain.initial)] = [value[p] for p in chain.initial.values()]
        matrix = sparse.csr_array((rates, targets, ends), shape=(len(chain), len(chain)))
        return SparseChain(matrix, initial, chain.discrete)

    def stopped(self, states: Array) -> SparseChain:
        rates = self.rates.copy()
        rates.data[np.repeat(states, np.diff(rates.indptr))] = 0
        rates.eliminate_zeros()
        return replace(self, rates=rates)

    @cached_property
    def reached(self) -> Array:
        from scipy.sparse.csgraph import breadth_first_order

        found = np.zeros(len(self.initial), bool)
        for start in np.flatnonzero(self.initial):
            if not found[start]:
                found[breadth_first_order(self.rates, start, return_predecessors=False)] = True
        return found

    @cached_property
    def classes(self) -> Array:
        """For each state, the number of the closed class that it is in, or −1."""
        from scipy.sparse.csgraph import connected_components

        count, labels = connected_components(self.rates, connection="strong")
        if count == 1:
            return labels
        sources = np.repeat(labels, np.diff(self.rates.indptr))
        closed = np.ones(count, bool)
        closed[sources[sources != labels[self.rates.indices]]] = False
        return np.where(closed[labels] & self.reached, labels, -1)

    def part(self, states: Array) -> SparseMatrix:
        """The rates among some of the states."""
        return self.rates if states.all() else self.rates[states][:, states]


def row_blocks(rates: SparseMatrix) -> Iterator[tuple[int, int, Array, Array, Array]]:
    """The entries of a matrix, some rows at a time to spare memory.

    Each block is its first row, the row after its last, and its entries' rows, columns and values.
    """
    for first in range(0, rates.shape[0], _ROWS):
        last = min(first + _ROWS, rates.shape[0])
        span = slice(rates.indptr[first], rates.indptr[last])
        lengths = np.diff(rates.indptr[first : last + 1])
        rows = np.repeat(np.arange(first, last, dtype=np.int32), lengths)
        yield first, last, rows, rates.indices[span], rates.data[span]
