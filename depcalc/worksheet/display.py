"""How one problem shows values: numbers in readable units, formulas in their shortest form."""

from dataclasses import replace

from ..algebra.numbers import constant
from ..algebra.shaping import vanishes
from ..derivation.expr import NONE, ZERO, Dim, Expr, Named, Num, Series, Sym, Unit
from ..derivation.walk import fold, is_input, rebuild, surface
from .clock import Clock

LONG = 260  # nodes; a longer formula is printed only with --steps full


class Display:
    """`usual` is a longer unit of time than the clock's, if the problem's data are all in one.

    One that `keeps_names` serves to find closed forms and is not read. So no method may prefer
    numbers for being shorter, and lines that are costly to write may be left out.
    """

    def __init__(self, clock: Clock, usual: str | None = None, keeps_names: bool = False) -> None:
        self.clock, self.usual, self.keeps_names = clock, usual, keeps_names

    def number(self, expr: Expr, dim: Dim | None = NONE) -> Expr:
        """The value as one number in a readable unit, or the formula while symbols remain."""
        if expr.free:
            return expr
        if isinstance(expr, Num) and expr.unit is not None:
            return expr
        value = constant(expr)
        if (
            not isinstance(value, Num)
            or (unit := self.clock.readable(value.value, dim, self.usual)) is None
        ):
            return value
        return in_unit(value, unit)

    def value(self, quantity: Expr) -> Expr:
        """A named quantity's number, or its formula while symbols remain."""
        if not isinstance(quantity, Named | Sym):
            return self.number(quantity)
        if quantity.free:
            return self.final(quantity)
        inner: Expr = quantity
        if isinstance(quantity, Named) and isinstance(quantity.short, Num) and quantity.short.unit:
            return quantity.short
        while (meaning := inner.meaning()) is not None:
            inner = meaning
        return (
            inner if isinstance(inner, Num) and inner.unit else self.number(quantity, quantity.dim)
        )

    def put_in(self, formula: Expr) -> Expr:
        """The formula with the value of each name in its place."""

        def combine(node: Expr, parts: list[Expr]) -> Expr:
            if isinstance(node, Named | Sym) and not node.free:
                return self.value(node)
            return rebuild(node, parts, tidy=False)

        return fold(formula, combine, surface)

    def with_totals(self, formula: Expr) -> Expr:
        """The formula with a number for each sum that is written by its general term."""

        def combine(node: Expr, parts: list[Expr]) -> Expr:
            if isinstance(node, Series):
                return self.number(node)
            return rebuild(node, parts, tidy=False)

        return fold(formula, combine, surface)

    def final(self, quantity: Expr) -> Expr:
        """A named quantity's simplified form if that can be read, else its definition."""
        if not isinstance(quantity, Named):
            return quantity
        return (
            quantity.short
            if quantity.short is not None and quantity.short.size <= LONG
            else quantity.value
        )

    def given(self, base: str, sub: str, value: Expr, dim: Dim = NONE) -> Expr:
        """A datum under a name. A user's name, or a formula in symbols, stands for itself."""
        if vanishes(value):
            return ZERO
        if is_input(value) or value.free:
            return value
        return Named(base, sub, value, dim, role="given")


def in_unit(number: Num, unit: Unit) -> Num:
    return replace(number, style="rounded" if number.rough else "decimal", unit=unit)
