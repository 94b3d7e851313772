"""FLINT's polynomials written as formulas, against sympy."""

import random

import pytest
from flint import fmpq, fmpq_mpoly_ctx

from depcalc.algebra.polynomials import quotient_expr, variable_order
from depcalc.derivation.expr import RATE, ZERO, Add, Sym, T
from tests.algebra.reference import X, Y, agree, to_sympy, x, y

RING = fmpq_mpoly_ctx.get(("x", 2), "lex")


def polynomial(rng):
    """The same one for FLINT and for sympy."""
    terms = {
        (rng.randrange(3), rng.randrange(3)): rng.choice([-70, -3, -1, 2, 9]) for _ in range(3)
    }
    ours = RING.from_dict({powers: fmpq(c, 4) for powers, c in terms.items()})
    return ours, sum(c * x**i * y**j / 4 for (i, j), c in terms.items())


@pytest.mark.parametrize("factored", [True, False])
@pytest.mark.parametrize("style", ["fraction", "decimal", "rounded"])
def test_every_style_keeps_the_value(style, factored):
    rng = random.Random(2)
    for _ in range(6):
        (a, first), (b, second), (c, third) = (polynomial(rng) for _ in range(3))
        formula = quotient_expr(a * b, c, [X, Y], style=style, factored=factored)
        assert agree(formula, first * second / third)


def test_factors_are_found_if_asked_for():
    a, b = RING.gens()
    square, one = (a + b) ** 2, RING.constant(1)
    assert to_sympy(quotient_expr(square, one, [X, Y], "fraction", factored=True)) == (x + y) ** 2
    assert isinstance(quotient_expr(square, one, [X, Y], "fraction", factored=False), Add)
    assert quotient_expr(a - a, one, [X, Y], "fraction", factored=True) is ZERO


def test_variables_are_in_a_textbooks_order():
    ordered = [Sym("s", None, RATE), Sym("lambda"), Sym("mu"), Sym("c"), T]
    assert sorted([*ordered[3:], *ordered[:3]], key=variable_order) == ordered
