"""The closed forms of answers whose solutions are worked in numbers.

A method may put in values early because that reads better, and then marks its derivation. For an
output that has formulas, such a question is answered once more by methods that keep the names. That
second working is not printed.
"""

from dataclasses import replace

from ..derivation.derived import Derived
from ..derivation.expr import Curve, is_logical
from ..derivation.results import Outcome, Worked
from ..derivation.walk import nodes
from ..reader.errors import InputError, owning_up
from ..reader.expressions.quantity import Quantity, Result
from .questions import Question
from .run import Attempt, SolvedFile
from .session import Context, Session
from .writeup.outcomes import closed_form


class ClosedForms:
    """Answers each question in names at most once."""

    def __init__(self) -> None:
        self._in_names: dict[Session, Session] = {}

    def completed(self, outcome: Outcome, context: Context, question: Question) -> Outcome:
        """The outcome of a question that has an answer, with its formula in the user's names."""
        if not _lacks_formula(context.labels.answer(question)):
            return outcome
        try:
            with owning_up(question.place):
                answer = self._answer(context, question)
        except InputError:  # the working in names may pass a limit that the printed one kept to
            return outcome
        formula = closed_form(answer.expr) if isinstance(answer, Quantity) else None
        return outcome if formula is None else replace(outcome, formula=formula)

    def _answer(self, context: Context, question: Question) -> Result:
        if context.session not in self._in_names:
            self._in_names[context.session] = session = context.session.varied({})
            session.keeps_names = True
        copy = self._in_names[context.session].context(context.problem.id)
        answer = copy.labels.answer(question).value
        if not copy.is_stale():
            return answer
        del self._in_names[context.session]
        return self._answer(context, question)


def with_closed_forms(solved: SolvedFile) -> SolvedFile:
    """The same solutions, with the formulas of all answers completed."""
    forms = ClosedForms()

    def completed(worked: Worked, attempt: Attempt) -> Worked:
        outcomes = list(worked.outcomes)
        for i, entry in enumerate(attempt.questions):
            if attempt.context is not None and entry.derived is not None:
                outcomes[i] = forms.completed(outcomes[i], attempt.context, entry.question)
        return replace(worked, outcomes=tuple(outcomes))

    problems = tuple(map(completed, solved.sheet.problems, solved.attempts))
    return replace(solved, sheet=replace(solved.sheet, problems=problems))


def _lacks_formula(answer: Derived[Result]) -> bool:
    """Whether the answer has numbers in it that a method chose for the reader's sake."""
    if not isinstance(answer.value, Quantity) or is_logical(expr := answer.value.expr):
        return False
    has_numbers = expr.absorbed or any(isinstance(node, Curve) for node in nodes(expr))
    return bool(has_numbers) and _hides_formula(answer)


def _hides_formula(answer: Derived[object]) -> bool:
    """Whether this derivation does, or any that it cites. Each is visited once."""
    seen, pending = {answer}, [answer]
    while pending:
        derived = pending.pop()
        if derived.hides_formula:
            return True
        cited = {part for part in derived.parts if isinstance(part, Derived)} - seen
        seen |= cited
        pending += cited
    return False
