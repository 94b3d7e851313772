"""Notation, as it is written in characters."""

from fractions import Fraction

import pytest

from depcalc.derivation.expr import TIME, Add, Div, Mul, Num, Pow, Series, Sym, Unit, call, lift
from depcalc.render.formulas.boxes import (
    Atom,
    Fence,
    Frac,
)
from depcalc.render.formulas.notation import Notation
from depcalc.render.formulas.text_math import TextMath

X, Y, LAMBDA = Sym("x"), Sym("y"), Sym("lambda")
A, B = Atom("a", "letter"), Atom("b", "letter")
TEXT, ASCII = TextMath(6, ascii=False), TextMath(6, ascii=True)


def decimal(text, unit=None):
    return Num(Fraction(text), "decimal", unit)


@pytest.mark.parametrize(
    ("formula", "text", "ascii"),
    [
        (3 * LAMBDA * X, "3λx", "3*lambda*x"),
        (3 * (1 - 2 * X), "3(1 − 2x)", "3*(1 - 2*x)"),
        (Mul((lift(2), lift(3))), "2·3", "2*3"),
        (Add((X, -(X + Y))), "x − (x + y)", "x - (x + y)"),
        (Div(X, 2 * Y), "x/(2y)", "x/(2*y)"),
        (Pow(-X, lift(2)), "(−x)²", "(-x)^2"),
        (Pow(Pow(X, Y), lift(2)), "(x^y)²", "(x^y)^2"),
        (Pow(X, Pow(Y, lift(2))), "x^(y²)", "x^(y^2)"),
        (call("exp", Pow(Y, lift(-2))), "e^(y⁻²)", "e^(y^(-2))"),
        (Pow(X, Sym("mu2")), "x^μ₂", "x^(mu_2)"),
        (call("exp", -LAMBDA * X), "e^(−λx)", "e^(-lambda*x)"),
        (call("sqrt", X + 1), "√(x + 1)", "sqrt(x + 1)"),
        (call("factorial", X - 1), "(x − 1)!", "(x - 1)!"),
        (call("<=", Sym("mu2"), X), "μ₂ ≤ x", "mu_2 <= x"),
        (Series("x", lift(0), Y, X + 1, X), "Σ[x=0…y] (x + 1)", "sum[x=0...y] (x + 1)"),
        (decimal("0.12345678"), "0.123457", "0.123457"),
        (decimal("0.999999912"), "0.999999912", "0.999999912"),
        (decimal("2.5e-7"), "2.5×10⁻⁷", "2.5*10^(-7)"),
        (Mul((decimal("2.5e-7"), X)), "2.5×10⁻⁷·x", "2.5*10^(-7)*x"),
        (Div(X, decimal("2.5e-7")), "x/(2.5×10⁻⁷)", "x/(2.5*10^(-7))"),
        (decimal("0.004", Unit("ms", Fraction(1, 1000), TIME)), "4 ms", "4 ms"),
    ],
)
def test_notation_on_one_line(formula, text, ascii):
    assert (TEXT.inline(formula), ASCII.inline(formula)) == (text, ascii)


def test_only_the_outer_fraction_is_stacked():
    picture = TEXT.draw(Notation()(Div(Div(X, Y), X + Y)))
    assert (picture.lines, picture.base) == ((" x/y ", "─────", "x + y"), 1)


def test_brackets_grow_with_what_they_hold():
    assert TEXT.draw(Fence(Frac(A, B))).lines == ("⎛a⎞", "⎜─⎟", "⎝b⎠")
    assert ASCII.draw(Fence(Frac(A, B))).lines == (" a ", "(-)", " b ")
