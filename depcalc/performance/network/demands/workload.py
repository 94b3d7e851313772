"""A network reduced to what its solution needs: the classes and their demands."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....derivation.derived import Derived
from ....derivation.expr import RATE, TIME, ZERO, Expr
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet, joined
from ...notation import letter
from ..schema.network import NetworkSpec
from .messages import message_times
from .routing import visit_counts
from .stations import Station, write_demands


@dataclass(frozen=True)
class Workload:
    """The data of the classes, under their names. The last two are of the closed classes."""

    arrivals: Mapping[str, Expr]
    population: Mapping[str, int]
    think: Mapping[str, Expr]


def workload_of(display: Display, spec: NetworkSpec) -> Workload:
    closed = spec.closed
    return Workload(
        arrivals={n: display.given("λ", n, c.arrival_rate, RATE) for n, c in spec.open.items()},
        population={name: c.population for name, c in closed.items()},
        think={n: display.given("Z", n, c.think_time or ZERO, TIME) for n, c in closed.items()},
    )


def stations_of(display: Display, spec: NetworkSpec) -> Derived[dict[str, Station]]:
    work = Worksheet(display)
    visits: Mapping[str, Expr] = {}
    if spec.routes:
        visits = work.use(visit_counts(display, spec.routes, list(spec.stations)))
    times = work.use(message_times(display, spec))
    work.step("network.demands", "Demands")
    job, sub = ("job of class r", "i,r") if len(spec.classes) > 1 else ("job", "i")
    work.say("The demand ", letter("D", sub), f" is the service that one {job} needs at ")
    work.extend("station i, in all its visits")
    has_visits = spec.routes or any(s.visits is not None for s in spec.stations.values())
    work.extend(": their number times the time of one." if has_visits else ".")
    stations = {
        name: write_demands(
            work,
            name,
            station,
            list(spec.classes),
            routed=visits.get(name),
            message_time=times.get(name, ZERO),
        )
        for name, station in spec.stations.items()
    }
    _state_discipline(work, stations)
    return work.done(stations)


def _state_discipline(work: Worksheet, stations: Mapping[str, Station]) -> None:
    """Say what the product form assumes of the service."""
    differing = [name for name, station in stations.items() if station.differs_by_class()]
    if not differing:
        work.say("Service is taken to be exponential, or by processor sharing.")
        return
    work.say(
        f"The service time at {joined(differing)} differs by class, so the results hold for "
        "processor sharing there, and not for service in order of arrival."
    )
    if any(s.servers is not None and name not in differing for name, s in stations.items()):
        work.extend(" Elsewhere, exponential service in order of arrival gives the same.")
