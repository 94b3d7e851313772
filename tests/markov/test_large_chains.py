"""The sparse solvers, on nets of independent parts, whose answers are products."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import sparse

import depcalc
from depcalc.markov.numeric import bicgstab as iterative
from depcalc.markov.numeric import steady_state as stationary
from depcalc.markov.numeric.flows import net_inflow
from tests.oracles import birth_death
from tests.support import close, refusal, results, values


def independent(parts, find, **keys):
    """Each part is (units, failure rate, repair rate), with a crew for each unit."""
    places, transitions = {}, {}
    for i, (units, failure, repair) in enumerate(parts):
        places |= {f"up{i}": units, f"down{i}": 0}
        transitions[f"fail{i}"] = {"rate": f"{failure} * up{i}", "from": f"up{i}", "to": f"down{i}"}
        transitions[f"mend{i}"] = {
            "rate": f"{repair} * down{i}",
            "from": f"down{i}",
            "to": f"up{i}",
        }
    return {"kind": "petri", "places": places, "transitions": transitions, "find": find, **keys}


def down(failure, repair, time=math.inf):
    return failure / (failure + repair) * -math.expm1(-(failure + repair) * time)


@pytest.fixture
def without_long_double(monkeypatch):
    """As on Windows and Apple silicon."""
    monkeypatch.setattr(np, "longdouble", np.float64)


SHAPES = {
    "dense": [(7, 0.1, 1), (6, 0.3, 2), (5, 1e-3, 0.1)],
    "line": [(5000, 1, 1.5)],
    "plane": [(70, 1, 2), (80, 0.03, 0.05)],
    "large plane": [(260, 1, 2), (230, 0.4, 0.1)],
    "wide": [(5, 0.1 * i, 1) for i in range(1, 7)],
    "stiff": [(4, 10.0**-i, 3 * 10.0**-i) for i in range(6)],
    "rare": [(4, 1e-5 * i, 1 / i) for i in range(1, 7)],
}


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


def test_a_wide_stiff_chain_is_solved_by_arnoldi_in_plain_floats(without_long_double):
    parts = [*[(5, 30, 100)] * 4, (5, 1e-4, 2e-4)]
    solved = depcalc.solve(independent(parts, {"down": "expected(down4, 5000)"}))
    assert "Arnoldi" in str(solved)
    assert solved["1"]["down"].value == close(5 * down(1e-4, 2e-4, 5000), 1e-8)


def test_flows_that_nearly_cancel_keep_their_difference():
    rates = np.array([[0, 2.0**60, 1], [2.0**61, 0, 2.0**-30], [2.0**-20, 4, 0]])
    chances = np.array([0.5, 0.25, 0.125])
    flows = [[Fraction(p) * Fraction(rate) for rate in row] for p, row in zip(chances, rates)]
    exact = [sum(row[j] for row in flows) - sum(flows[j]) for j in range(3)]
    assert list(net_inflow(sparse.csr_array(rates), chances)) == close(
        list(map(float, exact)), 1e-15
    )
