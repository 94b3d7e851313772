"""Derivatives, against sympy."""

import random
from fractions import Fraction

import pytest

from depcalc.algebra.analysis.calculus import derivative
from depcalc.algebra.numbers import Undefined, evaluate
from depcalc.derivation.expr import ZERO, Named, T, call
from tests.algebra.reference import X, Y, agree, random_rational, to_sympy, x

FORMULAS = [
    *(call(name, X**2 + Y) for name in ("exp", "ln", "log10", "sqrt", "sin", "cos")),
    *(X * random_rational(random.Random(seed), 2) + X for seed in range(6)),
    call("abs", X - 1),
    X**X,
    Y ** (2 * X),
    Named("R", "", X**3) / (1 + X),
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_derivative(formula):
    assert agree(derivative(formula, X), to_sympy(formula).diff(x))


def test_another_symbol_is_constant():
    assert derivative(Y**2, X) is ZERO


@pytest.mark.parametrize(("name", "slopes"), [("min", [2, 0]), ("max", [0, 6])])
def test_cases_in_time_are_differentiated_one_by_one(name, slopes):
    slope = derivative(call(name, T**2, 4), T)
    assert [evaluate(slope, {T: Fraction(time)}) for time in (1, 3)] == slopes


def test_a_step_function_is_refused():
    with pytest.raises(Undefined, match="ceil"):
        derivative(call("ceil", X), X)
