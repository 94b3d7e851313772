"""A search's condition as a function of the name that is searched for."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from ..algebra.numbers import evaluate, magnitude
from ..derivation.expr import COMPARISONS, NONE, TIME, Call, Dim, Expr, Num, Sym, T, is_logical
from ..derivation.walk import substitute
from ..runtime.limits import LimitError
from ..runtime.progress import report
from ..spec.errors import InputError, located, refusal
from ..spec.nodes import Scalar
from ..spec.quantity import Quantity
from .answering import plain_answer
from .session import Context, Override, Setting


@dataclass(frozen=True)
class Trial:
    """`margin` is how far the condition is from failing; for an equation, left side minus right."""

    x: Fraction
    holds: bool = False
    margin: float = -math.inf
    condition: Expr | None = None  # None if the model has no answer at this value
    error: InputError | None = None

    @property
    def is_past_limit(self) -> bool:
        return self.error is not None and isinstance(self.error.__cause__, LimitError)


def comparisons(condition: Expr) -> list[Call]:
    if isinstance(condition, Call) and condition.name in ("and", "or", "not"):
        return [found for part in condition.args for found in comparisons(part)]
    return [condition] if isinstance(condition, Call) and condition.name in COMPARISONS else []


def _margin(condition: Expr) -> float:
    if isinstance(condition, Call) and condition.name in ("and", "or"):
        return (min if condition.name == "and" else max)(map(_margin, condition.args))
    if isinstance(condition, Call) and condition.name == "not":
        return -_margin(condition.args[0])
    if isinstance(condition, Call) and condition.name in COMPARISONS and condition.name != "!=":
        left, right = condition.args
        gap = evaluate(right - left if condition.name in ("<", "<=") else left - right)
        size = float(min(magnitude(gap), 1e300)) if gap not in (math.inf, -math.inf) else math.inf
        return math.copysign(max(size, 5e-324), 1 if gap > 0 else -1) if gap else 0.0
    return math.inf if evaluate(condition) else -math.inf


class Trials:
    """Solves the problem again for each value. For t, it solves once and puts values into the formula."""

    def __init__(self, context: Context, name: str, source: Scalar) -> None:
        self.context, self.name, self.source = context, name, source
        self.done: dict[Fraction, Trial] = {}
        self.dim: Dim | None = TIME if name == "t" else None
        self.whole = self.used = False
        self.fixed: dict[str, Override] = {}  # values for other symbols
        self.formula: Expr | None = None
        if name == "t":
            varied = self.symbolic()
            self.formula = self.read(varied)
            self.used = T in self.formula.free
            self.whole = any(c.scope.stepwise for c in varied.with_cited())
            self.dim = NONE if self.whole else TIME
        elif name in context.scope.parameters:
            with suppress(InputError):
                given = context.varied({}).scope.parameter(name)
                self.dim = None if given.bare else given.dim

    def symbolic(self) -> Context:
        """The problem with the name as a symbol."""
        free = self.name == "t" and not any(
            "t" in p.parameters for p in self.context.session.document.problems.values()
        )
        return (
            self.context
            if free and "t" not in self.context.session.overrides
            else self.context.varied({self.name: None})
        )

    def read(self, varied: Context) -> Expr:
        with located(self.source.place):
            answer = plain_answer(varied, self.source)
        if not isinstance(answer, Quantity) or not is_logical(answer.expr):
            raise refusal(self.source.place, "`such_that` must be a condition", "Write, say, availability >= 99.9%.")
        return answer.expr

    def number(self, x: Fraction) -> Expr:
        exact = Num(x, "fraction" if x.denominator == 1 else "decimal")
        return self.context.work.number(exact, self.dim)

    def session_at(self, value: Expr) -> Context:
        setting = Setting(Quantity(value, self.dim or NONE, bare=self.dim in (None, NONE)), self.context.scope)
        return self.context.varied({**self.fixed, self.name: setting})

    def _condition(self, x: Fraction) -> Expr:
        if self.formula is not None and not self.fixed:
            return substitute(self.formula, {T: self.number(x)})
        varied = self.session_at(self.number(x))
        try:
            return self.read(varied)
        finally:
            self.used |= varied.session.uses(self.name)
            for context in varied.session.contexts.values():
                self.whole |= self.name in context.scope.counts
                self.dim = self.dim or context.scope.dims.get(self.name)

    def __call__(self, value: float | Fraction) -> Trial:
        x = Fraction(value)
        if x not in self.done:
            report("Searching", len(self.done))
            try:
                with located(self.source.place):
                    condition = self._condition(x)
                    if condition.free:
                        raise Symbolic(condition.free)
                    self.done[x] = Trial(x, bool(evaluate(condition)), _margin(condition), condition)
            except InputError as error:
                self.done[x] = Trial(x, error=error)
        return self.done[x]

    def valid(self) -> list[Trial]:
        return [self.done[x] for x in sorted(self.done) if self.done[x].condition is not None]


class Symbolic(Exception):
    """The condition has other symbols, so no value can be tried."""

    def __init__(self, symbols: frozenset[Sym]) -> None:
        super().__init__()
        self.symbols = symbols
