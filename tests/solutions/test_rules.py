"""Shipped and random solutions keep the rules. SOLUTION_ROUNDS=100 tries more problems."""

import os
import random
from fractions import Fraction

import pytest
import yaml

from depcalc.derivation.expr import Num, lift
from depcalc.derivation.results import Outcome, Worked
from depcalc.derivation.steps import Equation, Paragraph, Step
from depcalc.reader.document import read_document
from depcalc.solver.run import solve_document
from tests.solutions import calculator, rules
from tests.support import PROBLEMS, TEMPLATES, ids
from tests.trust.models import KINDS, random_model

ROUNDS = int(os.environ.get("SOLUTION_ROUNDS", "8"))
HOURS = {"min": Fraction(1, 60), "h": 1, "d": 24, "week": 168}


def solved(text):
    result = solve_document(read_document(text, "test.yaml"))
    assert not result.unreadable or not result.attempts[0].context
    return result.sheet


@pytest.mark.parametrize("path", PROBLEMS + TEMPLATES, ids=ids(PROBLEMS + TEMPLATES))
def test_shipped_solutions(path):
    assert rules.faults(solved(path.read_text(encoding="utf-8"))) == []


def spelling(datum, rng, rarity):
    """A time or a rate in some unit. With a `rarity`, long times and low rates are more extreme."""
    unit = rng.choice(list(HOURS))
    if datum.role == "rate":
        scale = rarity if datum.value < 1 else 1
        return f"({float(datum.value * HOURS[unit] / scale):.4g}/{unit})"
    if datum.role == "time":
        scale = rarity if datum.value > 1 else 1
        return f"({float(datum.value * scale / HOURS[unit]):.4g} {unit})"
    return f"({datum.text()})"


@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("kind", KINDS)
def test_random_solutions(kind, seed):
    model, rng = random_model(kind, seed), random.Random(seed)
    rarity = 1 if kind in ("laws", "queue", "network") else rng.choice([1, 1000, 10**5])
    texts = {name: spelling(datum, rng, rarity) for name, datum in model.data.items()}
    is_named = seed % 2
    body, find = model.spelled({name: name for name in texts} if is_named else texts)
    problem = {**body, "parameters": texts if is_named else None, "find": find}
    assert rules.faults(solved(yaml.safe_dump(problem, sort_keys=False))) == []


@pytest.mark.parametrize(
    "side, expected",
    [
        ("1 − 0.25·2²", 0),
        ("e^(−(2×10⁻³ /h)·500 h)", 0.36787944),
        ("1/2×10⁻³", 500),
        ("3 min/(90 s)", 2),
        ("min(C(4, 2), 8 bit/(1 B))", 1),
        ("λ·2", None),
    ],
)
def test_the_calculator(side, expected):
    assert calculator.value(side) == (expected and pytest.approx(expected))


def test_faulty_lines_are_caught():
    blocks = (
        Equation((Num(Fraction(2), "decimal") ** lift(3), lift(9))),
        Paragraph(("The `response_time` is:",)),
    )
    problem = Worked("1", "queue", steps=(Step("a", "A", blocks),), outcomes=(Outcome("q"),))
    broken = {rule for rule in rules.RULES if list(rule(problem))}
    assert broken == {
        rules.each_line_holds_on_a_calculator,
        rules.no_word_is_of_the_program,
        rules.each_question_has_its_section,
    }
