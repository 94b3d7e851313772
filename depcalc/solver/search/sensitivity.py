"""The derivative of a measure by a parameter, and the parts ranked by what improving each would gain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache

from ...algebra.analysis.calculus import derivative
from ...algebra.numbers import evaluate, magnitude, sample
from ...algebra.rational import SMALL_WORK, shortest
from ...algebra.signs import is_zero
from ...derivation.expr import NONE, TIME, Expr, Named, Num, Sym, T, digits_within, rounded
from ...derivation.greek import GREEK
from ...derivation.walk import substitute, unfold
from ...reader.errors import InputError, Unanswerable, located, refusal, suggestion
from ...reader.expressions.quantity import Listed, Listing, Quantity
from ...reader.schema.amounts import value_of
from ...reader.schema.shapes import Fields, name_of
from ...reader.yaml.nodes import Scalar
from ...runtime.limits import limits
from ...runtime.progress import report
from ...worksheet.sheet import joined
from ..answering import plain_answer
from ..names.settings import SetValue
from ..session import Context

_STEP = Fraction(1, 200)
_RANKED = 30


def _quantity(context: Context, source: Scalar) -> Quantity:
    with located(source.place):
        answer = plain_answer(context, source)
    if not isinstance(answer, Quantity):
        raise refusal(
            source.place,
            "this is a name or a list, not a number",
            "Give a measure such as `availability`.",
        )
    return answer


def _value_of_name(context: Context, name: str) -> tuple[Quantity | None, Context]:
    """The name's value in the first problem that has one, and that problem."""
    owner = next((c for c in reversed(context.with_cited()) if name in c.scope.values), context)
    return owner.scope.values.get(name), owner


def _require_one_value(context: Context, name: str) -> None:
    owners = [c for c in context.with_cited() if name in c.scope.values]
    values = [SetValue(c.scope.values[name], c.scope).value_in(context.scope).expr for c in owners]
    if not all(is_zero(value - values[0]) for value in values):
        ids = joined([owner.problem.id for owner in owners])
        raise Unanswerable(
            f"`{name}` has different values in the problems {ids}", "Rename one of them."
        )


def slope(context: Context, form: Fields) -> Quantity:
    source, name, work = form["derivative"], name_of(form["by"], identifier=True), context.work
    measure = _quantity(context, source)
    given, owner = _value_of_name(context, name)
    if given is None and not (
        T in measure.expr.free if name == "t" else context.session.uses(name)
    ):
        known = sorted({*context.problem.parameters, *context.scope.symbols})
        raise refusal(
            form["by"].place,
            f"the question does not depend on `{name}`",
            suggestion(name, known, "Use it in the problem."),
        )
    if any(name in c.scope.counts for c in context.with_cited()):
        raise refusal(
            form["by"].place,
            f"`{name}` is a count, so nothing has a derivative by it",
            "Use `sweep`.",
        )
    if not measure.expr.free and isinstance(evaluate(measure.expr), float):
        raise Unanswerable(
            "this is infinite, so it has no derivative", "Under overload, ask for `utilization`."
        )
    _require_one_value(context, name)
    by = (
        TIME
        if name == "t"
        else given.dim
        if given and not given.bare
        else owner.scope.dims.get(name, NONE)
    )
    letter = measure.expr.base if isinstance(measure.expr, Named) else f"({source.text})"
    result = Named(
        f"∂{letter}/∂{GREEK.get(name, name)}", "", measure.expr, measure.dim.times(by, -1)
    )
    formula = (
        _by_calculus(context, source, name, measure.expr, given)
        if owner.scope.clock == context.scope.clock
        else None
    )
    if formula is not None:
        work.step(
            "sensitivity.derivative",
            f"Derivative by {name}",
            "Differentiate the formula, with the other names held fixed.",
        )
        result = work.state(replace(result, value=formula))
    elif given is None or measure.expr.free:
        raise Unanswerable(
            "this measure has no formula to differentiate", "Give every symbol a value."
        )
    else:
        value, error = _by_differences(context, source, name, given, owner)
        text = (
            "There is no short formula, so solve again on both sides of the value, and extrapolate the "
            "difference quotients"
        )
        work.step(
            "sensitivity.differences",
            f"Derivative by {name}",
            f"{text} to step 0. This approximation is good to about {error:.0e}.",
        )
        ratio = (owner.scope.clock.seconds / context.scope.clock.seconds) ** by.time
        number = rounded(value / ratio, max(6, digits_within(error)))
        result = work.state(replace(result, value=number, role="approximation"))
    if (
        given is not None
        and not measure.expr.free
        and evaluate(measure.expr)
        and owner.scope.clock == context.scope.clock
    ):
        work.say(
            f"So 1% more {name} changes the measure by about ",
            work.number(result * given.expr / measure.expr),
            "%.",
        )
    return Quantity(result, result.dim or NONE)


def _by_calculus(
    context: Context, source: Scalar, name: str, measure: Expr, given: Quantity | None
) -> Expr | None:
    unknown = T if name == "t" else Sym(name)
    try:
        if given is None:
            return shortest(unfold(derivative(measure, unknown)))
        with limits({"symbolic": 5 * SMALL_WORK, "states": 500, "listed_states": 100}):
            general = _quantity(context.varied({name: None}), source).expr
        if general.bulk > 20_000:
            return None
        at_value = substitute(general, {unknown: given.expr})
        formula = substitute(shortest(unfold(derivative(general, unknown))), {unknown: given.expr})
        point = sample(measure.free | at_value.free | formula.free)
        expected = evaluate(measure, point)  # the general formula may not hold at this value
        evaluate(formula, point)
        return (
            formula
            if magnitude(evaluate(at_value, point) - expected) <= 1e-12 * magnitude(expected)
            else None
        )
    except (InputError, ArithmeticError):
        return None


def _by_differences(
    context: Context, source: Scalar, name: str, given: Quantity, owner: Context
) -> tuple[Fraction, float]:
    """Central differences or, at the edge of the name's range, one-sided ones; extrapolated as Richardson does."""
    x = value_of(given.expr, "a derivative")

    @cache
    def at(offset: Fraction) -> Fraction:
        setting = SetValue(replace(given, expr=Num(x + offset, "decimal")), owner.scope)
        return value_of(_quantity(context.varied({name: setting}), source).expr, "a derivative")

    failure: InputError | None = None
    for start in ((abs(x) or Fraction(1, 10**6)) * _STEP / 100**k for k in range(3)):
        for ahead, behind in ((1, 1), (0, 1), (1, 0)):
            row: list[Fraction] = []
            try:
                for level in range(4):
                    step = start / 2**level
                    new = [(at(ahead * step) - at(-behind * step)) / ((ahead + behind) * step)]
                    for order, earlier in enumerate(row, 1):
                        new.append(
                            new[-1] + (new[-1] - earlier) / (2 ** ((ahead + behind) * order) - 1)
                        )
                    row = new
            except (InputError, Unanswerable) as error:
                failure = error if isinstance(error, InputError) else failure
                continue
            if ahead and behind and _has_a_kink(at, start):
                break
            if abs(row[-1] - row[-2]) <= 1e-6 * abs(row[-1]):
                return row[-1], max(1e-12, float(abs(row[-1] - row[-2]) / (abs(row[-1]) or 1)))
            break
    raise failure or Unanswerable(
        f"the measure does not change smoothly with `{name}` here", "Use `sweep`."
    )


def _has_a_kink(at: Callable[[Fraction], Fraction], step: Fraction) -> bool:
    """Whether the slopes on the two sides stay apart as the step shrinks."""
    here = at(Fraction(0))
    wide, narrow = (abs(at(h) - 2 * here + at(-h)) / h for h in (step, step / 8))
    return narrow > wide / 2 and narrow * step > abs(here) / 10**7


def ranking(context: Context, source: Scalar) -> Listing:
    measure, work = _quantity(context, source), context.work
    if not measure.expr.free and isinstance(evaluate(measure.expr), float):
        raise Unanswerable(
            "this is infinite, so no gain can be measured", "Under overload, ask for `bottleneck`."
        )
    base = value_of(measure.expr, "a ranking")
    meaning, problems = context.model_class.improvements(context.problem.node)
    variants = {
        name: context.varied({}, replace(context.problem, node=node))
        for name, node in problems.items()
    }
    if improved := context.model().improved():
        meaning, variants = (
            improved.meaning,
            {name: context.with_spec(spec) for name, spec in improved.variants.items()},
        )
        if improved.left_out:
            work.warn(
                f"not ranked, since their data are in other problems: {', '.join(improved.left_out)}"
            )
    if not variants:
        meaning = "its value raised by 1%"
        names = [
            n
            for n, q in context.scope.values.items()
            if n not in context.scope.counts and not q.expr.free
        ]
        raised = {
            n: replace(
                context.scope.values[n], expr=context.scope.values[n].expr * Fraction(101, 100)
            )
            for n in names
        }
        variants = {n: context.varied({n: SetValue(q, context.scope)}) for n, q in raised.items()}
    values = {}
    for i, (name, varied) in enumerate(variants.items()):
        report("Ranking", i, len(variants))
        try:
            values[name] = _quantity(varied, source).expr
        except InputError:
            work.warn(f"{name} is not ranked: the problem has no answer with {meaning}")
    if not values:
        raise Unanswerable("there is nothing to rank", "Give the rates names under `parameters`.")
    if borrowed := [
        name
        for name in context.scope.declared(("components", "events"))
        if name not in problems and problems
    ]:
        work.warn(f"not ranked, since their data are in other problems: {', '.join(borrowed)}")
    order = sorted(values, key=lambda name: -magnitude(evaluate(values[name]) - base))
    work.step(
        "sensitivity.ranking",
        "Ranking",
        f"Solve again for each in turn, with {meaning}. Unchanged, ",
    )
    work.extend(f"{source.text} is ", work.number(measure.expr, measure.dim), ".")
    rows = [
        (
            name,
            work.number(values[name], measure.dim),
            work.number(values[name] - measure.expr, measure.dim),
        )
        for name in order[:_RANKED]
    ]
    work.table(("", source.text, "change"), rows)
    return Listing(
        Listed.RANKING, order, ", ".join(order[:_RANKED]) + ", …" * (len(order) > _RANKED)
    )
