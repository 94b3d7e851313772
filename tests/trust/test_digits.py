"""--digits never prints more digits than the method knows."""

import re
from decimal import Decimal

import mpmath
import pytest

from tests.support import solve_text

LARGE_NET = """
    kind: petri
    places: {up: 200, down: 0}
    transitions:
      fail: {rate: up, from: up, to: down}
      mend: {rate: 2 down, from: down, to: up}
"""
CASES = {
    "a root": (
        "kind: calculation\nfind: {x: {solve: x, such_that: cos(x) == x}}",
        lambda: mpmath.findroot(lambda x: mpmath.cos(x) - x, 0.7),
    ),
    "an integral": (
        "kind: blocks\ncomponents: {u: {reliability: 1/(1 + t^3)}}\nsystem: u\nfind: {x: mttf}",
        lambda: 2 * mpmath.pi / mpmath.sqrt(27),
    ),
    "a steady state": (LARGE_NET + "    find: {x: expected(down)}", lambda: mpmath.mpf(200) / 3),
    "a difference": (
        LARGE_NET + "    find: {x: expected(down) - 66.666}",
        lambda: mpmath.mpf(1) / 1500,
    ),
    "a transient": (
        LARGE_NET + '    find: {x: "expected(down, 1)"}',
        lambda: 200 * (1 - mpmath.exp(-3)) / 3,
    ),
}


def printed(text):
    return Decimal(
        re.search(
            r"\n +x +([\d.]+)", solve_text(text, "--digits", "20", "--steps", "answers").stdout
        )[1]
    )


@pytest.mark.parametrize("case", CASES)
def test_every_printed_digit_is_right(case):
    text, truth = CASES[case]
    number = printed(text)
    with mpmath.workdps(40):
        assert (
            abs(mpmath.mpf(str(number)) - truth()) <= mpmath.mpf(10) ** number.as_tuple().exponent
        )
    assert len(number.as_tuple().digits) >= 6


def test_exact_and_interval_results_keep_all_digits():
    assert printed("kind: calculation\nfind: {x: exp(1)}") == Decimal("2.7182818284590452354")
