"""A formula that `with` or a sweep gives to a name."""

from dataclasses import dataclass, replace

from ...derivation.expr import Sym
from ...derivation.walk import with_values
from ...reader.expressions.quantity import Quantity
from ...reader.expressions.scope import Scope, as_number
from ...reader.expressions.syntax import references
from ...reader.yaml.nodes import Scalar
from .settings import SetValue
from .views import ProblemView


@dataclass(frozen=True, eq=False)
class SetFormula:
    """A formula for a name. It follows the other names that the question changes.

    `before` is the problem that asks, with the old values. They stand for the name itself, and for
    any name that is defined by it.
    """

    name: str
    source: Scalar
    before: ProblemView

    def value_in(self, target: ProblemView) -> Quantity:
        old = self.before.scope
        names = {}
        has_measure = False
        for reference in references(old.parse(self.source)):
            name, *rest = reference.path
            if not rest and (value := self._meaning(name, target)) is not None:
                names[name] = value
            elif not rest and name not in old.symbols and name != self.name:
                has_measure |= old.host.outranks(name, arguments=reference.args is not None)
        quantity = old.quantity(self.source, names=names, measures=has_measure)
        return SetValue(quantity, old).value_in(target.scope)

    def _meaning(self, name: str, target: ProblemView) -> Quantity | None:
        """What a name in the formula stands for, in the asker's units; None if it is as it was."""
        asking = target.session.context(self.before.problem.id)
        for scope in (asking.scope, target.scope):
            if (known := scope.spelling(name)) is None:
                continue
            if not self._leads_back(known, scope):
                return SetValue(scope.parameter(known), scope).value_in(asking.scope)
            if known != self.name:
                asking.scope.warn(
                    f"`{known}` depends on `{self.name}`, "
                    f"so in `{self.source.text}` it has its old value"
                )
            if (value := self._old_value(known, target)) is not None:
                return value
        overrides = target.session.overrides
        if name != self.name and name in overrides and overrides[name] is None:
            asking.scope.symbols.setdefault(name, self.source.place)
            return Quantity(Sym(name), bare=True, slack=1)
        earlier = asking.labels.fixed(name, self.source.place, self.before, but=self.name)
        return earlier if isinstance(earlier, Quantity) else None

    def _old_value(self, name: str, target: ProblemView) -> Quantity | None:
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
