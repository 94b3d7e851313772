"""Probabilities and minimal sets, by going through all states of some events."""

import math
from itertools import combinations


def subsets(names):
    return [
        frozenset(chosen) for size in range(len(names) + 1) for chosen in combinations(names, size)
    ]


def chance(test, chances):
    weight = lambda state: math.prod(p if name in state else 1 - p for name, p in chances.items())  # noqa: E731
    return sum(weight(state) for state in subsets(chances) if test(state))


def minimal(test, names):
    return {
        state
        for state in subsets(names)
        if test(state) and not any(test(state - {name}) for name in state)
    }
