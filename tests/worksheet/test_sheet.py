"""The lines that a sheet writes."""

from fractions import Fraction

import pytest

from depcalc.algebra.numbers import evaluate
from depcalc.derivation.expr import TIME, Named, Sym, T, add, exp, lift
from depcalc.worksheet.display import LONG
from depcalc.worksheet.sheet import abridged, joined
from tests.worksheet.support import A, B, lines, planned, sheet

X = Sym("x")


def test_a_definition_is_worked_out_from_the_values_of_earlier_ones():
    work = sheet("define")
    total = work.define("S", "", A + B)
    share = work.define("p", "a", A / total)
    assert lines(work) == ["S = a + b = 2 + 3 = 5", "p_a = a/S = 2/5 = 0.4"]
    assert evaluate(share) == Fraction(2, 5)


def test_a_result_has_a_readable_unit():
    work = sheet("define")
    work.define("W", "", A / 12, TIME)
    assert lines(work) == ["W = a/12 = 2/12 = 10 min"]


def test_a_formula_in_symbols_is_simplified():
    work = sheet("define")
    work.define("F", "", (X**2 - 1) / (X - 1))
    assert lines(work) == ["F = (x**2 - 1)/(x - 1) = 1 + x"]


def test_symbols_that_cancel_leave_a_number():
    work = sheet("define")
    ratio = work.define("r", "", 2 * X / X)
    assert not ratio.free and evaluate(ratio) == 2


def test_an_equation_leaves_out_repeated_sides():
    work = sheet("equate")
    work.equation(X, X)
    work.equation(X, A, A, relation="<")
    assert lines(work) == ["x < a"]


def test_a_long_side_is_kept_for_the_full_steps():
    long = add(Sym(f"x{i}") for i in range(LONG))
    work = sheet("equate")
    work.equation(X, long, A)
    (step,) = planned(work.done(None)).steps()
    short, notice, full = step.blocks
    assert (short.sides, short.full) == ((X, A), False)
    assert "--steps full" in notice.text[0]
    assert (full.sides, full.full) == ((X, long), True)


def test_paragraphs_are_extended_and_led():
    work = sheet("prose", "One.")
    work.extend(" Two.")
    work.equation(X, A)
    work.extend(" Three.")
    work.lead("Zero.")
    assert lines(work) == ["Zero.", "One. Two.", "x = a", "Three."]


def test_a_finished_derivation_does_not_change_with_its_sheet():
    work = sheet("prose", "One.")
    derived = work.done(None)
    work.say("Two.")
    work.warn("late")
    assert len(derived.parts[0].step.blocks) == 1 and derived.warnings == ()


@pytest.mark.parametrize(
    "formula, time, value, is_limit",
    [(1 / (1 + T), 3, Fraction(1, 4), False), ((1 - exp(-2 * T)) / T, 0, 2, True)],
)
def test_a_function_at_one_time(formula, time, value, is_limit):
    work = sheet()
    assert evaluate(work.at(Named("f", "", formula, args=(T,)), lift(time))) == value
    assert ("limit" in lines(work)[0]) == is_limit


def test_long_lists_are_abridged():
    assert abridged(range(4), most=4) == [0, 1, 2, 3]
    assert abridged(range(20), most=4) == [0, 1, None, 17, 18, 19]
    assert [joined("abc"[:n]) for n in range(4)] == ["", "a", "a and b", "a, b and c"]
    assert joined("abcdef", "or", most=4) == "a, b or 4 more"
