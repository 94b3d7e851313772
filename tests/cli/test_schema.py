"""`depcalc schema` accepts what depcalc reads, and rejects the slips that it can see."""

import json

import jsonschema
import pytest
import yaml

from depcalc.reader.schema.shapes import Record, Shape
from depcalc.solver.json_schema import file_schema
from depcalc.solver.registry import model_class
from tests.support import PROBLEMS, ROOT, TEMPLATES, ids, run

# These are not lower-case YAML in UTF-8.
OTHER_FORMS = {"capitals-and-spaces", "italian-units", "tabs", "utf-16", "windows-1252"}
CASES = [
    path
    for path in sorted((ROOT / "tests" / "cases").glob("*/*.yaml"))
    if path.stem not in OTHER_FORMS
    and '"refused"' not in path.with_suffix(".expected.json").read_text("utf-8")
]
FILES = PROBLEMS + TEMPLATES + CASES
NETWORK = "kind: network, population: 2, stations: {cpu: {demand: 1}}"
BLOCKS = "kind: blocks, components: {a: {mttf: 1}}"


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(run("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("path", FILES, ids=ids(FILES))
def test_valid_files_are_accepted(path, validator):
    document = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert [error.message[:200] for error in validator.iter_errors(document)] == []
    assert not validator.is_valid(document | {"titel": "x"})


@pytest.mark.parametrize(
    "template, right, wrong",
    [
        (NETWORK + ", method: %s", "mva", "mvaa"),
        (NETWORK + ", method: %s", "MVA", "3"),
        (NETWORK + ", find: {n: {smallest: n, %s: n > 2}}", "such_that", "such_tat"),
        (NETWORK + ", find: [{smallest: n, %s: n > 2}]", "such_that", "such_tat"),
        (NETWORK + ", find: {%s: n, such_that: n > 2}", "smallest", "smalest"),
        (NETWORK + ", find: {n: {smallest: n%s}}", ", such_that: n > 2", ""),
        (NETWORK + ", find: {n: {value: n, sweep: {n: {from: 1%s}}}}", ", to: 2", ""),
        ("kind: %s", "calculation", "blocks"),
        ("kind: %s", "calculation", "calculaton"),
        ("kind: blocks, %s: a", "like", "id"),
        (BLOCKS + ", system: %s", "a", "null"),
        (BLOCKS + ", system: {raid: a, level: %s}", "5", "7"),
        ("%s: a", "like", "id"),
        ("like: a, method: %s", "mva", "mvaa"),
        ("like: a, %s: null", "method", "metod"),
        ("like: a, method: mva, %s: 2", "population", "top"),
        ("problems: [{like: a, kind: queue, %s: 2}]", "servers", "top"),
    ],
)
def test_one_slip_makes_a_file_invalid(template, right, wrong, validator):
    assert validator.is_valid(yaml.safe_load("{" + template % right + "}"))
    assert not validator.is_valid(yaml.safe_load("{" + template % wrong + "}"))


LOAD = Record(
    {"rate": (Shape(), ""), "users": (Shape(), ""), "think": (Shape(), "")},
    one_of=(("rate", "users"),),
)


@pytest.mark.parametrize(
    "keys, alone, inheriting",
    [
        ({"rate": 1}, True, True),
        ({"users": 2, "think": 1}, True, True),
        ({"rate": None, "users": 2}, True, True),
        ({"think": 1}, False, True),
        ({"rate": None}, False, True),
        ({"rate": 1, "users": 2}, False, False),
    ],
)
def test_exactly_one_key_of_a_group_is_given_or_inherited(keys, alone, inheriting, monkeypatch):
    monkeypatch.setattr(model_class("calculation"), "SCHEMA", LOAD)
    files = jsonschema.Draft202012Validator(file_schema())
    assert jsonschema.Draft202012Validator(LOAD.json()).is_valid(keys) == alone
    assert files.is_valid({"kind": "calculation"} | keys) == alone
    assert files.is_valid({"kind": "calculation", "like": "a"} | keys) == inheriting
    assert files.is_valid({"like": "a"} | keys) == inheriting
