"""A kind is one folder and one line of the registry: everything else then works for it."""

import csv
import io
import json
import math

import jsonschema
import pytest

from depcalc.solver.registry import KINDS
from tests.support import close, run, solve_text, values

LAMPS = "kind: lamps\nparameters: {red: 300 h}\nlives: {red: red, green: 600 h}\n"


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(KINDS, "lamps", "tests.model.lamps.kind.Lamps")


def test_its_template_is_solved():
    template = run("new", "lamps").stdout
    assert values(template) == close({"reliability(100 h)": math.exp(-0.5), "mttf": 200})
    assert solve_text(template).stdout.count("Failure rate") == 1


def test_it_is_listed_and_has_a_schema():
    assert "until the first burns out" in run("measures", "lamps").stdout
    schema = jsonschema.Draft202012Validator(json.loads(run("schema").stdout))
    assert schema.is_valid({"kind": "lamps", "lives": {"red": 3}})
    assert not schema.is_valid({"kind": "lamps", "lifes": {"red": 3}})


def test_parts_sweeps_searches_and_rankings():
    find = """find:
      part: green.mttf
      table: {value: mttf, sweep: {red: [600 h, 1200 h]}}
      least: {smallest: red, such_that: mttf >= 450 h}
      order: {rank: mttf}
    """
    expected = {"part": 600, "table": [300, 400], "least": close(1800), "order": ["red", "green"]}
    assert values(LAMPS + find) == expected


def test_its_plot():
    points = csv.DictReader(io.StringIO(solve_text(LAMPS + "find: [mttf]", "-f", "csv").stdout))
    pairs = [(float(point["x"]), float(point["y"])) for point in points]
    assert len(pairs) > 20
    assert [y for _, y in pairs] == close([math.exp(-24 * days / 200) for days, _ in pairs], 1e-5)


def test_its_mistake_is_diagnosed():
    marked = solve_text(LAMPS + "answers: {mttf: 600 h}", "-f", "json", command="check")
    assert json.loads(marked.stdout)["problems"][0]["results"][0]["mistake"] == "lamp_left_out"
