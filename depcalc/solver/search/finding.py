"""Finds the value or the formula that a search asks for, or says why there is none."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from ...algebra.numbers import evaluate, sample
from ...derivation.expr import ZERO, Call, Expr, Sym, T, add, lift
from ...derivation.text import plain_text
from ...reader.errors import InputError, Unanswerable, refusal, suggestion
from ...reader.expressions.quantity import Quantity
from ...reader.schema.amounts import needs_values, value_of
from ...reader.schema.shapes import name_of
from ..forms import SearchTask
from ..names.settings import SetValue
from ..session import Context
from . import scan
from .rearranging import Rearranged, agrees, rearranged
from .scan import ScanResult
from .trials import Symbolic, Trial, Trials, comparisons, measured_sides


class Finder:
    def __init__(self, context: Context, task: SearchTask) -> None:
        self.context, self.task, self.goal = context, task, task.goal
        self.name = name_of(task.unknown, identifier=True)
        self.trials = Trials(context, self.name, task.expression)
        self.low, self.high = self._range()

    def _range(self) -> tuple[Fraction | None, Fraction | None]:
        if (ends := self.task.between) is None:
            return None, None
        place, remedy = self.task.between_at, "Write [low, high]."
        if len(ends) != 2:
            raise refusal(place, "`between` takes two values", remedy)
        low, high = (value_of(self.context.scope.quantity(end).expr, "`between`") for end in ends)
        if not 0 <= low < high:
            raise refusal(place, "the range must run upwards from 0 or more", remedy)
        return low, high

    @property
    def whole(self) -> bool:
        return self.trials.whole if self.task.integer is None else self.task.integer

    @property
    def is_equation(self) -> bool:
        conditions = (t.condition for t in self.trials.done.values() if t.condition is not None)
        first = next(conditions, None)
        return self.goal == "solve" or (isinstance(first, Call) and first.name == "==")

    def is_unbounded(self, found: ScanResult) -> bool:
        """Whether the condition holds as far as the scan went, with no end given on that side."""
        if self.goal == "largest":
            return found.edge and self.high is None
        return found.edge and self.low is None and not self.whole

    def number(self) -> ScanResult:
        """The value, by a scan. It raises `Symbolic` if the condition has other symbols."""
        trials = self.trials
        for probe in (1, 2, 3, 10):  # to learn what kind of name it is
            if trials(probe).condition is not None:
                break
        if not trials.used and trials.valid():
            known = sorted({*self.context.problem.parameters, *self.context.scope.symbols})
            raise self._independent(suggestion(self.name, known, "Use it in the problem."))
        is_equation = self.is_equation
        trials.forget()
        if self.whole:
            found = scan.whole(trials, "solve" if is_equation else self.goal, self.low, self.high)
        else:
            found = scan.real(trials, self.goal, self.low, self.high, is_equation=is_equation)
        if not (valid := trials.valid()):
            raise self._never_answered()
        if _is_constant(valid) and comparisons(valid[0].condition or ZERO) and not self.whole:
            raise self._independent("Search for a name that the measures in the condition use.")
        if found is None or (self.whole and is_equation and trials(found.value).margin):
            raise self._impossible(valid, is_equation)
        if not scan.is_rounding(trials, found, self.whole):
            return found
        if self.goal == "largest" and len(valid[0].gaps) == 1:
            return replace(found, edge=True, value=self.high or found.value)
        raise refusal(
            self.task.expression.place,
            f"as `{self.name}` grows, the two sides come ever closer, "
            "but no value is found at which they meet",
            "Ask for a target short of the limit, such as 99% of it.",
        )

    def formula(self, others: frozenset[Sym]) -> tuple[Expr, Rearranged]:
        """A formula in the other symbols.

        The candidates come from rearranging, or else are the roots of the equation. One is accepted
        if it matches the scan at up to two sets of values for the symbols, out of six tried.
        """
        failure = needs_values(add(sorted(others, key=lambda symbol: symbol.name)), "this search")
        if T in others or (algebra := rearranged(self.trials, effort=None)) is None:
            raise failure
        candidates, confirmed = self._candidates(algebra), 0
        for point in islice(_promising(others, candidates), 6):
            self.trials.fixed = {
                symbol.name: SetValue(Quantity(lift(value), bare=True), self.context.scope)
                for symbol, value in point.items()
            }
            self.trials.forget()
            try:
                found = self.number() if candidates and confirmed < 2 else None
            except (InputError, Symbolic):
                continue
            if found and not found.edge:
                candidates = [c for c in candidates if agrees(c, found.value, point)]
                confirmed += 1
        if not candidates or not confirmed:
            raise Unanswerable(f"no formula for `{self.name}` was found; {failure}", failure.remedy)
        return candidates[0], algebra

    def _candidates(self, algebra: Rearranged) -> list[Expr]:
        if bound := algebra.bound(self.whole):
            return [bound]
        if self.whole:
            return []
        from ...algebra.equations.symbolic_roots import symbolic_roots

        left, right = algebra.condition.args
        return symbolic_roots(left - right, algebra.unknown)

    def _independent(self, remedy: str) -> InputError:
        cause = f"the question does not depend on `{self.name}`"
        return refusal(self.task.unknown.place, cause, remedy)

    def _never_answered(self) -> InputError:
        errors = [trial.error for trial in self.trials.done.values() if trial.error]
        empty = refusal(self.task.between_at, "no whole number is in this range", "Widen it.")
        return self.trials(1).error or next(iter(errors), empty)

    def _impossible(self, valid: list[Trial], is_equation: bool) -> InputError:
        first, last = self.trials.text(valid[0].x), self.trials.text(valid[-1].x)
        if _is_constant(valid):
            return refusal(
                self.task.unknown.place,
                f"the condition fails, and does not depend on `{self.name}` "
                f"anywhere from {first} to {last}",
                "Search for a name that the measures in the condition use, or give `between`.",
            )
        if all(trial.margin == -math.inf and trial.gaps for trial in valid):
            return refusal(
                self.task.expression.place,
                f"a measure in the condition is infinite at every `{self.name}` up to {last}",
                "Look for a queue that stays overloaded, as when one server is left; "
                "a `capacity` bounds it.",
            )
        value = "whole value" if self.whole else "value"
        cause = f"no {value} of `{self.name}` from {first} to {last} meets the condition"
        best, display = _nearest(valid, is_equation), self.context.scope.display
        if sides := measured_sides(best.condition or ZERO):
            reached = " and ".join(plain_text(display.value(side)) for side in sides[:4])
            verb = "is approached, but never reached," if any(best.negligible) else "can be reached"
            where = f"{self.name} = {self.trials.text(best.x)}"
            cause += f"; the best that {verb} is {reached}, at {where}"
        remedy = "Relax the condition, or improve another part of the system."
        return refusal(self.task.expression.place, cause, remedy)


def _is_constant(valid: list[Trial]) -> bool:
    return len(valid) > 2 and len({t.margin for t in valid}) == 1 and math.isfinite(valid[0].margin)


def _nearest(valid: list[Trial], is_equation: bool) -> Trial:
    """The first trial that comes as near to meeting the condition as any."""
    scores = [-abs(trial.margin) if is_equation else trial.margin for trial in valid]
    top = max(scores)
    return next(trial for trial, score in zip(valid, scores) if score >= top - 1e-9 * abs(top))


def _promising(symbols: frozenset[Sym], formulas: list[Expr]) -> Iterator[dict[Sym, Fraction]]:
    """Values for the symbols at which a formula is positive: below 1 at first, then of any size."""
    choose = random.Random(0)
    for attempt in range(200):
        values = sorted(sample(symbols, attempt).items(), key=lambda entry: entry[0].name)
        base = Fraction(30 if attempt > 2 else 1)
        point = {symbol: value * base ** choose.randint(-1, 1) for symbol, value in values}
        with suppress(ArithmeticError):
            if any(evaluate(formula, point) > 0 for formula in formulas):
                yield point
