"""Solves a search's condition for its name by algebra, as a student would."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations

from ...algebra.equations.isolate import Stage, isolate
from ...algebra.equations.quadratic import Quadratic, as_quadratic
from ...algebra.numbers import constant, evaluate, magnitude
from ...derivation.expr import Call, Expr, Sym, T, call, lift
from ...derivation.walk import substitute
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


def is_close(first: Expr, second: Expr) -> bool:
    """Whether two formulas without symbols have one value."""
    try:
        value = evaluate(second)
        return not first.free and magnitude(evaluate(first) - value) <= 1e-9 * magnitude(value)
    except ArithmeticError:
        return False


@dataclass(frozen=True)
class SolvedQuadratic:
    """`stages` lead from an exponential's value to the unknown."""

    equation: Quadratic
    unknown: Sym
    root: Expr
    other_root: Expr
    why_not: str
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
    for root, other in permutations(equation.roots()):
        if is_close(root, wanted):
            stages: list[Stage] | None = []
            if exponential is not None:
                stages = isolate(Call("==", (exponential, constant(root))), unknown)
            if stages is None:
                return None
            why_not = _why_not(Fraction(evaluate(other)), is_exponential=exponential is not None)
            return SolvedQuadratic(
                equation, unknown, root=root, other_root=other, why_not=why_not, stages=stages
            )
    return None


def _why_not(root: Fraction, is_exponential: bool) -> str:
    if root < 0:
        return "is negative"
    if is_exponential and root >= 1:
        return "belongs to no positive value of the unknown"
    return "is not the one that the question asks for"
