"""Widths, wrapping and ASCII."""

import pytest

from depcalc.render.formulas.glyphs import glued, to_ascii, width, wrapped


@pytest.mark.parametrize(
    ("text", "cells"), [("abc", 3), ("λ₂ − μ", 6), ("漢字", 4), ("e\u0301", 1)]
)
def test_width_counts_cells(text, cells):
    assert width(text) == cells


def test_a_number_stays_with_its_unit():
    assert wrapped("it takes " + glued("20 ms"), 12) == ["it takes", "20 ms"]


def test_a_formula_too_long_for_a_line_breaks_before_an_operator():
    assert wrapped(glued("p·20 ms + q·40 ms"), 12) == ["p·20 ms", "+ q·40 ms"]


def test_a_power_of_ten_in_text_gets_a_star_and_a_count_keeps_its_x():
    assert to_ascii("2×10⁻⁷") == "2*10^(-7)"
    assert to_ascii("disk ×10") == "disk x10"
