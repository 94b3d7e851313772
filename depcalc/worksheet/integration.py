"""A mean lifetime as the integral of a survival function."""

from contextlib import suppress
from dataclasses import replace

from ..algebra.analysis.areas import area_under, total_area
from ..algebra.analysis.exponentials import Term, expand, written
from ..algebra.analysis.pieces import NoPieces, Stretch, has_cases, merged, pieces
from ..algebra.numbers import Undefined, constant
from ..algebra.quadrature import TOLERANCE
from ..algebra.rational import SMALL_WORK, simplify
from ..algebra.shaping import vanishes
from ..algebra.signs import is_zero
from ..derivation.derived import Derived
from ..derivation.expr import INF, ONE, TIME, TRUE, ZERO, Expr, Named, T, add, call
from ..derivation.walk import deep, inputs_of, nodes, substitute, write_out
from ..runtime.limits import limit
from .display import LONG, Display
from .sheet import Worksheet

_TERMS_SHOWN = 16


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
        work.extend(
            f"Multiplied out it has {len(terms)} exponential terms, and c·e^(−at) has the area c/a."
        )
        return work.done(work.state(replace(name, value=constant(total_area(terms))), integral))
    work.extend(
        "It does not multiply out into a few terms, so the area is found numerically, "
        f"to within {TOLERANCE:.0e}."
    )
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


def term_by_term(
    display: Display, survival: Expr, terms: list[Term], name: Named
) -> Derived[Named]:
    """∫₀^∞ of a survival function that has been multiplied out into these terms."""
    work = Worksheet(display)
    name = replace(name, absorbs=survival.absorbed)
    if any(term.shape is not ONE for term in terms):
        rule = "e^(−a·tᵝ) has the area Γ(1 + 1/β)/a^(1/β), where Γ(1 + x) = x!"
    elif any(term.power for term in terms):
        rule = "c·tᵏ·e^(−at) has the area c·k!/aᵏ⁺¹"
    else:
        rule = "c·e^(−at) has the area c/a"
    work.step(
        "integrate.terms",
        "Integrate term by term",
        "The mean is the area under ",
        survival,
        f", and {rule}.",
    )
    expanded, total = written(terms), total_area(terms)
    if expanded is not work.final(survival) and expanded.size <= LONG:
        work.equation(survival, expanded)
    if total is INF:
        work.say("A term that never decays has an infinite area.")
    short = simplify(total)
    result = replace(name, value=total, short=short if short.size < total.size else None)
    return work.done(work.state(result, call("integral", survival), total, result.short or total))
