"""Notation, line breaking, and each format's markup for each kind of box."""

from fractions import Fraction

import pytest

from depcalc.derivation.expr import Add, Div, Mul, Num, Pow, Series, Sym, Unit, call, lift
from depcalc.render.documents.html import mathml
from depcalc.render.documents.latex_math import latex_math, latex_text
from depcalc.render.documents.pdf import Typst
from depcalc.render.formulas.boxes import (
    Atom,
    BoxRow,
    Fence,
    Frac,
    Scripted,
    Stack,
    break_lines,
    equation_lines,
    row,
)
from depcalc.render.formulas.notation import Notation
from depcalc.render.formulas.text_math import TextMath
from depcalc.render.options import Options

X, Y, LAMBDA = Sym("x"), Sym("y"), Sym("lambda")
A, B, TWO = Atom("a", "letter"), Atom("b", "letter"), Atom("2", "number")
PLUS, EQUALS = Atom("+", "operator"), Atom("=", "relation")
TEXT, ASCII = TextMath(6, ascii=False), TextMath(6, ascii=True)
BOXES = {
    "fraction": Frac(A, B),
    "scripts": Scripted(A, sub=B, sup=TWO),
    "root": Fence(A, "√"),
    "ceiling": Fence(A, "⌈"),
    "sum": Scripted(Atom("Σ", "sign"), sub=A, sup=B),
    "word": Atom("up", "word"),
}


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
        (call("exp", -LAMBDA * X), "e^(−λx)", "e^(-lambda*x)"),
        (call("sqrt", X + 1), "√(x + 1)", "sqrt(x + 1)"),
        (call("factorial", X - 1), "(x − 1)!", "(x - 1)!"),
        (call("<=", Sym("mu2"), X), "μ₂ ≤ x", "mu_2 <= x"),
        (Series("x", lift(0), Y, X + 1, X), "Σ[x=0…y] (x + 1)", "sum[x=0...y] (x + 1)"),
        (decimal("0.12345678"), "0.123457", "0.123457"),
        (decimal("0.999999912"), "0.999999912", "0.999999912"),
        (decimal("2.5e-7"), "2.5×10⁻⁷", "2.5x10^(-7)"),
        (decimal("0.004", Unit("ms", Fraction(1, 1000))), "4 ms", "4 ms"),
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


def test_rows_are_flat():
    assert row(A, row(PLUS, [B, row(PLUS)]), TWO) == BoxRow((A, PLUS, B, PLUS, TWO))


@pytest.mark.parametrize("width", [10, 17, 40])
def test_a_long_sum_breaks_before_its_operators(width):
    whole = row(A, *[row(PLUS, TWO, B)] * 12)
    lines = break_lines(whole, width, TEXT.measure)
    assert row(*lines) == whole and len(lines) > 1
    assert all(line.items[0] == PLUS and TEXT.measure(line) + 2 <= width for line in lines[1:])


def test_a_long_numerator_breaks_within_its_fraction():
    top = row(A, *[row(PLUS, B)] * 12)
    [line] = break_lines(Frac(top, TWO), 24, TEXT.measure)
    [fraction] = line.items
    assert row(*fraction.top.rows) == top and fraction.bottom == Stack((row(TWO),))
    assert TEXT.measure(line) <= 24


def test_an_equation_breaks_at_its_relations():
    side = row(A, PLUS, B)
    right = row(EQUALS, side)
    assert equation_lines([A, side, side], EQUALS, 80, TEXT.measure) == [
        (row(A), row(right, right))
    ]
    assert equation_lines([A, side, side], EQUALS, 12, TEXT.measure) == [
        (row(A), right),
        (row(), right),
    ]


def test_latex():
    assert {name: latex_math(box) for name, box in BOXES.items()} == {
        "fraction": r"\frac{a}{b}",
        "scripts": "a_{b}^{2}",
        "root": r"\sqrt{a}",
        "ceiling": r"\lceil a\rceil ",
        "sum": r"\sum_{a}^{b}",
        "word": r"\mathrm{up}",
    }
    assert latex_math(Fence(Frac(A, B))) == r"\left(\frac{a}{b}\right)"


def test_latex_escapes_text():
    assert latex_text("5% & é_1") == r"5\% \& \'{e}\_1"
    assert latex_math(Atom("a#$", "word")) == r"\mathrm{a\#\$}"


def test_mathml():
    plain = 'lspace="0" rspace="0" stretchy="false"'
    found = {name: mathml(box).replace("0.0em", "0") for name, box in BOXES.items()}
    assert found == {
        "fraction": "<mfrac><mi>a</mi><mi>b</mi></mfrac>",
        "scripts": "<msubsup><mi>a</mi><mi>b</mi><mn>2</mn></msubsup>",
        "root": "<msqrt><mi>a</mi></msqrt>",
        "ceiling": f"<mrow><mo {plain}>⌈</mo><mi>a</mi><mo {plain}>⌉</mo></mrow>",
        "sum": f"<munderover><mo {plain}>∑</mo><mi>a</mi><mi>b</mi></munderover>",
        "word": "<mtext>up</mtext>",
    }
    assert mathml(Atom("<b>", "word")) == "<mtext>&lt;b&gt;</mtext>"


def test_typst():
    writer = Typst(Options())
    assert {name: writer.math(box) for name, box in BOXES.items()} == {
        "fraction": "$frac(a, b)$",
        "scripts": "$attach(a, b: b, t: 2)$",
        "root": "$sqrt(a)$",
        "ceiling": "$ceil(a)$",
        "sum": "$attach(sum, b: a, t: b)$",
        "word": '$class("normal", upright(#"up"))$',
    }
    assert writer.math(Atom('"#', "word")) == r'$class("normal", upright(#"\"#"))$'
