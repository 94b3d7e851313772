"""The variants of a system that `rank` compares."""

from collections.abc import Callable
from typing import TypeVar

from ...model.base import Improvements
from .lifetimes import Borrowed
from .spec import ComponentSpec

Whole = TypeVar("Whole")


def each_improved(
    units: tuple[ComponentSpec, ...], system_of: Callable[[tuple[ComponentSpec, ...]], Whole]
) -> Improvements[Whole] | None:
    """The system with each unit improved in turn; None if all are in other problems."""
    variants = {
        unit.name: system_of((*units[:i], unit.improved(), *units[i + 1 :]))
        for i, unit in enumerate(units)
        if not isinstance(unit.lifetime, Borrowed)
    }
    if not variants:
        return None
    return Improvements(
        meaning="its lifetime doubled, or its fixed chance to fail halved",
        variants=variants,
        left_out=tuple(unit.name for unit in units if unit.name not in variants),
    )
