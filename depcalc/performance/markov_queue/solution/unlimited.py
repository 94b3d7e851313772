"""What all queues without a capacity share: their load, and that nothing is lost."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ....algebra.signs import sign
from ....derivation.derived import Derived
from ....derivation.expr import ONE, TRUE, ZERO, Div, Expr, call
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from .base import QueueSolution
from .rates import Setup
from .symbols import RESPONSE_TIME, THROUGHPUT


@dataclass(frozen=True)
class OfferedLoad:
    erlangs: Expr  # a, the mean number of busy servers
    share: Expr  # ρ, the same for each server


def write_load(work: Worksheet, setup: Setup) -> OfferedLoad:
    """Begin a step with the load, and the condition for stability."""
    if isinstance(setup.service_time, Div) and setup.service_time.top is ONE:
        formula = setup.arrival / (setup.service_rate or ONE)
    else:
        formula = setup.arrival * (setup.service_time or ONE)
    work.step("queue.load", "Load")
    if setup.servers is None:
        work.say(
            "With a server for every job, the queue is always stable. "
            "The mean number of busy servers is:"
        )
        return OfferedLoad(work.define("a", "", formula), share=ZERO)
    if setup.servers == 1:
        erlangs = share = work.define("ρ", "", formula, note="offered load")
    else:
        erlangs = work.define("a", "", formula, note="offered load")
        share = work.define("ρ", "", erlangs / setup.servers, note="for each server")
    side = sign(share - 1)
    if side is None:
        assume_stable(work, share)
    elif side < 0:
        work.say("Since ", call("<", share, 1), ", the queue is stable.")
    return OfferedLoad(erlangs, share)


def assume_stable(work: Worksheet, share: Expr) -> None:
    condition = call("<", share, 1)
    work.say("A steady state exists only if ", condition, ", and all that follows assumes so.")


class UnlimitedQueue(QueueSolution):
    """Nothing is lost, so the throughput is the arrival rate."""

    def __init__(self, display: Display, setup: Setup, load: OfferedLoad) -> None:
        super().__init__(display, setup)
        self.load, self.share = load.erlangs, load.share
        self.rate, self.time = setup.service_rate or ONE, setup.service_time or ONE

    @cached_property
    def stable(self) -> Derived[Expr]:
        return Derived(call("<", self.share, 1) if self.share.free else TRUE)

    @cached_property
    def throughput(self) -> Derived[Expr]:
        why = "In the steady state, all that arrives is served."
        return self.plainly("throughput", THROUGHPUT, self.setup.arrival, why=why)

    @cached_property
    def utilization(self) -> Derived[Expr]:
        return Derived(self.share)

    @cached_property
    def response_time(self) -> Derived[Expr]:
        work = self.sheet()
        formula = work.use(self.waiting_time) + self.time
        why = "A job waits, and is then served."
        return self.conclude(work, "response", RESPONSE_TIME, formula, why=why)
