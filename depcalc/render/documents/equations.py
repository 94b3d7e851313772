"""A run of equations on a page: their relations in one column, and short ones several to a line."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ...derivation.steps import Cell, Equation
from ..formulas.boxes import Atom, equation_lines
from ..formulas.flatness import needs_no_brackets
from ..formulas.runs import box_ems
from .markup import GUTTER, LINE, Markup, SetEquation

_WIDEST_MARK = LINE / 3  # a longer one wraps
_MOST_COLUMNS = 4
_WORTH_A_BREAK = 4  # so many short equations get columns even amid long ones


@dataclass(frozen=True)
class _Measured:
    """The widths, in ems, left and right of the relation; the right includes the mark."""

    equation: SetEquation
    left: float
    right: float


def _measured(markup: Markup, equation: Equation, keep: bool) -> _Measured:
    mark: Cell = (*equation.note, " ", equation.tag) if equation.tag else equation.note
    mark_width = min(markup.ems(mark), _WIDEST_MARK) + (2 if equation.boxed else 1)
    sides = [markup.tall(side) for side in equation.sides]
    flat = [markup.flat(side) for side in equation.sides]
    if not equation.boxed and all(map(needs_no_brackets, sides, flat)):
        sides = flat
    rows = equation_lines(sides, Atom(equation.relation, "relation"), LINE - mark_width, box_ems)
    left, right = (max(map(box_ems, column)) for column in zip(*rows))
    typeset = SetEquation(rows, markup.text(mark), equation.boxed, keep=keep)
    return _Measured(typeset, left, right + mark_width)


def _cell_width(columns: int) -> float:
    return (LINE + GUTTER) / columns - GUTTER


def _fits(member: _Measured, columns: int) -> bool:
    return len(member.equation.rows) == 1 and member.left + member.right <= _cell_width(columns)


def _columns(run: Sequence[_Measured]) -> int:
    """The fewest columns that give the fewest lines."""
    counts = range(2, _MOST_COLUMNS + 1)
    possible = [count for count in counts if all(_fits(member, count) for member in run)]
    return min([1, *possible], key=lambda count: math.ceil(len(run) / count))


def _aligned(column: Sequence[_Measured], room: float) -> list[SetEquation]:
    """The relations line up behind that left side which lets the most equations do so."""

    def follows(member: _Measured, leader: _Measured) -> bool:
        return not member.equation.boxed and member.left <= leader.left <= room - member.right

    leaders = {member.left: member for member in column}.values()
    leader = max(leaders, key=lambda leader: sum(follows(member, leader) for member in column))
    widest = leader.equation.rows[0][0]
    return [
        replace(member.equation, widest=widest)
        if follows(member, leader) and member.equation.rows[0][0] != widest
        else member.equation
        for member in column
    ]


def _stretches(run: list[_Measured]) -> Iterator[tuple[list[_Measured], int]]:
    """Parts of the run, each with its number of columns."""
    long: list[_Measured] = []
    for is_short, members in groupby(run, key=lambda member: _fits(member, 2)):
        stretch = list(members)
        if is_short and (len(stretch) >= min(_WORTH_A_BREAK, len(run)) or _columns(stretch) > 2):
            if long:
                yield long, 1
            yield stretch, _columns(stretch)
            long = []
        else:
            long += stretch
    if long:
        yield long, 1


def _last_two(stretch: list[_Measured], aligned: list[SetEquation]) -> list[float] | None:
    """The widths at which a boxed answer stands beside the equation before it, if it can."""
    if len(stretch) < 2 or not aligned[-1].boxed or len(aligned[-1].rows) > 1:
        return None
    before, answer = stretch[-2:]
    widest = aligned[-2].widest
    first = (box_ems(widest) if widest else before.left) + before.right
    room = LINE - GUTTER - first
    fits = len(before.equation.rows) == 1 and answer.left + answer.right <= room
    return [first, room] if fits else None


def _line(markup: Markup, equations: list[SetEquation], widths: list[float]) -> str:
    cells = [markup.equation(replace(equation, in_columns=True)) for equation in equations]
    return markup.several(cells, widths)


def set_equations(markup: Markup, equations: Sequence[Equation]) -> Iterator[str]:
    """Equations in columns are read along the lines; inequalities, each from the last, are not.

    No page starts with a boxed answer.
    """
    before_answer = [*(equation.boxed for equation in equations[1:]), False]
    run = [_measured(markup, equation, keep) for equation, keep in zip(equations, before_answer)]
    in_columns = markup.HAS_COLUMNS and all(eq.relation in ("=", "≈") for eq in equations)
    for stretch, count in _stretches(run) if in_columns else [(run, 1)]:
        columns = [_aligned(stretch[i::count], _cell_width(count)) for i in range(count)]
        if count > 1:
            for line in range(len(columns[0])):
                cells = [column[line] for column in columns if line < len(column)]
                yield _line(markup, cells, [_cell_width(count)] * len(cells))
        elif in_columns and (widths := _last_two(stretch, columns[0])):
            yield from markup.equations(columns[0][:-2])
            yield _line(markup, columns[0][-2:], widths)
        else:
            yield from markup.equations(columns[0])
