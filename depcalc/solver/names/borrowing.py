"""One problem's results in another: in its unit of time, under names that say whose they are."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...algebra.numbers import in_numbers
from ...derivation.expr import NONE, TIME, Expr, Named, Sym, T, is_logical
from ...derivation.walk import inputs_of, is_opaque, nodes, substitute, surface, unfold, with_values
from ...model.ask import Ask, converted
from ...reader.errors import Unanswerable
from ...reader.expressions.quantity import Quantity
from ...reader.yaml.nodes import Scalar
from ...worksheet.display import LONG
from ...worksheet.sheet import Worksheet
from .views import ProblemView


@dataclass(frozen=True)
class Loan:
    """What the problem `lender` gives to the problem `borrower`."""

    lender: ProblemView
    borrower: ProblemView

    def measure(self, name: str, timed: bool) -> Expr:
        """A measure of the whole, as a function of t if `timed`."""
        model, id = self.lender.model(), self.lender.problem.id
        if not model.find(name) and name.endswith("_with_repair"):
            if model.recovers() and not model.COUNTS_REPAIR:
                raise Unanswerable(
                    f"problem {id} has repair, but no measure `{name}`", "Describe it as `blocks`."
                )
            name = name.removesuffix("_with_repair")
        is_mean_time = (declared := model.find(name)) is not None and bool(declared.area_under)
        if model.scope.stepwise and (timed or is_mean_time):
            raise Unanswerable(
                f"problem {id} counts steps, not time", "Give it rates in place of probabilities."
            )
        args = (Scalar("t", self.borrower.problem.node.place),) if timed else ()
        ask = Ask(
            name,
            owners=(),
            args=args,
            scope=self.borrower.scope,
            target=model.scope,
            names={"t": Quantity(T, TIME)},
        )
        answer = self.lender.ask(ask)
        assert isinstance(answer, Quantity)
        return self.quantity(answer, whole=True).expr

    def recovers(self) -> bool:
        return self.lender.model().recovers()

    def unit_data(self) -> Mapping[str, Expr]:
        data = self.lender.model().unit_data()
        return {
            key: converted(with_values(q.expr), q.dim, self.lender.scope, self.borrower.scope)
            for key, q in data.items()
        }

    def quantity(self, answer: Quantity, whole: bool) -> Quantity:
        """A result of the whole of the lender, or of a part of it."""
        lender, borrower, expr = self.lender, self.borrower, answer.expr
        if lender is borrower:
            return answer
        value = converted(expr, answer.dim, lender.scope, borrower.scope)
        result = replace(answer, shown_in=answer.shown_in or lender.scope.clock.name)
        if not isinstance(expr, Named):
            return replace(result, expr=self._formula(value) if value.free else self._number(value))
        plain = expr.sub in ("", "sys") or (whole and lender.model_class.NAMES_THE_WHOLE)
        name = replace(expr, sub=lender.problem.id if plain else f"{lender.problem.id},{expr.sub}")
        if value.free or value is not expr:
            name = Named(name.base, name.sub, value, answer.dim, args=expr.args)
        if value.free:
            name = replace(name, role="borrowed", short=self._formula(value))
        return replace(result, expr=replace(name, absorbs=name.absorbs | self._foreign(expr)))

    def restate(self, result: Expr) -> None:
        """Say in the borrower's solution what a borrowed name stands for."""
        if self.lender is self.borrower or not isinstance(result, Named) or is_logical(result):
            return
        work = Worksheet(self.borrower.scope.display)
        if not is_opaque(value := work.value(result)) and value.size <= LONG:
            work.step("borrowed", f"From problem {self.lender.problem.id}", joins=True)
            with work.shared():
                work.equation(result, value)
            self.borrower.cite(work.done(None))

    def _number(self, expr: Expr) -> Expr:
        is_foreign = not self._foreign(expr).isdisjoint(inputs_of(expr))
        return self.borrower.scope.display.value(expr) if is_foreign else expr

    def _foreign(self, expr: Expr) -> frozenset[Expr]:
        """The names that mean something else in the borrower, or whose values shaped the lender."""
        mine = self.borrower.scope
        found = {n for n in inputs_of(expr) if isinstance(n, Named) or self._clashes(n)}
        namesakes = {
            mine.values[n.name].expr for n in found if isinstance(n, Sym) and n.name in mine.values
        }
        return frozenset(found | namesakes | self.lender.scope.pinned)

    def _clashes(self, node: Expr) -> bool:
        mine = self.borrower.scope
        return (
            isinstance(node, Sym)
            and (node.name in mine.parameters or node.name in mine.symbols)
            and not self._is_shared(node)
        )

    def _formula(self, expr: Expr) -> Expr:
        """In the borrower's names. The lender's data keep their letters, with its id below."""
        if self.lender.scope.clock != self.borrower.scope.clock:
            convention = f"in a formula from another problem, t is in {self._clock}s"
            self.borrower.scope.assume(convention)
            return in_numbers(with_values(expr))
        formula, changes = unfold(expr), dict[Expr, Expr]()
        for node in nodes(formula, surface):
            if isinstance(node, Named):
                changes[node] = replace(node, sub=f"{self.lender.problem.id},{node.sub}".strip(","))
            elif isinstance(node, Sym) and node.value is not None and not self._is_shared(node):
                changes[node] = with_values(node)
        return substitute(formula, changes)

    @property
    def _clock(self) -> str:
        return self.borrower.scope.clock.word

    def _is_shared(self, parameter: Sym) -> bool:
        """Whether both problems have the name from one definition, down to the names in that."""
        mine, theirs = self.borrower.scope, self.lender.scope
        if mine.clock != theirs.clock or parameter in mine.pinned:
            return False
        pending, seen = [parameter.name], set()
        while pending:
            if (name := pending.pop()) not in seen:
                seen.add(name)
                if self.borrower.definition(name) is not self.lender.definition(name):
                    return False
                pending += mine.names_behind(name)
        return parameter.name in mine.parameters

    def check_symbols(self) -> None:
        """Say in which unit the lender's symbols are; warn if the borrower has them in another."""
        mine, theirs = self.borrower.scope, self.lender.scope
        if mine.clock == theirs.clock:
            return
        id, unit = self.lender.problem.id, theirs.clock.word
        for name in sorted(name for name in theirs.symbols if theirs.dims.get(name, NONE).time):
            self.borrower.scope.assume(f"{name} is in the unit of problem {id}, the {unit}")
        unitless = {*theirs.symbols, *(name for name, value in theirs.values.items() if value.bare)}
        for name in sorted(unitless & {*mine.symbols, *mine.values} & set(theirs.dims)):
            if theirs.dims[name].time:
                units = f"{unit}s in problem {id} but in {self._clock}s here"
                mine.warn(f"`{name}` has no unit, so it is in {units}")
