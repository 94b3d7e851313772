"""A mean lifetime as the integral of a survival function."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..algebra.analysis.areas import area_under, total_area
from ..algebra.analysis.exponentials import Term, expand, written
from ..algebra.analysis.pieces import NoPieces, Stretch, has_cases, merged, pieces
from ..algebra.numbers import Undefined, constant
from ..algebra.quadrature import TOLERANCE
from ..algebra.rational import SMALL_WORK, simplify
from ..algebra.shaping import vanishes
from ..algebra.signs import is_zero
from ..derivation.derived import Derived
from ..derivation.expr import (
    INF,
    INTEGRAL_DIGITS,
    ONE,
    TIME,
    TRUE,
    ZERO,
    Add,
    Call,
    Expr,
    Named,
    Num,
    Pow,
    T,
    add,
    call,
    lift,
)
from ..derivation.walk import (
    deep,
    inputs_of,
    is_opaque,
    nodes,
    substitute,
    surface,
    unfold,
    write_out,
)
from ..runtime.limits import limit
from .display import LONG, Display
from .sheet import Worksheet

_TERMS_SHOWN = 16
_INTEGRAND_SIZE = 80  # nodes
_NUMERICALLY = (
    "by the trapezoidal rule, on a scale of t that crowds the points towards both ends. The step "
    "is halved until the relative change is below ",
    Num(Fraction(str(TOLERANCE)), "decimal"),
    ".",
)


def mean_lifetime(display: Display, survival: Expr, name: Named) -> Derived[Named] | None:
    """∫₀^∞ of a survival function; None if it has symbols and no closed form.

    A function with cases is integrated piece by piece, one that multiplies out into exponentials
    term by term, and any other numerically. Multiplying out is the main cost, and is held to an
    allowance of work. That the mean is this area is in Trivedi, Probability and Statistics with
    Reliability, Queuing and Computer Science Applications, chapter 4.
    """
    symbolic = bool(survival.free - {T})
    for node in nodes(survival):
        if isinstance(node, Named) and node.guard and node.guard.no_mean:
            raise Undefined(node.guard.no_mean)
    if has_cases(whole := _to_its_end(survival), T):
        with suppress(NoPieces):
            return _piece_by_piece(display, survival, merged(pieces(whole, T)), name)
        if symbolic:
            return None
    terms = expand(survival, limit("symbolic") // 10 if symbolic else SMALL_WORK)
    if terms is not None and (symbolic or len(terms) <= _TERMS_SHOWN):
        return term_by_term(display, survival, terms, name)
    if symbolic:
        return None
    integral = call("integral", survival)
    name = replace(name, absorbs=inputs_of(survival) | survival.absorbed)
    work = Worksheet(display)
    work.step("integrate.numerically", "Integrate", "The mean is the area under ", survival, ". ")
    if terms is not None:
        work.extend(f"Multiplied out it has {len(terms)} terms. {area_rule(terms)}")
        return work.done(work.state(replace(name, value=constant(total_area(terms))), integral))
    integrand = unfold(survival)
    is_new = integrand is not work.final(survival)
    if is_new and integrand.size <= _INTEGRAND_SIZE and not is_opaque(integrand):
        work.extend("Written out, that is:")
        work.equation(survival, integrand)
    work.extend("The area is found numerically, ", *_NUMERICALLY)
    return work.done(work.state(replace(name, value=constant(integral)), integral))


def _to_its_end(survival: Expr) -> Expr:
    """The function with each user's formula ended where it reaches 0."""
    guarded = [
        n for n in nodes(survival) if isinstance(n, Named) and n.guard and n.guard.lasts is not TRUE
    ]
    if not guarded:
        return survival
    ended = substitute(
        survival, {n: call("if", n.guard.lasts, n.value, n.guard.after) for n in guarded if n.guard}
    )
    return write_out(ended, lambda node: deep(node) if T in node.free else ())


def _piece_by_piece(
    display: Display, survival: Expr, parts: list[Stretch], name: Named
) -> Derived[Named] | None:
    areas = [(piece, area_under(piece)) for piece in parts if not vanishes(piece.formula)]
    if any(area is None for _, area in areas):
        return None
    text = "The mean is the area under ", survival, ", which has one formula for each range of t."
    work = Worksheet(display)
    work.step("integrate.pieces", "Integrate piece by piece", *text)
    if is_zero(parts[-1].formula):
        work.extend(" It reaches 0 at t = ", _time(work, parts[-1].low), ", where the life ends.")
    if any(area and area.digits <= INTEGRAL_DIGITS for _, area in areas):
        work.extend(" An area that is given only as a number is found ", *_NUMERICALLY)
    names = []
    for number, (piece, area) in enumerate(areas, 1):
        assert area is not None
        integral = call("integral", piece.formula, _time(work, piece.low), _time(work, piece.high))
        absorbs = inputs_of(integral) if area.rough else survival.absorbed
        part = Named("I", str(number), area, name.dim, absorbs=absorbs)
        if len(areas) == 1:
            return work.done(work.state(replace(name, value=area, absorbs=absorbs), integral, area))
        names.append(work.state(part, integral, area))
    return work.done(work.work_out(replace(name, value=add(names))))


def _time(display: Display, end: Expr) -> Expr:
    return end if end is ZERO or end is INF or inputs_of(end) else display.number(end, TIME)


def area_rule(terms: list[Term]) -> str:
    """The area under one such term. It is in words, since any letter may be the user's."""
    has_powers = any(term.power for term in terms)
    if all(term.shape is ONE for term in terms):
        if has_powers:
            return (
                "A term coefficient·t^power·e^(−rate·t) has the area "
                "coefficient·power!/rate^(power + 1)."
            )
        return "A term coefficient·e^(−rate·t) has the area coefficient/rate."
    form, area = "", "scale·(1/shape)!/factor^(1/shape)"
    if has_powers:
        form = "t^(order − 1)·"
        area = "scale^order·(order/shape)!/(order·factor^(order/shape))"
    half = ", and (1/2)! = √π/2" if terms[0].shape is lift(2) else ""
    return (
        f"A term {form}exp(−factor·(t/scale)^shape) has the area {area}. "
        f"The factorial of a fraction is Γ(1 + that fraction){half}."
    )


def _factored(rate: Expr) -> Expr:
    """λ(1 + α) for λα + λ."""
    return min(simplify(rate), rate, key=lambda form: form.size)


def _is_multiplied_out(formula: Expr, terms: list[Term]) -> bool:
    """Whether the terms can be read off the formula as it stands."""
    if formula is written(terms):
        return True
    own = formula.terms if isinstance(formula, Add) else (formula,)
    timed = [[node for node in nodes(term, surface) if T in node.free] for term in own]
    return len(own) == len(terms) and all(
        sum(isinstance(node, Call) for node in parts) <= 1
        and not any(isinstance(node, Add | Named | Pow) for node in parts)
        for parts in timed
    )


def term_by_term(
    display: Display, survival: Expr, terms: list[Term], name: Named
) -> Derived[Named]:
    """∫₀^∞ of a survival function that has been multiplied out into these terms."""
    work = Worksheet(display)
    name = replace(name, absorbs=survival.absorbed)
    work.step("integrate.terms", "Integrate term by term", "The mean is the area under ", survival)
    work.extend(f". {area_rule(terms)}")
    expanded = written(terms)
    if not _is_multiplied_out(work.final(survival), terms) and expanded.size <= LONG:
        work.equation(survival, expanded)
    if len(terms) <= _TERMS_SHOWN:
        terms = [replace(term, rate=_factored(term.rate)) for term in terms]
    total = total_area(terms)
    if total is INF:
        work.say("A term that never decays has an infinite area.")
    short = simplify(total) if total.free or all(t.shape is ONE for t in terms) else total
    for gamma in nodes(total, surface):
        if isinstance(gamma, Call) and gamma.name == "factorial" and not gamma.free:
            work.equation(gamma, work.number(gamma))
    result = replace(name, value=total, short=short if short.size < total.size else None)
    return work.done(work.state(result, call("integral", survival), total, result.short or total))
