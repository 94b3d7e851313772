"""A slip is recognised in one place and in all at once. The wrong answers are worked out here."""

import json

import pytest

from tests.support import solve_text

PAIRS = """kind: blocks
components: {a: {reliability: 0.9}, b: {reliability: 0.7}}
subsystems: {left: {k_of_n: a, k: 3, n: 4}}
system: {series: [left, {k_of_n: b, k: 3, n: 4}]}"""
TREE = """kind: fault_tree
events: {a: 0.1, b: 0.2, c: 0.3, d: 0.45}
gates: {g: {and: [a, b]}}
top: {or: [g, {and: [c, d]}]}"""
DETECTED = """kind: blocks
components: {a: {failure_rate: 1, detection: 0.6}}
system: {parallel: a, n: 2, coverage: 0.9}"""
ONE_EVENT = "kind: fault_tree\nevents: {a: {mttf: 5 h, mttr: 2 h}}\ntop: a"


def three_of_four(p):
    return p**4 + 4 * p**3 * (1 - p)


def two_of_four(p):
    return three_of_four(p) + 6 * p**2 * (1 - p) ** 2


@pytest.mark.parametrize(
    "problem, question, answer, mistake",
    [
        (PAIRS, "R", two_of_four(0.9) * three_of_four(0.7), "k_failed"),
        (PAIRS, "R", three_of_four(0.9) * two_of_four(0.7), "k_failed"),
        (PAIRS, "R", two_of_four(0.9) * two_of_four(0.7), "k_failed"),
        (TREE, "Q", 1 - 0.9 * 0.8 * (1 - 0.3 * 0.45), "series_for_parallel"),
        (TREE, "Q", (1 - 0.9 * 0.8) * (1 - 0.7 * 0.55), "series_for_parallel"),
        (TREE, "Q", 1 - 0.98 * 0.7, "component_left_out"),
        (DETECTED, "safety", 0.6, "coverage_left_out"),
        (DETECTED, "safety", 0.9, "coverage_left_out"),
        (ONE_EVENT, "U", 5 / (5 + 1 / 2), "mean_for_rate"),
    ],
)
def test_diagnosis(problem, question, answer, mistake):
    text = f"{problem}\nanswers:\n  {question}: {answer:.6f}"
    result = solve_text(text, "--format", "json", command="check")
    (mark,) = json.loads(result.stdout)["problems"][0]["results"]
    assert mark.get("mistake") == mistake
