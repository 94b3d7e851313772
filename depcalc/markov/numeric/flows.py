"""Inflow minus outflow of each state, without the digits that a plain sum loses in a stiff chain.

Method: each flow is rounded once and counted at both of its ends, which is the same as rounding a
rate. A state's flows are then cut at a power of two above their sum: the upper parts add up
exactly, and the lower parts are too small for their rounding to matter. Only 64-bit floats are
used, since `long double` is no wider on Windows and Apple silicon. Cost: a few passes over the
arcs. Reference: the error-free extraction of Rump, Ogita and Oishi, "Accurate floating-point
summation, part I", 2008.
"""

import numpy as np

from ..arrays import Array, SparseMatrix
from .sparse_chain import row_blocks


def net_inflow(rates: SparseMatrix, chances: Array) -> Array:
    """chances·Q, for the CSR matrix of the rates between different states."""
    size, magnitudes = len(chances), np.abs(chances)
    traffic = magnitudes @ rates + magnitudes * (rates @ np.ones(size))
    cuts = np.ldexp(2.0, np.frexp(traffic)[1])
    upper, lower = np.zeros(size), np.zeros(size)
    for _, _, sources, targets, values in row_blocks(rates):
        flows = values * chances[sources]
        for states, signed in ((targets, flows), (sources, -flows)):
            cut = cuts[states]
            part = (signed + cut) - cut
            np.add.at(upper, states, part)
            np.add.at(lower, states, signed - part)
    return upper + lower
