"""Shows the means of a closed network in tables."""

from collections.abc import Callable, Sequence

from ....derivation.expr import NONE, RATE, TIME, ZERO, Dim, Expr, Named, add, lift
from ....derivation.steps import Cell
from ....worksheet.sheet import Worksheet, abridged, gap
from ...notation import letter
from ..demands.stations import Station, subscript
from .means import ClosedNetwork, Means, Population

COLUMNS = 8  # the most stations that get columns of their own
LISTED = 20  # the most populations that all get a row
CHANCES = 7  # the most probabilities of one station that get columns

LabelledMeans = Sequence[tuple[str, Means] | None]  # None is a gap


def in_words(population: Population) -> str:
    counts = ", ".join(map(str, population))
    return counts if len(population) == 1 else f"({counts})"


def tabulate_means(work: Worksheet, network: ClosedNetwork, what: str, rows: LabelledMeans) -> None:
    """The table of mean value analysis: a row for each label, and for each class with jobs."""
    names = [s.name for s in network.stations] if len(network.stations) <= COLUMNS else []
    has_classes = len(network.think) > 1
    header: list[Cell] = [what, "class"] if has_classes else [what]
    header += [letter("R′", name) for name in names]
    header += [letter("X", network.name), *(letter("N", name) for name in names)]

    def lines(label: str, means: Means) -> list[list[Cell]]:
        return [
            [
                *((label, c) if has_classes else (label,)),
                *(work.number(means.residence[name, c], TIME) for name in names),
                work.number(rate, RATE),
                *(work.number(means.jobs[name, c]) for name in names),
            ]
            for c, rate in means.throughput.items()
            if rate is not ZERO
        ]

    cells = [lines(*row) if row else [list(gap(len(header)))] for row in rows]
    work.table(header, [line for group in cells for line in group])


def tabulate_populations(
    work: Worksheet, network: ClosedNetwork, most: int, at: Callable[[int], Means]
) -> None:
    """For one class, the means from 1 to `most` jobs, and the probabilities that they rest on."""
    rows = [None if n is None else (str(n), at(n)) for n in abridged(range(1, most + 1), LISTED)]
    tabulate_means(work, network, "n", rows)
    tabulate_chances(work, network, rows)


def tabulate_chances(work: Worksheet, network: ClosedNetwork, rows: LabelledMeans) -> None:
    for station in network.stations:
        if station.varies and len(network.stations) <= COLUMNS:
            _tabulate_chances_at(work, station, rows)


def _tabulate_chances_at(work: Worksheet, station: Station, rows: LabelledMeans) -> None:
    most = max(len(row[1].present[station.name]) for row in rows if row)
    needed = most if station.slowdown else min(most, station.servers or 1)
    shown = range(min(needed, CHANCES))

    def line(label: str, means: Means) -> list[Cell]:
        chances = means.present[station.name]
        return [label, *(work.number(chances[j]) if j < len(chances) else "" for j in shown)]

    header: list[Cell] = [
        "n",
        *(letter("p", subscript(station.name, str(j))) for j in shown),
    ]
    work.table(header, [line(*row) if row else gap(len(header)) for row in rows])
    if needed > CHANCES:
        work.say("The probabilities of more jobs follow in the same way.")


def under_names(
    network: ClosedNetwork, means: Means, population: Population, role: str = ""
) -> Means:
    """Means in numbers under their names, each defined by the others where a person could."""

    def named(base: str, sub: str, value: Expr, dim: Dim) -> Named:
        return Named(base, sub, value, dim, args=tuple(map(lift, population)), role=role)

    times = {key: named("R′", subscript(*key), r, TIME) for key, r in means.residence.items()}
    result = Means(residence={**times}, present=means.present)
    for (c, think), count in zip(network.think.items(), population):
        own = [times[station.name, c] for station in network.stations]
        rate = means.throughput[c]
        if count and len(own) <= COLUMNS:
            rate = count / add([think, *own])
        result.throughput[c] = named("X", c or network.name, rate, RATE)
    for key, time in times.items():
        result.jobs[key] = named("N", subscript(*key), result.throughput[key[1]] * time, NONE)
    return result


def under_names_by_jobs(network: ClosedNetwork, means: Means, population: Population) -> Means:
    """The same for a method that finds the throughput and the jobs first, and then the times."""
    args = tuple(map(lift, population))
    result = Means(present=means.present)
    for c, rate in means.throughput.items():
        result.throughput[c] = Named("X", c or network.name, rate, RATE, args=args)
    for key, count in means.jobs.items():
        jobs = result.jobs[key] = Named("N", subscript(*key), count, args=args)
        is_present = population[list(network.think).index(key[1])]
        time = jobs / result.throughput[key[1]] if is_present else means.residence[key]
        result.residence[key] = Named("R′", subscript(*key), time, TIME, args=args)
    return result


def show_many_stations(
    work: Worksheet, network: ClosedNetwork, means: Means, population: Population
) -> None:
    """Give each station a row, if they are too many to have had columns."""
    if len(network.stations) > COLUMNS:
        tabulate_stations(work, means, population)


def tabulate_stations(work: Worksheet, means: Means, population: Population) -> None:
    work.say(f"With n = {in_words(population)}:")
    rows = [
        (", ".join(filter(None, key)), work.value(means.residence[key]), work.value(jobs))
        for key, jobs in means.jobs.items()
    ]
    header = ("station, class" if len(population) > 1 else "station", letter("R′"), letter("N"))
    work.table(header, [row or gap(3) for row in abridged(rows, 24)])
