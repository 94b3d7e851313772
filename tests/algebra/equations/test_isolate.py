"""Rearranging for an unknown; sympy checks each stage."""

import operator
from fractions import Fraction

import pytest

from depcalc.algebra.equations.isolate import isolate
from depcalc.derivation.expr import call, exp, lift
from tests.algebra.reference import X, Y, agree, to_sympy, x, y

HALF = Fraction(1, 2)
ORDER = {"<=": operator.le, ">=": operator.ge}
MONOTONE = [
    3 * X - 1,
    2 - 5 * X,
    X / 7,
    3 / (1 + X),
    X**2,
    X**-3,
    1 - lift(Fraction(9, 10)) ** X,
    exp(-2 * X),
    call("ln", X),
    call("sqrt", X / 3),
    X * X / (4 * X),
]


@pytest.mark.parametrize("left", MONOTONE)
def test_every_stage_holds_on_the_same_side_of_the_root(left):
    stages = isolate(call(">=", left, HALF), X)
    unknown, _, bound = stages[-1]
    root = to_sympy(bound)
    assert unknown is X and agree(lift(HALF), to_sympy(left).subs(x, root))
    for point in (root.evalf() * 0.9, root.evalf() * 1.1):
        holds = to_sympy(left).subs(x, point) >= 0.5
        for a, relation, b in stages:
            assert ORDER[relation](to_sympy(a).subs(x, point), to_sympy(b)) == holds


def test_the_unknown_may_be_on_the_right():
    unknown, relation, bound = isolate(call("<", Y, 2 * X), X)[-1]
    assert (unknown, relation, to_sympy(bound)) == (X, ">", y / 2)


@pytest.mark.parametrize(
    "condition", [call("==", X + exp(X), 2), call("<", X, X**2), call("!=", X, 1)]
)
def test_what_cannot_be_rearranged_is_declined(condition):
    assert isolate(condition, X) is None
