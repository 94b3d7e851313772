"""M/G/1 by the Pollaczek-Khinchine formula, and G/G/c by the approximation of Allen and Cunneen.

Both scale the wait of the exponential queue by the mean of the two squared coefficients of
variation, so they cost what that does (Allen, Probability, Statistics, and Queueing Theory).
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from ....algebra.shaping import vanishes
from ....derivation.derived import Derived
from ....derivation.expr import ONE, TIME, ZERO, Expr, Named
from ...erlang_b_and_c import erlang_c
from ..solution.base import NOBODY_WAITS
from ..solution.conditions import ranges
from ..solution.symbols import WAIT, WAITING_TIME
from ..solution.unlimited import UnlimitedQueue


class GeneralQueue(UnlimitedQueue):
    @property
    def _is_mg1(self) -> bool:
        return self.setup.servers == 1 and self.setup.arrival_cv2 is None

    @cached_property
    def waiting_time(self) -> Derived[Expr]:
        setup, rho = self.setup, self.share
        if setup.servers is None:
            return self.plainly("waiting", WAITING_TIME, ZERO, why=NOBODY_WAITS)
        spread = (setup.arrival_cv2 or ONE) + (setup.service_cv2 or ONE)
        if vanishes(spread):
            why = (
                "Arrivals and service are like clockwork, and no server has more than it can do: "
                "no job waits."
            )
            return self.plainly("waiting", WAITING_TIME, ZERO, why=why)
        if not self._is_mg1:
            return self._allen_cunneen(setup.servers, spread)
        formula = rho * self.time * spread / (2 * (1 - rho))
        why = "By the Pollaczek-Khinchine formula:"
        return self.plainly("pollaczek_khinchine", WAITING_TIME, formula, why=why)

    def _allen_cunneen(self, servers: int, spread: Expr) -> Derived[Expr]:
        work, rho = self.sheet(), self.share
        work.step("queue.allen_cunneen", "Waiting time (approximation)")
        work.say(
            "The approximation of Allen and Cunneen scales the wait in M/M/c by the variability."
        )
        busy = rho if servers == 1 else erlang_c(work, servers, self.load, rho)
        formula = busy * self.time / (servers * (1 - rho)) * (spread / 2)
        return work.done(work.define("W", "", formula, TIME, role="approximation"))

    @cached_property
    def wait_probability(self) -> Derived[Expr]:
        if self.setup.servers is None:
            return self.plainly("wait", WAIT, self.share, why=NOBODY_WAITS)
        if not self._is_mg1:
            return super().wait_probability
        return self.plainly("wait", WAIT, self.share, why="Poisson arrivals see the time averages.")

    def probability(self, condition: Expr, name: Named) -> Derived[Expr]:
        """Only whether the one server is idle or busy follows from the mean service time."""
        known = {((0, 1),): 1 - self.share, ((1, None),): self.share}
        if self.setup.servers != 1 or (runs := tuple(ranges(condition))) not in known:
            return super().probability(condition, name)
        work = self.sheet()
        work.step("queue.probability", "Probability")
        work.say("The server is busy for the share ρ of the time.")
        return work.done(work.work_out(replace(name, value=known[runs])))
