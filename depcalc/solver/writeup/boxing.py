"""Ends a question's section with its answer in a box."""

from contextlib import suppress

from ...algebra.dimensions import Mismatch, dimension
from ...algebra.numbers import evaluate
from ...derivation.derived import Derived
from ...derivation.expr import COMPARISONS, NONE, Call, Dim, Expr, Named, Num, Sym, is_logical
from ...derivation.steps import Cell, Equation, Paragraph, prose
from ...derivation.walk import nodes, surface
from ...reader.expressions.quantity import Listed, Listing, Quantity, Result
from ...worksheet.display import LONG, Display
from ...worksheet.plan import Plan
from ...worksheet.sheet import Worksheet
from .outcomes import cell, in_plain_numbers, is_approximate

_PUT_IN = 70  # nodes of the longest formula that is repeated with its values


def box_answer(plan: Plan, display: Display, label: str, answer: Result, is_compared: bool) -> None:
    """`is_compared` says that the question states a comparison, and asks whether it holds."""
    shown = cell(display, answer)
    if isinstance(answer, Quantity) and isinstance(shown, Expr) and shown is not answer.expr:
        relation = "≈" if is_approximate(answer) else "="
        name = answer.expr
        if not plan.box(name, shown, relation):
            name = _last_step(plan, display, label, answer, shown, relation=relation)
        _with_values(plan, display, name, shown)
    elif is_compared and isinstance(answer, Quantity) and (tests := _comparisons(answer.expr)):
        plan.use(_verdict(display, tests, shown))
    elif plan.is_blank():
        work = Worksheet(display)
        work.step("answer", "Result", "The answer is ", *prose(shown), ".")
        plan.use(work.done(None))
    elif isinstance(shown, Num) or (isinstance(answer, Listing) and answer.of is Listed.MARKINGS):
        plan.add(Paragraph(("So the answer is ", *prose(shown), ".")))


def _comparisons(condition: Expr) -> list[Call]:
    """Those of a condition that the question itself states, and that have values."""
    found = (n for n in nodes(condition, surface) if isinstance(n, Call) and n.name in COMPARISONS)
    return list(found) if is_logical(condition) and not condition.free else []


def _verdict(display: Display, tests: list[Call], shown: Cell) -> Derived[None]:
    work = Worksheet(display)
    work.step("answer", "Compare")
    for test in tests:
        dim = next((found for side in test.args if (found := _dimension(side))), NONE)
        values = tuple(work.number(side, dim) for side in test.args)
        for side, value in zip(test.args, values):
            if 1 < side.size <= _PUT_IN:
                work.equation(side, work.put_in(side), value)
        verdict = " is true." if evaluate(test) else " is false."
        work.say(Call(test.name, values), verdict)
    work.extend(" So the answer is ", *prose(shown), ".")
    return work.done(None)


def _dimension(side: Expr) -> Dim | None:
    with suppress(Mismatch):
        return dim if (dim := dimension(side)) != NONE else None
    return None


def _last_step(
    plan: Plan, display: Display, label: str, answer: Quantity, shown: Expr, relation: str
) -> Expr:
    """A step for an answer that the one before does not define. It gives the answer's name."""
    work, expr = Worksheet(display), answer.expr
    work.step("answer", "Result")
    if not isinstance(expr, Named | Sym) and label.isidentifier():
        expr = work.state(Named(label, "", expr, answer.dim, by_user=True))
    elif not isinstance(expr, Named) and expr.size <= _PUT_IN and not expr.free:
        work.equation(expr, work.put_in(expr), shown)
    else:
        left = expr if expr.size <= LONG else Named("answer", "", expr)
        work.add(Equation((left, shown), relation, boxed=True))
    plan.use(work.done(None))
    plan.box(expr, shown, relation)
    return expr


def _with_values(plan: Plan, display: Display, name: Expr, shown: Expr) -> None:
    """Repeat a formula with the values of the names that have one."""
    if (form := in_plain_numbers(shown)) is not None:
        plan.add(Equation((name, form), note=(f"t in {display.clock.word}s",)))
    elif shown.free and shown.size <= _PUT_IN and _has_parameters(shown):
        plan.add(Equation((name, display.put_in(shown)), note=("with the values",)))


def _has_parameters(formula: Expr) -> bool:
    return any(isinstance(node, Sym) and not node.free for node in nodes(formula, surface))
