"""Cubic Bézier paths, given as a start and three points for each segment."""

import math
from collections.abc import Callable, Iterator

Position = tuple[float, float]
Spline = tuple[Position, ...]


def _between(a: Position, b: Position, share: float) -> Position:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


def _rest(segment: Spline, share: float) -> Spline:
    """The segment from this share of it onwards, by de Casteljau's construction."""
    a, b, c = (_between(p, q, share) for p, q in zip(segment, segment[1:]))
    d, e = _between(a, b, share), _between(b, c, share)
    return _between(d, e, share), e, c, segment[3]


def _segments(spline: Spline) -> Iterator[Spline]:
    return (spline[i : i + 4] for i in range(0, len(spline) - 1, 3))


def samples(spline: Spline, step: float = 2.5) -> list[Position]:
    """Points along the path, about `step` apart."""
    points = [spline[0]]
    for segment in _segments(spline):
        count = math.ceil(sum(map(math.dist, segment, segment[1:])) / step)
        points += [_rest(segment, i / count)[0] for i in range(1, count + 1)]
    return points


def leaving(spline: Spline, is_inside: Callable[[Position], bool]) -> Spline:
    """The path from where it leaves the shape in which it starts, found by bisection."""
    while len(spline) > 4 and is_inside(spline[3]):
        spline = spline[3:]
    low, high = 0.0, 1.0
    for _ in range(12):
        middle = (low + high) / 2
        if is_inside(_rest(spline[:4], middle)[0]):
            low = middle
        else:
            high = middle
    return *_rest(spline[:4], low), *spline[4:]
