"""Typical mistakes with a chain."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from ..derivation.expr import Add, Expr, add
from ..model.mistakes import (
    Case,
    Spec,
    complement,
    coverage_left_out,
    mean_for_rate,
    mistake,
    repair_counted,
    time_not_converted,
    unit_factor,
)
from ..reader.expressions.quantity import Answer
from .schema import Jump, MarkovSpec

Site = TypeVar("Site")
ONE_UNIT_HINT = "A rate is not multiplied by the number of units that can make the transition."


def at_each_then_all(
    case: Case[Spec],
    sites: Callable[[Spec], Sequence[Site]],
    changed: Callable[[Spec, Collection[Site]], Spec],
) -> Iterator[Answer]:
    """The answers with a mistake at one of the `sites` where it can be made, then at them all."""
    yield from case.varied(lambda spec: (changed(spec, [site]) for site in sites(spec)))
    yield from case.varied(
        lambda spec: [changed(spec, sites(spec))] if len(sites(spec)) > 1 else []
    )


def for_one_unit(rate: Expr, units: int) -> Expr:
    """The rate without the number of units that it begins with."""
    first, *rest = rate.terms if isinstance(rate, Add) else (rate,)
    return add([first * Fraction(1, units), *rest])


@mistake(ONE_UNIT_HINT)
def rate_of_one_unit(case: Case[MarkovSpec]) -> Iterator[Answer]:
    def sites(spec: MarkovSpec) -> list[Jump]:
        return [jump for jump in spec.jumps if jump.units > 1]

    def changed(spec: MarkovSpec, chosen: Collection[Jump]) -> MarkovSpec:
        new = {
            jump: Jump(jump.source, jump.target, for_one_unit(jump.rate, jump.units))
            for jump in chosen
        }
        return replace(spec, jumps=tuple(new.get(jump, jump) for jump in spec.jumps))

    return at_each_then_all(case, sites, changed)


MISTAKES = (
    complement,
    coverage_left_out,
    repair_counted,
    rate_of_one_unit,
    mean_for_rate,
    unit_factor,
    time_not_converted,
)
