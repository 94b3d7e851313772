"""The sparse solvers of the balance equations, and mean times by them."""

import math

import mpmath
import pytest

import depcalc
from depcalc.markov.numeric import bicgstab as iterative
from depcalc.markov.numeric import steady_state as stationary
from tests.markov.numeric.nets import SHAPES, down, independent
from tests.oracles import birth_death
from tests.support import close, refusal, results, values


@pytest.mark.parametrize("shape", SHAPES)
def test_steady_state(shape, without_long_double):
    parts = SHAPES[shape]
    last, (units, failure, repair) = len(parts) - 1, parts[-1]
    expected = {
        f"expected(down{last})": units * down(failure, repair),
        "states": math.prod(p[0] + 1 for p in parts),
    }
    if shape != "line":
        expected[f"probability(up{last} == 0)"] = down(failure, repair) ** units
        expected["probability(up0 == 0 and up1 == 0)"] = math.prod(
            down(f, r) ** n for n, f, r in parts[:2]
        )
    assert values(independent(parts, list(expected))) == close(expected, 1e-8)


@pytest.mark.parametrize("shape", ["dense", "wide", "rare"])
def test_mean_time_and_reliability(shape):
    """The system is down when the first part is, whatever the others do."""
    units, failure, repair = SHAPES[shape][0]
    chances = birth_death(
        [(units - k) * failure for k in range(units)], [(k + 1) * repair for k in range(units)]
    )
    mttf = sum(sum(chances[: k + 1]) / chances[k] / ((units - k) * failure) for k in range(units))
    with mpmath.workdps(60):
        generator = mpmath.zeros(units + 1)
        for k in range(units):
            generator[k, k + 1], generator[k, k - 1] = (
                (units - k) * mpmath.mpf(failure),
                k * mpmath.mpf(repair),
            )
            generator[k, k] = -generator[k, k + 1] - k * mpmath.mpf(repair)
        failed = float(mpmath.expm(generator * 1000)[0, units])
    found = values(independent(SHAPES[shape], ["mttf", "unreliability(1000)"], up="up0 > 0"))
    assert found == close({"mttf": float(mttf), "unreliability(1000)": failed}, 1e-8)


CUBE = """
    kind: petri
    places: {a: 0, b: 0, c: 0, d: 0}
    transitions:
      a_in: {rate: 1, to: a, inhibit: {a: 8}}
      b_in: {rate: 1, to: b, inhibit: {b: 8}}
      c_in: {rate: 1, to: c, inhibit: {c: 8}}
      d_in: {rate: 1, to: d, inhibit: {d: 8}}
      a_out: {rate: 2, from: a}
      b_out: {rate: 3, from: b}
      c_out: {rate: 4, from: c}
      d_out: {rate: 5, from: d}
    find: {empty: probability(a == 0)}
"""


def test_an_iteration_that_does_not_converge_falls_back(monkeypatch):
    monkeypatch.setattr(stationary, "is_narrow", lambda rates: False)
    monkeypatch.setattr(iterative.Iterative, "solve", lambda *args: None)
    assert results(CUBE)["empty"]["value"] == close(256 / 511)


def test_without_convergence_there_is_no_answer(monkeypatch):
    monkeypatch.setattr(iterative.Iterative, "solve", lambda *args: None)
    monkeypatch.setattr(stationary.InverseIteration, "solve", lambda *args: None)
    assert "converge" in refusal(CUBE)


def test_two_transitions_to_one_marking():
    net = independent([(60, 0.01, 1)], ["expected(down0)"])
    net["transitions"]["wear"] = {"rate": "0.02 * up0", "from": "up0", "to": "down0"}
    assert values(net) == close({"expected(down0)": 60 * down(0.03, 1)})


def test_a_mean_time_beyond_floating_point_is_refused():
    net = independent([(200, 0.001, 10)], ["mttf"], up="up0 > 0")
    assert "floating point" in depcalc.solve(net)["1"]["mttf"].error
