"""Solves a chain's linear equations exactly, and writes the substitutions as a person would."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from ...algebra.equations.linear import Elimination, SparseEquation, solve
from ...algebra.rational import SMALL_WORK, Field, TooLarge
from ...derivation.expr import ONE, Expr, Named, add
from ...derivation.steps import Tag
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet, abridged
from ..chain import Chain

V = TypeVar("V")
READABLE = 60  # nodes; with values at hand, a longer formula helps nobody
WRITTEN = 12  # equations; of more, only the first and last are shown


@dataclass(frozen=True)
class Linear:
    """own·x = constant + Σ others[j]·xⱼ, in formulas."""

    own: Expr
    constant: Expr
    others: Mapping[int, Expr]

    def sides(
        self, unknown: Expr, names: Mapping[int, Named], unit: Expr = ONE
    ) -> tuple[Expr, Expr]:
        return self.own * unknown, add(
            [self.constant * unit, *(a * names[j] for j, a in self.others.items())]
        )


@dataclass(frozen=True)
class Solved:
    values: dict[int, Expr]
    record: list[Elimination]


def solve_exactly(equations: Mapping[int, Linear], allowance: int | None) -> Solved:
    """Each unknown as a rational function. Raises `TooLarge` beyond the allowance of work.

    Method, cost and reference are those of `algebra.equations.linear.solve`.
    """
    formulas = [
        part for e in equations.values() for part in (e.own, e.constant, *e.others.values())
    ]
    field = Field(formulas, allowance)
    known = {formula: field(formula) for formula in formulas}
    rows = {
        i: SparseEquation(
            known[e.own], known[e.constant], {j: known[a] for j, a in e.others.items()}
        )
        for i, e in equations.items()
    }
    values, record = solve(rows)
    written = {i: values[i].expr() for i in equations}
    if allowance == SMALL_WORK and any(value.size > READABLE for value in written.values()):
        raise TooLarge
    return Solved(written, record)


def first_variant(chain: Chain, size: int, derive: Callable[[Chain, int | None], V]) -> V | None:
    """Derive with the first form of the chain that allows it; None if that takes floats."""
    for variant, allowance in chain.variants(size):
        try:
            return derive(variant, allowance)
        except TooLarge:
            if allowance is None:
                raise
    return None


def in_numbers(variant: Chain, chain: Chain, work: Display) -> str:
    """The remark that values have been put in, where they have."""
    if variant.formulas == chain.formulas or chain.discrete:
        return ""
    return f" The values are put in now, with rates per {work.clock.word}."


def write_equations(
    work: Worksheet, equations: Mapping[int, tuple[Expr, Expr]], tagged: bool = True
) -> dict[int, Tag]:
    tags = {}
    for i in abridged(list(equations), WRITTEN):
        if i is None:
            work.say(f"… and so on, {len(equations):,} equations in all, down to:")
        else:
            tags[i] = work.equation(*equations[i], tagged=tagged)
    return tags


def _linear(row: SparseEquation) -> Linear:
    return Linear(row.own.expr(), row.constant.expr(), {j: a.expr() for j, a in row.others.items()})


def write_solution(
    work: Worksheet,
    solved: Solved,
    names: Mapping[int, Named],
    tags: Mapping[int, Tag],
    unit: Expr = ONE,
) -> None:
    """Each unknown from its own equation, then back again. A constant c stands for c·`unit`."""
    if len(names) > WRITTEN + 1:
        work.say(
            f"The {len(solved.record)} unknowns are eliminated one by one in exact arithmetic."
        )
        return
    small = len(names) <= 6
    for step in solved.record:
        k = step.unknown
        origin = ("from ", tags[k]) if k in tags else ()
        if step.solved.others:
            sides = _linear(step.solved).sides(names[k], names, unit)
            work.equation(*sides, note=origin, full=not small)
        else:
            work.equation(names[k], solved.values[k] * unit, note=origin)
        for i, row in step.changed.items():
            note = ("in ", tags[i]) if i in tags else ()
            work.equation(*_linear(row).sides(names[i], names, unit), note=note, full=True)
    later = [step.unknown for step in reversed(solved.record) if step.solved.others]
    if later:
        work.say("Substitute back:")
    for k in later:
        work.equation(names[k], solved.values[k] * unit)


def shortened(quantity: Named, short: Expr) -> Named:
    return quantity if short is quantity.value else replace(quantity, short=short)
