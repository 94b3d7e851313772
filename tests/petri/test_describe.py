"""What the solution of a small net shows on the way to its chain."""

import json

from tests.support import PROBLEMS, run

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
