"""Sums of terms c·tᵏ·e^(−at), against sympy and mpmath."""

import mpmath
import pytest
import sympy

from depcalc.algebra.analysis.exponentials import Term, expand, written
from depcalc.derivation.expr import INF, ONE, ZERO, T, call, exp, lift
from tests.algebra.reference import X, Y, agree, t, to_sympy, x

UNIT = exp(-X * T)


@pytest.mark.parametrize(
    ("function", "count"),
    [
        (1 - (1 - UNIT) ** 4, 4),
        ((1 + X * T) * UNIT * (2 - exp(-Y * T)), 4),
        (exp(-X * T / 2) * exp(-X * T / 3) + UNIT, 2),
        (1 - (1 - exp(-((T / X) ** 2))) ** 2, 2),
    ],
)
def test_multiplying_out_keeps_the_value(function, count):
    terms = expand(function)
    assert len(terms) == count and agree(written(terms), to_sympy(function))


def test_the_slowest_term_is_first():
    terms = expand(UNIT**3 + 3 * UNIT**2 * (1 - UNIT))
    assert [(to_sympy(term.coefficient), to_sympy(term.rate)) for term in terms] == [
        (3, 2 * x),
        (-2, 3 * x),
    ]


@pytest.mark.parametrize("function", [1 / (1 + T), 1 / (1 + UNIT), call("sqrt", T) * UNIT])
def test_other_functions_are_declined(function):
    assert expand(function) is None


@pytest.mark.parametrize(("power", "shape"), [(0, 1), (3, 1), (0, 2), (1, 2), (1, 3)])
def test_the_area_of_a_term(power, shape):
    term = Term(lift(-5), power, rate=lift(3), shape=lift(shape))
    area = mpmath.quad(lambda u: -5 * u**power * mpmath.exp(-3 * u**shape), [0, 1, 30])
    assert agree(term.integral(), area, digits=12)
    assert to_sympy(term.expr()) == -5 * t**power * sympy.exp(-3 * t**shape)


def test_the_whole_numbers_of_an_area_are_cancelled():
    assert Term(lift(2), 0, 2 * X).integral() is 1 / X


def test_a_term_that_never_decays_has_no_finite_area():
    assert Term(ONE, 0, ZERO).integral() is INF
