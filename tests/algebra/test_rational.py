"""Rational functions, against sympy."""

import random

import pytest
import sympy

from depcalc.algebra.numbers import ZeroDenominator
from depcalc.algebra.rational import Field, TooLarge, shortest, simplify
from depcalc.derivation.expr import ZERO, exp
from tests.algebra.reference import X, Y, agree, random_rational, to_sympy, x, y


@pytest.mark.parametrize("seed", range(15))
def test_simplifying_keeps_the_value(seed):
    rng = random.Random(seed)
    formula = random_rational(rng, 3) - random_rational(rng, 2)
    assert agree(simplify(formula), to_sympy(formula))


def test_common_factors_cancel():
    assert to_sympy(simplify((X**2 - Y**2) / (X - Y))) == x + y
    assert simplify(1 / X + 1 / Y - (X + Y) / (X * Y)) is ZERO


def test_a_function_is_a_variable_of_its_own():
    assert to_sympy(simplify((exp(X) * Y + exp(X)) / (Y + 1))) == sympy.exp(x)


def test_coefficients_by_power():
    formula = (X + Y) ** 2 / (1 + Y)
    field = Field([formula])
    found = field(formula).by_power([field.index(X)])
    expected = {(0,): y**2 / (1 + y), (1,): 2 * y / (1 + y), (2,): 1 / (1 + y)}
    assert {power: to_sympy(part.expr()) for power, part in found.items()} == expected


def test_division_by_zero_is_refused():
    with pytest.raises(ZeroDenominator):
        Field([X])(1 / (X - X))


def test_work_is_limited():
    formula = (1 + X + Y) ** 40
    with pytest.raises(TooLarge):
        Field([formula], work=100)(formula)
    assert simplify(formula, work=100) is formula


def test_the_shorter_form_is_kept():
    short = 1 / X + 1 / (Y + 1)
    assert shortest(short) is short
    assert shortest(X * Y / Y) is X
