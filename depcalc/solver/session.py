"""The problems of one file under one set of values, each read when it is first needed."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..algebra.clock import Clock
from ..algebra.shaping import watching
from ..derivation.expr import TIME, Dim, Expr, Named, Sym, T
from ..derivation.steps import Step
from ..derivation.walk import nodes, substitute
from ..spec.document import Document, Problem
from ..spec.errors import Collector, InputError, Unanswerable, located, suggestion
from ..spec.evaluator import Locals
from ..spec.model import Ask, Model, converted
from ..spec.nodes import Node, Scalar
from ..spec.quantity import Answer, Quantity
from ..spec.scope import Scope
from ..spec.syntax import Reference, canonical
from .kinds import kind_of, model_class


@dataclass(frozen=True)
class Setting:
    """A value for a name, in the units of the scope that it was read in."""

    quantity: Quantity
    scope: Scope


@dataclass(frozen=True)
class Swept:
    """The numbers of a sweep, for a plot."""

    name: str
    question: str
    dims: tuple[Dim, Dim]
    points: list[tuple[float, float]]
    setting: str = ""  # the values of other names that the question sets


Override = Node | Setting | None  # None makes the name a symbol


class Session:
    def __init__(self, document: Document, overrides: Mapping[str, Override] | None = None) -> None:
        self.document, self.overrides = document, overrides or {}
        self.contexts: dict[str, Context] = {}
        self.pinned: dict[str, set[Sym]] = {}  # by problem; shared with every session made from this one

    def varied(self, changes: Mapping[str, Override], document: Document | None = None) -> Session:
        session = Session(document or self.document, {**self.overrides, **changes})
        session.pinned = self.pinned
        return session

    def context(self, id: str) -> Context:
        if id not in self.contexts:
            self.contexts[id] = Context(self, self.document.problems[id])
        return self.contexts[id]

    def uses(self, name: str) -> bool:
        return any(name in c.scope.values or name in c.scope.symbols for c in self.contexts.values())


class Context:
    """One problem in a session. It answers for the measures that the problem's expressions mention."""

    def __init__(self, session: Session, problem: Problem) -> None:
        self.session, self.problem = session, problem
        self.kind = kind_of(problem)
        self.model_class = model_class(self.kind)
        self.cited: dict[str, Context] = {}
        self.sweeps: list[Swept] = []
        self._model: Model | InputError | None = None
        self._reading = False
        self._adopted_stale = False
        parameters: dict[str, Node | Quantity] = {}
        declared = problem.parameters
        if cleared := {name for name, value in session.overrides.items() if value is None}:
            declared = {name: node for name, node in declared.items() if name not in cleared}
        clock = Clock(problem.time_unit or self.model_class.TIME_UNIT)
        values = ChainMap[str, Any](parameters, declared)  # type: ignore[arg-type]
        self.scope = Scope(problem.node, values, clock, self, session.pinned.setdefault(problem.id, set()))
        self.work = self.scope.work
        for name, value in session.overrides.items():
            if isinstance(value, Setting):
                expr = converted(value.quantity.expr, value.quantity.dim, value.scope, self.scope)
                parameters[name] = replace(value.quantity, expr=expr)
            elif value is not None:
                parameters[name] = value

    def varied(self, changes: Mapping[str, Override], problem: Problem | None = None) -> Context:
        """This problem, or an edited copy of it, in a new session with some names set."""
        document = self.session.document.with_problem(problem) if problem else None
        return self.session.varied(changes, document).context(self.problem.id)

    def is_stale(self) -> bool:
        """Whether a formula has a name whose value turned out to shape the model. A fresh copy puts that value in."""
        return any(context.scope.stale or context._adopted_stale for context in self.with_cited())

    def note_use_of(self, other: Context) -> None:
        """Take note that formulas of a varied copy are shown here."""
        self._adopted_stale |= other.is_stale()

    def model(self) -> Model:
        if self._model is None:
            if self._reading:
                cause = f"circular reference: problem `{self.problem.id}` depends on itself"
                raise Unanswerable(cause, "Give one of the problems in the circle a value of its own.")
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

    def _read(self) -> Model:
        errors = Collector()
        for name, node in self.problem.own.items():
            if isinstance(node, Scalar) and name in self.scope.parameters:
                with errors.collecting():
                    self.scope.parse(node)
        with errors.collecting(), located(self.problem.node.place), watching(self.scope.pin):
            fields = self.model_class.SCHEMA.read(self.problem.body, self.scope)
            errors.check()
            if self.model_class.FOLLOWS_DATA_UNITS and not self.problem.time_unit:
                self.scope.settle_units()
            model = self.model_class(fields, self.scope)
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
            step if context is self else replace(step, title=f"Problem {context.problem.id}: {step.title}")
            for context in self.with_cited()
            if context is self or context.problem.id not in (without or ())
            for step in context.work.steps()
        ]

    def adopt(self, other: Context, prefix: str) -> None:
        """Take over the derivation of a varied copy, but for the steps that are here already."""
        self.note_use_of(other)
        known = {(step.id, step.blocks) for context in self.with_cited() for step in context.work.steps()}
        self.work.include([step for step in other.steps() if (step.id, step.blocks) not in known], prefix)
        for context in other.with_cited():
            self.scope.conventions.update(context.scope.conventions)
            for name, quantity in context.scope.values.items() if context is other else ():
                if other.session.overrides.get(name, 0) is self.session.overrides.get(name, 0):
                    self.scope.values.setdefault(name, quantity)
            for warning in context.work.warnings:
                self.work.warn(f"{prefix.lower()}{warning}")

    def measure_names(self) -> list[str]:
        return list(self.model_class.MEASURES)

    def is_measure(self, name: str) -> bool:
        return self.model_class.find(name) is not None

    def measure(self, reference: Reference, source: Scalar, own: bool, names: Locals) -> Answer:
        *owners, name = reference.path
        if not owners or own and canonical(owners[0]) in self.model().parts():
            args = reference.args or ()
            return self.model().answer(Ask(name, tuple(map(canonical, owners)), args, self.scope, self.scope, names))
        return self._of_other(reference, names, self.model().parts() if own else {})

    def borrow(self, reference: Reference, source: Scalar) -> Quantity:
        id, name = reference.path
        other = self._other(id, {})
        if not other.is_measure(name):  # a chain's own measures include its repair
            name = name.removesuffix("_with_repair")
        answer = self._of_other(replace(reference, path=(id, name)), {"t": Quantity(T, TIME)}, {})
        assert isinstance(answer, Quantity)
        return answer

    def _other(self, id: str, parts: Mapping[str, Any]) -> Context:
        problems = self.session.document.problems
        if (
            id not in problems
            and (id := next((known for known in problems if canonical(known) == id), id)) not in problems
        ):
            raise Unanswerable(f"unknown name or problem `{id}`", suggestion(id, [*parts, *problems]))
        other = self.session.context(id)
        if other is not self:
            self.cited[id] = other
        return other

    def _of_other(self, reference: Reference, names: Locals, parts: Mapping[str, Any]) -> Answer:
        id, *owners, name = reference.path
        other = self._other(id, parts)
        if not owners and reference.args is None and name in other.scope.parameters:
            answer: Answer = other.scope.parameter(name)
        else:
            ask = Ask(name, tuple(map(canonical, owners)), reference.args or (), self.scope, other.scope, names)
            answer = other.model().answer(ask)
        if other is self or not isinstance(answer, Quantity):
            return answer
        return replace(answer, expr=self._imported(answer, other, not owners))

    def _imported(self, answer: Quantity, other: Context, whole: bool) -> Expr:
        """Another problem's result under a name that says whose it is, in this problem's units and names."""
        expr = answer.expr
        if other.scope.clock != self.scope.clock:
            given = {name for name, value in other.scope.values.items() if value.bare}
            mine = {*self.scope.symbols, *self.scope.values}
            for name in sorted(({*other.scope.symbols} | given) & mine & set(other.scope.dims)):
                if other.scope.dims[name].time:
                    units = (
                        f"{other.scope.clock.word}s in problem {other.problem.id} but in {self.scope.clock.word}s here"
                    )
                    self.work.warn(f"`{name}` has no unit, so it is in {units}")
        if expr.free:  # a parameter of the other problem is only a number here, unless this one has it too
            foreign = [n for n in nodes(expr) if isinstance(n, Sym) and n.value is not None]
            expr = substitute(expr, {n: n.value for n in foreign if n.value and not self._shares(n, other)})
        value = converted(expr, answer.dim, other.scope, self.scope)
        if not isinstance(expr, Named):
            return value
        sub = (
            other.problem.id
            if expr.sub in ("", "sys") or whole and other.kind == "blocks"
            else f"{other.problem.id},{expr.sub}"
        )
        return replace(expr, sub=sub) if value is expr else Named(expr.base, sub, value, answer.dim, expr.args)

    def _shares(self, parameter: Sym, other: Context) -> bool:
        mine, theirs = (context.scope.parameters.get(parameter.name) for context in (self, other))
        return mine is not None and mine is theirs and self.scope.clock == other.scope.clock
