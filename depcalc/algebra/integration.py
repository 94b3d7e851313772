"""A mean lifetime as the integral of a survival function."""

from dataclasses import replace

from ..derivation.expr import INF, ONE, Expr, Named, T, add, call
from ..derivation.walk import inputs_of
from ..runtime.limits import limit
from .exponentials import Term, expand, written
from .numbers import constant
from .quadrature import TOLERANCE
from .rational import SMALL_WORK, simplify
from .shaping import vanishes
from .worksheet import LONG, Worksheet

_TERMS_SHOWN = 16


def mean_lifetime(work: Worksheet, survival: Expr, name: Named) -> Named | None:
    """∫₀^∞ of the function: exactly if it multiplies out, else numerically; None if neither is possible."""
    symbolic = bool(survival.free - {T})
    terms = expand(survival, limit("symbolic") // 10 if symbolic else SMALL_WORK)
    if terms is not None and (symbolic or len(terms) <= _TERMS_SHOWN):
        return term_by_term(work, survival, terms, name)
    if symbolic:
        return None
    integral, name = call("integral", survival), replace(name, absorbs=inputs_of(survival))
    work.step("integrate.numerically", "Integrate", "The mean is the area under ", survival, ". ")
    if terms is not None:
        work.extend(f"Multiplied out it has {len(terms)} exponential terms, and c·e^(−at) has the area c/a.")
        return work.state(replace(name, value=constant(_sum(terms))), integral)
    work.extend(
        f"It does not multiply out into a few terms, so the area is found numerically, to within {TOLERANCE:.0e}."
    )
    return work.state(replace(name, value=constant(integral)), integral)


def _sum(terms: list[Term]) -> Expr:
    terms = [term for term in terms if not vanishes(term.coefficient)]
    lasting = [term for term in terms if vanishes(term.rate)]
    if lasting and not vanishes(add(term.coefficient for term in lasting)):
        return INF
    return add(term.integral() for term in terms if term not in lasting)


def term_by_term(work: Worksheet, survival: Expr, terms: list[Term], name: Named) -> Named:
    name = replace(name, absorbs=survival.absorbed)
    if any(term.shape is not ONE for term in terms):
        rule = "e^(−a·tᵝ) has the area Γ(1 + 1/β)/a^(1/β), where Γ(1 + x) = x!"
    elif any(term.power for term in terms):
        rule = "c·tᵏ·e^(−at) has the area c·k!/aᵏ⁺¹"
    else:
        rule = "c·e^(−at) has the area c/a"
    work.step("integrate.terms", "Integrate term by term", "The mean is the area under ", survival, f", and {rule}.")
    expanded, total = written(terms), _sum(terms)
    if expanded is not work.final(survival) and expanded.size <= LONG:
        work.equation(survival, expanded)
    if total is INF:
        work.say("A term that never decays has an infinite area.")
    short = simplify(total)
    result = replace(name, value=total, short=short if short.size < total.size else None)
    return work.state(result, call("integral", survival), total, result.short or total)
