"""The time within which a given share of the jobs stay."""

from dataclasses import replace
from fractions import Fraction

from ....algebra.equations.roots import root_between
from ....algebra.numbers import evaluate
from ....derivation.expr import INF, TIME, ZERO, Expr, Named, T, add, rounded
from ....derivation.walk import substitute
from ....reader.schema.amounts import needs_values
from ....worksheet.sheet import Worksheet
from .symbols import Stay

_NEVER = 1e40


def write_percentile(
    work: Worksheet, stay: Stay, function: Expr, share: Expr, *, formula: Expr | None = None
) -> Expr:
    """The least t at which a distribution function reaches `share`.

    Unless its `formula` is given, the root is bracketed by factors of 16 and then found in numbers,
    with some dozens of evaluations.
    """
    name = Named("t", "p", ZERO, TIME)
    work.step("queue.percentile", f"Percentile of the {stay.value} time")
    work.say("Solve ", function, " = ", share, " for t")
    if formula is not None:
        work.extend(":")
        return work.state(replace(name, value=formula))
    if symbols := sorted((function.free | share.free) - {T}, key=lambda symbol: symbol.name):
        raise needs_values(add(symbols), "a percentile of this queue")

    def excess(time: float) -> float:
        return float(evaluate(function - share, {T: Fraction(time)}))

    if excess(0) >= 0:
        work.extend(". At least that share does not wait at all.")
        return work.state(name)
    low, high = 0.0, 1e-12
    while excess(high) < 0:
        low, high = high, 16 * high
        if high > _NEVER:
            work.extend(
                ". No time is long enough: too many jobs meet a queue that grows without bound."
            )
            return work.state(replace(name, value=INF))
    work.extend(" numerically, to 13 digits:")
    result = work.state(replace(name, value=rounded(root_between(excess, low, high)[1])))
    work.equation(substitute(function, {T: result}), share, note=("check",))
    return result
