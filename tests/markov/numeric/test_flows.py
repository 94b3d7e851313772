"""Inflow minus outflow, against exact fractions."""

from fractions import Fraction

import numpy as np
from scipy import sparse

from depcalc.markov.numeric.flows import net_inflow
from tests.support import close


def test_flows_that_nearly_cancel_keep_their_difference():
    rates = np.array([[0, 2.0**60, 1], [2.0**61, 0, 2.0**-30], [2.0**-20, 4, 0]])
    chances = np.array([0.5, 0.25, 0.125])
    flows = [[Fraction(p) * Fraction(rate) for rate in row] for p, row in zip(chances, rates)]
    exact = [sum(row[j] for row in flows) - sum(flows[j]) for j in range(3)]
    assert list(net_inflow(sparse.csr_array(rates), chances)) == close(
        list(map(float, exact)), 1e-15
    )
