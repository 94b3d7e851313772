"""Puts values into a long formula so that the line can still be read."""

from contextlib import suppress

from ..algebra.dimensions import Mismatch, dimension
from ..algebra.numbers import evaluate
from ..derivation.expr import NONE, Add, Call, Dim, Div, Expr, Mul, Named, Num, mul
from ..derivation.text import plain_text
from ..derivation.walk import fold, is_input, surface
from .display import Display

_READABLE = 140  # characters


def put_in_briefly(display: Display, formula: Expr, dim: Dim | None) -> Expr:
    """The formula with its values.

    In a long sum, or above and below in a long quotient, each coefficient and each exponent is
    one number.
    """
    whole = display.put_in(formula)
    if dim is None or _length(whole) <= _READABLE:
        return whole
    if isinstance(formula, Add):
        return _sum(display, formula, dim)
    with suppress(Mismatch):
        if isinstance(formula, Div) and (below := dimension(display.put_in(formula.bottom))):
            top = _sum(display, formula.top, dim.times(below))
            return Div(top, _sum(display, formula.bottom, below))
    return whole


def _length(formula: Expr) -> int:
    """About as many characters as it is printed with, signs and brackets included."""

    def combine(node: Expr, parts: list[int]) -> int:
        if isinstance(node, Num):
            return len(plain_text(node, 6)) + (3 if node.unit else 1)
        return sum(parts) + 2

    return fold(formula, combine, surface)


def _sum(display: Display, formula: Expr, dim: Dim) -> Expr:
    if not isinstance(formula, Add):
        return _term(display, formula, dim)
    return Add(tuple(_term(display, term, dim) for term in formula.terms))


def _term(display: Display, term: Expr, dim: Dim) -> Expr:
    """One coefficient, times any exponentials and results without a dimension."""
    factors = term.factors if isinstance(term, Mul) else (term,)
    shown: list[Expr] = []
    rest: list[Expr] = []
    for factor in factors:
        if isinstance(factor, Call) and factor.name == "exp":
            shown.append(Call("exp", (display.number(factor.args[0]),)))
        elif isinstance(factor, Named) and factor.dim == NONE and not is_input(factor):
            shown.append(display.value(factor))
        else:
            rest.append(factor)
    coefficient = display.number(mul(rest), dim)
    if not shown or dim != NONE or evaluate(coefficient) != 1:
        shown.insert(0, coefficient)
    return shown[0] if len(shown) == 1 else Mul(tuple(shown))
