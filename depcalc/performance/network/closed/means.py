"""What every method for a closed network takes and gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....derivation.expr import ZERO, Add, Expr
from ....derivation.walk import inputs_of
from ..demands.stations import Station

Population = tuple[int, ...]  # by class
IN_NUMBERS = "a network of this size"  # what needs values, in an error


def one_fewer(population: Population, place: int) -> Population:
    return (*population[:place], population[place] - 1, *population[place + 1 :])


@dataclass
class Means:
    """A closed network at one population. `jobs` and `residence` are by station and class.

    `present` is the chance of 0, 1, … jobs in one copy of a load-dependent station.
    """

    throughput: dict[str, Expr] = field(default_factory=dict)
    residence: dict[tuple[str, str], Expr] = field(default_factory=dict)
    jobs: dict[tuple[str, str], Expr] = field(default_factory=dict)
    present: dict[str, list[Expr]] = field(default_factory=dict)


@dataclass(frozen=True)
class ClosedNetwork:
    """A closed network without its population."""

    stations: Sequence[Station]
    think: Mapping[str, Expr]  # by class

    @property
    def _data(self) -> Expr:
        each = (x for s in self.stations for x in (*s.demand.values(), s.copies, *s.slowdown))
        return Add((*self.think.values(), *each))

    @property
    def is_symbolic(self) -> bool:
        return bool(self._data.free)

    @property
    def varies(self) -> bool:
        """Whether the rate of some station depends on the jobs present."""
        return any(station.varies for station in self.stations)

    @property
    def inputs(self) -> frozenset[Expr]:
        """The names that have values."""
        return inputs_of(self._data)

    def with_thinking(self) -> list[Station]:
        """The stations, and the users' thinking as one more delay."""
        if all(time is ZERO for time in self.think.values()):
            return list(self.stations)
        return [*self.stations, Station("(thinking)", self.think, visits={}, servers=None)]
