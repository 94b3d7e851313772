"""Values of formulas, against sympy and fractions."""

import math
import random
from fractions import Fraction

import pytest
import sympy

from depcalc.algebra.numbers import (
    Indeterminate,
    Undefined,
    ZeroDenominator,
    constant,
    evaluate,
    in_numbers,
    sample,
)
from depcalc.derivation.expr import INF, PI, Pow, Sym, call, exp, lift, rounded
from tests.algebra.reference import X, Y, agree, random_rational, to_sympy, x, y

SMOOTH = ["exp", "ln", "log10", "sqrt", "sin", "cos", "factorial"]


@pytest.mark.parametrize("seed", range(10))
def test_a_rational_function_is_exact(seed):
    formula = random_rational(random.Random(seed), 3)
    expected = to_sympy(formula).subs({x: sympy.Rational(2, 7), y: 3})
    assert evaluate(formula, {X: Fraction(2, 7), Y: Fraction(3)}) == Fraction(
        expected.p, expected.q
    )


@pytest.mark.parametrize("name", [*SMOOTH, "abs", "ceil", "floor"])
def test_a_function_has_24_digits(name):
    formula = call(name, PI * Fraction(7, 3))
    assert agree(lift(evaluate(formula)), to_sympy(formula), digits=24)


def test_cancellation_costs_no_digits():
    formula = 1 - exp(lift(Fraction(-1, 10**80)))
    assert abs(evaluate(formula) * 10**80 - 1) < 1e-24


def test_counts_are_exact():
    assert evaluate(call("binomial", 60, 30)) == math.comb(60, 30)
    assert evaluate(call("factorial", 25)) == math.factorial(25)
    assert evaluate(call("ceil", call("sqrt", 2) ** 2)) == 2


@pytest.mark.parametrize(
    ("formula", "error"),
    [
        (1 / (X - 1), ZeroDenominator),
        (INF - X * INF, Indeterminate),
        (call("ln", -X), Undefined),
        (Pow(-X, lift(Fraction(1, 2))), Undefined),
        (X + Y, Undefined),
    ],
)
def test_what_has_no_value_is_refused(formula, error):
    with pytest.raises(error):
        evaluate(formula, {X: Fraction(1)})


def test_the_branch_not_taken_may_have_no_value():
    assert evaluate(call("if", call(">", X, 0), 1 / X, 7), {X: Fraction(0)}) == 7


def test_a_constant_says_whether_it_is_rounded():
    assert not constant(call("sqrt", Fraction(9, 4))).rough
    assert constant(call("sqrt", 2)).rough
    assert constant(call("sqrt", rounded(2.0, digits=8))).digits <= 8


def test_coefficients_become_numbers():
    formula = in_numbers(Sym("a", lift(3)) * X / Sym("b", lift(4)))
    assert formula.size == 3 and agree(formula, 3 * x / 4)


def test_a_sample_depends_on_the_name_and_the_attempt_only():
    both = sample(frozenset([X, Y]))
    assert both[X] == sample(frozenset([X]))[X] != sample(frozenset([X]), attempt=1)[X]
    assert both[X] != both[Y] and all(0 < value < 1 for value in both.values())
