"""A network of stations as one server whose rate depends on the jobs present."""

from itertools import pairwise

from ....algebra.signs import sign
from ....derivation.derived import Derived
from ....derivation.expr import INF, RATE, ZERO, Expr, Named, call, lift
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ...network.closed.means import ClosedNetwork
from ...network.closed.solver import WRITTEN, ClosedSolver
from ...network.demands.stations import write_demands
from ..schema import InnerNetwork
from ..solution.rates import Completion


def flow_equivalent(
    display: Display, inner: InnerNetwork, most_jobs: int | None
) -> Derived[Completion]:
    """X(k) of the network with k jobs and no thinking, and its limit.

    This is Norton's theorem for queueing networks (Chandy, Herzog and Woo, 1975). It costs one
    solution of the closed network, up to the most jobs.
    """
    work = Worksheet(display)
    work.step("queue.flow_equivalent", "The stations as one server")
    work.say(
        "With k jobs inside, they complete jobs at the rate X(k) of a closed network with k jobs. "
        "This flow equivalence is exact while nobody is turned away."
    )
    stations = [write_demands(work, name, spec, [""]) for name, spec in inner.stations.items()]
    solver = ClosedSolver(display, ClosedNetwork(stations, think={"": ZERO}))
    work.use(solver.at((most_jobs or WRITTEN,)))

    def rate(jobs: int) -> Expr:
        if solver.is_small((most_jobs or jobs,)):
            found = solver.recursion.at((jobs,)).throughput[""]
        else:
            found = solver.constants(most_jobs or jobs).throughput(jobs)
        if found.free:
            return found
        return Named("X", "", found, RATE, args=(lift(jobs),), role="given")

    limits = [station.limiting("") for station in stations if station.servers is not None]
    rising = all(
        sign(a - b) in (0, 1) for station in stations for a, b in pairwise(station.slowdown)
    )
    return work.done(Completion(rate, 1 / call("max", *limits) if limits else INF, rising))
