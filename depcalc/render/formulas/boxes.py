"""A typeset formula as a tree of boxes, and the breaking of long ones into lines. Every output format prints these."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

# `letter` is italic and `word` upright; a line may break before an `operator` or a `relation`, and if need be
# before a `times` or a `touch`, which joins factors without a sign
AtomKind = Literal[
    "number", "letter", "word", "operator", "relation", "times", "touch", "sign", "space"
]


@dataclass(frozen=True)
class Atom:
    text: str
    kind: AtomKind


@dataclass(frozen=True)
class BoxRow:
    items: tuple[Box, ...]


@dataclass(frozen=True)
class Frac:
    top: Box
    bottom: Box


@dataclass(frozen=True)
class Scripted:
    base: Box
    sub: Box | None = None
    sup: Box | None = None


@dataclass(frozen=True)
class Fence:
    """`left` is one of ( | ⌈ ⌊, or √ for a root."""

    inner: Box
    left: str = "("


@dataclass(frozen=True)
class Stack:
    """The lines of a long numerator or denominator."""

    rows: tuple[Box, ...]


Box = Atom | BoxRow | Frac | Scripted | Fence | Stack
CLOSERS = {"(": ")", "|": "|", "⌈": "⌉", "⌊": "⌋", "√": ")"}
BoxWidth = Callable[[Box], float]


def row(*items: Box | Iterable[Box]) -> BoxRow:
    flat: list[Box] = []
    for item in items:
        flat += (
            item.items
            if isinstance(item, BoxRow)
            else [item]
            if isinstance(item, Box)
            else row(*item).items
        )
    return BoxRow(tuple(flat))


def _groups(items: Iterable[Box], kinds: tuple[AtomKind, ...]) -> list[list[Box]]:
    groups: list[list[Box]] = []
    for item in items:
        if not groups or isinstance(item, Atom) and item.kind in kinds:
            groups.append([])
        groups[-1].append(item)
    return groups


def _opened(box: Box, width: float, measure: BoxWidth) -> list[Box]:
    """A box that is too wide, as boxes between which a line can break."""
    match box:
        case Frac(top, bottom):
            return [
                Frac(
                    *(
                        Stack(tuple(break_lines(part, width - 4, measure, 0)))
                        for part in (top, bottom)
                    )
                )
            ]
        case Fence(inner, left):
            return [
                Atom("√(" if left == "√" else left, "sign"),
                *row(inner).items,
                Atom(CLOSERS[left], "sign"),
            ]
        case Scripted(Fence() as base):
            *rest, closer = _opened(base, width, measure)
            return [*rest, replace(box, base=closer)]
        case Scripted(Atom("e"), None, sup) if sup is not None:
            return [Atom("exp", "word"), *_opened(Fence(sup), width, measure)]
    return [box]


def _pieces(items: list[Box], width: float, measure: BoxWidth) -> list[list[Box]]:
    """Runs of boxes that fit the width, cut at the weakest places that will do."""
    if len(items) > 1 and measure(BoxRow(tuple(items))) <= width:
        return [items]
    for kinds in (("relation",), ("operator",), ("times", "space"), ("touch",)):
        if len(groups := _groups(items, kinds)) > 1:
            return [piece for group in groups for piece in _pieces(group, width, measure)]
    widest = max(range(len(items)), key=lambda i: measure(items[i]))
    if (
        measure(BoxRow(tuple(items))) > width
        and len(opened := _opened(items[widest], width, measure)) > 1
    ):
        return _pieces([*items[:widest], *opened, *items[widest + 1 :]], width, measure)
    if measure(items[widest]) > width - 4:
        items = [*items[:widest], *_opened(items[widest], width, measure), *items[widest + 1 :]]
    return (
        [items]
        if len(items) < 3 or measure(BoxRow(tuple(items))) <= width
        else [items[:2], *([x] for x in items[2:])]
    )


def break_lines(box: Box, width: float, measure: BoxWidth, indent: float = 2) -> list[BoxRow]:
    """Lines that fit the width; all but the first leave room for `indent`."""
    if measure(box) <= width or not row(box).items:
        return [row(box)]
    lines: list[list[Box]] = [[]]
    used = 0.0
    for piece in _pieces(list(row(box).items), width - indent, measure):
        size = measure(BoxRow(tuple(piece)))
        if lines[-1] and used + size > width:
            lines.append([])
            used = indent
        lines[-1] += piece
        used += size
    return [BoxRow(tuple(line)) for line in lines]


def equation_lines(
    sides: list[Box], relation: Atom, width: float, measure: BoxWidth
) -> list[tuple[BoxRow, BoxRow]]:
    """An equation as rows of a left and a right column, so that its relations line up."""
    left, rest = row(sides[0]), sides[1:]
    if measure(row(left, *(row(relation, side) for side in rest))) <= width:
        return [(left, row(*(row(relation, side) for side in rest)))]
    nothing, lines = BoxRow(()), []
    widest = max(measure(row(relation, side)) for side in rest)
    if measure(left) > width / 3 and measure(left) + widest > width:
        lines, left = [(nothing, line) for line in break_lines(left, width, measure)], nothing
    room, current = width - measure(left), nothing
    for side in rest:
        whole = row(relation, side)
        if current.items and measure(row(current, whole)) > room:
            lines.append((left, current))
            left = current = nothing
        if current.items or measure(whole) <= room:
            current = row(current, whole)
            continue
        first, *more = break_lines(side, room - measure(relation), measure, 0)
        lines += [
            (left, row(relation, first)),
            *((nothing, row(Atom("  ", "space"), line)) for line in more),
        ]
        left = nothing
    return lines + [(left, current)] * bool(current.items)
