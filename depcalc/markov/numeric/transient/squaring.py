"""Transients of a stiff chain that is small enough for dense matrices: scaling and squaring."""

import math

import numpy as np
from scipy import sparse

from ...arrays import Array
from ..sparse_chain import SparseChain
from .result import WeightedSums

SQUARED_STATES = 900
_TERMS = 18  # of the Poisson series over the tiny step


def by_squaring(chain: SparseChain, weights: Array, time: float, accumulated: bool) -> WeightedSums:
    """The weighted sums at the time, or their integrals.

    Method: uniformize over a tiny step, then double the step by squaring its matrix. Rows are
    rescaled to sum to 1, so errors do not double too. Cost: n³·log(qt) for n states and the fastest
    rate q. Reference: Moler and Van Loan, "Nineteen dubious ways to compute the exponential of a
    matrix", 1978, method 3.
    """
    rates = chain.rates.toarray()
    exits = rates.sum(axis=1)
    if chain.discrete:
        step = rates + np.diag(np.maximum(1 - exits, 0))
        return _by_powers(step, chain.initial, weights.T, steps=int(time), accumulated=accumulated)
    rate = 1.02 * float(exits.max())
    doublings = max(8, math.ceil(math.log2(rate * time)) + 3)
    mean = rate * time / 2.0**doublings
    jump = sparse.csr_array(rates / rate + np.diag(1 - exits / rate))
    chances = [math.exp(-mean) * mean**k / math.factorial(k) for k in range(_TERMS)]
    power, matrix, gathered = np.eye(len(exits)), np.zeros_like(rates), np.zeros(weights.T.shape)
    for k, chance in enumerate(chances):
        matrix += chance * power
        gathered += sum(chances[k + 1 :]) / rate * (power @ weights.T)
        power = jump @ power
    for _ in range(doublings):
        gathered += matrix @ gathered
        matrix = _squared(matrix)
    return WeightedSums(
        values=chain.initial @ (gathered if accumulated else matrix @ weights.T),
        error=1e-15 * (doublings + len(exits)),
        method=f"Uniformization over t/2^{doublings}, then {doublings} squarings",
    )


def _squared(matrix: Array) -> Array:
    square = matrix @ matrix
    square[square < 1e-290] = 0
    return square / square.sum(axis=1, keepdims=True)


def _by_powers(
    matrix: Array, vector: Array, rewards: Array, steps: int, accumulated: bool
) -> WeightedSums:
    """In discrete time: one squaring for each binary digit of the number of steps."""
    gathered, total = rewards.copy(), np.zeros(rewards.shape[1])
    for bit in reversed(f"{steps:b}"):
        if bit == "1":
            total, vector = total + vector @ gathered, vector @ matrix
        gathered, matrix = gathered + matrix @ gathered, _squared(matrix)
    return WeightedSums(
        values=total if accumulated else vector @ rewards,
        error=1e-15 * (steps.bit_length() + len(vector)),
        method="P is squared repeatedly",
    )
