"""The public Python API."""

import json

import pytest

import depcalc
from tests.support import ROOT, run

QUEUE = {"kind": "queue", "parameters": {"rate": 3}, "arrival_rate": "rate", "service_rate": 4, "find": ["in_system"]}


def test_public_names():
    public = {"Answer", "InputError", "Problem", "ProblemFile", "Solution", "load", "solve"}
    assert set(depcalc.__all__) - {"__version__"} == public


def test_a_loaded_file_is_solved_with_other_values():
    loaded = depcalc.load(QUEUE)
    assert depcalc.solve(loaded)["1"]["in_system"].value == 3
    assert depcalc.solve(loaded, parameters={"rate": 2})["1"]["in_system"].value == 1
    assert depcalc.solve(loaded, parameters={"rate": None})["1"]["in_system"].expression == "rate/(4 - rate)"


def test_the_api_and_the_command_agree():
    path = ROOT / "problems" / "exam.yaml"
    solution = depcalc.solve(path)
    assert solution.to_dict() == json.loads(run("solve", path, "--format", "json").stdout)
    assert str(solution) == run("solve", path).stdout


def test_bad_input_raises():
    with pytest.raises(depcalc.InputError, match="servers"):
        depcalc.solve(QUEUE | {"sevrers": 2})
