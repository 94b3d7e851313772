"""Answers one question, of any form."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ..algebra.numbers import evaluate
from ..algebra.signs import cancelled, decided
from ..derivation.expr import Expr, Named, Num, Sym, is_logical
from ..derivation.steps import Cell
from ..derivation.text import plain_text
from ..reader.errors import InputError, faults_of, located, nearest, refusal, related
from ..reader.expressions.quantity import Answer, Listed, Listing, Quantity, Row, common
from ..reader.expressions.syntax import canonical, references
from ..reader.schema.amounts import Count, value_of
from ..reader.schema.shapes import Fields
from ..reader.yaml.nodes import Scalar, is_empty, keyword, scalar
from ..runtime.limits import require
from ..runtime.progress import report
from ..worksheet.sheet import abridged, gap, joined
from .names.labels import Asking
from .names.settings import Override, SetFormula, SetValue
from .questions import EXPRESSIONS, SEARCHES, Question
from .session import Context, Swept
from .slips import require_use
from .writeup.outcomes import cell


def answer(context: Context, question: Question) -> Answer:
    session, outer = context.session, context.session.asking
    with located(question.place):
        form = question.form(context.scope)
        session.asking = Asking(
            context.problem.id, question, session if _names_a_measure(context, form) else None
        )
        try:
            return _changed(context, form) if "with" in form else _swept(context, form)
        finally:
            session.asking = outer


def _names_a_measure(context: Context, form: Fields) -> bool:
    source = next(form[key] for key in EXPRESSIONS if key in form)
    problems = context.session.document.problems
    for *owners, name in (
        reference.path for reference in references(context.scope.parse(source, measures=True))
    ):
        if not owners and context.is_measure(name):
            return True
        other = context.session.context(owners[0]) if owners and owners[0] in problems else None
        if owners and (
            other is None or name not in other.labels.questions or other.is_measure(name)
        ):
            return True
    return False


def _changed(context: Context, form: Fields) -> Answer:
    """The answer under the values of `with`."""
    changes: dict[str, Override] = {}
    shown: list[str] = []
    searched = [canonical(form[key].text.strip()) for key in SEARCHES if key in form]
    for name, node in form["with"].items():
        changes[name] = None if is_empty(node) else SetFormula(name, scalar(node), context)
        shown.append(f"{name} as a symbol" if is_empty(node) else f"{name} = {node.text}")
        if changes[name] and name in (*form.get("sweep", ()), *searched):
            context.work.warn(
                f"{node.place}: the question varies `{name}` itself, so this value is not used"
            )
    varied = context.varied(changes)
    result = _swept(varied, form)
    for name in changes:
        require_use(varied, name, form["with"].at(name), form)
    context.adopt(varied, f"With {(text := joined(shown))}: ")
    context.sweeps += [
        replace(sweep, setting=f", {text}{sweep.setting}") for sweep in varied.sweeps
    ]
    return result


def _core(context: Context, form: Fields) -> Answer:
    if search := next((key for key in SEARCHES if key in form), None):
        from .search.searching import search_for

        return search_for(context, form, search)
    if "value" not in form:
        from .search import sensitivity

        return (
            sensitivity.ranking(context, form["rank"])
            if "rank" in form
            else sensitivity.slope(context, form)
        )
    return plain_answer(context, form["value"])


def plain_answer(context: Context, source: Scalar) -> Answer:
    """The value of an expression, in which a name that the problem does not know may not pose as a measure."""
    scope = context.scope
    if context.kind != "calculation":
        context.model()
    known = set(scope.symbols)
    result = _without_idle_symbols(scope.answer(source), positive=context.kind != "calculation")
    new = [
        name
        for name in scope.symbols
        if name not in known and scope.symbols[name].line >= source.place.line
    ]
    if not new:
        return result
    measures, listing = (
        context.measure_names(),
        f"`depcalc measures {context.kind}` lists what can be asked.",
    )
    paths = [reference.path for reference in references(scope.parse(source, measures=True))]
    grounded = any(
        len(p) > 1 or context.is_measure(p[0]) or p[0] in known or p[0] in scope.parameters
        for p in paths
    )
    grounded |= any(path[0] in context.labels.questions for path in paths)
    if context.kind != "calculation" and not grounded:
        wording = keyword(source.text)
        close = related(wording, measures) or (
            nearest(wording, measures, 0.65) if len(wording) > 3 else None
        )
        slips = [(source.place, source.text, close)]
    else:
        found = [(name, nearest(name, measures, 0.75)) for name in new if len(name) > 3]
        slips = [(scope.symbols[name], name, close) for name, close in found if close]
    for place, text, close in slips:
        for name in new:
            del scope.symbols[name]
        raise refusal(
            place, f"unknown measure `{text}`", f"Did you mean `{close}`?" if close else listing
        )
    return result


def _without_idle_symbols(result: Answer, positive: bool) -> Answer:
    """The answer as a number, or as yes or no, if it does not depend on its symbols."""
    if not isinstance(result, Quantity):
        return result
    expr = result.expr
    value = decided(expr, positive) if is_logical(expr) else cancelled(expr)
    if value is not expr and isinstance(expr, Named):
        value = replace(expr, value=value, short=None)
    return replace(result, expr=value)


def _swept(context: Context, form: Fields) -> Answer:
    sweeps: Fields = form.get("sweep", {})
    points = {name: _points(context, name, given) for name, given in sweeps.items()}
    total = 1
    for values in points.values():
        require("sweep", total := total * len(values), "the sweep")

    def inner(current: Context, names: list[str]) -> Answer:
        if not names:
            return _core(current, form)
        return _sweep(
            current, names[0], points[names[0]], lambda varied: inner(varied, names[1:]), form
        )

    return inner(context, list(points))


def _points(
    context: Context, name: str, given: list[Scalar] | Fields
) -> list[SetValue | SetFormula]:
    scope = context.scope
    if isinstance(given, list):
        return [SetFormula(name, node, context) for node in given]
    ends = [SetFormula(name, given[key], context).value_in(context) for key in ("from", "to")]
    low, high = (value_of(end.expr, "a sweep") for end in ends)
    like = common(ends[0].expr, ends, "sweep between")
    whole = (
        like.bare
        and low.denominator == high.denominator == 1
        and 0 < abs(high - low) <= 50
        and not given.get("log")
    )
    count = (
        Count(2).read(given["points"], scope)
        if "points" in given
        else int(abs(high - low)) + 1
        if whole
        else 11
    )
    assert isinstance(count, int)
    with located(given.at("points")):
        require("sweep", count, "the sweep")
    if given.get("log"):
        if min(low, high) <= 0:
            raise given.refuse(
                "log", "a sweep with equal ratios needs positive ends", "Start above 0."
            )
        values = [
            Fraction(f"{float(low) * float(high / low) ** (i / (count - 1)):.15g}")
            for i in range(count)
        ]
    else:
        values = [low + (high - low) * i / (count - 1) for i in range(count)]
    unit = next(
        (end.expr.unit for end in ends[::-1] if isinstance(end.expr, Num) and end.expr.unit), None
    )
    numbers = [Num(v, "decimal" if v.denominator > 1 or unit else "fraction", unit) for v in values]
    shown = [number if unit else context.work.number(number, like.dim) for number in numbers]
    return [SetValue(Quantity(number, like.dim, like.bare), scope) for number in shown]


def _sweep(
    context: Context,
    name: str,
    points: list[SetValue | SetFormula],
    ask: Callable[[Context], Answer],
    form: Fields,
) -> Row:
    work, entries, failures, values = context.work, list[Answer](), [], []
    for i, point in enumerate(points):
        report("Sweeping", i, len(points))
        varied = context.varied({name: point})
        values.append(
            value := point.quantity if isinstance(point, SetValue) else point.value_in(varied)
        )
        try:
            with located(form.place):
                entries.append(ask(varied))
                cell(work, entries[-1])
        except InputError as error:
            failures.append(error)
            entries[i:] = [Listing(Listed.NOTHING, None, "no answer")]
            work.warn(f"at {name} = {plain_text(value.expr)}: {faults_of(error)[0].cause}")
            continue
        if not isinstance(entries[-1], Quantity) or entries[-1].expr.free:
            context.note_use_of(varied)
        context.sweeps += [
            replace(s, setting=f", {name} = {plain_text(value.expr)}{s.setting}")
            for s in varied.sweeps
        ]
        if i == len(failures):
            require_use(varied, name, form["sweep"].at(name), form)
            context.adopt(varied, f"For {name} = {plain_text(value.expr)}: ")
    if len(failures) == len(values):
        raise failures[0]
    heading = form["value"].text if "value" in form else "answer"
    rows: list[tuple[Cell, Cell]] = [
        (value.expr, cell(work, entry)) for value, entry in zip(values, entries)
    ]
    work.step("sweep", "Table", "The same steps for each value give:")
    work.table((Sym(name), heading), [row or gap(2) for row in abridged(rows, 60)])
    pairs = [
        (v.expr, e)
        for v, e in zip(values, entries)
        if isinstance(e, Quantity) and not (e.expr.free | v.expr.free)
    ]
    if len(pairs) > 1:
        dims = values[0].dim, pairs[0][1].dim
        context.sweeps.append(
            Swept(name, heading, dims, [(_float(x), _float(y.expr)) for x, y in pairs])
        )
    return Row(tuple(entries))


def _float(expr: Expr) -> float:
    return float(evaluate(expr))
