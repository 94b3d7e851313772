"""Finds where a condition starts or stops holding, with no range given."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..algebra.roots import root_between
from .trials import Trial, Trials

_EVERY_WHOLE = 48  # whole numbers are tried one by one this far
_LARGEST_WHOLE = 1_000_000
_NEIGHBOURS = 4  # a condition may depend on parity, so a bisection ends by looking this far around
_DECADES = 12
_BEYOND = 10_000  # `largest` looks this many times further than the last value that works


@dataclass(frozen=True)
class Found:
    """The answer with the trials on both sides of it. `edge` says that the range ended, not the condition."""

    value: Fraction
    bracket: tuple[Trial, ...]
    edge: bool = False


def _whole_points(low: int, high: int) -> Iterator[int]:
    x = low
    while x < high:
        yield x
        x = x + 1 if x < low + _EVERY_WHOLE else 2 * x
    yield high


def _has_settled(seen: list[Trial], doubling: bool) -> bool:
    """Whether larger counts have stopped bringing the condition nearer."""
    margins = [trial.margin for trial in seen if trial.condition is not None]
    count = 3 if doubling else 12
    if len(margins) < 2 * count or not math.isfinite(best := max(margins[:-count])) or best >= 0:
        return False
    return max(margins[-count:]) <= best * (1 - 1e-9)


def whole(trials: Trials, goal: str, low: Fraction | None, high: Fraction | None) -> Found | None:
    first, last = math.ceil(low if low is not None else 1), math.floor(high if high is not None else _LARGEST_WHOLE)
    seen: list[Trial] = []
    for x in _whole_points(first, last) if first <= last else ():
        seen.append(trial := trials(x))
        good = [t for t in seen if t.holds]
        signs = {t.margin > 0 for t in seen if t.condition is not None}
        if goal != "largest" and (good or goal == "solve" and len(signs) == 2) or trial.is_past_limit:
            break
        doubling = x > first + _EVERY_WHOLE
        if good and sum(t.x > good[-1].x for t in seen) >= (2 if doubling else 2 * _NEIGHBOURS):
            break
        if not good and goal != "solve" and high is None and _has_settled(seen, doubling):
            break
        if doubling and all(t.condition is None for t in seen):
            break
    valid = trials.valid()
    if goal == "solve":
        start = valid[0].margin > 0 if valid else False
        inside = [t for t in valid if t.margin == 0 or (t.margin > 0) != start]
        return (
            _bisect(
                trials,
                inside[0],
                seen,
                -1,
                first,
                lambda t: t.condition is not None and (t.margin == 0 or (t.margin > 0) != start),
            )
            if inside
            else None
        )
    if not (good := [t for t in valid if t.holds]):
        return None
    if goal == "smallest":
        return _bisect(trials, good[0], seen, -1, first, lambda t: t.holds)
    if good[-1] is seen[-1] or seen[-1].is_past_limit and good[-1] is seen[-2]:
        return Found(good[-1].x, (good[-1],), edge=True)
    return _bisect(trials, good[-1], seen, 1, last, lambda t: t.holds)


def _bisect(
    trials: Trials, good: Trial, seen: list[Trial], way: int, end: int, accepts: Callable[[Trial], bool]
) -> Found:
    """Move from a value that works towards its neighbour among those seen, which does not."""
    beyond = [t.x for t in seen if (t.x - good.x) * way > 0]
    inner, outer = int(good.x), int(min(beyond, key=lambda x: abs(x - good.x))) if beyond else int(good.x)
    while abs(outer - inner) > 1:
        middle = (inner + outer) // 2
        if trials(middle).condition is None and abs(outer - inner) > 2:
            middle += 1
        inner, outer = (middle, outer) if accepts(trials(middle)) else (inner, middle)
    while further := [
        x
        for x in range(inner + way, inner + way * (_NEIGHBOURS + 1), way)
        if (end - x) * way >= 0 and accepts(trials(x))
    ]:
        inner = further[-1]
    near = [t for t in trials.valid() if abs(t.x - inner) <= 2]
    return Found(Fraction(inner), tuple(near))


def _grid(low: Fraction | None, high: Fraction | None, density: int, decades: int) -> list[Fraction]:
    if low is not None and high is not None and high <= 100 * low:
        return [low + (high - low) * i / (6 * density) for i in range(6 * density + 1)]
    top = math.ceil(math.log10(high)) if high else max(decades, math.ceil(math.log10(low or 1)) + 6)
    bottom = math.floor(math.log10(low)) if low else min(-decades, top - decades)
    steps = {2: (1, 3), 10: (1, 1.25, 1.6, 2, 2.5, 3, 4, 5, 6.5, 8)}.get(density, (1,))
    points = [Fraction(str(step)) * Fraction(10) ** k for k in range(bottom, top + 1) for step in steps]
    inside = [x for x in points if (low is None or x > low) and (high is None or x < high)]
    return [*([low] if low is not None else []), *inside, *([high] if high is not None else [])]


def real(trials: Trials, goal: str, low: Fraction | None, high: Fraction | None, is_equation: bool) -> Found | None:
    density = 10 if trials.formula is not None else 2
    for decades in (_DECADES, 3 * _DECADES):
        seen: list[Trial] = []
        for x in _grid(low, high, density if decades == _DECADES else 1, decades):
            seen.append(trials(x))
            if is_equation and goal != "largest" and (found := _crossing(trials, seen[-2:])):
                return found
            good = [t.x for t in seen if t.holds]
            if not is_equation and good and (goal == "smallest" or high is None and x > _BEYOND * good[-1]):
                break
        if is_equation:
            if found := next(filter(None, (_crossing(trials, seen[i - 2 : i]) for i in range(len(seen), 1, -1))), None):
                return found
            found = _hidden_crossing(trials, goal)
        else:
            found = _boundary(trials, goal)
        if found and not found.edge or low is not None and high is not None or not trials.valid():
            break
        if found and (low if goal == "smallest" else high) is not None:
            break
    return found


def _snapped(low: float, high: float, fallback: float) -> Fraction:
    """The round number that the interval has closed in on, if there is one."""
    short = Fraction(f"{(low + high) / 2:.10g}")
    return short if low * (1 - 2e-13) <= short <= high * (1 + 2e-13) else Fraction(fallback)


def _crossing(trials: Trials, pair: list[Trial]) -> Found | None:
    """The root between two neighbours, unless the sides only jump past each other there."""
    if len(pair) < 2 or pair[0].condition is None or pair[1].condition is None or not pair[0].margin:
        return None
    if not pair[1].margin:
        nearby = trials(pair[1].x * Fraction(1001, 1000))
        return Found(pair[1].x, tuple(pair)) if nearby.margin else None  # else both sides have only underflowed
    if (pair[0].margin > 0) == (pair[1].margin > 0):
        return None
    low, high = root_between(lambda x: trials(x).margin, float(pair[0].x), float(pair[1].x))
    scale = max((abs(t.margin) for t in pair if math.isfinite(t.margin)), default=0)
    if not abs(trials(low).margin - trials(high).margin) <= 1e-6 * scale:
        return None
    return Found(_snapped(low, high, (low + high) / 2), tuple(pair))


def _peak(trials: Trials, sign: int) -> None:
    """Look around the best value so far for a better one, in case the grid has stepped over a narrow range."""
    tried = [trials.done[x] for x in sorted(trials.done)]

    def score(x: float) -> float:
        return sign * trials(x).margin if trials(x).condition is not None else -math.inf

    scores = [sign * t.margin if t.condition is not None else -math.inf for t in tried]
    peaks = [
        i for i in range(1, len(tried) - 1) if scores[i - 1] < scores[i] > scores[i + 1] and math.isfinite(scores[i])
    ]
    for i in sorted(peaks, key=lambda i: -scores[i])[:3]:
        a, b, c = (float(t.x) for t in tried[i - 1 : i + 2])
        for _ in range(32):  # golden section
            x = b + 0.382 * ((c - b) if c - b > b - a else (a - b))
            if score(x) > score(b):
                a, b, c = (b, x, c) if x > b else (a, x, b)
            else:
                a, c = (a, x) if x > b else (x, c)
            if score(b) > 0:
                return


def _hidden_crossing(trials: Trials, goal: str) -> Found | None:
    if not (valid := trials.valid()):
        return None
    _peak(trials, -1 if valid[0].margin > 0 else 1)
    valid = trials.valid()
    pairs = [valid[i : i + 2] for i in range(len(valid) - 1)]
    return next(filter(None, (_crossing(trials, pair) for pair in (pairs[::-1] if goal == "largest" else pairs))), None)


def _boundary(trials: Trials, goal: str) -> Found | None:
    if not any(trial.holds for trial in trials.done.values()):
        _peak(trials, 1)
    tried = [trials.done[x] for x in sorted(trials.done, reverse=goal == "largest")]
    if (i := next((i for i, trial in enumerate(tried) if trial.holds), None)) is None:
        return None
    if i == 0 or tried[i - 1].is_past_limit:
        return Found(tried[i].x, (tried[i],), edge=True)

    def signed(x: float) -> float:
        trial = trials(x)
        return abs(trial.margin) if trial.holds else -max(abs(trial.margin), 5e-324)

    pair = sorted(tried[i - 1 : i + 1], key=lambda trial: trial.x)
    trials.done.update({Fraction(float(trial.x)): trial for trial in pair})
    low, high = root_between(signed, float(pair[0].x), float(pair[1].x))
    return Found(_snapped(low, high, high if goal == "smallest" else low), tuple(pair))
