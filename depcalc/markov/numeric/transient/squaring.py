"""Transient methods whose cost does not grow with the fastest rate.

Each returns the weighted sums at the time, or their integrals, with the relative error and the method in words.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from ....runtime.progress import report
from ..flows import net_inflow
from ..sparse_chain import SparseChain
from ..steady_state import factorise

Array = np.ndarray[Any, Any]
DENSE_STATES = 900
_STEP_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16)


def by_squaring(
    chain: SparseChain, weights: Array, time: float, accumulated: bool
) -> tuple[Array, float, str]:
    """Uniformize over a tiny step, then double the step. Rows are rescaled to sum to 1, so errors do not double too."""
    rates = chain.rates.toarray()
    exits = rates.sum(axis=1)
    if chain.discrete:
        return _by_powers(
            rates + np.diag(np.maximum(1 - exits, 0)),
            chain.initial,
            weights.T,
            int(time),
            accumulated,
        )
    rate = 1.02 * float(exits.max())
    doublings = max(8, math.ceil(math.log2(rate * time)) + 3)
    mean = rate * time / 2.0**doublings
    jump = sparse.csr_array(rates / rate + np.diag(1 - exits / rate))
    chances = [math.exp(-mean) * mean**k / math.factorial(k) for k in range(18)]
    power, matrix, gathered = np.eye(len(exits)), np.zeros_like(rates), np.zeros(weights.T.shape)
    for k, chance in enumerate(chances):
        matrix += chance * power
        gathered += sum(chances[k + 1 :]) / rate * (power @ weights.T)
        power = jump @ power
    for _ in range(doublings):
        gathered += matrix @ gathered
        matrix = _squared(matrix)
    values = chain.initial @ (gathered if accumulated else matrix @ weights.T)
    return (
        values,
        1e-15 * (doublings + len(exits)),
        f"Uniformization over t/2^{doublings}, then {doublings} squarings",
    )


def _squared(matrix: Array) -> Array:
    square = matrix @ matrix
    square[square < 1e-290] = 0
    return square / square.sum(axis=1, keepdims=True)


def _by_powers(
    matrix: Array, vector: Array, rewards: Array, steps: int, accumulated: bool
) -> tuple[Array, float, str]:
    gathered, total = rewards.copy(), np.zeros(rewards.shape[1])
    for bit in reversed(f"{steps:b}"):
        if bit == "1":
            total, vector = total + vector @ gathered, vector @ matrix
        gathered, matrix = gathered + matrix @ gathered, _squared(matrix)
    return (
        total if accumulated else vector @ rewards,
        1e-15 * (steps.bit_length() + len(vector)),
        "P is squared repeatedly",
    )


def by_extrapolation(
    chain: SparseChain, weights: Array, time: float, accumulated: bool
) -> tuple[Array, float, str]:
    """Implicit Euler steps, which damp fast modes at any step length, extrapolated to length 0 (Richardson)."""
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
        row: list[Array] = []
        for i, count in enumerate(_STEP_COUNTS):
            report("Stepping through time", i, len(_STEP_COUNTS))
            new = [run(base * count)]
            for j, earlier in enumerate(row):
                new.append(new[j] + (new[j] - earlier) / (count / _STEP_COUNTS[i - j - 1] - 1))
            error = (
                float(np.max(np.abs(new[-1] - row[-1]) / np.maximum(np.abs(new[-1]), 1e-280)))
                if row
                else 1.0
            )
            row = new
            if error < 1e-10 and i > 2:
                break
        if error < 1e-9:
            break
    return (
        row[-1],
        max(error, 1e-14),
        "The chain is stiff, so implicit Euler steps are extrapolated to step length 0",
    )
