"""Heavy libraries load only when a problem needs them."""

import subprocess
import sys

import pytest

from tests.support import ROOT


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
