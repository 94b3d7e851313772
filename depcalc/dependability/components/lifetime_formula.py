"""A chance that the user gives as a formula in t, and the times at which it holds."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from ...algebra.analysis.pieces import NoPieces, cuts_within, pieces
from ...algebra.numbers import Undefined, evaluate, sample
from ...algebra.shaping import watching
from ...algebra.signs import is_zero
from ...derivation.expr import ONE, TIME, TRUE, ZERO, Expr, Guard, T, call, lift
from ...derivation.text import plain_text
from ...derivation.walk import substitute, with_values
from ...runtime.limits import LimitError
from ...worksheet.display import Display

_TIMES = [Fraction(0), *(Fraction(10 ** (k / 4)) for k in range(-6 * 4, 12 * 4))]


def end_of_life(survival: Expr) -> Expr | None:
    """The time at which the formula reaches 0 without staying there, as (1 − t/b)² does at b."""
    try:
        with watching(lambda _: None):  # the end stays a formula in the names
            parts = pieces(survival, T)
            for i, piece in enumerate(parts):
                if is_zero(piece.formula):
                    stays_zero = all(is_zero(later.formula) for later in parts[i:])
                    return None if stays_zero else piece.low
                if zeros := cuts_within(piece, [piece.formula], T)[0]:
                    return zeros[0]
    except (NoPieces, Undefined):
        return None
    return None


def guard_for(display: Display, name: str, survival: Expr, of_failure: bool) -> Guard:
    """For the unit's reliability or, if `of_failure`, for 1 minus that."""
    after = ONE if of_failure else ZERO
    cause = f"the formula for `{name}` is no probability at this time"
    if (end := end_of_life(survival)) is None:
        return Guard(
            TRUE,
            after,
            cause,
            "Correct it, so that it stays from 0 to 1.",
            _why_no_mean(name, survival),
        )
    when = plain_text(with_values(end) if end.free else display.number(end, TIME))
    remedy = f"Ask for an earlier time, or say what follows: if(t < {when}, …)."
    return Guard(
        call("<=", T, end),
        after,
        f"{cause}; it holds only up to t = {when}",
        remedy,
        _falls(name, survival),
    )


def _falls(name: str, survival: Expr) -> str:
    return (
        f"the probability of `{name}` falls with time, so it describes no lifetime"
        if rises(survival)
        else ""
    )


def _why_no_mean(name: str, survival: Expr) -> str:
    """For a formula whose end has not been found."""
    if survival.free != {T} and all(
        end_of_life(example) is not None for example in _examples(survival)
    ):
        return (
            f"the life of `{name}` ends at a time "
            "that can be found only once its symbols have values"
        )
    return _falls(name, survival)


def _examples(survival: Expr) -> Iterator[Expr]:
    """The formula at some values of its symbols."""
    symbols = survival.free - {T}
    for attempt in range(3 if symbols else 1):
        yield substitute(
            survival, {symbol: lift(value) for symbol, value in sample(symbols, attempt).items()}
        )


def rises(survival: Expr) -> bool:
    """Whether the formula is seen to rise before the life ends, at any values of its symbols."""
    return T in survival.free and all(map(_is_seen_to_rise, _examples(survival)))


def _is_seen_to_rise(survival: Expr) -> bool:
    end, values = end_of_life(survival), []
    for time in _TIMES:
        try:
            if end is None or time <= evaluate(end):
                values.append(evaluate(survival, {T: time}))
        except (Undefined, LimitError):
            continue
    return any(later > earlier + Fraction(1, 10**15) for earlier, later in pairwise(values))
