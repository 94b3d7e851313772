"""Bracketed roots, against closed forms and mpmath."""

import math

import mpmath
import pytest

from depcalc.algebra.equations.roots import root_between


@pytest.mark.parametrize(
    ("function", "root"),
    [
        (lambda x: x * x - 2, math.sqrt(2)),
        (lambda x: math.exp(-x) - x, float(mpmath.lambertw(1).real)),
        (lambda x: x**25 - 1e-25, 0.1),
        (lambda x: x - 3e-12, 3e-12),
        (lambda x: -1 if x < 1.25 else 1, 1.25),
        (lambda x: 1 / (2 - x) - 4 if x < 2 else math.inf, 1.75),
    ],
)
def test_the_interval_is_narrow_and_keeps_its_signs(function, root):
    low, high = root_between(function, 0.0, 5.0)
    assert (low, high) == pytest.approx((root, root), rel=2e-13, abs=0)
    assert (function(low) >= 0) != (function(high) >= 0)
