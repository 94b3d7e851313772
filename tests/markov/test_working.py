"""The lines on the way to an answer, against working by hand."""

import json
import math
import re

import numpy as np
import pytest
from scipy.linalg import expm

from tests.support import close, printed, solve_text

VOTED = """
    kind: markov
    parameters: {lambda: 0.001/h, nu: 0.0002/h, mu: 0.1/h}
    transitions:
      3,1 -> 2,1: 3 lambda
      3,1 -> 3,0: nu
      2,1 -> 1,1: 2 lambda
      2,1 -> 2,0: nu
      2,1 -> 3,1: mu
      1,1 -> 3,1: mu
      3,0 -> 3,1: mu
      2,0 -> 2,1: mu
    up: ["3,1", "2,1"]
"""
UNEVEN = """
    kind: markov
    parameters: {a: 0.3/h, b: 0.2/h, c: 0.1/h, mu: 0.5/h}
    transitions: {3 -> 2: a, 2 -> 1: b, 1 -> 0: c, 0 -> 1: mu, 1 -> 2: mu, 2 -> 3: mu}
    down: [0]
"""


def steps(text, find, *options):
    result = solve_text(
        f"{text.rstrip()}\n    find: {json.dumps(find)}", "--format", "json", *options
    )
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["problems"][0]["steps"]


def blocks(text, find, kind, *options):
    content = (block for step in steps(text, find, *options) for block in step["content"])
    return [block for block in content if block["type"] == kind]


def lines(text, find, *options):
    return [block["text"] for block in blocks(text, find, "equation", *options)]


def chain(transitions, **keys):
    entries = {"kind": "markov", "transitions": transitions, **keys}
    return "".join(f"\n    {key}: {json.dumps(value)}" for key, value in entries.items())


def machines(count, **keys):
    """So many machines and one repairer; the state counts those that work."""
    failures = {f"{k} -> {k - 1}": f"{k}*lambda" for k in range(count, 0, -1)}
    return chain(failures | {f"{k} -> {k + 1}": "mu" for k in range(count)}, down=[0], **keys)


def test_a_chain_with_values_is_balanced_in_symbols_and_solved_in_numbers():
    found = lines(VOTED, ["availability"])
    assert "μ·Π₁₁ = 2λ·Π₂₁" in found
    # ν/μ = 0.002, and 3λ/(2λ + μ) = 3/102 once the flow through (2,0) has cancelled.
    assert "Π₂₀ = 0.002·Π₂₁" in found
    assert "Π₂₁ = 0.0294118·Π₃₁" in found
    assert not any(re.search("[λμν]", line) for line in found[found.index("Π₂₀ = 0.002·Π₂₁") :])


def test_the_first_decimal_of_a_system_shows_its_quotient():
    found = lines(UNEVEN, ["availability", "mttf"])
    assert "Π₂ = ((0.3 /h)/(0.5 /h))·Π₃ = 0.6·Π₃" in found
    assert "Π₁ = 0.4·Π₂ = 0.24·Π₃" in found
    assert "T₃ = (1 + (0.3 /h)·T₂)/(0.3 /h) = 3.33333 h + T₂" in found


def test_the_first_probability_is_one_over_the_sum():
    # 1 + 0.6 + 0.6·0.4 + 0.6·0.4·0.2 = 1.888
    assert "Π₃ = 1/1.888 = 0.529661" in lines(UNEVEN, ["availability"])


def test_a_long_sum_gets_its_coefficients_and_exponents_as_numbers():
    values = {"a": "0.000125/h", "b": "0.000375/h"}
    stages = chain({"0 -> 1": "2 a", "1 -> 2": "b"}, parameters=values, down=[2])
    # P₁ = 2a/(b − 2a)·(e^(−2at) − e^(−bt)), and 2a/(b − 2a) = 2.
    found = " ".join(lines(stages, ["probability(1, 2000 h)"]))
    assert "= 2e^(−0.5) − 2e^(−0.75) = 0.268328" in found


def test_the_redundant_balance_equation_is_only_in_the_full_steps():
    redundant = "(3λ + ν)·Π₃₁ = "
    assert not any(line.startswith(redundant) for line in lines(VOTED, ["availability"]))
    full = lines(VOTED, ["availability"], "--steps", "full")
    assert any(line.startswith(redundant) for line in full)


def test_a_value_at_a_time_comes_with_every_probability():
    order = ["3,1", "2,1", "3,0", "1,1", "2,0"]
    rates = np.array(
        [
            [0, 30, 2, 0, 0],
            [1000, 0, 0, 20, 2],
            [1000, 0, 0, 0, 0],
            [1000, 0, 0, 0, 0],
            [0, 1000, 0, 0, 0],
        ]
    )
    expected = expm((rates - np.diag(rates.sum(axis=1))) / 10_000 * 12)[0]
    (table,) = blocks(VOTED, ["availability(12 h)"], "table")
    cells = {row[i]: row[i + 1] for row in table["rows"] for i in range(0, len(row), 2)}
    assert [float(cells[state].replace("×10⁻⁵", "e-5")) for state in order] == close(
        list(expected), 1e-5
    )
    assert cells["sum"] == "1"
    assert "markov.laplace" not in [step["id"] for step in steps(VOTED, ["availability(12 h)"])]


def test_residues_by_cover_up():
    found = lines(chain({"3 -> 2": "3*lambda", "2 -> F": "2*lambda"}), ["probability(2, t)"])
    assert "P₂(s) = 3λ/((s + 2λ)(s + 3λ)) = K₁/(s + 2λ) + K₂/(s + 3λ)" in found
    assert "K₁ = 3λ/(3λ − 2λ) = 3" in found
    assert "K₂ = 3λ/(2λ − 3λ) = −3" in found


def test_the_coefficients_avoid_a_letter_of_the_user():
    found = lines(chain({"a -> b": "K", "b -> c": "2*K"}), ["probability(b, t)"])
    assert "B₁ = K/(2K − K) = 1" in found


def test_a_repeated_root_takes_a_derivative():
    found = lines(chain({"a -> b": 1, "b -> c": 1, "c -> d": 3}), ["probability(c, t)"])
    # 1/((s + 1)²(s + 3)) = (1/2)/(s + 1)² − (1/4)/(s + 1) + (1/4)/(s + 3)
    assert "G′₁(s) = −1/(s + 3)²" in found
    ends = [line.rpartition(" = ")[2] for line in found if line.startswith("K")]
    assert ends == ["1/2", "−1/4", "1/4"]


def test_complex_roots_complete_the_square():
    found = lines(chain({"a -> b": 1, "b -> c": 2, "c -> a": 3}), ["probability(c, t)"])
    assert "s² + 6s + 11 = (s + 3)² + ω²" in found
    assert "K₂ = −2/11" in found


def test_a_quadratic_with_values_has_its_roots_in_numbers():
    text = chain(
        {"2 -> 1": "2*lambda", "1 -> 2": "mu", "1 -> F": "lambda"},
        parameters={"lambda": "0.1/h", "mu": "0.5/h"},
        down=["F"],
    )
    found = lines(text, ["reliability(3 h)"])
    roots = [line.rpartition(" = −")[2] for line in found if line.startswith(("r₂", "r₁"))]
    expected = [0.4 + sign * math.sqrt(0.4**2 - 0.02) for sign in (1, -1)]
    assert list(map(float, roots)) == close(expected, 1e-5)
    assert not any("Δ" in line for line in found)


def test_a_birth_death_chain_names_its_ratio():
    found = lines(machines(2), ["availability"])
    assert {"ρ = λ/μ", "Π₀ = ρ·Π₁ = 2ρ²·Π₂", "Π₂ = 1/(1 + 2ρ + 2ρ²)"} <= set(found)


@pytest.mark.parametrize("keys", [{}, {"parameters": {"lambda": 0.1, "mu": 2}}])
def test_a_long_birth_death_chain_has_a_general_state_and_term(keys):
    text = printed(machines(9, **keys) + "\n    find: [availability]")
    assert "… ──(k + 1)·λ──▶ (k) ──kλ──▶ …" in text
    assert "9!/(9 − j)!" in text


def test_the_generator_is_shown_when_asked_for():
    assert blocks(VOTED, ["availability"], "matrix") == []
    assert len(blocks(VOTED, ["availability", 'generator("3,1")'], "matrix")) == 1


def test_subscripts_keep_commas_that_tell_states_apart():
    found = lines(chain({"1,10 -> 11,0": "a", "11,0 -> 1,10": "b"}), ['probability("11,0")'])
    assert "a·Π₁,₁₀ = b·Π₁₁,₀" in found


def test_powers_are_fitted_to_the_first_steps():
    text = chain({"sun -> rain": 0.1, "rain -> sun": 0.5}, time="discrete")
    assert "P_sun(1) = 0.9 = K₁ + 0.4·K₂" in lines(text, ["probability(sun, t)"])


def test_a_chain_without_failures_says_nothing_of_them():
    text = printed(
        chain({"a -> b": 1, "b -> a": 2}, up=["a", "b"]) + "\n    find: [probability(a)]"
    )
    assert "Π_a = " in text
    assert "The system" not in text


def test_long_multiples_in_symbols_get_names():
    ring = {f"{k} -> {k + 1}": f"a{k}" for k in range(9)}
    text = chain(ring | {f"{k} -> 0": f"b{k}" for k in range(1, 10)}, up=[0, 1])
    found = lines(text, ["availability"])
    assert "w₁ = a0/(a1 + b1)" in found
    top, _, bottom = found[-1].rpartition(" = ")[2].partition("/")
    assert top == "(1 + w₁)"
    assert set(bottom.strip("()").split(" + ")) == {"1", *(f"w{k}" for k in "₁₂₃₄₅₆₇₈₉")}


INSPECTED = chain(
    {"good -> worn": 0.15, "good -> broken": 0.05, "worn -> broken": 0.4, "broken -> good": 0.9},
    time="discrete",
    down=["broken"],
)


def prose(text, find):
    return printed(f"{text.rstrip()}\n    find: {json.dumps(find)}")


def test_first_steps_in_discrete_time_show_the_self_loop_and_then_collect_it():
    found = lines(INSPECTED, ["mttf"])
    looped = found.index("T_good = 1 + 0.8·T_good + 0.15·T_worn")
    assert looped < found.index("0.2·T_good = 1 + 0.15·T_worn")
    words = prose(INSPECTED, ["mttf"])
    assert "Tᵢ = 0 in state broken" in words
    assert "counted in steps" in words
    assert "qᵢ" not in words


def test_absorption_in_discrete_time_shows_the_self_loop():
    text = chain({"b -> lost": 0.2, "b -> won": 0.3}, time="discrete")
    assert "h_b = 0.3 + 0.5·h_b" in lines(text, ["probability(won)"])


def test_the_row_of_probabilities_and_the_matrix_have_two_letters():
    words = prose(INSPECTED, ["probability(broken, 3)", "reliability(t)"])
    assert "π(t + 1) = π(t)·P" in words
    assert "π(t) = π(0)·Pᵗ" in words


def test_eigenvalues_and_first_values_have_a_source():
    assert "on its diagonal: 0.8 and 0.6" in prose(INSPECTED, ["reliability(t)"])
    assert "R(1) = 0.8 + 0.15 = 0.95 = 0.8·K₁ + 0.6·K₂" in lines(INSPECTED, ["reliability(t)"])
    weather = chain({"sun -> rain": 0.1, "rain -> sun": 0.5}, time="discrete")
    # The trace is 0.9 + 0.5, and the determinant 0.45 − 0.05.
    assert "det(x·I − P) = x² − 1.4·x + 0.4" in prose(weather, ["probability(sun, t)"])


def test_irrational_eigenvalues_have_no_unit():
    text = chain({"a -> b": 0.2, "b -> a": 0.3, "b -> c": 0.1}, time="discrete", down=["c"])
    solution = prose(text, ["reliability(t)"])
    assert "r² + 0.6·r + 0.02" in solution  # (r + 0.2)(r + 0.4) − 0.2·0.3
    assert "hour" not in solution
    assert "/h" not in solution


@pytest.mark.parametrize(("given", "has_unit"), [({"c": 0.9}, False), ({"c": "0.9/h"}, True)])
def test_a_unit_is_named_only_for_rates_that_have_one(given, has_unit):
    moves = {"2 -> 1": "c" if has_unit else "(1 + c)*b", "1 -> 0": "0.9/h" if has_unit else "1.9*b"}
    text = chain(moves, parameters=given, down=[0])
    words = prose(text, ["reliability(t)"])
    assert "Put in the values" in words
    assert ("rates per hour" in words) == has_unit


def test_a_transform_pair_avoids_the_letters_of_the_problem():
    text = chain({"2 -> 1": "a", "1 -> 0": "mu"}, down=[0])
    assert "1/(s + b) becomes e^(−bt)" in prose(text, ["reliability(t)"])


def test_one_state_needs_no_transform():
    text = chain({"on -> off": 6}, down=["off"])
    assert "markov.laplace" not in [step["id"] for step in steps(text, ["reliability(t)"])]
    assert "P_on(t) = e^(−6t)" in lines(text, ["reliability(t)"])


def test_a_sum_near_one_is_taken_from_the_other_states_alone():
    found = lines(machines(3, parameters={"lambda": 0.01, "mu": 1}), ["availability"])
    down = 6e-6 / (1 + 0.03 + 6e-4 + 6e-6)
    assert f"A = 1 − Π₀ = 1 − {down * 1e6:.5f}×10⁻⁶ = 0.99999418" in found
    worked = [line[:2] for line in found if re.fullmatch(r"Π. = .* = [\d.×⁻⁶]+", line)]
    assert worked == ["Π₃", "Π₀"]


def test_a_slight_loop_has_the_digits_for_its_division():
    found = lines(machines(4, parameters={"lambda": "1e-6/h", "mu": "1/h"}), ["mttf"])
    stays = 1 / (1 + 3e-6)
    assert any(line.endswith(f" + {stays:.12f}·T₃") for line in found)
    assert any(f"·T₂)/({(1 - stays) * 1e6:.5f}×10⁻⁶) = " in line for line in found)


@pytest.mark.parametrize(("count", "is_general"), [(4, False), (5, True)])
def test_a_birth_death_chain_has_every_term_or_the_general_one(count, is_general):
    assert ("In general" in prose(machines(count), ["availability"])) == is_general
    assert ("λ·Π₁ = μ·Π₀" in lines(machines(count), ["availability"])) != is_general


def test_a_coefficient_is_not_credited_to_another_function():
    text = chain({"a -> b": 0.5, "b -> c": 0.5}, time="discrete", down=["c"])
    assert prose(text, ["reliability(t)", "probability(c, t)"]).count("K₁ = 1 from the first") == 2
