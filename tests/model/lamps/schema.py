from dataclasses import dataclass

from depcalc.derivation.expr import TIME, Expr
from depcalc.reader.schema.amounts import Amount
from depcalc.reader.schema.shapes import MapOf, Record

SCHEMA = Record(
    {"lives": (MapOf(Amount(TIME, positive=True)), "each lamp's mean life")}, ("lives",)
)


@dataclass(frozen=True)
class LampsSpec:
    lives: dict[str, Expr]


def read(fields, scope):
    return LampsSpec(dict(fields["lives"]))
