"""What the solution of a small net shows on the way to its chain."""

import json

from tests.support import PROBLEMS, printed, run

(GSPN,) = (path for path in PROBLEMS if path.stem == "gspn")


def steps_of(problem):
    result = run("solve", GSPN, "--problem", problem, "--format", "json")
    return {step["id"]: step for step in json.loads(result.stdout)["problems"][0]["steps"]}


def test_each_path_through_a_vanishing_marking_becomes_an_arc():
    content = steps_of("vanishing_loop")["petri.vanishing"]["content"]
    (table,) = (block for block in content if block["type"] == "table")
    # Of the weights 2, 7 and 1, the 2 only leads back, so a fault is minor 7 times in 8.
    assert ["M0 → M1 → M3", "0.01", "7/(7 + 1)", "0.00875"] in table["rows"]
    assert ["M0 → M1 → M4", "0.01", "1/(7 + 1)", "0.00125"] in table["rows"]


def test_a_net_without_immediate_transitions_says_nothing_of_vanishing_markings():
    steps = steps_of("repair_when_visited")
    assert "petri.chain" in steps
    assert "vanishing" not in json.dumps(steps)


COVERED = """
    kind: petri
    parameters: {lambda: 0.001/h, mu: 0.25/h, c: 0.95}
    places: {up: 2, detect: 0, failed: 0, crash: 0}
    transitions:
      fail: {rate: lambda * up, from: up, to: detect, inhibit: crash}
      covered: {weight: c, from: detect, to: failed}
      uncovered: {weight: 1 - c, from: detect, to: crash}
      reboot: {rate: 4/h, from: crash, to: failed}
      repair: {rate: mu, from: failed, to: up, inhibit: crash}
    up: up >= 1 and crash == 0
    find: {a: unavailability, b: {value: mttf, with: {c: 1}}}
"""


def test_weights_that_sum_to_one_are_their_own_shares():
    assert "M0 → M1 → M2 2λ c 2λc" in printed(COVERED)


def test_a_changed_net_names_its_markings_anew():
    first, second = printed(COVERED).split("(b)")[:2]
    assert "numbered M0 to M6" in first
    assert "M3 (1,0,0,1)" in first
    assert "numbered M0 to M4" in second
    assert "M3 (0,1,1,0)" in second
