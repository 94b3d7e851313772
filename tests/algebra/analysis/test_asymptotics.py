"""The course of a formula in a count, against enumeration and known limits."""

import math
from fractions import Fraction

import pytest

from depcalc.algebra.analysis.asymptotics import course
from depcalc.derivation.expr import call, lift
from tests.algebra.reference import X, to_sympy, x
from tests.support import close


@pytest.mark.parametrize(
    ("formula", "limit", "certain"),
    [
        ((3 * X + 1) / (2 * X + 5), 1.5, True),
        (X / (1 + X**2), 0, True),
        (7 - X**2, -math.inf, True),
        (call("min", X, 40), 40, True),
        (1 - lift(Fraction(1, 2)) ** X, 1, False),
        ((1 + 1 / X) ** X, math.e, False),
        (call("sqrt", X), math.inf, False),
    ],
)
def test_the_limit(formula, limit, certain):
    found = course(formula, X)
    assert float(to_sympy(found.limit)) == close(limit)
    assert found.certain == certain


def test_every_turn_and_change_of_sign_is_a_landmark():
    formula = (X - 20) * (X - 75) / (X + 3)
    values = [to_sympy(formula).subs(x, n) for n in range(100)]
    turns = {
        n for n in range(1, 99) if (values[n] - values[n - 1]) * (values[n + 1] - values[n]) < 0
    }
    assert turns and turns | {20, 75} <= set(course(formula, X).landmarks)
