"""The public Python API."""

import dataclasses
import json
import pickle
import subprocess
import sys

import pytest
import sympy

import depcalc
from tests.support import ROOT, run

QUEUE = {
    "kind": "queue",
    "parameters": {"rate": 3},
    "arrival_rate": "rate",
    "service_rate": 4,
    "find": ["in_system"],
}
TRIPLE = {
    "kind": "blocks",
    "components": {"node": {"failure_rate": "lambda"}},
    "system": {"parallel": "node", "n": 3},
}
X, Y = sympy.symbols("x y")


def test_public_names():
    public = {"Answer", "InputError", "Problem", "ProblemFile", "Solution", "load", "solve"}
    assert set(depcalc.__all__) - {"__version__"} == public


def test_a_loaded_file_is_solved_with_other_values():
    loaded = depcalc.load(QUEUE)
    assert depcalc.solve(loaded)["1"]["in_system"].value == 3
    assert depcalc.solve(loaded, parameters={"rate": 2})["1"]["in_system"].value == 1
    assert (
        depcalc.solve(loaded, parameters={"rate": None})["1"]["in_system"].expression
        == "rate/(4 - rate)"
    )


def test_the_api_and_the_command_agree():
    path = ROOT / "problems" / "exam.yaml"
    solution = depcalc.solve(path)
    assert solution.to_dict() == json.loads(run("solve", path, "--format", "json").stdout)
    assert str(solution) == run("solve", path).stdout


def test_bad_input_raises():
    with pytest.raises(depcalc.InputError, match="servers"):
        depcalc.solve(QUEUE | {"sevrers": 2})


def answer(question, **problem):
    problem = {"kind": "calculation"} | problem | {"find": {"q": question}}
    return depcalc.solve(problem)["1"]["q"]


@pytest.mark.parametrize(
    "question, expected",
    [
        ("1/3 + 0.5", sympy.Rational(5, 6)),
        ("sqrt(2) * pi", sympy.sqrt(2) * sympy.pi),
        ("inf", sympy.oo),
        ("2 < 3", sympy.true),
        ("x < y", X < Y),
        ("exp(-x) / ln(y)", sympy.exp(-X) / sympy.log(Y)),
        ("max(x, ceil(y))", sympy.Max(X, sympy.ceiling(Y))),
        ("if(x < y, x, 2)", sympy.Piecewise((X, X < Y), (2, True))),
        (
            "N * S",
            sympy.Symbol("N") * sympy.Symbol("S"),
        ),  # as text, SymPy would read its own N and S
        ({"value": "2 x", "sweep": {"x": [1, 2]}}, sympy.Tuple(2, 4)),
    ],
)
def test_an_answer_in_sympy(question, expected):
    assert answer(question, parameters={"x": None, "y": None}).sympy == expected


def test_a_sum_of_exponentials_can_be_integrated():
    found = answer("reliability(t)", **TRIPLE).sympy.subs("lambda", 1)
    assert sympy.integrate(found, (sympy.Symbol("t"), 0, sympy.oo)) == sympy.Rational(11, 6)


def test_latex_and_the_notebook_display():
    assert answer("mttf", **TRIPLE).latex == r"\frac{11}{6 \lambda}"
    shown = answer("mttf", **TRIPLE, parameters={"lambda": "0.5/h"})._repr_latex_()
    assert (
        shown == r"$\displaystyle \mathrm{q} = \frac{11}{6 \lambda} = 3.66666666666667\ \mathrm{h}$"
    )
    names = depcalc.Answer("sets", [["a_1", "$b"]], "", None)
    assert r"\mathrm{a\_1}" in names.latex and r"\mathrm{\$b}" in names.latex


def test_a_failed_question_has_no_formula():
    failed = answer("1/0")
    assert failed.error and (failed.sympy, failed.latex, failed._repr_latex_()) == (
        None,
        None,
        None,
    )


def test_an_answer_is_still_its_six_fields():
    found = answer("mttf", **TRIPLE)
    plain = depcalc.Answer(*dataclasses.astuple(found))
    assert len(dataclasses.fields(found)) == 6
    assert (found, repr(found), hash(found)) == (plain, repr(plain), hash(plain))
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.sympy) == (found, 11 / (6 * sympy.Symbol("lambda")))


def test_sympy_loads_only_when_asked_for():
    program = (
        f"import sys, depcalc; found = depcalc.solve({QUEUE})['1']['in_system']; repr(found)\n"
        "print('sympy' in sys.modules); found.sympy; print('sympy' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, cwd=ROOT, check=True
    )
    assert done.stdout.split() == [b"False", b"True"]
