"""Formulas with cases, cut into smooth ranges, against plain Python."""

from fractions import Fraction

import pytest
import sympy

from depcalc.algebra.analysis.pieces import NoPieces, has_cases, merged, order, pieces
from depcalc.derivation.expr import INF, call
from tests.algebra.reference import X, Y, to_sympy, x, y


@pytest.mark.parametrize(
    ("formula", "function", "cuts"),
    [
        (call("abs", X - 2), lambda v: abs(v - 2), [2]),
        (call("min", X**2, 4, 5 - X), lambda v: min(v**2, 4, 5 - v), [(21**0.5 - 1) / 2]),
        (call("max", 1, call("min", X, 3)), lambda v: max(1, min(v, 3)), [1, 3]),
        (call("if", call("<", X, 5), X, 1 / X), lambda v: v if v < 5 else 1 / v, [5]),
    ],
)
def test_each_piece_is_the_function_on_its_range(formula, function, cuts):
    parts = merged(pieces(formula, X))
    assert [float(to_sympy(part.low)) for part in parts] == pytest.approx([0, *cuts])
    assert [part.high for part in parts] == [*(part.low for part in parts[1:]), INF]
    for part in parts:
        middle = to_sympy(part.middle)
        assert not has_cases(part.formula, X)
        assert to_sympy(part.formula).subs(x, middle) == function(middle)


def test_an_end_may_be_a_symbol():
    found = [(to_sympy(part.high), to_sympy(part.formula)) for part in pieces(call("min", X, Y), X)]
    assert found == [(y, x), (sympy.oo, y)]


@pytest.mark.parametrize("formula", [call("floor", X), call("abs", X - Y) + call("abs", X - 1)])
def test_endless_or_unordered_ranges_are_refused(formula):
    with pytest.raises(NoPieces):
        pieces(formula, X)


def test_the_order_of_ends():
    assert [order(Y * Fraction(1, 2), Y), order(Y, Y), order(INF, Y)] == [-1, 0, 1]
