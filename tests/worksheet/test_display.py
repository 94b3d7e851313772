"""Units of display: the unit changes, and the value never does."""

from fractions import Fraction

import pytest

from depcalc.algebra.numbers import evaluate
from depcalc.derivation.expr import BANDWIDTH, DATA, NONE, RATE, TIME, ZERO, Named, Num, Sym, lift
from depcalc.derivation.text import plain_text
from depcalc.worksheet.clock import Clock
from depcalc.worksheet.display import Display
from tests.worksheet.support import HOURS, A, B


@pytest.mark.parametrize(
    "clock, usual, value, dim, shown",
    [
        ("h", None, "8", TIME, "8 h"),
        ("h", None, "0.75", TIME, "0.75 h"),
        ("h", None, "0.25", TIME, "15 min"),
        ("h", None, "0.001", TIME, "3.6 s"),
        ("h", None, "0.001", RATE, "0.001 /h"),
        ("h", None, "0.25", NONE, "0.25"),
        ("s", None, "0.02", TIME, "20 ms"),
        ("s", None, "9000", TIME, "2.5 h"),
        ("s", None, "1500", DATA, "1500 B"),
        ("s", None, "12500000", BANDWIDTH, "12.5 MB/s"),
        ("s", "min", "90", TIME, "1.5 min"),
        ("s", "min", "0.5", RATE, "30 /min"),
    ],
)
def test_a_number_gets_a_readable_unit(clock, usual, value, dim, shown):
    number = Display(Clock(clock), usual).number(lift(Fraction(value)), dim)
    assert plain_text(number) == shown
    assert evaluate(number) == Fraction(value)


def test_a_datum_keeps_the_unit_in_which_it_was_written():
    two_days = Num(Fraction(48), "decimal", Clock("h").time_unit("d"))
    repair = Named("MTTR", "", Sym("wait", two_days, TIME), TIME)
    assert plain_text(HOURS.value(repair)) == "2 d"
    assert plain_text(HOURS.number(2 * repair, TIME)) == "96 h"


def test_values_are_put_in_without_being_combined():
    assert plain_text(HOURS.put_in(A * B + Sym("x") / A)) == "2*3 + x/2"


def test_a_quantity_in_symbols_is_shown_in_its_short_form():
    x = Sym("x")
    assert HOURS.value(Named("F", "", x + x, short=2 * x)) is 2 * x
    assert HOURS.value(Named("F", "", x + x)) is x + x


def test_only_a_datum_without_a_name_is_given_one():
    assert HOURS.given("λ", "", A) is A
    assert HOURS.given("λ", "", A - A) is ZERO
    assert HOURS.given("λ", "", lift(5), RATE) is Named("λ", "", lift(5), RATE, role="given")
