"""Imports point down the layers, and heavy libraries load only when a problem needs them."""

import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

LAYERS = [
    "runtime",
    "derivation",
    "algebra",
    "spec",
    "markov",
    "petri",
    "performance",
    "dependability",
    "solver",
    "grading",
    "render",
    "_api",
    "cli",
]


def imported_layers(path):
    package = path.relative_to(ROOT / "depcalc").parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level > len(package) and node.module:
            yield node.module.split(".")[0]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    files = [*(ROOT / "depcalc" / layer).rglob("*.py"), *(ROOT / "depcalc").glob(f"{layer}.py")]
    allowed = LAYERS[: LAYERS.index(layer)]
    assert files
    assert [(path.name, other) for path in files for other in imported_layers(path) if other not in allowed] == []


@pytest.mark.parametrize(
    "args, absent",
    [
        (["--help"], {"sympy", "scipy", "numpy", "flint"}),
        (["new", "queue"], {"sympy", "scipy", "numpy", "flint"}),
        (["solve", "tests/cases/dependability/chalmers-ftu.yaml"], {"sympy", "scipy"}),
    ],
)
def test_heavy_libraries_stay_unloaded(args, absent):
    command = [sys.executable, "-X", "importtime", "-m", "depcalc", *args]
    trace = subprocess.run(command, capture_output=True, cwd=ROOT, check=True).stderr.decode()
    loaded = {line.split("|")[-1].strip() for line in trace.splitlines()}
    assert "typer" in loaded
    assert loaded & absent == set()
