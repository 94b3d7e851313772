"""Solves a search's condition for its name by algebra, as a student would."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ...algebra.equations.isolate import Stage, isolate
from ...algebra.numbers import evaluate, magnitude
from ...derivation.expr import Call, Expr, Sym, T, call
from ...reader.errors import InputError
from ...runtime.limits import limits
from ..session import Context
from .trials import Trials, comparisons


@dataclass(frozen=True)
class Rearranged:
    context: Context  # the problem with the name as a symbol
    condition: Call
    unknown: Sym
    stages: list[Stage]  # none if the name cannot be isolated

    def bound(self, whole: bool) -> Expr | None:
        """The formula for the last value, or the last whole number, that meets the condition."""
        if not self.stages:
            return None
        _, relation, right = self.stages[-1]
        if not whole or relation == "==":
            return right
        return {
            ">=": call("ceil", right),
            ">": call("floor", right) + 1,
            "<=": call("floor", right),
            "<": call("ceil", right) - 1,
        }[relation]


def rearranged(trials: Trials, effort: int | None) -> Rearranged | None:
    """The condition in symbols, if it is one comparison that takes no more than this effort."""
    varied, unknown = trials.symbolic(), T if trials.name == "t" else Sym(trials.name)
    try:
        with limits({"symbolic": effort, "states": 500, "listed_states": 100} if effort else {}):
            condition = trials.read(varied)
        if not isinstance(condition, Call) or comparisons(condition) != [condition]:
            return None
        return Rearranged(varied, condition, unknown, isolate(condition, unknown) or [])
    except (InputError, ArithmeticError):
        return None


def agrees(formula: Expr, value: Fraction, point: Mapping[Sym, Fraction] | None = None) -> bool:
    try:
        return magnitude(evaluate(formula, point) - value) <= 1e-9 * value
    except ArithmeticError:
        return False
