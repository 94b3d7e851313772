"""Tries more values wherever a scan may have stepped over a range in which a condition holds.

Two signs give such a range away: one of several comparisons changes between neighbours, or a
comparison comes close to changing and moves away again. The first is followed up by bisection or
root finding, and the second by a golden-section search, each in a few dozen trials.
"""

import math
from fractions import Fraction
from itertools import pairwise

from ...algebra.equations.roots import root_between
from .trials import Trial, Trials

_BISECTIONS = 10
_MOST = 4  # places looked at for each comparison and each sign


def look_closer(trials: Trials, whole: bool, downwards: bool) -> None:
    if not whole:
        _approach_edges(trials)
    count = max((len(trial.gaps) for trial in trials.valid()), default=0)
    for k in range(count):
        for low, best, high, sign in _near_misses(_measured(trials, count, downwards), k)[:_MOST]:
            _climb(trials, k, sign, sorted((low.x, best.x, high.x)), whole)
    for k in range(count if count > 1 else 0):
        pairs = pairwise(_measured(trials, count, downwards))
        for a, b in [(a, b) for a, b in pairs if (a.gaps[k] > 0) != (b.gaps[k] > 0)][:_MOST]:
            _narrow(trials, k, min(a.x, b.x), max(a.x, b.x), whole)


def _approach_edges(trials: Trials) -> None:
    """Bisect towards where the model stops having an answer: a root may lie just before."""
    edges = [
        pair
        for pair in pairwise(trials.ordered())
        if (pair[0].error is None) != (pair[1].error is None)
    ]
    for first, second in edges[:2]:
        inside, outside = (first, second) if first.error is None else (second, first)
        if (
            outside.is_past_limit
            or trials.aside(inside.x + (outside.x - inside.x) / 10**9).error is not None
        ):
            continue
        for _ in range(_BISECTIONS):
            middle = trials((inside.x + outside.x) / 2)
            inside, outside = (middle, outside) if middle.error is None else (inside, middle)


def _measured(trials: Trials, count: int, downwards: bool) -> list[Trial]:
    return [
        trial for trial in trials.valid()[:: -1 if downwards else 1] if len(trial.gaps) == count
    ]


def _gap(trials: Trials, k: int, x: float | Fraction, sign: int = 1) -> float:
    gaps = trials(x).gaps
    return sign * gaps[k] if k < len(gaps) else -math.inf


def _near_misses(tried: list[Trial], k: int) -> list[tuple[Trial, Trial, Trial, int]]:
    found = []
    for a, b, c in zip(tried, tried[1:], tried[2:]):
        sign = 1 if b.gaps[k] < 0 else -1
        before, here, after = (sign * trial.gaps[k] for trial in (a, b, c))
        if (
            max(before, after) <= here < 0
            and min(before, after) < here * (1 + 1e-6)
            and before != here
        ):
            found.append((a, b, c, sign))
    return found


def _climb(trials: Trials, k: int, sign: int, points: list[Fraction], whole: bool) -> None:
    """Golden section, until the comparison changes or its nearest approach is found."""
    a, b, c = map(float, points)
    for _ in range(32):
        x = b + 0.382 * ((c - b) if c - b > b - a else (a - b))
        if whole:
            x = math.ceil(x) if x > b else math.floor(x)
        if not a < x < c or _gap(trials, k, b, sign) > 0:
            return
        if _gap(trials, k, x, sign) > _gap(trials, k, b, sign):
            a, b, c = (b, x, c) if x > b else (a, x, b)
        else:
            a, c = (a, x) if x > b else (x, c)
    trials(Fraction(f"{b:.4g}"))  # the sides may only touch, at a round value


def _narrow(trials: Trials, k: int, low: Fraction, high: Fraction, whole: bool) -> None:
    if not whole:
        root_between(lambda x: _gap(trials, k, x), float(low), float(high))
    while whole and high - low > 1:
        middle = Fraction((low + high) // 2)
        if (_gap(trials, k, middle) > 0) == (_gap(trials, k, low) > 0):
            low = middle
        else:
            high = middle
