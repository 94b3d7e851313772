"""A measure's derivation is a value: the same whatever has been asked before."""

import pytest

from depcalc.derivation.steps import Equation
from depcalc.derivation.text import plain_text
from depcalc.reader.document import read_document
from depcalc.solver.run import open_session, questions_of
from depcalc.worksheet.plan import steps_of
from tests.support import ROOT, TEMPLATES, ids

FILES = TEMPLATES + sorted((ROOT / "tests/render/problems").glob("*.yaml"))


def outlines(document, id, order):
    """By question, the titles and the equations of its derivation written out alone."""
    context = open_session(document, {}).context(id)
    found = {}
    for question in order(questions_of(context)):
        steps = steps_of(context.labels.answer(question))
        equations = [b for step in steps for b in step.blocks if isinstance(b, Equation)]
        found[question.label] = (
            [step.title for step in steps],
            [[plain_text(side) for side in equation.sides] for equation in equations],
        )
    return found


@pytest.mark.parametrize("path", FILES, ids=ids(FILES))
def test_the_order_of_asking_changes_no_derivation(path):
    document = read_document(path.read_text(encoding="utf-8"), path.name)
    for id in document.problems:
        forwards = outlines(document, id, list)
        assert forwards
        assert forwards == outlines(document, id, reversed)
