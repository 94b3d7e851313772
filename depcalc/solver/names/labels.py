"""The answers to a problem's questions, which later questions and other problems may use by their labels."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from ...derivation.expr import Expr, Named, Sym, T, is_logical
from ...derivation.walk import inputs_of
from ...reader.errors import InputError, Place, faults_of, refusal
from ...reader.expressions.quantity import Answer, Quantity
from ...reader.expressions.syntax import NAME, canonical
from ...reader.trail import Trail
from ...reader.yaml.nodes import Scalar
from ..questions import Question, read_questions
from .settings import SetValue

if TYPE_CHECKING:
    from ..session import Context, Session

Answering = Callable[["Context", Question], Answer]


@dataclass(frozen=True)
class Asking:
    """The question that is being answered.

    If it names a measure, its labels keep the answers that they have in the session `home`, whatever it changes.
    Otherwise there is no such session, and they are answered again.
    """

    problem: str
    question: Question
    home: Session | None


class Labels:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._answers: dict[Question, Answer | InputError] = {}
        self._trail = Trail(
            "circular reference between answers", "Give one of them a value of its own."
        )

    @cached_property
    def questions(self) -> Mapping[str, Question]:
        """Those whose label can be written as a name, and is more than the question's own text."""
        find = self.context.problem.node.get("find")
        try:
            listed = read_questions(find) if find else []
        except InputError:  # reported where the problem is solved
            return {}
        return {
            canonical(question.label): question
            for question in listed
            if NAME.fullmatch(question.label)
            and not (
                isinstance(question.node, Scalar) and question.node.text.strip() == question.label
            )
        }

    def answer(self, question: Question) -> Answer:
        """Each question is answered once."""
        if question not in self._answers:
            with self._trail.entering(question.label, question.place):
                try:
                    self._answers[question] = self.context.session.answering(self.context, question)
                except InputError as error:
                    self._answers[question] = error
        if isinstance(found := self._answers[question], InputError):
            raise found
        return found

    def is_earlier(self, name: str) -> bool:
        """Whether the question that is being answered comes after the one with this label."""
        asking = self.context.session.asking
        if (
            asking is None
            or asking.problem != self.context.problem.id
            or name not in self.questions
        ):
            return False
        labelled = self.questions[name]
        return labelled != asking.question and not self.is_later(name, asking.question)

    def is_later(self, name: str, question: Question) -> bool:
        return name in self.questions and self._order[self.questions[name]] > self._order.get(
            question, len(self._order)
        )

    @cached_property
    def _order(self) -> dict[Question, int]:
        find = self.context.problem.node.get("find")
        return {question: i for i, question in enumerate(read_questions(find) if find else [])}

    def value(self, name: str, place: Place, in_question: bool) -> Answer:
        """What a label stands for in this session."""
        asking = self.context.session.asking
        if in_question and asking and asking.home and asking.home is not self.context.session:
            return self._kept(name, place, asking.home.context(self.context.problem.id))
        return self._named(name, self._answer_to(name, place))

    def fixed(self, name: str, place: Place, before: Context, but: str) -> Answer | None:
        """The answer that an earlier label has in `before`, for the value of the name `but`."""
        if name == "t" or self.context.is_measure(name) or not self.is_earlier(name):
            return None
        return self._kept(name, place, before, but)

    def _answer_to(self, name: str, place: Place) -> Answer:
        try:
            return self.answer(self.questions[name])
        except InputError as error:
            fault = faults_of(error)[0]
            raise refusal(
                place, f"`{name}` has no answer: {fault.cause}", fault.remedy
            ) from error.__cause__

    def _kept(self, name: str, place: Place, home: Context, but: str = "") -> Answer:
        """The answer from before the question's changes. Only the symbols left in it get their values."""
        answer, scope = home.labels._answer_to(name, place), self.context.scope
        if not isinstance(answer, Quantity):
            return answer
        names = [
            symbol.name
            for symbol in answer.expr.free
            if symbol.name in scope.parameters and symbol.name != but
        ]
        if names:  # a formula may not hold at these values, as a queue's does not under overload
            values = {symbol: scope.given(symbol) for symbol in names}
            home = home.varied(
                {
                    n: SetValue(replace(q, expr=q.expr.meaning() or q.expr), scope)
                    for n, q in values.items()
                }
            )
            answer = home.labels._answer_to(name, place)
        now, then = self.context.session.overrides, home.session.overrides
        changed = [
            n for n in now if now[n] is not then.get(n) and n not in names and home.session.uses(n)
        ]
        if changed and not but:
            self.context.work.warn(
                f"{place}: `{name}` keeps its earlier answer while `{changed[0]}` changes; "
                "write out its expression if it should follow"
            )
        absorbs = inputs_of(answer.expr) if isinstance(answer, Quantity) else frozenset()
        return self._named(name, answer, absorbs | home.scope.pinned, written=not but)

    def _named(
        self,
        name: str,
        answer: Answer,
        absorbs: frozenset[Expr] = frozenset(),
        written: bool = True,
    ) -> Answer:
        if not isinstance(answer, Quantity) or is_logical(answer.expr):
            return answer
        work, value = self.context.work, answer.expr
        args = (T,) if T in value.free else ()
        result = Named(name, "", value, answer.dim, args, absorbs=absorbs, by_user=True)
        if written and not work.is_repeat(("label", result)):
            work.step("earlier", "An earlier answer")
            if absorbs:
                work.say("It stays as it was found, whatever is changed here.")
            work.state(
                result,
                work.value(value)
                if isinstance(value, Named | Sym)
                else work.number(value, answer.dim),
            )
        return replace(answer, expr=result)
