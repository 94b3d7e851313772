"""An answer carries the derivations of its own question."""

import pytest

from depcalc.derivation.derived import Derived
from depcalc.derivation.steps import Equation
from depcalc.reader.document import read_document
from depcalc.solver.run import open_session, questions_of
from depcalc.worksheet.plan import steps_of

UNIT = """
kind: markov
parameters: {lambda: 1, mu: 9}
transitions: {U -> D: lambda, D -> U: mu}
up: U
find:
  up: availability
  down: unavailability
  twice: 2*up
  table: {value: mttf, sweep: {lambda: [1, 2]}}
  needed: {solve: mu, such_that: availability = 0.99}
  slope: {derivative: mttf, by: lambda}
  order: {rank: availability}
"""
OWN_STEPS = {
    "twice": "earlier",
    "table": "sweep",
    "needed": "search.answer",
    "slope": "sensitivity.derivative",
    "order": "sensitivity.ranking",
}


def solved(*labels):
    """The steps for these questions together, and for each alone."""
    session = open_session(read_document(UNIT, "unit.yaml"), {})
    context = session.context("1")
    questions = {question.label: question for question in questions_of(context)}
    answers = {label: context.labels.answer(questions[label]) for label in labels}
    together = steps_of(Derived(None, tuple(answers.values())))
    return together, {label: steps_of(derived) for label, derived in answers.items()}


@pytest.mark.parametrize("label", OWN_STEPS)
def test_a_question_has_its_own_last_step_and_no_others(label):
    _, steps = solved(*OWN_STEPS)
    ids = [step.id for step in steps[label]]
    assert ids[-1] == OWN_STEPS[label]
    assert set(ids) & set(OWN_STEPS.values()) == {OWN_STEPS[label]}


def test_a_shared_derivation_belongs_to_both_questions_and_is_placed_once():
    def equations(steps):
        return [b.sides for step in steps for b in step.blocks if isinstance(b, Equation)]

    together, steps = solved("up", "down")
    shared = [sides for sides in equations(steps["down"]) if sides in equations(steps["up"])]
    assert shared
    assert {equations(together).count(sides) for sides in shared} == {1}


def test_a_label_brings_the_derivation_of_its_answer():
    _, steps = solved("up", "twice")
    assert [step.id for step in steps["twice"]] == [*(step.id for step in steps["up"]), "earlier"]
