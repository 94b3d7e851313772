"""Rows of boxes, and their breaking into lines."""

import pytest

from depcalc.render.formulas.boxes import (
    Atom,
    BoxRow,
    Frac,
    Stack,
    break_lines,
    equation_lines,
    row,
)
from depcalc.render.formulas.text_math import TextMath

A, B, TWO = Atom("a", "letter"), Atom("b", "letter"), Atom("2", "number")
PLUS, EQUALS = Atom("+", "operator"), Atom("=", "relation")
TEXT = TextMath(6, ascii=False)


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
