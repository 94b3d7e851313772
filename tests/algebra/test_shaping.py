"""Which values are noticed as shaping a model."""

import pytest

from depcalc.algebra.shaping import decides, settle, vanishes, watching
from depcalc.derivation.expr import Sym, call, lift
from tests.algebra.reference import X, Y, to_sympy, x

RATE, COVERAGE = Sym("lambda", lift(3)), Sym("c", lift(1))


@pytest.mark.parametrize(
    ("formula", "zero", "deciding"),
    [
        (2 * RATE * (1 - COVERAGE), True, {COVERAGE}),
        ((RATE - RATE * COVERAGE) / X, True, {COVERAGE}),
        (RATE - RATE, True, set()),
        (RATE * COVERAGE, False, set()),
    ],
)
def test_only_the_value_that_makes_a_formula_vanish_is_noticed(formula, zero, deciding):
    heard = set()
    with watching(heard.add):
        assert vanishes(formula) == zero
    assert heard == deciding


def test_only_the_innermost_listener_hears():
    outer, inner = [], []
    with watching(outer.append):
        with watching(inner.append):
            decides(RATE * X)
        decides(COVERAGE)
    decides(RATE)
    assert (outer, inner) == ([COVERAGE], [RATE])


def test_decided_choices_are_carried_out():
    heard = set()
    with watching(heard.add):
        assert settle(call("if", call(">", RATE, 2), X, Y)) is X
    assert heard == {RATE}
    assert to_sympy(settle(X * call("binomial", 5, 2))) == 10 * x
    undecided = call("if", call(">", X, 2), X, Y)
    assert settle(undecided) is undecided
