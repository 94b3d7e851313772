"""The acceptance cases: each NAME.yaml in cases/ against its NAME.expected.json."""

import json
import re

import pytest

from tests.cases_support import mismatches, misprints
from tests.support import ROOT, run, solve_bytes

CASES = [
    path for path in sorted((ROOT / "tests" / "cases").glob("*/*.yaml")) if path.stem != "kanban-5"
]


@pytest.mark.parametrize("path", CASES, ids=[f"{path.parent.name}/{path.stem}" for path in CASES])
def test_case(path):
    expected = json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    if "refused" in expected[0]:
        result = solve_bytes(path.read_bytes())
        message = " ".join(
            line for line in result.stderr.splitlines() if not line.startswith("    ")
        )
        assert result.exit_code == 2
        assert [
            word for word in expected[0]["refused"] if not re.search(word, message, re.IGNORECASE)
        ] == []
        return
    result = run("check" if "verdict" in expected[0] else "solve", path, "--format", "json")
    output = json.loads(result.stdout)
    assert mismatches(output, expected) == []
    wrong = any(entry.get("verdict", "correct") != "correct" for entry in expected)
    assert result.exit_code == (2 if "errors" in output else wrong)
    if any("label" not in entry for entry in expected):
        printed = run("solve", path)
        assert misprints(printed.stdout + printed.stderr, expected) == []
