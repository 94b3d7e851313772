"""The problems of one file under one set of values, each read when it is first needed."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from ..derivation.expr import Dim, Sym, T
from ..derivation.steps import Step
from ..model.ask import Ask
from ..model.base import Model
from ..reader.document import Document, Problem
from ..reader.errors import Collector, InputError, Place, Unanswerable, located, suggestion
from ..reader.expressions.evaluator import Locals
from ..reader.expressions.quantity import Answer, Quantity
from ..reader.expressions.scope import Deferred, Definition, Host, Scope
from ..reader.expressions.syntax import Reference, canonical, references
from ..reader.yaml.nodes import Node, Pairs, Scalar
from ..worksheet.clock import Clock
from .names.borrowing import Loan
from .names.labels import Answering, Asking, Labels
from .names.settings import Override, SetFormula, SetValue
from .questions import EXPRESSIONS, read_questions, usual
from .registry import kind_of, model_class


@dataclass(frozen=True)
class Swept:
    """The numbers of a sweep, for a plot."""

    name: str
    question: str
    dims: tuple[Dim, Dim]
    points: list[tuple[float, float]]
    setting: str = ""  # the values of other names that the question sets


SpecEdit = Callable[[Any], Any]  # from the spec of a model to a changed copy


class Session:
    """`answering` answers a question in one of its problems."""

    def __init__(
        self, document: Document, overrides: Mapping[str, Override], answering: Answering
    ) -> None:
        self.document, self.overrides, self.answering = document, overrides, answering
        self.contexts: dict[str, Context] = {}
        self.pinned: dict[
            str, set[Sym]
        ] = {}  # by problem; shared with every session made from this one
        self.asking: Asking | None = None
        self.edits: Mapping[str, SpecEdit] = {}  # by problem
        self.is_variation = False  # it serves one question, which has changed some names

    def varied(self, changes: Mapping[str, Override], document: Document | None = None) -> Session:
        session = Session(document or self.document, {**self.overrides, **changes}, self.answering)
        session.pinned, session.asking = self.pinned, self.asking
        session.edits = self.edits
        session.is_variation = self.is_variation or bool(changes)
        return session

    def context(self, id: str) -> Context:
        if id not in self.contexts:
            self.contexts[id] = Context(self, self.document.problems[id])
        return self.contexts[id]

    def uses(self, name: str) -> bool:
        return any(
            name in c.scope.values or name in c.scope.symbols for c in self.contexts.values()
        )


class Context(Host):
    """One problem in a session. It answers for the measures that the problem's expressions mention."""

    def __init__(self, session: Session, problem: Problem) -> None:
        self.session, self.problem = session, problem
        self.kind = kind_of(problem)
        self.model_class = model_class(self.kind)
        self.cited: dict[str, Context] = {}
        self.sweeps: list[Swept] = []
        self._model: Model[Any] | InputError | None = None
        self._reading = False
        self._adopted_stale = False
        self.labels = Labels(self)
        parameters: dict[str, Definition] = {}
        declared = problem.parameters
        if cleared := {name for name, value in session.overrides.items() if value is None}:
            declared = {name: node for name, node in declared.items() if name not in cleared}
        clock = Clock(problem.time_unit or self.model_class.TIME_UNIT)
        values = ChainMap[str, Any](parameters, declared)  # type: ignore[arg-type]
        self.scope = Scope(
            problem.node, values, clock, self, session.pinned.setdefault(problem.id, set())
        )
        self.work = self.scope.work
        for name, value in session.overrides.items():
            if isinstance(value, SetValue):
                parameters[name] = value.value_in(self.scope)
            elif isinstance(value, SetFormula):
                parameters[name] = Deferred(value.source, partial(value.value_in, self))
            elif value is not None:
                parameters[name] = value

    def varied(self, changes: Mapping[str, Override], problem: Problem | None = None) -> Context:
        """This problem, or an edited copy of it, in a new session with some names set."""
        document = self.session.document.with_problem(problem) if problem else None
        return self.session.varied(changes, document).context(self.problem.id)

    def edited(self, edit: SpecEdit) -> Context:
        """This problem in a new session, with its model changed whenever it is read."""
        session = self.session.varied({})
        session.edits = {**session.edits, self.problem.id: edit}
        return session.context(self.problem.id)

    def with_spec(self, spec: object) -> Context:
        return self.edited(lambda _: spec)

    def definition(self, name: str) -> Override:
        """Where a parameter has its value from."""
        return self.session.overrides.get(name, self.problem.parameters.get(name))

    def is_stale(self) -> bool:
        """Whether a formula has a name whose value turned out to shape the model. A fresh copy puts that value in."""
        return any(context.scope.stale or context._adopted_stale for context in self.with_cited())

    def note_use_of(self, other: Context) -> None:
        """Take note that formulas of a varied copy are shown here."""
        self._adopted_stale |= other.is_stale()

    def model(self) -> Model[Any]:
        if self._model is None:
            if self._reading:
                cause = f"circular reference: problem `{self.problem.id}` depends on itself"
                raise Unanswerable(
                    cause, "Give one of the problems in the circle a value of its own."
                )
            self._reading = True
            try:
                self._model = self._read()
            except InputError as error:
                self._model = error
            finally:
                self._reading = False
        if isinstance(self._model, InputError):
            raise self._model
        return self._model

    def is_readable(self) -> bool:
        """Whether there is a model without the values that some question supplies."""
        try:
            self.model()
        except InputError:
            return False
        return True

    def _read(self) -> Model[Any]:
        errors = Collector()
        for name, node in self.problem.own.items():
            if isinstance(node, Scalar) and name in self.scope.parameters:
                with errors.collecting():
                    self.scope.parse(node)
        with errors.collecting(), located(self.problem.node.place), self.scope.in_force():
            fields = self.model_class.SCHEMA.read(self.problem.body, self.scope)
            errors.check()
            if self.model_class.FOLLOWS_DATA_UNITS and not self.problem.time_unit:
                self.scope.settle_units()
            spec = self.model_class.read(fields, self.scope)
            edit = self.session.edits.get(self.problem.id)
            model = self.model_class(edit(spec) if edit else spec, self.scope)
            self.work.use(model.description())
        errors.check()
        return model

    def with_cited(self) -> list[Context]:
        """The problems that this one has drawn on, then itself."""
        found: dict[str, Context] = {}

        def visit(context: Context) -> None:
            found[context.problem.id] = context
            for other in context.cited.values():
                if other.problem.id not in found:
                    visit(other)
            found[context.problem.id] = found.pop(context.problem.id)

        visit(self)
        return list(found.values())

    def steps(self, without: Mapping[str, Any] | None = None) -> list[Step]:
        """The derivation, after those of the problems that it draws on and that are not printed anyway."""
        return [
            step
            if context is self
            else replace(step, title=f"Problem {context.problem.id}: {step.title}")
            for context in self.with_cited()
            if context is self or context.problem.id not in (without or ())
            for step in context.work.steps()
        ]

    def adopt(self, other: Context, prefix: str) -> None:
        """Take over the derivation of a varied copy, but for the steps that are here already."""
        self.note_use_of(other)
        known = {
            (step.id, step.blocks) for context in self.with_cited() for step in context.work.steps()
        }
        self.work.include(
            [step for step in other.steps() if (step.id, step.blocks) not in known], prefix
        )
        for context in other.with_cited():
            self.scope.conventions.update(context.scope.conventions)
            for warning in context.work.warnings:
                if warning not in self.work.warnings:
                    self.work.warn(f"{prefix[:1].lower()}{prefix[1:]}{warning}")
        for name in other.scope.values:
            if name in self.scope.parameters and other.definition(name) is self.definition(name):
                with suppress(InputError), located(self.problem.node.place):
                    self.scope.given(
                        name
                    )  # so that it is listed under "Given", with the value that it has here

    def measure_names(self) -> list[str]:
        return list(self.model_class.MEASURES)

    def is_measure(self, name: str) -> bool:
        return self.model_class.find(name) is not None

    def outranks(self, name: str, arguments: bool) -> bool:
        found = self.model_class.find(name)
        if found is None or not found.is_called(name) or found.of_part:
            return False
        return any(found.forms) if arguments else found.takes(0)

    def asked(self) -> set[tuple[str, int]]:
        if not self.session.is_variation:
            return self._asked_as_given
        asking = self.session.asking
        return self._measures_in(
            [asking.question.node] if asking and asking.problem == self.problem.id else []
        )

    @cached_property
    def _asked_as_given(self) -> set[tuple[str, int]]:
        with suppress(InputError):
            find = self.problem.node.get("find")
            questions = (
                read_questions(find)
                if find
                else usual(self.model().usual_questions(), self.problem.node.place)
            )
            return self._measures_in(
                [question.node for question in questions if isinstance(question.node, Scalar)]
            )
        return set()

    def _measures_in(self, questions: Sequence[Node]) -> set[tuple[str, int]]:
        found = set()
        for node in questions:
            sources = [node.get(key) for key in EXPRESSIONS] if isinstance(node, Pairs) else [node]
            for source in (source for source in sources if isinstance(source, Scalar)):
                with suppress(InputError):
                    for reference in references(self.scope.parse(source, measures=True)):
                        *owners, name = reference.path
                        measure = self.model_class.find(name)
                        if measure and all(owner in self.model().parts() for owner in owners):
                            found.add((measure.name, len(reference.args or ())))
        return found

    def is_label(self, name: str) -> bool:
        return name not in self.session.overrides and self.labels.is_earlier(name)

    def label(self, name: str, place: Place) -> Answer | None:
        if not self.is_label(name):
            asking = self.session.asking
            is_new = name not in self.scope.symbols and name not in self.session.overrides
            if (
                is_new
                and asking
                and asking.problem == self.problem.id
                and self.labels.is_later(name, asking.question)
            ):
                self.work.warn(
                    f"{place}: `{name}` is the label of a later question, so here it is a symbol"
                )
            return None
        if name in self.scope.symbols:
            self.work.warn(
                f"{place}: `{name}` is the earlier answer here, but stays a symbol in the model"
            )
        return self.labels.value(name, place, in_question=True)

    def ask(self, ask: Ask) -> Answer:
        answer = self.work.use(self.model().answer(ask))
        if isinstance(answer, Quantity) and self.work.usual:
            return replace(answer, shown_in=self.work.usual)
        return answer

    def measure(self, reference: Reference, own: bool, names: Locals) -> Answer:
        *owners, name = reference.path
        if not owners or own and canonical(owners[0]) in self.model().parts():
            args = reference.args or ()
            answer = self.ask(
                Ask(name, tuple(map(canonical, owners)), args, self.scope, self.scope, names)
            )
        else:
            answer = self._of_other(reference, names, in_question=own)
        if (
            own
            and isinstance(answer, Quantity)
            and T in answer.expr.free
            and self.scope.gives_a_time("t")
        ):
            return replace(answer, expr=self.work.at(answer.expr, self.scope.parameter("t").expr))
        return answer

    def lender(self, id: str) -> Loan:
        return Loan(self._other(id, {}), self)

    def _other(self, id: str, parts: Mapping[str, Any]) -> Context:
        problems = self.session.document.problems
        if (
            id not in problems
            and (id := next((known for known in problems if canonical(known) == id), id))
            not in problems
        ):
            raise Unanswerable(
                f"unknown name or problem `{id}`", suggestion(id, [*parts, *problems])
            )
        other = self.session.context(id)
        if other is not self:
            self.cited[id] = other
        return other

    def _of_other(self, reference: Reference, names: Locals, in_question: bool) -> Answer:
        id, *owners, name = reference.path
        other = self._other(id, self.model().parts() if in_question else {})
        alone = not owners and reference.args is None
        answer: Answer
        if alone and name in other.scope.parameters and not other.outranks(name, arguments=False):
            answer = other.scope.parameter(name)
        elif alone and name in other.labels.questions and not other.is_measure(name):
            answer = other.labels.value(name, other.labels.questions[name].place, in_question)
        else:
            if alone and name in other.scope.parameters:
                self.work.warn(f"`{id}.{name}` is the measure, and not the parameter of that name")
            owned = tuple(map(canonical, owners))
            answer = other.ask(
                Ask(name, owned, reference.args or (), self.scope, other.scope, names)
            )
        return (
            Loan(other, self).quantity(answer, not owners)
            if isinstance(answer, Quantity)
            else answer
        )
