"""A value that a sweep, a search or a ranking gives to a name."""

from dataclasses import dataclass, replace

from ...model.ask import converted
from ...reader.expressions.quantity import Quantity
from ...reader.expressions.scope import Scope


@dataclass(frozen=True)
class SetValue:
    """A value for a name, in the units of the scope that it was read in."""

    quantity: Quantity
    scope: Scope

    def value_in(self, scope: Scope) -> Quantity:
        expr = converted(self.quantity.expr, self.quantity.dim, self.scope, scope)
        return replace(self.quantity, expr=expr)
