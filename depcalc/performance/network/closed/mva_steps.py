"""Chooses which populations of a mean value analysis are written out, and which are tabulated."""

from collections.abc import Callable

from ....derivation.expr import ZERO, Named
from ....derivation.steps import Prose
from ....worksheet.sheet import Worksheet
from .means import Means, Population, just_below, populations_up_to
from .mva import Recursion
from .tables import (
    CHANCES,
    COLUMNS,
    LISTED,
    in_words,
    show_many_stations,
    tabulate_chances,
    tabulate_means,
    tabulate_populations,
    total_time,
)

_WORKED = 2  # the populations whose equations are written out, where a table has the rest
_WORKED_IN_SYMBOLS = 6


class MvaSteps:
    def __init__(self, recursion: Recursion) -> None:
        self.recursion, self.network = recursion, recursion.network

    def write(self, work: Worksheet, population: Population) -> None:
        """Continue the current step up to this population."""
        if self.network.is_symbolic:
            self._write_in_symbols(work, population)
        elif len(population) == 1:
            self._write_one_class(work, population[0])
        else:
            self._write_classes(work, population)

    def write_first(self, work: Worksheet, population: Population) -> list[Population]:
        """Write the smallest populations, which show the method."""
        if len(self.network.stations) > COLUMNS:
            return []
        first = populations_up_to(tuple(min(n, _WORKED) for n in population))
        first = first[: _WORKED if len(population) == 1 else 1]
        for each in first:
            self.recursion.write(work, each, is_last=each == population)
        return first

    def _write_in_symbols(self, work: Worksheet, population: Population) -> None:
        every = populations_up_to(population)
        shown = every
        if len(every) > _WORKED_IN_SYMBOLS + len(population):
            shown = list(dict.fromkeys([*every[:_WORKED], *just_below(population), population]))
        for each in every if len(every) <= LISTED else shown:
            if each in shown[_WORKED : _WORKED + 1] and shown is not every:
                work.say("The recursion goes on in the same way, up to:")
            self.recursion.write(work, each, full=each not in shown, is_last=each == population)

    def _write_one_class(self, work: Worksheet, most: int) -> None:
        written = len(self.write_first(work, (most,)))
        if most <= written:
            return
        for n in range(written + 1, most + 1) if most <= LISTED and written else ():
            self.recursion.write(work, (n,), full=True)
        self.tabulate(work, most, lambda n: self.recursion.at((n,)))
        if not written:
            show_many_stations(work, self.network, self.recursion.at((most,)), (most,))

    def tabulate(
        self, work: Worksheet, most: int, at: Callable[[int], Means], remark: str = ""
    ) -> None:
        """The table for one class. It breaks off where the rule for several servers is new."""
        network, first = self.network, 1
        opening = "Each further population follows from the one before by the same rules"
        if len(network.stations) > COLUMNS:
            opening = "Each population follows from the one before by these rules"
        total: Prose = (" (", total_time(network), " is the sum of the times)")
        if len(network.stations) == 1:
            total = ()
        if found := self._first_wait(most):
            name, jobs, time = found
            if jobs > _WORKED + 1:
                work.say(opening, *total, ":")
                tabulate_populations(work, network, range(1, jobs), at)
                first, total = jobs, ()
            work.explain(f"n = {jobs}: jobs now outnumber the servers of {name}, and may wait.")
            with work.shared():
                work.state(time)
            opening = "The rest follows by the same rules"
        work.say(opening, *total, remark, ":")
        tabulate_populations(work, network, range(first, most + 1), at)

    def _first_wait(self, most: int) -> tuple[str, int, Named] | None:
        """The station of several servers at which jobs wait first, the population, and R′ then."""
        (job_class,), stations = self.network.think, self.network.stations
        waits = [
            (s.name, (s.servers or 1) + 1)
            for s in stations
            if s.varies and not s.slowdown and s.demand[job_class] is not ZERO
        ]
        name, jobs = min(waits, key=lambda wait: wait[1], default=("", 0))
        if not waits or jobs > min(most, CHANCES) or len(stations) > COLUMNS:
            return None
        time = self.recursion.at((jobs,)).residence[name, job_class]
        return (name, jobs, time) if isinstance(time, Named) else None

    def _write_classes(self, work: Worksheet, population: Population) -> None:
        first = self.write_first(work, population)
        below = [each for each in populations_up_to(population) if each != population]
        if len(below) <= LISTED:
            for each in below[len(first) :]:
                self.recursion.write(work, each, full=True)
            text = "The smaller populations follow in the same way, each from those just below it:"
        else:
            text = f"The recursion goes on through {len(below):,} populations. The last are:"
            below = just_below(population)
        if any(each not in first for each in below):
            rows = [(in_words(each), self.recursion.at(each)) for each in below]
            work.say(text)
            tabulate_means(work, self.network, "n", rows)
            tabulate_chances(work, self.network, rows)
        if population not in first:
            self.recursion.write(work, population, is_last=True)
