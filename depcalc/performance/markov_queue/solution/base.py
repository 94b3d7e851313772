"""What every solved queue can be asked, with the answers that Little's law gives."""

from __future__ import annotations

from functools import cached_property

from ....derivation.derived import Derived
from ....derivation.diagrams import Graph
from ....derivation.expr import TRUE, ZERO, Add, Expr, Named, Series, T
from ....derivation.walk import nodes, surface
from ....reader.errors import Unanswerable
from ....runtime.memo import Memo
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet, abridged
from ...notation import TABULATED, counter, folded_table
from .percentile import Inverse, write_percentile
from .rates import Setup
from .symbols import (
    FULL,
    IN_QUEUE,
    IN_SYSTEM,
    LOSS,
    LOSS_RATE,
    RESPONSE_TIME,
    WAITING_TIME,
    QueueSymbol,
    Stay,
)

BY_LITTLE = "By Little's law:"
PASTA = "Poisson arrivals find each state with its steady-state probability (PASTA)."
NOBODY_WAITS = "There is a server for every job."
_BY_LITTLE_FOR_THE_LINE = "By Little's law, for the waiting line alone:"
_ROOM_FOR_ALL = "The queue has room for every job."


class QueueSolution:
    """Each measure is a derivation that cites those it builds on.

    A method overrides the throughput, the utilization, one of `in_system` and `response_time`, one
    of `in_queue` and `waiting_time`, and whatever else it knows. `role` marks its results.
    """

    def __init__(self, display: Display, setup: Setup, role: str = "") -> None:
        self.display, self.setup, self.role = Display(display.clock, display.usual), setup, role
        self._once = Memo()

    def sheet(self) -> Worksheet:
        return Worksheet(self.display)

    def conclude(
        self, work: Worksheet, id: str, symbol: QueueSymbol, formula: Expr, *, why: str = ""
    ) -> Derived[Expr]:
        """End a derivation with a step of one equation."""
        work.step(f"queue.{id}", symbol.title)
        if why:
            work.say(why)
        name = Named(symbol.base, symbol.sub, formula, symbol.dim, role=self.role)
        return work.done(self._define(work, name))

    def _define(self, work: Worksheet, name: Named) -> Named:
        return work.work_out(name)

    def plainly(self, id: str, symbol: QueueSymbol, value: Expr, *, why: str) -> Derived[Expr]:
        """A result that builds on no other."""
        return self.conclude(self.sheet(), id, symbol, value, why=why)

    def unknown(self, what: str) -> Unanswerable:
        return Unanswerable(
            f"depcalc has no method for {what} in {self.setup.kendall()}",
            "It is known for exponential arrivals and service, "
            "with `service_time` or `service_rate`.",
        )

    def chain_diagram(self) -> Graph | None:
        """The Markov chain, if there is one that can be drawn."""
        return None

    def key_figures(self) -> dict[Expr, Expr]:
        """By letter, the few quantities from which the measures follow."""
        return {}

    def _flow(self, work: Worksheet) -> Expr:
        """The rate of jobs for Little's law."""
        return work.use(self.throughput)

    @cached_property
    def stable(self) -> Derived[Expr]:
        return Derived(TRUE)

    @cached_property
    def throughput(self) -> Derived[Expr]:
        raise NotImplementedError

    @cached_property
    def utilization(self) -> Derived[Expr]:
        raise NotImplementedError

    @cached_property
    def in_system(self) -> Derived[Expr]:
        work = self.sheet()
        rate, time = self._flow(work), work.use(self.response_time)
        return self.conclude(work, "in_system", IN_SYSTEM, rate * time, why=BY_LITTLE)

    @cached_property
    def in_queue(self) -> Derived[Expr]:
        work = self.sheet()
        rate, time = self._flow(work), work.use(self.waiting_time)
        return self.conclude(work, "in_queue", IN_QUEUE, rate * time, why=_BY_LITTLE_FOR_THE_LINE)

    @cached_property
    def response_time(self) -> Derived[Expr]:
        return self.response_time_by_little()

    def response_time_by_waiting(self, service_time: Expr) -> Derived[Expr]:
        work = self.sheet()
        formula = work.use(self.waiting_time) + service_time
        why = "A job waits, and is then served."
        return self.conclude(work, "response", RESPONSE_TIME, formula, why=why)

    def response_time_by_little(self) -> Derived[Expr]:
        work = self.sheet()
        jobs, rate = work.use(self.in_system), self._flow(work)
        return self.conclude(work, "little", RESPONSE_TIME, jobs / rate, why=BY_LITTLE)

    @cached_property
    def waiting_time(self) -> Derived[Expr]:
        work = self.sheet()
        jobs, rate = work.use(self.in_queue), self._flow(work)
        why = _BY_LITTLE_FOR_THE_LINE
        return self.conclude(work, "waiting", WAITING_TIME, jobs / rate, why=why)

    @cached_property
    def full_probability(self) -> Derived[Expr]:
        return self.plainly("full", FULL, ZERO, why=_ROOM_FOR_ALL)

    @cached_property
    def loss_fraction(self) -> Derived[Expr]:
        return self.plainly("loss", LOSS, ZERO, why=_ROOM_FOR_ALL)

    @cached_property
    def loss_rate(self) -> Derived[Expr]:
        return self.plainly("loss_rate", LOSS_RATE, ZERO, why=_ROOM_FOR_ALL)

    @cached_property
    def wait_probability(self) -> Derived[Expr]:
        raise self.unknown("the probability of waiting")

    def probability(self, condition: Expr, name: Named) -> Derived[Expr]:
        """The probability of a condition on JOBS, under that name."""
        raise self.unknown("the distribution of the number of jobs")

    def tail(self, work: Worksheet, stay: Stay) -> Expr:
        """P(time > t). The reasoning goes into the current step."""
        raise self.unknown(f"the distribution of the {stay.value} time")

    def inverse_cdf(self, stay: Stay, share: Expr) -> Inverse | None:
        """The percentile in closed form, where there is one."""
        return None

    def _distribution_function(self, stay: Stay) -> Derived[Expr]:
        def derive() -> Derived[Expr]:
            work = self.sheet()
            work.step(f"queue.{stay.value}_cdf", f"Distribution of the {stay.value} time")
            function = Named("F", stay.letter, 1 - self.tail(work, stay), args=(T,))
            return work.done(work.state(function))

        return self._once(stay, derive)

    def cdf(self, stay: Stay, time: Expr) -> Derived[Expr]:
        work = self.sheet()
        result = work.at(work.use(self._distribution_function(stay)), time)
        if isinstance(result, Named) and not result.free:
            _tabulate_sums(work, result.value)
        return work.done(result)

    def percentile(self, stay: Stay, share: Expr) -> Derived[Expr]:
        work = self.sheet()
        function = work.use(self._distribution_function(stay))
        inverse = self.inverse_cdf(stay, share)
        return work.done(write_percentile(work, stay, function, share, inverse=inverse))


def _tabulate_sums(work: Worksheet, formula: Expr) -> None:
    """List the terms of each sum from 0 that the formula gives by its general term."""
    for series in nodes(formula, surface):
        if isinstance(series, Series) and isinstance(series.value, Add):
            terms = [work.number(term) for term in series.value.terms]
            work.say("Here the sum ", series, " is ", work.number(series), ", from the terms:")
            places = abridged(range(len(terms)), TABULATED)
            rows = [(str(j), term) for j, term in enumerate(terms)]
            folded_table(work, (counter(series.index), "term"), places, rows.__getitem__)
