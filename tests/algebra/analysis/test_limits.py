"""Limits where a formula reads 0/0, against sympy."""

import pytest
import sympy

from depcalc.algebra.analysis.limits import is_singular, limit_at, limit_in_parameters
from depcalc.derivation.expr import INF, ONE, ZERO, Sym, call, exp, lift
from tests.algebra.reference import X, Y, agree, to_sympy, x


@pytest.mark.parametrize(
    ("formula", "point"),
    [
        ((1 - X**5) / (1 - X), ONE),
        ((1 - exp(-3 * X)) / X, ZERO),
        ((lift(2) ** X - 1) / X, ZERO),
        (X * call("ln", X), ZERO),
        ((1 - exp(-Y * X)) / X, ZERO),
        ((exp(Y * X) - 1 - Y * X) / X**2, ZERO),
    ],
)
def test_the_limit_from_above(formula, point):
    assert is_singular(formula, {X: point}) and not is_singular(formula)
    assert agree(limit_at(formula, X, point), sympy.limit(to_sympy(formula), x, to_sympy(point)))


def test_a_pole_and_an_oscillation():
    assert limit_at(1 / X, X, ZERO) is INF
    assert limit_at(call("sin", 1 / X), X, ZERO) is None


def test_parameters_must_give_one_limit_from_every_side():
    a, b = Sym("a", lift(2)), Sym("b", lift(2))
    assert agree(limit_in_parameters((exp(a) - exp(b)) / (a - b)), sympy.exp(2))
    assert limit_in_parameters((a - 2) / (b - 2)) is None
