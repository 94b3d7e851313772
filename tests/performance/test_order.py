"""What a solution says does not depend on the order of the questions."""

import pytest

import depcalc
from tests.support import values

PROBLEMS = {
    "M/M/c": (
        {"kind": "queue", "arrival_rate": 3, "service_time": 0.5, "servers": 2},
        ["response_time", "P(jobs > 3)", "waiting_time_cdf(1)", "throughput"],
    ),
    "finite": (
        {"kind": "queue", "population": 4, "think_time": 2, "service_time": 1, "capacity": 3},
        ["loss_fraction", "response_time", "waiting_time", "full_probability"],
    ),
    "mixed": (
        {
            "kind": "network",
            "classes": {"A": {"arrival_rate": 1}, "B": {"population": 2}},
            "stations": {"a": 0.1, "b": 0.3},
        },
        ["A.in_system", "B.throughput", "a.A.utilization", "response_time"],
    ),
    "laws": (
        {"kind": "laws", "population": 6, "throughput": 2},
        ["response_time", "think_time", "in_system"],
    ),
}


def subjects(problem):
    """The left sides of the equations that the solution has."""
    lines = str(depcalc.solve(problem)).partition("\nAnswers")[0].splitlines()
    equations = [line for line in lines if " = " in line and line.startswith(("      ", "    │"))]
    return {line.split(" = ")[0].strip(" │") for line in equations} - {""}


@pytest.mark.parametrize("name", PROBLEMS)
def test_questions_in_reverse_get_the_same_answers_and_equations(name):
    problem, questions = PROBLEMS[name]
    forwards, backwards = problem | {"find": questions}, problem | {"find": questions[::-1]}
    assert values(forwards) == values(backwards)
    assert len(subjects(forwards)) >= len(questions)
    assert subjects(forwards) == subjects(backwards)
