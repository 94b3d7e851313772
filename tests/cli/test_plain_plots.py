"""Plots where plotext is not installed."""

import sys

import pytest

from tests.support import solve_text

LINE = "kind: calculation\nfind: {y: {value: 2 x, sweep: {x: [0, 5, 10]}}}"


@pytest.fixture(autouse=True)
def without_plotext(monkeypatch):
    monkeypatch.setitem(sys.modules, "plotext", None)


@pytest.mark.parametrize("format", ["text", "md"])
def test_a_straight_line_runs_from_corner_to_corner(format):
    result = solve_text(LINE, "--plot", "--steps", "answers", "--format", format)
    lines = result.stdout.splitlines()
    bottom = next(i for i, line in enumerate(lines) if "└┬" in line)
    rows, rule, numbers = lines[bottom - 16 : bottom], lines[bottom], lines[bottom + 1]
    left, right = rule.index("┬"), rule.rindex("┬")
    assert (result.exit_code, numbers.split()) == (0, ["0", "2", "4", "6", "8", "10"])
    assert rows[0].strip().startswith("20┤") and rows[-1].strip().startswith("0┤*")
    for height, row in enumerate(reversed(rows)):
        assert row[left + round((right - left) * height / 15)] == "*"
        assert row.count("*") <= 7


def test_it_keeps_to_ascii_and_to_the_width():
    text = solve_text(LINE, "--plot", "--ascii").stdout
    assert text.isascii() and "***" in text and max(map(len, text.splitlines())) <= 80
