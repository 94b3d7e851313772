"""`smallest`, `largest` and `solve`: by algebra where a student would, else by a bracket."""

from dataclasses import replace
from fractions import Fraction

from ...algebra.numbers import constant
from ...algebra.rational import SMALL_WORK, shortest
from ...derivation.derived import Derived
from ...derivation.expr import FLOAT_DIGITS, ZERO, Expr, Named, Num, Sym, T, lift, rounded
from ...derivation.text import plain_text
from ...derivation.walk import substitute, unfold
from ...reader.errors import InputError
from ...reader.expressions.quantity import Quantity
from ...worksheet.display import in_unit
from ..adoption import adopt
from ..forms import SearchTask
from ..session import Context
from ..writeup.outcomes import is_approximate
from . import describe
from .finding import Finder
from .rearranging import agrees, rearranged
from .scan import ScanResult
from .trials import Symbolic


def search_for(context: Context, task: SearchTask) -> Derived[Quantity]:
    """The last step of the search. Those that lead to it are cited in the context."""
    finder = Finder(context, task)
    try:
        found = finder.number()
    except Symbolic as others:
        return _in_symbols(finder, others.symbols)
    if finder.is_unbounded(found):
        return describe.no_limit(finder, found)
    return _in_numbers(finder, found)


def _in_numbers(finder: Finder, found: ScanResult) -> Derived[Quantity]:
    trials, whole = finder.trials, finder.whole
    is_exact = whole or _is_round(found.value)
    digits = min(FLOAT_DIGITS, *(t.condition.digits for t in trials.valid() if t.condition))
    shown = trials.number(found.value)
    if isinstance(shown, Num) and not is_exact:
        shown = replace(shown, style="rounded", known=digits)
    value = lift(found.value) if whole else shown
    unknown = Sym(finder.name, value, trials.dim)
    bound = _show_the_way(finder, found, unknown)
    _check(finder, unknown, value, is_derived=bound is not None)
    holds = trials(found.value).holds
    if bound and not whole:
        value = bound
    elif not is_exact:
        value = rounded(found.value, digits)
    result = Named(finder.name, "", value, trials.dim, role=_role(finder), by_user=True)
    if isinstance(shown, Num) and shown.unit and isinstance(number := constant(result), Num):
        result = replace(result, short=in_unit(number, shown.unit))
    return describe.number_found(finder, result, holds)


def _is_round(value: Fraction) -> bool:
    """Whether the scan has closed in on a short decimal or a fraction, and not on a mere float."""
    return value == Fraction(f"{float(value):.10g}") or value != float(value)


def _role(finder: Finder) -> str:
    if is_approximate(Quantity(finder.trials.valid()[-1].condition or ZERO)):
        return "approximation"
    return "count" if finder.whole else ""


def _show_the_way(finder: Finder, found: ScanResult, unknown: Sym) -> Expr | None:
    """Cite the algebra if it leads to the value found, and give its formula; else the bracket."""
    context, algebra = finder.context, rearranged(finder.trials, SMALL_WORK)
    bound = algebra.bound(finder.whole) if algebra else None
    if not (algebra and bound and agrees(bound, found.value)):
        context.cite(describe.bracket(finder, found))
        return None
    adopt(context, algebra.context)
    context.cite(describe.rearrangement(finder, algebra, unknown))
    return bound


def _check(finder: Finder, unknown: Sym, value: Expr, is_derived: bool) -> None:
    """Solve the problem once more with the value found; in full unless it `is_derived` already."""
    context, trials = finder.context, finder.trials
    if trials.formula is not None:
        condition = substitute(trials.formula, {T: context.scope.display.value(unknown)})
    else:
        varied = trials.session_at(value)
        try:
            condition = trials.read(varied)
        except InputError:  # the boundary itself is outside the model
            return
        if not is_derived:
            adopt(context, varied, f"With {finder.name} = {plain_text(value)}: ")
    context.cite(describe.check(finder, unknown, condition))


def _in_symbols(finder: Finder, others: frozenset[Sym]) -> Derived[Quantity]:
    formula, algebra = finder.formula(others)
    context, name, dim = finder.context, finder.name, finder.trials.dim
    result = Named(name, "", formula, dim, short=shortest(unfold(formula)), by_user=True)
    adopt(context, algebra.context)
    if algebra.stages:
        context.cite(describe.rearrangement(finder, algebra, Sym(name, formula, dim)))
    else:
        context.cite(describe.root_taking(finder, algebra))
    return describe.formula_found(finder, result)
