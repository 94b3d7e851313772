"""Shows the means of a closed network in tables."""

from collections.abc import Callable, Sequence

from ....derivation.expr import NONE, RATE, TIME, ZERO, Dim, Expr, Named, add, lift
from ....derivation.steps import Cell, prose
from ....derivation.text import plain_text
from ....worksheet.sheet import Worksheet, abridged, gap
from ...notation import letter
from ..demands.stations import Station, subscript
from .means import ClosedNetwork, Means, Population

COLUMNS = 8  # the most stations that get columns of their own
LISTED = 20  # the most populations that all get a row
CHANCES = 7  # the most probabilities of one station that get columns
_WIDTH = 74  # characters of a table on a page of 80 columns

LabelledMeans = Sequence[tuple[str, Means] | None]  # None is a gap


def in_words(population: Population) -> str:
    counts = ", ".join(map(str, population))
    return counts if len(population) == 1 else f"({counts})"


def total_time(network: ClosedNetwork) -> Named:
    """The letter for the sum of the residence times."""
    return letter("R", network.name)


def tabulate_means(work: Worksheet, network: ClosedNetwork, what: str, rows: LabelledMeans) -> None:
    """The table of mean value analysis: a row for each label, and for each class with jobs.

    One that is too wide is turned on its side or, failing that, parted before the numbers of jobs.
    """
    names = [s.name for s in network.stations] if len(network.stations) <= COLUMNS else []
    own = "r" if len(network.think) > 1 else ""
    has_total = not own and len(network.stations) > 1
    labels: list[Cell] = [what, "class r"] if own else [what]
    header = [*labels, *(letter("R′", subscript(name, own)) for name in names)]
    header += [total_time(network)] if has_total else []
    header += [letter("X", own or network.name)]
    header += [letter("N", subscript(name, own)) for name in names]

    def line(label: str, c: str, means: Means) -> list[Cell]:
        times = [means.residence[name, c] for name in names]
        if has_total:
            times.append(add(means.residence[s.name, c] for s in network.stations))
        return [
            *((label, c) if own else (label,)),
            *(work.number(time, TIME) for time in times),
            work.number(means.throughput[c], RATE),
            *(work.number(means.jobs[name, c]) for name in names),
        ]

    def lines(label: str, means: Means) -> list[list[Cell]]:
        return [line(label, c, means) for c, rate in means.throughput.items() if rate is not ZERO]

    groups = [lines(*row) if row else [list(gap(len(header)))] for row in rows]
    table = [header, *(cells for group in groups for cells in group)]
    turned = [list(column) for column in zip(*table)]
    parts = [table]
    if not _fits(table) and _fits(turned):
        parts = [turned]
    elif not _fits(table) and len(names) > 1:
        left, right = len(labels), len(header) - len(names)
        parts = [[row[:right] for row in table], [[*row[:left], *row[right:]] for row in table]]
    for first, *rest in parts:
        work.table(first, rest)


def _fits(table: Sequence[Sequence[Cell]]) -> bool:
    def width(cell: Cell) -> int:
        return sum(len(plain_text(p, 6) if isinstance(p, Expr) else str(p)) for p in prose(cell))

    if any(isinstance(cell, Expr) and cell.free for row in table for cell in row):
        return True  # formulas are wrapped
    return sum(max(map(width, column)) + 2 for column in zip(*table)) - 2 <= _WIDTH


def tabulate_populations(
    work: Worksheet, network: ClosedNetwork, populations: range, at: Callable[[int], Means]
) -> None:
    """For one class, the means at these populations, and the probabilities that they rest on."""
    rows = [None if n is None else (str(n), at(n)) for n in abridged(populations, LISTED)]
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
