"""M/G/1 by the Pollaczek-Khinchine formula, and G/G/c by the approximation of Allen and Cunneen.

Both scale the wait of the exponential queue by the mean of the two squared coefficients of
variation, so they cost what that does (Allen, Probability, Statistics, and Queueing Theory).
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from ....algebra.shaping import vanishes
from ....derivation.derived import Derived
from ....derivation.expr import ONE, TIME, ZERO, Dim, Expr, Named
from ....worksheet.sheet import Worksheet
from ...erlang_b_and_c import write_erlang_c
from ...notation import letter
from ..solution.base import NOBODY_WAITS, PASTA
from ..solution.conditions import ranges
from ..solution.rates import Setup
from ..solution.symbols import WAIT, WAITING_TIME
from ..solution.unlimited import UnlimitedQueue

_FIND_IT_BUSY = f"A job waits if it finds the server busy. {PASTA}"


def write_second_moment(work: Worksheet, setup: Setup, sub: str = "") -> Expr:
    """E[S²] of the service time, unless the description has it."""
    if setup.second_moment is not None:
        return setup.second_moment
    square, cv2 = (setup.service_time or ONE) ** 2, setup.service_cv2
    formula, note = 2 * square, "exponential service"
    if cv2 is not None:
        formula, note = square * (1 + cv2), "constant service" if cv2 is ZERO else "second moment"
    with work.shared():
        return work.state(Named("E[S²]", sub, formula, Dim(2)), note=(note,))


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
        work = self.sheet()
        work.step("queue.pollaczek_khinchine", WAITING_TIME.title)
        work.say("A job waits for the rest of the service in progress, ")
        work.extend(setup.arrival * letter("E[S²]") / 2, " on average, and for the jobs in line, ")
        work.extend("which take ", rho * letter("W"), ". Solving for the wait gives the ")
        work.extend("Pollaczek-Khinchine formula.")
        formula = setup.arrival * write_second_moment(work, setup) / (2 * (1 - rho))
        return work.done(work.define("W", "", formula, TIME))

    def _allen_cunneen(self, servers: int, spread: Expr) -> Derived[Expr]:
        work, setup, rho = self.sheet(), self.setup, self.share
        work.step("queue.allen_cunneen", "Waiting time (approximation)")
        work.say(
            f"The approximation of Allen and Cunneen takes the wait in M/M/{servers}, times the "
            "mean of the squared coefficients of variation of arrivals and service."
        )
        if setup.arrival_cv2 is None or setup.service_cv2 is None:
            work.extend(" That of an exponential time is 1.")
        if setup.second_moment is not None and isinstance(setup.service_cv2, Named):
            work.work_out(setup.service_cv2)
        busy = rho
        if servers > 1:
            name, k = letter("P", "busy"), setup.index
            busy = write_erlang_c(work, name, servers=servers, load=self.load, share=rho, index=k)
        plain = work.define("W", f"M/M/{servers}", busy * self.time / (servers * (1 - rho)), TIME)
        return work.done(work.define("W", "", plain * (spread / 2), TIME, role="approximation"))

    @cached_property
    def wait_probability(self) -> Derived[Expr]:
        if self.setup.servers is None:
            return self.plainly("wait", WAIT, self.share, why=NOBODY_WAITS)
        if not self._is_mg1:
            return super().wait_probability
        return self.plainly("wait", WAIT, self.share, why=_FIND_IT_BUSY)

    def probability(self, condition: Expr, name: Named) -> Derived[Expr]:
        """Only whether the one server is idle or busy follows from the mean service time."""
        known = {((0, 1),): 1 - self.share, ((1, None),): self.share}
        if self.setup.servers != 1 or (runs := tuple(ranges(condition))) not in known:
            return super().probability(condition, name)
        work = self.sheet()
        work.step("queue.probability", "Probability")
        work.say("The server is busy for the share ", self.share, " of the time.")
        return work.done(work.work_out(replace(name, value=known[runs])))
