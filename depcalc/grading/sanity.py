"""What a teacher sees at a glance: dimensions, ranges, and the value at t = 0."""

from collections.abc import Iterator
from fractions import Fraction

from ..algebra.numbers import magnitude, sample
from ..derivation.expr import Expr, Sym, T
from ..reader.expressions.quantity import Quantity
from ..reader.expressions.scope import Scope
from ..reader.expressions.units import describe
from .comparing import Standard, points, value_at


def _scaling(formula: Expr, powers: dict[Sym, int]) -> Fraction | None:
    """The factor by which the value changes if the unit of time is halved."""
    point = sample(formula.free | frozenset(powers))
    before, after = (
        value_at(formula, point),
        value_at(formula, {s: v * Fraction(2) ** powers.get(s, 0) for s, v in point.items()}),
    )
    return (
        after / before
        if isinstance(before, Fraction) and isinstance(after, Fraction) and before
        else None
    )


def objections(
    given: Quantity, truth: Quantity, standard: Standard, scope: Scope, letter: str
) -> Iterator[str]:
    """`letter` is R or S where the measure must start at 1, else empty."""
    if not given.fits(truth.dim):
        yield f"This is {describe(given.dim)}, but the question asks for {describe(truth.dim)}."
    symbols = given.expr.free | truth.expr.free
    if symbols:
        powers = {
            s: 1 if s is T else (s.dim or scope.dims.get(s.name) or truth.dim._replace(time=0)).time
            for s in symbols
        }
        expected, mine = Fraction(2) ** truth.dim.time, _scaling(given.expr, powers)
        if mine and abs((_scaling(truth.expr, powers) or 0) - expected) < 1e-15 < abs(
            mine - expected
        ):
            yield (
                f"The dimensions do not work out: the result must be {describe(truth.dim)}, whatever the unit of time."
            )
    if letter and T in truth.expr.free:
        start = {**sample(symbols), T: Fraction(0)}
        mine_at_0 = value_at(given.expr, start)
        if mine_at_0 is not None and magnitude(
            (value_at(truth.expr, start) or 0) - 1
        ) < 1e-15 < magnitude(mine_at_0 - 1):
            yield f"{letter}(0) must be 1, and this formula's is not."
    for point, _ in list(points(symbols, standard.stepwise))[: 6 if symbols else 1]:
        mine_here, right = value_at(given.expr, point), value_at(truth.expr, point)
        if mine_here is None or right is None or right < 0:
            continue
        if standard.is_probability and right <= 1 and not 0 <= mine_here <= 1:
            yield "A probability lies between 0 and 1, and this " + (
                "formula leaves that range." if symbols else "does not."
            )
            return
        if mine_here < 0:
            yield "This quantity cannot be negative."
            return
