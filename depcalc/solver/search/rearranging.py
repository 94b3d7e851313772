"""Solves a search's condition for its name by algebra, as a student would."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations

from ...algebra.equations.isolate import Stage, isolate
from ...algebra.equations.quadratic import Quadratic, as_quadratic
from ...algebra.numbers import constant, evaluate, is_close, magnitude
from ...derivation.expr import Call, Expr, Sym, T, call, lift
from ...derivation.walk import deep, is_opaque, substitute, write_out
from ...reader.errors import InputError
from ...runtime.limits import limits
from ..session import Context
from .trials import Trials, comparisons

_LARGEST, _WRITTEN_OUT = 3000, 60  # nodes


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


@dataclass(frozen=True)
class SolvedQuadratic:
    """`stages` lead from an exponential's value to the unknown."""

    equation: Quadratic
    unknown: Sym
    root: Expr
    other_root: Expr | None
    stages: list[Stage]


def by_quadratic(algebra: Rearranged, value: Fraction) -> SolvedQuadratic | None:
    """The condition as a quadratic, if it is one that has a root at the value found."""
    scope, unknown = algebra.context.scope, algebra.unknown
    spare = next(n for n in ("x", "y", "z", "xi") if n not in {*scope.parameters, *scope.symbols})
    left, right = algebra.condition.args
    if (equation := as_quadratic(left, right, unknown, Sym(spare))) is None:
        return None
    exponential = equation.exponential
    wanted = substitute(exponential or unknown, {unknown: lift(value)})
    for root, *others in permutations(equation.roots()):
        if is_close(root, wanted):
            stages: list[Stage] | None = []
            if exponential is not None:
                stages = isolate(Call("==", (exponential, constant(root))), unknown)
            if stages is not None:
                return SolvedQuadratic(equation, unknown, root, next(iter(others), None), stages)
    return None


def written_out(algebra: Rearranged) -> Expr | None:
    """The condition as a formula in the unknown, if that is short."""
    unknown = algebra.unknown
    if algebra.condition.bulk > _LARGEST or algebra.condition.free != {unknown}:
        return None
    formula = write_out(algebra.condition, lambda node: deep(node) if unknown in node.free else ())
    return formula if formula.size <= _WRITTEN_OUT and not is_opaque(formula) else None
