"""Positive zeros and poles, against closed forms and mpmath."""

import math

import mpmath
import pytest

from depcalc.algebra.equations.zeros import as_rational, coefficients, positive_zeros
from depcalc.derivation.expr import exp
from tests.algebra.reference import X, Y, to_sympy, y
from tests.support import close


@pytest.mark.parametrize(
    ("formula", "points", "complete"),
    [
        ((X - 2) * (X + 3) / (2 * X - 1), [0.5, 2], True),
        (X**2 - 4 * X + 1, [2 - math.sqrt(3), 2 + math.sqrt(3)], True),
        (X**2 - X + 1, [], True),
        (4 * exp(-X) - 1, [math.log(4)], True),
        (exp(-X) - X, [float(mpmath.lambertw(1).real)], False),
    ],
)
def test_zeros_in_numbers(formula, points, complete):
    zeros = positive_zeros(formula, X)
    assert sorted(float(to_sympy(point)) for point in zeros.points) == close(points)
    assert zeros.complete == complete


def test_zeros_in_symbols():
    assert [to_sympy(point) for point in positive_zeros((X * Y - 2) * (X + Y), X).points] == [2 / y]
    assert positive_zeros(X + Y - 1, X) is None


def test_coefficients_run_upwards():
    assert [to_sympy(c) for c in coefficients(as_rational(Y * X**3 - 2 * X, X), X)] == [0, -2, 0, y]
    assert as_rational(exp(X), X) is None
