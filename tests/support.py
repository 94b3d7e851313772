"""Ways to run depcalc that all tests share."""

import json
import tempfile
import textwrap
from pathlib import Path

import pytest
from typer.testing import CliRunner

import depcalc
from depcalc.cli.main import app
from depcalc.reader.errors import OUR_FAULT
from depcalc.solver.registry import KINDS, model_class, template_of

ROOT = Path(__file__).parent.parent
PROBLEMS = sorted((ROOT / "problems").glob("*.yaml"))
TEMPLATES = [Path(str(template_of(kind))) for kind in sorted(KINDS)]
MISTAKES = {mistake.id for kind in KINDS for mistake in model_class(kind).MISTAKES}


def run(*args, stdin=None):
    result = CliRunner().invoke(
        app, list(map(str, args)), input=stdin, env={"COLUMNS": "80"}, catch_exceptions=False
    )
    assert OUR_FAULT not in result.stderr, result.stderr
    return result


def solve_text(text, *options, command="solve"):
    return run(command, "-", *options, stdin=textwrap.dedent(text).lstrip("\n").encode())


def results(text, *options):
    """The JSON results by label, of all problems."""
    result = solve_text(text, "--format", "json", *options)
    assert result.exit_code == 0, result.stderr
    return {
        r["label"]: r
        for problem in json.loads(result.stdout)["problems"]
        for r in problem["results"]
    }


def values(problem, **parameters):
    """The values by label, for a problem as a dict or as YAML."""
    if isinstance(problem, str):
        options = [
            part for name, value in parameters.items() for part in ("--set", f"{name}={value}")
        ]
        return {label: result["value"] for label, result in results(problem, *options).items()}
    answers = [
        a
        for solved in depcalc.solve(problem, parameters=parameters, steps="answers")
        for a in solved.answers
    ]
    assert [answer.error for answer in answers if answer.error] == []
    return {answer.label: answer.value for answer in answers}


def warnings(text, *options):
    """The warnings of all problems, as one text."""
    problems = json.loads(solve_text(text, "--format", "json", *options).stdout)["problems"]
    return " ".join(warning for problem in problems for warning in problem["warnings"])


def printed(text, *options):
    """The solution, with its line breaks taken out."""
    return " ".join(solve_text(text, *options).stdout.split())


def refusal(text, *options):
    """What depcalc says about a file that it must refuse."""
    result = solve_text(text, *options)
    assert result.exit_code == 2, result.stdout
    return result.stderr


def solve_bytes(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.yaml")
        path.write_bytes(content)
        return run("solve", path, "--format", "json", "--steps", "answers")


def close(expected, rel=1e-9):
    """Like pytest.approx, without the absolute tolerance that passes any small probability."""
    return pytest.approx(expected, rel=rel, abs=1e-300)


def ids(paths):
    return [path.parent.name if path.stem == "template" else path.stem for path in paths]
