"""Transients of a stiff chain that is narrow enough to factorise: extrapolated implicit Euler."""

import numpy as np
from scipy import sparse

from ....runtime.progress import report
from ...arrays import Array
from ..flows import net_inflow
from ..sparse_chain import SparseChain
from ..sparse_lu import factorise
from .result import WeightedSums

_STEP_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16)
_METHOD = "The chain is stiff, so implicit Euler steps are extrapolated to step length 0"


def by_extrapolation(
    chain: SparseChain, weights: Array, time: float, accumulated: bool
) -> WeightedSums:
    """The weighted sums at the time, or their integrals.

    Method: implicit Euler steps damp fast modes at any step length. Runs with ever shorter steps
    are extrapolated to length 0 (Richardson), until two orders agree. Cost: a sparse LU
    factorisation for each of at most 24 runs, and two solutions with it for each step. Reference:
    Hairer and Wanner, "Solving Ordinary Differential Equations II", section IV.9.
    """
    exits = chain.rates @ np.ones(len(chain.initial))

    def run(count: int) -> Array:
        length = time / count
        solver = factorise(sparse.diags_array(1 + length * exits) - length * chain.rates.T)
        vector, total = chain.initial, np.zeros(len(exits))
        for _ in range(count):
            following = solver.solve(vector)
            residual = vector - following + length * net_inflow(chain.rates, following)
            vector = following + solver.solve(residual)
            total += length * vector
        return weights @ (total if accumulated else vector)

    for base in (4, 16, 64):
        row: list[Array] = []  # of the Aitken-Neville table
        error = 1.0
        for i, count in enumerate(_STEP_COUNTS):
            report("Stepping through time", i, len(_STEP_COUNTS))
            new = [run(base * count)]
            for j, earlier in enumerate(row):
                new.append(new[j] + (new[j] - earlier) / (count / _STEP_COUNTS[i - j - 1] - 1))
            if row:
                gaps = np.abs(new[-1] - row[-1]) / np.maximum(np.abs(new[-1]), 1e-280)
                error = float(np.max(gaps))
            row = new
            if error < 1e-10 and i > 2:
                break
        if error < 1e-9:
            break
    return WeightedSums(row[-1], max(error, 1e-14), _METHOD)
