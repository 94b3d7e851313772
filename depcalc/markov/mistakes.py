"""Typical mistakes with a chain."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ..derivation.expr import Add, Expr, add
from ..model.mistakes import (
    Case,
    complement,
    coverage_left_out,
    mean_for_rate,
    mistake,
    repair_counted,
    time_not_converted,
    unit_factor,
)
from ..reader.expressions.quantity import Result
from .schema import MarkovSpec

ONE_UNIT_HINT = "A rate is not multiplied by the number of units that can make the transition."


def for_one_unit(rate: Expr, units: int) -> Expr:
    """The rate without the number of units that it begins with."""
    first, *rest = rate.terms if isinstance(rate, Add) else (rate,)
    return add([first * Fraction(1, units), *rest])


@mistake(ONE_UNIT_HINT)
def rate_of_one_unit(case: Case[MarkovSpec]) -> Iterator[Result]:
    def variants(spec: MarkovSpec) -> Iterator[MarkovSpec]:
        for i, jump in enumerate(spec.jumps):
            if jump.units > 1:
                slow = replace(jump, rate=for_one_unit(jump.rate, jump.units), units=1)
                yield replace(spec, jumps=(*spec.jumps[:i], slow, *spec.jumps[i + 1 :]))

    return case.varied(variants)


MISTAKES = (
    complement,
    coverage_left_out,
    repair_counted,
    rate_of_one_unit,
    mean_for_rate,
    unit_factor,
    time_not_converted,
)
