"""Uniformization, and the methods for stiff chains."""

import pytest

import depcalc
from tests.markov.numeric.nets import SHAPES, down, independent
from tests.support import close, values


@pytest.mark.parametrize("time", [0.01, 3, 20_000])
@pytest.mark.parametrize("shape", ["dense", "plane", "rare"])
def test_transients(shape, time):
    parts = SHAPES[shape]
    last, (units, failure, repair) = len(parts) - 1, parts[-1]
    p, total = down(failure, repair, time), failure + repair
    expected = {
        f"expected(down{last}, {time})": units * p,
        f"variance(down{last}, {time})": units * p * (1 - p),
        f"accumulated(down{last}, {time})": units * (failure * time - p) / total,
    }
    if units < 10:
        expected[f"probability(up{last} == 0, {time})"] = p**units
    assert values(independent(parts, list(expected))) == close(expected, 1e-8)


@pytest.mark.parametrize("units", [(8, 9), (60, 40), (12, 12, 12), (5, 5, 5, 5, 5)])
def test_stiff_transients(units, without_long_double):
    """The last part moves a million times more slowly than the others."""
    parts = [*((n, 30, 100) for n in units[:-1]), (units[-1], 1e-4, 2e-4)]
    question = f"expected(down{len(parts) - 1}, 5000)"
    assert values(independent(parts, [question])) == close(
        {question: units[-1] * down(1e-4, 2e-4, 5000)}, 1e-8
    )


def test_a_wide_stiff_chain_is_solved_by_arnoldi_in_plain_floats(without_long_double):
    parts = [*[(5, 30, 100)] * 4, (5, 1e-4, 2e-4)]
    solved = depcalc.solve(independent(parts, {"down": "expected(down4, 5000)"}))
    assert "Arnoldi" in str(solved)
    assert solved["1"]["down"].value == close(5 * down(1e-4, 2e-4, 5000), 1e-8)
