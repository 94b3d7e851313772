"""The bottleneck and the asymptotic bounds, which need nothing but demands."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..algebra.signs import sign
from ..derivation.expr import INF, NONE, RATE, TIME, ZERO, Expr, Named, add, call
from ..model.ask import Ask
from ..model.base import Model
from ..model.measure import measure, named
from ..reader.errors import Unanswerable
from ..reader.expressions.quantity import Listed, Listing, Quantity
from ..reader.schema.amounts import needs_values
from ..worksheet.sheet import Worksheet, joined


def bottleneck(work: Worksheet, loads: Mapping[str, Expr], what: str, dim_is_time: bool) -> Listing:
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
    if unclear := [
        loads[name] - loads[leader] for name, side in sides.items() if side not in (0, -1)
    ]:
        raise needs_values(add(unclear), "the bottleneck")
    first, *tied = (name for name, side in sides.items() if side == 0)
    work.step(
        "network.bottleneck",
        "Bottleneck",
        f"The largest {what} is ",
        work.number(loads[first], TIME if dim_is_time else NONE),
    )
    work.extend(f", at {first}" + (f" (and equally at {joined(tied)})." if tied else "."))
    return Listing(Listed.NAME, first, first, tuple(tied))


@dataclass(frozen=True)
class Demands:
    """What the bounds need of one class."""

    queued: Mapping[str, Expr]  # the total demand at each station where jobs queue
    limiting: Mapping[str, Expr]  # the same for one server
    delayed: Expr = ZERO
    sub: str = ""


class Bounded(Model):
    """A subclass gives the demands, the think time and the population; the bounds follow."""

    def demands(self, ask: Ask) -> Demands:
        raise NotImplementedError

    def closed_data(self, ask: Ask) -> tuple[Expr | None, Expr]:
        """The population, or None for an open network, and the think time."""
        raise NotImplementedError

    def _sums(self, ask: Ask) -> tuple[Demands, Expr, Expr]:
        demands = self.demands(ask)

        def derive() -> tuple[Expr, Expr]:
            self.work.step("network.demands_summed", "Total and largest demand")
            total = self.work.define(
                "D", demands.sub, add([*demands.queued.values(), demands.delayed]), TIME
            )
            each = list(demands.limiting.values())
            largest = call("max", *each) if len(each) > 1 else each[0] if each else ZERO
            return total, self.work.state(
                Named("D", f"max,{demands.sub}".strip(","), largest, TIME), note=("for one server",)
            )

        return demands, *self.once(("sums", demands.sub), derive)

    def _bound(self, ask: Ask, title: str, text: str, name: Named) -> Quantity:
        def derive() -> Named:
            self.work.step(f"network.{ask.name}", title, text)
            return self.work.state(name)

        return named(self.once(name, derive))

    @measure("max_throughput", "the largest load that the bottleneck can carry")
    def max_throughput(self, ask: Ask) -> Quantity:
        demands, _, largest = self._sums(ask)
        name = Named("X", "max", 1 / largest if demands.limiting else INF, RATE)
        return self._bound(ask, "Largest throughput", "No utilization U = X·D can exceed 1.", name)

    @measure(
        "saturation_population",
        "the population at which the two upper bounds on the throughput meet",
    )
    def saturation_population(self, ask: Ask) -> Quantity:
        demands, total, largest = self._sums(ask)
        name = Named(
            "N*", "", (total + self.closed_data(ask)[1]) / largest if demands.limiting else INF
        )
        return self._bound(ask, "Saturation population", "Here N/(D + Z) meets 1/D_max.", name)

    @measure("throughput_upper_bound", "min(N/(D + Z), 1/D_max)", "|n")
    @measure("throughput_lower_bound", "N/(N·D + Z), with delays counted once", "|n")
    @measure("response_time_lower_bound", "max(D, N·D_max − Z)", "|n")
    @measure("response_time_upper_bound", "N·D, with delays counted once", "|n")
    def bound(self, ask: Ask) -> Quantity:
        demands, total, largest = self._sums(ask)
        n, think = self.closed_data(ask)
        title = ask.name.replace("_", " ").capitalize()
        if n is None:
            if ask.name == "throughput_upper_bound":
                return self.max_throughput(ask)
            if ask.name != "response_time_lower_bound":
                raise Unanswerable(f"`{ask.name}` needs a population", "Give `population`.")
            return self._bound(
                ask, title, "At best, a job never waits.", Named("R", "min", total, TIME)
            )
        slowest = (
            n * total
            if demands.delayed is ZERO
            else n * add(demands.queued.values()) + demands.delayed
        )
        best, worst = (
            "At best a job never waits, and the bottleneck is busy at most all the time.",
            "At worst a job waits for all others at every station.",
        )
        unqueued = n / (total + think)
        text, name = {
            "throughput_upper_bound": (
                best,
                Named(
                    "X",
                    "upper",
                    call("min", unqueued, 1 / largest) if demands.limiting else unqueued,
                    RATE,
                ),
            ),
            "throughput_lower_bound": (worst, Named("X", "lower", n / (slowest + think), RATE)),
            "response_time_lower_bound": (
                best,
                Named("R", "lower", call("max", total, n * largest - think), TIME),
            ),
            "response_time_upper_bound": (worst, Named("R", "upper", slowest, TIME)),
        }[ask.name]
        return self._bound(ask, title, text, name)
