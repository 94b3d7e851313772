"""The bottleneck and the asymptotic bounds, which need nothing but demands.

With one job nobody waits, and under heavy load the bottleneck is always busy; the bounds are those
two extremes (Lazowska, Zahorjan, Graham and Sevcik, Quantitative System Performance, chapter 5).
The cost is linear in the number of stations.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar

from ..algebra.signs import sign
from ..derivation.derived import Derived
from ..derivation.expr import INF, RATE, TIME, ZERO, Dim, Expr, Named, add, call
from ..model.ask import Ask
from ..model.base import Model
from ..model.measure import measure, named
from ..reader.errors import Unanswerable
from ..reader.expressions.quantity import Listed, Listing, Quantity
from ..reader.schema.amounts import needs_values
from ..worksheet.sheet import Worksheet, joined

Spec = TypeVar("Spec")
_AT_WORST = "At worst, a job waits for all the others at every queue."
_COMPARED = 8  # the most stations whose loads are listed


def find_bottleneck(work: Worksheet, loads: Mapping[str, Expr], what: str, dim: Dim) -> Listing:
    """Write which station has the largest load. `what` says what the loads are."""
    if not loads:
        raise Unanswerable(
            "every station is a pure delay, so none is a bottleneck",
            "Add a station at which jobs queue.",
        )
    leader = next(iter(loads))
    for name, load in loads.items():
        if sign(load - loads[leader]) == 1:
            leader = name
    sides = {name: sign(load - loads[leader]) for name, load in loads.items()}
    unclear = [loads[name] - loads[leader] for name, side in sides.items() if side not in (0, -1)]
    if unclear:
        raise needs_values(add(unclear), "the bottleneck")
    first, *tied = (name for name, side in sides.items() if side == 0)
    work.step("network.bottleneck", "Bottleneck")
    work.say(f"The bottleneck is the station with the largest {what}. That is {first}")
    work.extend(f" (and equally {joined(tied)})" if tied else "", ", with ")
    work.extend(work.number(loads[first], dim))
    others = [name for name, side in sides.items() if side]
    for i, name in enumerate(others if len(others) < _COMPARED else []):
        joint = " and " if i == len(others) - 1 else ", "
        work.extend(joint if i else ", against ", work.number(loads[name], dim), f" at {name}")
    work.extend(".")
    return Listing(Listed.NAME, first, first, tuple(tied))


class DemandUse(Enum):
    """What demands are wanted for. Some of these have no meaning in some networks."""

    BOTTLENECK = auto()
    MAX_THROUGHPUT = auto()
    SATURATION = auto()
    BOUND = auto()


@dataclass(frozen=True)
class Demands:
    """What the bounds need of one class."""

    queued: Mapping[str, Expr]  # the total demand at each station where jobs queue
    limiting: Mapping[str, Expr]  # the same for one server
    delayed: Expr = ZERO
    sub: str = ""

    @property
    def is_shared(self) -> bool:
        """Whether some station's demand is not all on one server."""
        return any(demand is not self.queued[name] for name, demand in self.limiting.items())


@dataclass(frozen=True)
class Users:
    population: Expr | None  # None in an open network
    think_time: Expr = ZERO


@dataclass(frozen=True)
class _DemandSums:
    demands: Demands
    total: Expr
    largest: Expr

    def slowest(self, jobs: Expr) -> Expr:
        """The response time of a job that waits for all others wherever there is a queue."""
        if self.demands.delayed is ZERO:
            return jobs * self.total
        return jobs * add(self.demands.queued.values()) + self.demands.delayed


class Bounded(Model[Spec]):
    """A subclass gives the demands, the think time and the population; the bounds follow."""

    def demands(self, ask: Ask, use: DemandUse) -> Derived[Demands]:
        raise NotImplementedError

    def users(self, ask: Ask, use: DemandUse) -> Derived[Users]:
        raise NotImplementedError

    def _sums(self, ask: Ask, use: DemandUse) -> Derived[_DemandSums]:
        work = self.sheet()
        demands = work.use(self.demands(ask, use))
        total = work.use(self.once(("total", demands.sub), lambda: self._total(demands)))
        return work.done(_DemandSums(demands, total, work.use(self._largest(demands))))

    def _total(self, demands: Demands) -> Derived[Expr]:
        work = self.sheet()
        work.step("network.demands_summed", "Total demand")
        formula = add([*demands.queued.values(), demands.delayed])
        return work.done(work.define("D", demands.sub, formula, TIME))

    def _largest(self, demands: Demands) -> Derived[Expr]:
        def derive() -> Derived[Expr]:
            work, each = self.sheet(), list(demands.limiting.values()) or [ZERO]
            where = " on one server" if demands.is_shared else ""
            work.step("network.largest_demand", f"Largest demand{where}")
            largest = call("max", *each) if len(each) > 1 else each[0]
            return work.done(work.state(Named("D", f"max,{demands.sub}".strip(","), largest, TIME)))

        return self.once(("largest", demands.sub), derive)

    def conclude(
        self, work: Worksheet, ask: Ask, result: Named, *, title: str, why: str
    ) -> Derived[Quantity]:
        """End a derivation with the step that states its result."""
        work.step(f"network.{ask.name}", title, why)
        with work.shared():
            return work.done(named(work.state(result)))

    @measure(
        "max_throughput",
        "the largest load that the bottleneck can carry",
        words="largest throughput",
    )
    def max_throughput(self, ask: Ask) -> Derived[Quantity]:
        work = self.sheet()
        demands = work.use(self.demands(ask, DemandUse.MAX_THROUGHPUT))
        rate: Expr = INF
        why = "No job ever queues, so nothing limits the throughput."
        if demands.limiting:
            rate = 1 / work.use(self._largest(demands))
            why = "A utilization is the throughput times the demand, and cannot exceed 1."
        result = Named("X", "max", rate, RATE)
        return self.conclude(work, ask, result, title="Largest throughput", why=why)

    @measure(
        "saturation_population",
        "the population at which the two upper bounds on the throughput meet",
    )
    def saturation_population(self, ask: Ask) -> Derived[Quantity]:
        work = self.sheet()
        sums = work.use(self._sums(ask, DemandUse.SATURATION))
        knee: Expr = INF
        if sums.demands.limiting:
            users = work.use(self.users(ask, DemandUse.SATURATION))
            knee = (sums.total + users.think_time) / sums.largest
        why = (
            "If no job waits, the throughput is the population over the time of one cycle. "
            "Set that equal to what the bottleneck can carry, and solve for the population."
        )
        result = Named("N*", "", knee)
        return self.conclude(work, ask, result, title="Saturation population", why=why)

    def _bound(
        self,
        ask: Ask,
        formula: Callable[[_DemandSums, Expr, Expr], Named],
        *,
        title: str,
        why: str,
        if_open: Callable[[_DemandSums], Derived[Quantity]] | None = None,
    ) -> Derived[Quantity]:
        """`formula` takes the sums, the population and the think time."""
        work = self.sheet()
        sums = work.use(self._sums(ask, DemandUse.BOUND))
        users = work.use(self.users(ask, DemandUse.BOUND))
        if users.population is not None:
            result = formula(sums, users.population, users.think_time)
            return self.conclude(work, ask, result, title=title, why=why)
        if if_open is None:
            raise Unanswerable(f"`{ask.name}` needs a population", "Give `population`.")
        return work.done(work.use(if_open(sums)))

    @measure(
        "throughput_upper_bound",
        "min(N/(D + Z), 1/D_max)",
        "|n",
        words="upper bound on the throughput",
    )
    def throughput_upper_bound(self, ask: Ask) -> Derived[Quantity]:
        def formula(sums: _DemandSums, jobs: Expr, think: Expr) -> Named:
            rate = jobs / (sums.total + think)
            if sums.demands.limiting:
                rate = call("min", rate, 1 / sums.largest)
            return Named("X", "upper", rate, RATE)

        return self._bound(
            ask,
            formula,
            title="Throughput upper bound",
            why="At best no job waits; and the bottleneck cannot be busy more than all the time.",
            if_open=lambda _: self.max_throughput(ask),
        )

    @measure(
        "throughput_lower_bound",
        "N/(N·D + Z), with delays counted once",
        "|n",
        words="lower bound on the throughput",
    )
    def throughput_lower_bound(self, ask: Ask) -> Derived[Quantity]:
        def formula(sums: _DemandSums, jobs: Expr, think: Expr) -> Named:
            return Named("X", "lower", jobs / (sums.slowest(jobs) + think), RATE)

        return self._bound(ask, formula, title="Throughput lower bound", why=_AT_WORST)

    @measure(
        "response_time_lower_bound",
        "max(D, N·D_max − Z)",
        "|n",
        words="lower bound on the response time",
    )
    def response_time_lower_bound(self, ask: Ask) -> Derived[Quantity]:
        title = "Response time lower bound"

        def formula(sums: _DemandSums, jobs: Expr, think: Expr) -> Named:
            return Named("R", "lower", call("max", sums.total, jobs * sums.largest - think), TIME)

        def if_open(sums: _DemandSums) -> Derived[Quantity]:
            result, why = Named("R", "min", sums.total, TIME), "At best, a job never waits."
            return self.conclude(self.sheet(), ask, result, title=title, why=why)

        why = (
            "At best no job waits; and by the response time law, the bottleneck's limit on the "
            "throughput is a limit on this time."
        )
        return self._bound(ask, formula, title=title, why=why, if_open=if_open)

    @measure(
        "response_time_upper_bound",
        "N·D, with delays counted once",
        "|n",
        words="upper bound on the response time",
    )
    def response_time_upper_bound(self, ask: Ask) -> Derived[Quantity]:
        def formula(sums: _DemandSums, jobs: Expr, think: Expr) -> Named:
            return Named("R", "upper", sums.slowest(jobs), TIME)

        return self._bound(ask, formula, title="Response time upper bound", why=_AT_WORST)
