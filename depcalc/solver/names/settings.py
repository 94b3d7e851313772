"""The values that --set, `with`, a sweep or a search give to names."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...derivation.expr import Sym
from ...derivation.walk import with_values
from ...model.ask import converted
from ...reader.expressions.quantity import Quantity
from ...reader.expressions.scope import Scope, as_number
from ...reader.expressions.syntax import references
from ...reader.yaml.nodes import Node, Scalar

if TYPE_CHECKING:
    from ..session import Context


@dataclass(frozen=True)
class SetValue:
    """A value for a name, in the units of the scope that it was read in."""

    quantity: Quantity
    scope: Scope

    def value_in(self, scope: Scope) -> Quantity:
        return replace(
            self.quantity, expr=converted(self.quantity.expr, self.quantity.dim, self.scope, scope)
        )


@dataclass(frozen=True, eq=False)
class SetFormula:
    """A formula that a question gives to a name. It follows the other names that the question changes.

    `before` is the problem that asks, with the old values. They stand for the name itself, and for any name that is
    defined by it.
    """

    name: str
    source: Scalar
    before: Context

    def value_in(self, target: Context) -> Quantity:
        old = self.before.scope
        names = {}
        has_measure = False
        for reference in references(old.parse(self.source)):
            name, *rest = reference.path
            if not rest and (value := self._meaning(name, target)) is not None:
                names[name] = value
            elif not rest and name not in old.symbols and name != self.name:
                has_measure |= self.before.outranks(name, arguments=reference.args is not None)
        return SetValue(old.quantity(self.source, names=names, measures=has_measure), old).value_in(
            target.scope
        )

    def _meaning(self, name: str, target: Context) -> Quantity | None:
        """What a name in the formula stands for, in the unit of the problem that asks; None if it is as it was."""
        asking = target.session.context(self.before.problem.id)
        for context in (asking, target):
            if (known := context.scope.spelling(name)) is None:
                continue
            if not self._leads_back(known, context.scope):
                return SetValue(context.scope.parameter(known), context.scope).value_in(
                    asking.scope
                )
            if known != self.name:
                asking.work.warn(
                    f"`{known}` depends on `{self.name}`, so in `{self.source.text}` it has its old value"
                )
            if (value := self._old_value(known, target)) is not None:
                return value
        if (
            name in target.session.overrides
            and name != self.name
            and target.session.overrides[name] is None
        ):
            asking.scope.symbols.setdefault(name, self.source.place)
            return Quantity(Sym(name), bare=True, slack=1)
        earlier = asking.labels.fixed(name, self.source.place, self.before, but=self.name)
        return earlier if isinstance(earlier, Quantity) else None

    def _old_value(self, name: str, target: Context) -> Quantity | None:
        """As a number, since the name is about to mean something else."""
        scopes = [self.before.scope, self.before.session.context(target.problem.id).scope]
        for scope in reversed(scopes) if name == self.name else scopes:
            if name in scope.parameters:
                old = scope.given(name)
                value = with_values(old.expr) if old.expr.free else as_number(old.expr, old.dim)
                return SetValue(replace(old, expr=value), scope).value_in(self.before.scope)
        return None

    def _leads_back(self, name: str, scope: Scope) -> bool:
        pending, seen = [name], set()
        while pending:
            if (current := pending.pop()) == self.name:
                return True
            if current not in seen:
                seen.add(current)
                pending += filter(None, map(scope.spelling, scope.names_behind(current)))
        return False


Override = Node | SetValue | SetFormula | None  # None makes the name a symbol
