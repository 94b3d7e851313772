"""What every method for a closed network takes and gives."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....derivation.derived import Derived
from ....derivation.expr import ZERO, Add, Expr
from ....derivation.walk import inputs_of
from ..demands.stations import Station

Population = tuple[int, ...]  # by class
THINKING = "(users)"  # the name of the users' delay
IN_NUMBERS = "a network of this size"  # what needs values, in an error


def one_fewer(population: Population, place: int) -> Population:
    return (*population[:place], population[place] - 1, *population[place + 1 :])


def populations_up_to(population: Population) -> list[Population]:
    """All but the empty one, the smaller first."""
    every = itertools.product(*(range(n + 1) for n in population))
    return sorted(filter(any, every), key=lambda each: (sum(each), [-n for n in each]))


def just_below(population: Population) -> list[Population]:
    below = (one_fewer(population, place) for place, n in enumerate(population) if n)
    return list(filter(any, below))


@dataclass
class Means:
    """A closed network at one population. `jobs` and `residence` are by station and class.

    `present` is the chance of 0, 1, … jobs in one copy of a load-dependent station. `worked` has
    the derivations of those means that do not follow by Little's law, and are not yet written.
    """

    throughput: dict[str, Expr] = field(default_factory=dict)
    residence: dict[tuple[str, str], Expr] = field(default_factory=dict)
    jobs: dict[tuple[str, str], Expr] = field(default_factory=dict)
    present: dict[str, list[Expr]] = field(default_factory=dict)
    worked: dict[Expr, Derived[Expr]] = field(default_factory=dict)


@dataclass(frozen=True)
class ClosedNetwork:
    """A closed network without its population."""

    stations: Sequence[Station]
    think: Mapping[str, Expr]  # by class
    name: str = ""  # below its X, where it is part of something with a throughput of its own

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
        return [*self.stations, Station(THINKING, self.think, visits={}, servers=None)]
