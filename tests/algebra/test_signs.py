"""What holds for all positive values of the symbols."""

from fractions import Fraction

import pytest
import sympy

from depcalc.algebra.signs import at_least_one, cancelled, decided, is_zero, sign
from depcalc.derivation.expr import FALSE, INF, TRUE, call, exp
from tests.algebra.reference import X, Y, to_sympy

IDENTITY = (X + Y) ** 2 - X**2 - 2 * X * Y - Y**2


@pytest.mark.parametrize(
    "formula",
    [X + Y, -X / (1 + Y), X - Y, 1 - X, IDENTITY, IDENTITY - 2, exp(-X) * Y, X / (X + Y) - 1],
)
def test_the_sign_is_sympys(formula):
    expected = sympy.sign(sympy.factor(to_sympy(formula)))
    assert sign(formula) == (expected if expected.is_number else None)


def test_an_identity_is_zero():
    assert is_zero(IDENTITY) and is_zero(exp(X) * exp(Y) - exp(X + Y))


@pytest.mark.parametrize(
    "formula", [exp(-8760 * X), call("max", 0, X - 5), X * Fraction(1, 10**60)]
)
def test_what_is_only_small_or_zero_in_places_is_not_zero(formula):
    assert not is_zero(formula)


def test_symbols_that_do_not_matter_cancel():
    assert to_sympy(cancelled(2 * X / X)) == 2
    assert cancelled(INF + X) is INF
    assert cancelled(X / Y) is X / Y


def test_a_load_of_one_or_more():
    assert at_least_one((X + Y) / X) and at_least_one(X / X)
    assert not at_least_one(X / Y)


def test_conditions_are_decided_only_if_the_symbols_do_not_matter():
    sure, open_question = call(">", X + Y, X), call(">", X, Y)
    assert decided(sure) is TRUE
    assert decided(sure, positive=False) is sure
    assert decided(open_question) is open_question
    assert decided(call("or", open_question, sure)) is TRUE
    assert decided(call("and", open_question, call("<", X, 0))) is FALSE
