"""A chain with values is worked in numbers, and its answers still have formulas in its names."""

import json
import re

import numpy as np
import pytest
from scipy.linalg import expm

import depcalc
from tests.oracles import formula_at, mean_time_in, reachable, stationary
from tests.support import close, printed, results, run

GIVEN = "{a: 0.002/h, b: 0.0005/h, m: 0.25/h}"
OTHER = {"a": 0.3, "b": 0.07, "m": 1.1}
CYCLE = f"""
    kind: markov
    parameters: {GIVEN}
    transitions: {{two -> one: 2 a, two -> down: b, one -> down: a, one -> two: m, down -> two: m}}
    down: down
"""
NET = f"""
    kind: petri
    parameters: {GIVEN}
    places: {{working: 2, failed: 0}}
    transitions:
      fail: {{rate: a * working, from: working, to: failed}}
      shock: {{rate: b, from: {{working: 2}}, to: {{failed: 2}}}}
      mend: {{rate: m, from: failed, to: working}}
    up: working > 0
"""
BLOCKS = f"""
    kind: blocks
    parameters: {GIVEN}
    components:
      cpu: {{failure_rate: a, repair_rate: m}}
      bus: {{failure_rate: b, repair_rate: m}}
    subsystems:
      cpus: {{parallel: cpu, n: 3, repair: {{crews: 1}}}}
    system: {{series: [cpus, bus]}}
"""
DISCRETE = """
    kind: markov
    time: discrete
    parameters: {a: 0.1, b: 0.25, m: 0.5}
    transitions: {two -> one: a, two -> down: b, one -> down: a, down -> two: m}
    down: down
"""


def generator(moves):
    """Its states are 0, 1, 2, …, which are met in that order."""
    return reachable(0, lambda state: moves.get(state, {}).items())[1]


def cycle(a, b, m, repaired=True):
    return generator({0: {1: 2 * a, 2: b}, 1: {2: a, 0: m}, 2: {0: m * repaired}})


def three_cpus(a, m):
    """Their availability."""
    moves = generator({0: {1: 3 * a}, 1: {2: 2 * a, 0: m}, 2: {3: a, 1: m}, 3: {2: m}})
    return stationary(moves)[:3].sum()


def formula(problem, question):
    return results(f"{problem.rstrip()}\n    find:\n      q: {question}")["q"]["expression"]


def names(expression):
    return set(re.findall(r"\b[a-z]\b", expression))


def holds(problem, question, expected, point=OTHER):
    expression = formula(problem, question)
    return names(expression) == set(point) and formula_at(expression, **point) == close(expected)


def test_long_run_and_mean_time():
    assert holds(CYCLE, "availability", stationary(cycle(**OTHER))[:2].sum())
    assert holds(CYCLE, "mttf", mean_time_in(cycle(**OTHER), [0, 1]))


def test_value_at_a_time():
    assert holds(CYCLE, "reliability(3 h)", expm(3 * cycle(**OTHER, repaired=False))[0, :2].sum())


def test_irrational_poles_stay_exact_without_parameters():
    problem = """
    kind: markov
    transitions: {two -> one: 0.6, two -> down: 0.07, one -> down: 0.3, one -> two: 1.1}
    down: down
    """
    expected = expm(3 * cycle(**OTHER, repaired=False))[0, :2].sum()
    assert holds(problem, "reliability(3 h)", expected, point={})
    assert formula_at(formula(problem, "reliability(t)"), t=3) == close(expected, rel=1e-13)


def test_discrete_time():
    point = {"a": 0.3, "b": 0.15, "m": 0.8}
    moves = generator({0: {1: 0.3, 2: 0.15}, 1: {2: 0.3}, 2: {0: 0.8}})
    after = np.linalg.matrix_power(moves + np.eye(3), 3)
    assert holds(DISCRETE, "availability", stationary(moves)[:2].sum(), point)
    assert holds(DISCRETE, "availability(3)", after[0, :2].sum(), point)


def test_net():
    a, b, m = OTHER.values()
    moves = generator({0: {1: 2 * a, 2: b}, 1: {2: a, 0: m}, 2: {1: m}})
    assert holds(NET, "expected(working)", stationary(moves) @ [2, 1, 0])


def test_blocks_with_a_derived_chain():
    a, b, m = OTHER.values()
    assert holds(BLOCKS, "availability", three_cpus(a, m) * m / (b + m))


def test_an_answer_that_builds_on_others():
    problem = CYCLE + "    find: {up: availability, life: mttf, both: up * life}"
    expected = stationary(cycle(**OTHER))[:2].sum() * mean_time_in(cycle(**OTHER), [0, 1])
    assert formula_at(results(problem)["both"]["expression"], **OTHER) == close(expected)


def test_a_derivative_is_exact():
    a, b, m = OTHER.values()
    # MTTF = (3a + m)/(2a² + ab + bm), by the first-step equations.
    expected = -(3 * a + m) * (a + m) / (2 * a**2 + a * b + b * m) ** 2
    assert holds(CYCLE, "{derivative: mttf, by: b}", expected)


def test_a_search_that_is_rearranged_is_exact():
    expected = 0.25 * (three_cpus(0.002, 0.25) / 0.9 - 1)
    assert holds(BLOCKS, "{solve: b, such_that: availability == 0.9}", expected, point={})


def test_the_steps_stay_in_numbers():
    problem = CYCLE + "    find: [availability]"
    assert "With the values, express each probability" in printed(problem)
    assert "With the values, express each probability" in printed(problem, "--format", "json")


@pytest.fixture
def problem_file(tmp_path):
    path = tmp_path / "cycle.yaml"
    path.write_text(CYCLE + "    find: [availability]", encoding="utf-8")
    return path


def test_python_has_the_formula(problem_file):
    answer = depcalc.solve(problem_file).problems[0]["availability"]
    assert {symbol.name for symbol in answer.sympy.free_symbols} == set(OTHER)


def test_a_marked_answer_has_the_formula(problem_file, tmp_path):
    answers = tmp_path / "answers.yaml"
    answers.write_text("availability: 0.5", encoding="utf-8")
    result = run("check", problem_file, "--answers", answers, "--reveal", "--format", "json")
    marked = json.loads(result.stdout)
    assert names(marked["problems"][0]["results"][0]["expression"]) == set(OTHER)
