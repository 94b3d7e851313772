"""`smallest`, `largest` and `solve`: by algebra where a student would, else by a bracket and a root."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from ...algebra.equations.isolate import Stage, isolate
from ...algebra.numbers import constant, evaluate, magnitude, sample
from ...algebra.rational import SMALL_WORK, shortest
from ...derivation.expr import (
    FLOAT_DIGITS,
    INF,
    NONE,
    ZERO,
    Call,
    Expr,
    Named,
    Num,
    Sym,
    T,
    add,
    call,
    lift,
    rounded,
)
from ...derivation.steps import Cell
from ...derivation.text import plain_text
from ...derivation.walk import nodes, substitute, surface, unfold
from ...reader.errors import InputError, Unanswerable, refusal, suggestion
from ...reader.expressions.quantity import Quantity
from ...reader.schema.amounts import needs_values, value_of
from ...reader.schema.shapes import Fields, name_of
from ...runtime.limits import limits
from ...worksheet.display import in_unit
from ..names.settings import SetValue
from ..session import Context
from ..writeup.outcomes import is_approximate
from . import scan
from .trials import Symbolic, Trial, Trials, comparisons

_SIGNS = {"<=": "≤", ">=": "≥", "==": "="}


def search_for(context: Context, form: Fields, goal: str) -> Quantity:
    return _Search(context, form, goal).run()


@dataclass
class _Algebra:
    context: Context  # the problem with the name as a symbol
    condition: Call
    unknown: Sym
    stages: list[Stage] | None


class _Search:
    def __init__(self, context: Context, form: Fields, goal: str) -> None:
        self.context, self.form, self.goal, self.work = context, form, goal, context.work
        self.name = name_of(form[goal], identifier=True)
        self.trials = Trials(context, self.name, form["such_that"])
        self.low = self.high = None
        if "between" in form:
            if len(form["between"]) != 2:
                raise form.refuse("between", "`between` takes two values", "Write [low, high].")
            self.low, self.high = (
                value_of(context.scope.quantity(end).expr, "`between`") for end in form["between"]
            )
            if not 0 <= self.low < self.high:
                raise form.refuse(
                    "between", "the range must run upwards from 0 or more", "Write [low, high]."
                )

    def run(self) -> Quantity:
        try:
            found = self._scan()
        except Symbolic as others:
            return self._in_symbols(others.symbols)
        if (
            found.edge
            and (self.high if self.goal == "largest" else self.low) is None
            and not (self.whole and self.goal != "largest")
        ):
            return self._unbounded(found)
        exact = (
            self.whole
            or found.value == Fraction(f"{float(found.value):.10g}")
            or found.value != float(found.value)
        )
        value = self.trials.number(found.value)
        digits = min(
            FLOAT_DIGITS,
            *(trial.condition.digits for trial in self.trials.valid() if trial.condition),
        )
        if isinstance(value, Num) and not exact:
            value = replace(value, style="rounded", known=digits)
        unknown = Sym(self.name, lift(found.value) if self.whole else value, self.trials.dim)
        algebra = self._algebra()
        bound = algebra and algebra.stages and self._bound(algebra.stages)
        if algebra and algebra.stages and bound and self._agrees(bound, found.value):
            self._write_algebra(algebra, algebra.stages, unknown)
        else:
            bound = None
            self._write_bracket(found)
        self._write_check(unknown, derived=bound is not None)
        self.work.step(
            "search.answer",
            f"The {self.goal} {self.name}"
            if self.goal != "solve"
            else f"The solution for {self.name}",
        )
        if not self.trials(found.value).holds and self.goal != "solve" and not self._is_equation():
            side = "above" if self.goal == "smallest" else "below"
            self.work.say(f"This is the boundary: the condition holds just {side} it.")
        result = Named(
            self.name,
            "",
            bound
            if bound and not self.whole
            else rounded(found.value, digits)
            if not exact
            else unknown.value or ZERO,
            self.trials.dim,
            role="approximation" if self._is_approximate() else "count" * self.whole,
            by_user=True,
        )
        if isinstance(value, Num) and value.unit and isinstance(number := constant(result), Num):
            result = replace(result, short=in_unit(number, value.unit))
        return Quantity(self.work.state(result, self.work.value(result)), self.trials.dim or NONE)

    @property
    def whole(self) -> bool:
        return self.form.get("integer", self.trials.whole)

    def _is_approximate(self) -> bool:
        return is_approximate(Quantity(self.trials.valid()[-1].condition or ZERO))

    def _is_equation(self) -> bool:
        conditions = [
            trial.condition for trial in self.trials.done.values() if trial.condition is not None
        ]
        return self.goal == "solve" or any(
            isinstance(c, Call) and c.name == "==" for c in conditions[:1]
        )

    def _scan(self) -> scan.ScanResult:
        trials = self.trials
        for probe in (1, 2, 3, 10):  # to learn what kind of name it is
            if trials(probe).condition is not None:
                break
        if not trials.used and trials.valid():
            known = sorted({*self.context.problem.parameters, *self.context.scope.symbols})
            raise self._independent(suggestion(self.name, known, "Use it in the problem."))
        is_equation = self._is_equation()
        trials.forget()
        if self.whole:
            found = scan.whole(trials, "solve" if is_equation else self.goal, self.low, self.high)
        else:
            found = scan.real(trials, self.goal, self.low, self.high, is_equation)
        valid = trials.valid()
        if not valid:
            errors = [trial.error for trial in trials.done.values() if trial.error]
            raise trials(1).error or (
                errors[0]
                if errors
                else self.form.refuse("between", "no whole number is in this range", "Widen it.")
            )
        tests = [comparisons(t.condition) for t in valid if t.condition]
        if _is_constant(valid) and tests[0] and not self.whole:
            raise self._independent("Search for a name that the measures in the condition use.")
        if found is None or self.whole and is_equation and trials(found.value).margin:
            raise self._impossible(valid, is_equation)
        if scan.is_rounding(trials, found, self.whole):
            if self.goal == "largest" and len(valid[0].gaps) == 1:
                return replace(found, edge=True, value=self.high or found.value)
            cause = f"as `{self.name}` grows, the two sides come ever closer, but no value is found at which they meet"
            raise refusal(
                self.form["such_that"].place,
                cause,
                "Ask for a target short of the limit, such as 99% of it.",
            )
        return found

    def _independent(self, remedy: str) -> InputError:
        return refusal(
            self.form[self.goal].place, f"the question does not depend on `{self.name}`", remedy
        )

    def _text(self, x: Fraction) -> str:
        return plain_text(self.trials.number(Fraction(f"{float(x):.6g}")))

    def _impossible(self, valid: list[Trial], is_equation: bool) -> InputError:
        if _is_constant(valid):
            span = f"from {self._text(valid[0].x)} to {self._text(valid[-1].x)}"
            cause = f"the condition fails, and does not depend on `{self.name}` anywhere {span}"
            remedy = "Search for a name that the measures in the condition use, or give `between`."
            return refusal(self.form[self.goal].place, cause, remedy)
        if all(t.margin == -math.inf and t.gaps for t in valid):
            cause = f"a measure in the condition is infinite at every `{self.name}` up to {self._text(valid[-1].x)}"
            remedy = "Look for a queue that stays overloaded, as when one server is left; a `capacity` bounds it."
            return refusal(self.form["such_that"].place, cause, remedy)
        top = max(-abs(t.margin) if is_equation else t.margin for t in valid)
        best = next(
            t
            for t in valid
            if (-abs(t.margin) if is_equation else t.margin) >= top - 1e-9 * abs(top)
        )
        sides = [
            side
            for test in comparisons(best.condition or ZERO)
            for side in test.args
            if not isinstance(side, Num)
        ]
        reached = " and ".join(plain_text(self.work.value(side)) for side in sides[:4])
        verb = "is approached, but never reached," if any(best.negligible) else "can be reached"
        cause = (
            f"no {'whole ' * self.whole}value of `{self.name}` from {self._text(valid[0].x)} to "
            f"{self._text(valid[-1].x)} "
            f"meets the condition"
            + f"; the best that {verb} is {reached}, at {self.name} = {self._text(best.x)}"
            * bool(reached)
        )
        return refusal(
            self.form["such_that"].place,
            cause,
            "Relax the condition, or improve another part of the system.",
        )

    def _unbounded(self, found: scan.ScanResult) -> Quantity:
        side, value = ("large", INF) if self.goal == "largest" else ("small", ZERO)
        text = f"the condition still holds at {self.name} = {self._text(found.value)}, the most extreme value tried"
        self.work.warn(f"{text}, so it sets no limit on how {side} {self.name} may be")
        self.work.step(
            "search.answer",
            f"The {self.goal} {self.name}",
            f"There is no {self.goal} value: {text}.",
        )
        return Quantity(
            self.work.state(Named(self.name, "", value, self.trials.dim, by_user=True)),
            self.trials.dim or NONE,
        )

    def _algebra(self, work: int | None = SMALL_WORK) -> _Algebra | None:
        varied, unknown = self.trials.symbolic(), T if self.name == "t" else Sym(self.name)
        try:
            with limits({"symbolic": work, "states": 500, "listed_states": 100} if work else {}):
                condition = self.trials.read(varied)
            if not isinstance(condition, Call) or comparisons(condition) != [condition]:
                return None
            return _Algebra(varied, condition, unknown, isolate(condition, unknown))
        except (InputError, ArithmeticError):
            return None

    def _bound(self, stages: list[Stage]) -> Expr | None:
        _, relation, right = stages[-1]
        if not self.whole or relation == "==":
            return right
        return {
            ">=": call("ceil", right),
            ">": call("floor", right) + 1,
            "<=": call("floor", right),
            "<": call("ceil", right) - 1,
        }[relation]

    @staticmethod
    def _agrees(formula: Expr, value: Fraction, point: dict[Sym, Fraction] | None = None) -> bool:
        try:
            return magnitude(evaluate(formula, point) - value) <= 1e-9 * value
        except ArithmeticError:
            return False

    def _write_algebra(self, algebra: _Algebra, stages: list[Stage], unknown: Sym) -> None:
        work = self.work
        self.context.adopt(algebra.context, "")
        work.step("search.rearrange", f"Rearrange for {self.name}")
        work.say("Undo one operation at a time.")
        if any(relation != stages[0][1] for _, relation, _ in stages):
            work.extend(" A negative factor or a reciprocal turns the inequality round.")
        if self.whole:
            work.extend(" Then take the nearest whole number that fits.")
        shown = [
            (algebra.condition.args[0], algebra.condition.name, algebra.condition.args[1]),
            *stages,
        ]
        for left, relation, right in dict.fromkeys(shown):
            sides = (substitute(side, {algebra.unknown: unknown}) for side in (left, right))
            work.equation(*sides, relation=_SIGNS.get(relation, relation))
        if not (right := stages[-1][2]).free and not isinstance(right, Num):
            for form in dict.fromkeys(
                [*[work.put_in(right)] * (right.size < 40), work.number(right, self.trials.dim)]
            ):
                if form is not right:
                    work.equation(unknown, form, relation=_SIGNS.get(stages[-1][1], stages[-1][1]))

    def _write_bracket(self, found: scan.ScanResult) -> None:
        work, trials = self.work, list(found.bracket)
        tests = [comparisons(trial.condition) for trial in trials if trial.condition is not None]
        columns = [
            (i, j)
            for i, test in enumerate(tests[-1] if tests else [])
            for j, side in enumerate(test.args)
            if not isinstance(side, Num)
        ]
        columns = [
            (i, j) for i, j in columns if all(len(test) == len(tests[-1]) for test in tests)
        ][:4]
        text = "Try values until the condition changes."
        work.step(
            "search.bracket",
            f"Search for {self.name}",
            text,
            f" It is: {self.form['such_that'].text}.",
        )
        rows: list[list[Cell]] = []
        for trial in trials:
            verdict = "no answer" if trial.error else "holds" if trial.holds else "fails"
            if self._is_equation() and not trial.error:
                verdict = (
                    "equal"
                    if not trial.margin
                    else "left is larger"
                    if trial.margin > 0
                    else "left is smaller"
                )
            values = [
                work.value(comparisons(trial.condition)[i].args[j]) if trial.condition else ""
                for i, j in columns
            ]
            rows.append([self.trials.number(trial.x), *values, verdict])
        names = [_unplaced(tests[-1][i].args[j]) for i, j in columns]
        work.table([Sym(self.name), *names, "condition"], rows)
        if not self.whole and not found.edge:
            work.say(
                "Interpolating again and again between the two narrows the interval to 13 digits."
            )

    def _write_check(self, unknown: Sym, derived: bool) -> None:
        """Solve the problem once more with the value found."""
        work, varied = self.work, self.trials.session_at(unknown.value or ZERO)
        if self.trials.formula is not None:
            condition = substitute(self.trials.formula, {T: work.value(unknown)})
        else:
            try:
                condition = self.trials.read(varied)
            except InputError:  # the boundary itself is outside the model
                return
            if not derived:
                self.context.adopt(
                    varied, f"With {self.name} = {plain_text(unknown.value or ZERO)}: "
                )
        work.step("search.check", "Check", "With ", unknown, " = ", work.value(unknown), ":")
        for side in dict.fromkeys(
            side
            for test in comparisons(condition)
            for side in test.args
            if not isinstance(side, Num)
        ):
            work.equation(side, work.value(side))

    def _in_symbols(self, others: frozenset[Sym]) -> Quantity:
        """A formula in the other symbols, accepted if it matches the search at some values of theirs."""
        failure = needs_values(add(sorted(others, key=lambda symbol: symbol.name)), "this search")
        if T in others or (algebra := self._algebra(None)) is None:
            raise failure
        if algebra.stages and (bound := self._bound(algebra.stages)):
            candidates = [bound]
        else:
            from ...algebra.equations.symbolic_roots import symbolic_roots

            left, right = algebra.condition.args
            candidates = [] if self.whole else symbolic_roots(left - right, algebra.unknown)
        confirmed = 0
        for point in islice(_promising(others, candidates), 6):
            self.trials.fixed = {
                s.name: SetValue(Quantity(lift(v), bare=True), self.context.scope)
                for s, v in point.items()
            }
            self.trials.forget()
            try:
                found = self._scan() if candidates and confirmed < 2 else None
            except (InputError, Symbolic):
                continue
            if found and not found.edge:
                candidates, confirmed = (
                    [c for c in candidates if self._agrees(c, found.value, point)],
                    confirmed + 1,
                )
        if not candidates or not confirmed:
            raise Unanswerable(f"no formula for `{self.name}` was found; {failure}", failure.remedy)
        short = shortest(unfold(candidates[0]))
        result = Named(self.name, "", candidates[0], self.trials.dim, short=short, by_user=True)
        if algebra.stages:
            self._write_algebra(
                algebra, algebra.stages, Sym(self.name, candidates[0], self.trials.dim)
            )
        else:
            self.context.adopt(algebra.context, "")
            self.work.step(
                "search.rearrange",
                f"Solve for {self.name}",
                "Set ",
                algebra.condition.args[0],
                " equal to ",
            )
            self.work.extend(
                algebra.condition.args[1],
                ", and take the positive root that the question asks for.",
            )
        self.work.step(
            "search.answer",
            f"The solution for {self.name}",
            "This holds wherever the formula is positive.",
        )
        return Quantity(self.work.state(result), self.trials.dim or NONE)


def _is_constant(valid: list[Trial]) -> bool:
    return len(valid) > 2 and len({t.margin for t in valid}) == 1 and math.isfinite(valid[0].margin)


def _promising(symbols: frozenset[Sym], formulas: list[Expr]) -> Iterator[dict[Sym, Fraction]]:
    """Values for the symbols, below 1 at first and then of any size, at which one of the formulas is positive."""
    choose = random.Random(0)
    for attempt in range(200):
        values = sorted(sample(symbols, attempt).items(), key=lambda entry: entry[0].name)
        point = {
            symbol: value * Fraction(30) ** (choose.randint(-1, 1) * (attempt > 2))
            for symbol, value in values
        }
        with suppress(ArithmeticError):
            if any(evaluate(formula, point) > 0 for formula in formulas):
                yield point


def _unplaced(side: Expr) -> Cell:
    """A column's heading: a measure without the arguments that differ from row to row."""
    return (
        replace(side, args=())
        if isinstance(side, Named)
        else side
        if side.size < 12 and not any(isinstance(n, Named) and n.args for n in nodes(side, surface))
        else "value"
    )
