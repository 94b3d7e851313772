"""Shows the means of a closed network in tables."""

from collections.abc import Callable

from ....derivation.expr import NONE, RATE, TIME, ZERO, Dim, Expr, Named, lift
from ....derivation.steps import Cell
from ....worksheet.sheet import Worksheet, abridged, gap
from ..demands.stations import subscript
from .means import ClosedNetwork, Means, Population

COLUMNS = 8  # the most stations that get columns of their own


def tabulate_populations(
    work: Worksheet, network: ClosedNetwork, most: int, at: Callable[[int], Means]
) -> None:
    """The table of mean value analysis for one class, from 1 to `most` jobs."""
    (job_class,) = network.think
    names = [s.name for s in network.stations] if len(network.stations) <= COLUMNS else []
    header: list[Cell] = [
        "n",
        *(Named("R′", name, ZERO) for name in names),
        Named("X", "", ZERO),
        *(Named("N", name, ZERO) for name in names),
    ]

    def row(n: int) -> list[Cell]:
        means = at(n)
        times = [work.number(means.residence[name, job_class], TIME) for name in names]
        jobs = [work.number(means.jobs[name, job_class]) for name in names]
        return [str(n), *times, work.number(means.throughput[job_class], RATE), *jobs]

    populations = abridged(range(1, most + 1), 20)
    work.table(header, [gap(len(header)) if n is None else row(n) for n in populations])


def tabulate_stations(
    work: Worksheet, means: Means, population: Population, role: str = ""
) -> Means:
    """Put numbers under their names, with a table of them."""

    def named(base: str, sub: str, value: Expr, dim: Dim) -> Named:
        return Named(base, sub, value, dim, args=tuple(map(lift, population)), role=role)

    rates = {c: named("X", c, rate, RATE) for c, rate in means.throughput.items()}
    result = Means(
        throughput={**rates},
        residence={k: named("R′", subscript(*k), r, TIME) for k, r in means.residence.items()},
        jobs={key: named("N", subscript(*key), n, NONE) for key, n in means.jobs.items()},
        present=means.present,
    )
    work.say(f"At n = {', '.join(map(str, population))}:")
    rows = [
        (" ".join(key).strip(), work.value(result.residence[key]), work.value(jobs))
        for key, jobs in result.jobs.items()
    ]
    header = ("station", Named("R′", "", ZERO), Named("N", "", ZERO))
    work.table(header, [row or gap(3) for row in abridged(rows, 24)])
    for rate in rates.values():
        work.state(rate)
    return result
