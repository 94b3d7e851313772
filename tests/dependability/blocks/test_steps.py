"""The lines of a solution for blocks, against values that are worked out here."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from tests.support import close, printed, values

BRIDGE = """
    kind: blocks
    components: {a: &u {reliability: 0.9}, b: *u, c: *u, d: *u, e: *u}
    system: {graph: {a: [in, x], b: [in, y], c: [x, y], d: [x, out], e: [y, out]}}
    find: [reliability, cut_sets, path_sets]
"""
PAIRS = """
    kind: blocks
    components: {disk: {mttf: 1000 h, mttr: 1 h}}
    system: {raid: disk, level: 1, n: 8}
"""
TWO_CHAINS = """
    kind: blocks
    components: {a: {mttf: 100 h, mttr: 10 h}, b: {mttf: 100 h, mttr: 20 h}}
    subsystems:
      x: {parallel: a, n: 2, repair: {crews: 1}}
      y: {parallel: b, n: 2, repair: {crews: CREWS}}
    system: {series: [x, y]}
    find: [availability]
"""


def test_a_value_at_a_time_is_worked_in_numbers():
    text = printed(PAIRS + "    find: [reliability(100 h), reliability(200 h)]")
    for time in (100, 200):
        disk = math.exp(-time / 1000)
        pair = 1 - (1 - disk) ** 2
        assert (
            f"R_pair({time} h) = 1 − (1 − R_disk)² = 1 − (1 − {disk:.6g})² = {pair:.5}"[:-1] in text
        )
    assert "R_pair(t)" not in text


def test_a_function_keeps_its_factors():
    assert "R_sys(t) = (2e^(−λt) − e^(−2λt))⁴" in printed(PAIRS + "    find: [reliability(t)]")


def test_a_small_unavailability_comes_from_those_of_the_members():
    text = printed(PAIRS + "    find: [availability, unavailability]")
    assert f"U_disk = 1 h/(1000 h + 1 h) = {1 / 1001:.6g}" in text
    assert "U_pair = U_disk²" in text and "A_sys = 1 − U_sys" in text
    assert "A_pair" not in text


def test_a_bridge_is_conditioned_on_its_middle():
    text = printed(BRIDGE)
    assert "R_a = 0.9 R_b = R_c = R_d = R_e = R_a" in text
    assert "Condition on the key unit c." in text
    assert "─[a]──[d]─" in text
    assert f"= 0.9·{0.99**2:.6g} + (1 − 0.9)·{1 - 0.19**2:.6g}" in text


def test_the_sets_of_a_network_come_from_its_routes_and_sides():
    text = printed(BRIDGE)
    assert "in → y → x → out {b, c, d}" in text
    assert "in, y {a, c, e}" in text


def test_the_cut_sets_of_blocks_are_reduced_in_writing():
    text = printed("""
        kind: blocks
        components: {s: {reliability: 0.9, shared: true}, p: {reliability: 0.8}}
        system: {parallel: {series: [s, p]}, n: 2}
        find: [cut_sets]
    """)
    assert "down = (s + p_1)·(s + p_2)" in text
    assert "s removes s·p_2 and p_1·s" in text


def test_a_mean_with_many_terms_is_a_table_of_areas():
    text = printed(PAIRS + "    find: [mttf]")
    assert "16 4λ = 0.004 /h 4000 h −32 5λ = 0.005 /h −6400 h" in text


def test_the_mean_of_many_equal_units_adds_up_the_stages():
    text = printed("""
        kind: blocks
        components: {u: {failure_rate: lambda}}
        system: {k_of_n: u, k: 2, n: 5}
        find: [mttf]
    """)
    assert "(1/5 + 1/4 + 1/3 + 1/2)/λ" in text and "77/(60λ)" in text


def test_a_hazard_rate_with_values_is_a_table_of_terms():
    text = printed(PAIRS + "    find: [hazard(100 h)]")
    term = 16 * math.exp(-0.4)
    assert f"16 0.004 /h {term:.6g} {0.004 * term:.6g} /h" in text


@pytest.mark.parametrize("crews, times_derived", [("1", 1), ("2", 2)])
def test_only_a_chain_of_the_same_shape_is_not_derived_again(crews, times_derived):
    text = printed(TWO_CHAINS.replace("CREWS", crews))
    assert text.count("Markov model of") == times_derived
    down = 0.08 / int(crews)
    assert f"{1.4 / (1.4 + down):.5f}"[:-1] in text.split("A_y = ")[1].split("A_sys")[0]


def test_full_steps_have_every_chain():
    assert printed(TWO_CHAINS.replace("CREWS", "1"), "--steps", "full").count("Markov model") == 2


@pytest.mark.parametrize("detection, coverage", [(0.9, 0.8), (1, 0.8), (0.9, 1), (0, 1), (1, 1)])
@pytest.mark.parametrize("repair", [0.01, 2])
def test_the_safety_of_one_unit_against_its_chain(detection, coverage, repair):
    unit = {"failure_rate": 0.01, "repair_rate": repair}
    unit |= {"detection": detection, "repair_coverage": coverage}
    safe = np.array([[-0.01, 0.01 * detection], [repair * coverage, -repair]])
    system = {"series": "u", "n": 2}
    found = values(
        {"kind": "blocks", "components": {"u": unit}, "system": system, "find": ["safety(50)"]}
    )
    assert found["safety(50)"] == close(expm(safe * 50)[0].sum() ** 2)


def test_only_what_holds_is_said_of_repair():
    text = printed("""
        kind: blocks
        components: {bus: {failure_rate: lambda, detection: c}}
        system: bus
        find: [safety(t)]
    """)
    assert "Nothing is repaired." in text
    assert "crew" not in text and "Nothing fails" not in text
