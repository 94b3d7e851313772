"""Chooses which populations of a mean value analysis are written out, and which are tabulated."""

from ....derivation.expr import Named
from ....worksheet.sheet import Worksheet
from .means import ClosedNetwork, Population, just_below, populations_up_to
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
)

_WORKED = 2  # the populations whose equations are written out, where a table has the rest
_WORKED_IN_SYMBOLS = 6


def further_rows(network: ClosedNetwork) -> str:
    if len(network.stations) > COLUMNS:
        return "Each population follows from the one before by these rules"
    return "Each further row follows from the one above in the same way"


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
        work.say(f"{further_rows(self.network)}:")
        tabulate_populations(work, self.network, most, lambda n: self.recursion.at((n,)))
        if not written:
            show_many_stations(work, self.network, self.recursion.at((most,)), (most,))
        self.write_first_waits(work, most)

    def write_first_waits(self, work: Worksheet, most: int) -> None:
        """At several servers, the populations worked out are too small to show the rule."""
        (job_class,) = self.network.think
        for station in self.network.stations:
            jobs = (station.servers or 1) + 1
            has_queue = station.varies and not station.slowdown and jobs <= min(most, CHANCES)
            if not has_queue or len(self.network.stations) > COLUMNS:
                continue
            time = self.recursion.at((jobs,)).residence[station.name, job_class]
            if isinstance(time, Named):
                work.explain(f"For example, jobs first wait at {station.name} when n = {jobs}:")
                with work.shared():
                    work.state(time)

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
