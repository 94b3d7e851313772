"""Checks of the units that a problem writes, and of those that it leaves out."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...algebra.numbers import evaluate, magnitude
from ...derivation.expr import (
    NONE,
    RATE,
    Dim,
    rounded,
)
from ...derivation.text import plain_text
from ...worksheet.clock import SECONDS, Clock
from ..errors import Place, Unanswerable, refusal
from ..yaml.nodes import Scalar
from .quantity import Quantity
from .syntax import Operation, Reference, Syntax
from .units import describe, find_unit

_EXAMPLES = {
    "a time": "8 h",
    "a rate": "0.001/h",
    "an amount of data": "10 kB",
    "a bandwidth": "100 Mbit/s",
}
_SPELLED = {"s": "seconds", "h": "hours", "d": "days", "year": "years", "B": "bytes"}


class WrongDimension(Unanswerable):
    def __init__(self, source: Scalar, found: Dim, wanted: Dim) -> None:
        example = _EXAMPLES.get(describe(wanted))
        remedy = f"Give it a unit such as in {example}." if example else "Remove the unit."
        super().__init__(
            f"`{source.text}` is {describe(found)}, but {describe(wanted)} belongs here", remedy
        )
        self.inverse = found.times(wanted) == NONE


class WrittenUnits:
    """The units that a problem's expressions have used so far."""

    def __init__(self) -> None:
        self.places: dict[str, Place] = {}  # where each word first stood
        self.has_bare_times = False  # a time or a rate was given without a unit

    def check_name(self, name: str) -> None:
        """Refuse a name that is also used as a unit."""
        if name not in self.places:
            return
        unit = find_unit(name)
        spelled = _SPELLED.get(unit.text) if unit else None
        otherwise = f"2 {spelled} for the unit" if spelled else "rename it"
        raise refusal(
            self.places[name],
            f"`{name}` is both a unit and a name in this problem",
            f"Write 2*{name} for a product, or {otherwise}.",
        )

    def usual(self, clock: Clock) -> str | None:
        """The data's shortest unit of time, if it is above a second and no time lacks a unit."""
        if clock.name != "s" or self.has_bare_times:
            return None
        used = [unit.text for word in self.places if (unit := find_unit(word)) and unit.dim.time]
        if used and all(SECONDS.get(unit, 0) > 1 for unit in used):
            return min(used, key=SECONDS.__getitem__)
        return None


def bare_number_warning(number: Quantity, dim: Dim, clock: Clock, shown_in: str) -> str | None:
    """The warning for a number that is read in the clock's unit, beside one shown in another."""
    if not number.bare or number.expr.free or not dim.time or shown_in in ("", clock.name):
        return None
    if isinstance(size := magnitude(evaluate(number.expr)), float) or not size:
        return None
    text, other = plain_text(rounded(size)), Clock(shown_in)
    read, meant = (
        f"{text} {c.word}s" if dim.time > 0 else f"{text} per {c.word}" for c in (clock, other)
    )
    unit = other.base_unit(dim).removeprefix("1")
    return (
        f"{text} has no unit, so it is read as {read}, and not as {meant}; "
        f"if you mean that, write {text} {unit}"
    )


def inferred_dimension(
    tree: Syntax, quantity: Quantity, dim: Dim, is_bare: Callable[[str], bool]
) -> tuple[str, Dim] | None:
    """The one name without a unit in a product, with the dimension that makes the product `dim`.

    Where a rate has several such names, the one called λ or μ is taken to be the rate.
    """
    loose = [(name, power) for name, power in _named_factors(tree) if is_bare(name)]
    if dim == RATE and len(loose) > 1:
        loose = [(name, power) for name, power in loose if name.startswith(("lambda", "mu"))]
    elif quantity.slack > 1:
        return None
    if len(loose) != 1:
        return None
    name, power = loose[0]
    return name, NONE.times(dim.times(quantity.dim, -1), power)


def _named_factors(tree: Syntax) -> Iterator[tuple[str, int]]:
    """The names that a product multiplies by, with the power 1, or divides by, with −1."""
    for factor in tree.args if isinstance(tree, Operation) and tree.name == "*" else (tree,):
        match factor:
            case Reference((name,)):
                yield name, 1
            case Operation("inverse", (Reference((name,)),)):
                yield name, -1
