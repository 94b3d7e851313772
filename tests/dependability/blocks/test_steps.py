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
    assert f"= {1 / 1001:.6g} 1000 h + 1 h" in text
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


def test_the_hazard_rate_of_a_bridge_is_a_table_of_terms():
    bridge = BRIDGE.replace("reliability: 0.9", "mttf: 1000 h").partition("    find")[0]
    text = printed(bridge + "    find: [hazard(100 h)]")
    term = 2 * math.exp(-0.2)  # of 2R² + 2R³ − 5R⁴ + 2R⁵
    assert f"2 0.002 /h {term:.6g} {0.002 * term:.6g} /h" in text


def blocks(components, system, find):
    return f"kind: blocks\ncomponents: {{{components}}}\nsystem: {system}\nfind: [{find}]"


FANS = "a: {weibull: {shape: 2, scale: 1000 h}}, b: {failure_rate: 0.0001/h}"
FAN_TRAY = "{series: [{parallel: a, n: 2}, b]}"


def test_hazard_rates_in_series_add_up():
    text, fan = printed(blocks(FANS, FAN_TRAY, "hazard(500 h)")), math.exp(-0.25)
    pair = 2 * 0.001 * (1 - fan) / (2 - fan)
    assert "= 0.001 /h (1000 h)²" in text
    assert f"+ λ_b = {pair:.6g} /h + 0.0001 /h = {pair + 0.0001:.6g} /h" in text


@pytest.mark.parametrize(
    "system",
    [
        "{k_of_n: a, k: 3, n: 5}",
        "{parallel: [a, a, b]}",
        "{series: [{voting: a, n: 3, voter: b}, a, a]}",
        "{series: [{standby: b, n: 2}, a]}",
    ],
)
def test_a_hazard_rate_from_the_members_is_the_slope_of_the_log_reliability(system):
    find = "hazard(500 h), reliability(499.99 h), reliability(500.01 h)"
    hazard, before, after = values(blocks(FANS, system, find)).values()
    assert hazard == pytest.approx(math.log(before / after) / 0.02, rel=1e-6)


def test_a_numerical_mean_shows_its_integrand_and_its_method():
    text = printed(blocks(FANS, FAN_TRAY, "mttf"))
    assert "R_sys(t) = (2e^(−(t/(1000 h))²) − e^(−2(t/(1000 h))²))·e^(−λ_b·t)" in text
    assert "trapezoidal rule" in text and "below 10⁻¹¹" in text


@pytest.mark.parametrize("shape", [0.5, 1.5, 2, 3])
def test_weibull_lives_of_one_shape_have_a_closed_mean(shape):
    units = ", ".join(
        f"{name}: {{weibull: {{shape: {shape}, scale: {scale} h}}}}"
        for name, scale in (("a", 1000), ("b", 3000))
    )
    problem = blocks(units, "{parallel: [a, b]}", "mttf")
    both = (1000**-shape + 3000**-shape) ** (-1 / shape)
    assert values(problem)["mttf"] == pytest.approx(math.gamma(1 + 1 / shape) * (4000 - both))
    assert "term by term" in printed(problem)


def test_each_area_is_one_fraction_in_lowest_terms():
    unit = "a: {failure_rate: lambda}"
    text = printed(blocks(unit, "{standby: a, n: 2, dormancy: alpha, coverage: c}", "mttf"))
    assert "αλ αλ(1 + α)" in text  # the two denominators
    assert "c/a" not in text
    text = printed(blocks(unit, "{parallel: a, n: 2, coverage: 1}", "mttf"))
    assert "2/λ − 1/(2λ)" in text


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        ("parallel: a, n: 2", "Units fail independently of each other."),
        ("standby: a, n: 2", "Units depend on each other through standby."),
        ("parallel: a, n: 2, repair: {crews: 1}", "depend on each other through shared repair."),
    ],
)
def test_independence_is_claimed_only_where_it_holds(options, sentence):
    assert sentence in printed(blocks("a: {mttf: 9 h, mttr: 1 h}", f"{{{options}}}", "mttf"))


def test_a_plan_begins_where_the_steps_do():
    text = printed(blocks(FANS, FAN_TRAY, "reliability(1 h)"))
    assert "reliability of each unit, then of a_group, and last of the system" in text


def test_many_binomial_terms_are_a_table():
    text = printed(blocks("a: {reliability: 0.9}", "{k_of_n: a, k: 3, n: 6}", "reliability"))
    assert f"4 15·0.9⁴·(1 − 0.9)² {15 * 0.9**4 * 0.1**2:.6g}" in text


def test_a_later_time_goes_into_the_formula_in_t():
    unit, pair = "a: {mttf: 1000 h}", "{parallel: a, n: 2}"
    text = printed(blocks(unit, pair, "reliability(t), reliability(100 h)"))
    assert "R_sys(100 h) = 2e^(−λ·100 h) − e^(−2λ·100 h)" in text and "R_a(100 h)" not in text


def test_a_conditioning_is_explained_once():
    bridge = BRIDGE.replace("reliability: 0.9", "mttf: 1000 h").partition("    find")[0]
    text = printed(bridge + "    find: [reliability(100 h), mttf]")
    assert text.count("Condition on") == text.count("Weight the two cases") == 1
    assert "R_sys(t, c up) =" in text


def test_the_chance_of_failure_under_repair_is_that_of_its_state():
    unit, three = "a: {mttf: 1000 h, mttr: 10 h}", "{parallel: a, n: 3}"
    text = printed(blocks(unit, three, "unreliability_with_repair(100 h)"))
    rates = np.diag([0.003, 0.002, 0.001], 1) + np.diag([0.1, 0.2, 0], -1)
    failed = expm(100 * (rates - np.diag(rates.sum(axis=1))))[0, 3]
    assert f"F_sys,repair(100 h) = P_F(100 h) = {failed * 1e5:.6g}×10⁻⁵" in text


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
