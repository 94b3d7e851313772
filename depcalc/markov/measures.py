"""The measures of a chain with up, down and unsafe states, shared by `markov` and `petri`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..algebra.numbers import evaluate
from ..algebra.shaping import vanishes
from ..algebra.signs import is_zero, sign
from ..derivation.derived import Derived
from ..derivation.expr import NONE, RATE, TIME, ZERO, Dim, Expr, Named, Num, lift
from ..model.ask import Ask
from ..model.base import Model, Spec
from ..model.measure import measure, named
from ..model.plots import AVAILABILITY, RELIABILITY, SAFETY, OverTime
from ..model.ranges import Range
from ..reader.errors import Unanswerable
from ..reader.expressions.quantity import Listed, Listing, Quantity
from ..reader.schema.amounts import value_of
from ..runtime.limits import require
from ..worksheet.display import Display
from ..worksheet.sheet import Worksheet
from .levels import levels_of
from .queries import (
    Analysis,
    Passage,
    PerState,
    Reward,
    StateSet,
    as_formula,
    others,
    template,
    union,
)


def downtime(display: Display, unavailability: Expr, sub: str = "") -> Derived[Quantity]:
    work, unit = Worksheet(display), display.clock.time_unit("year")
    year = Num(unit.scale, "decimal", unit)
    work.assume("a year is 365 days")
    work.step("downtime", "Downtime per year")
    return work.done(named(work.define("downtime", sub, unavailability * year, TIME)))


def _required(states: StateSet | None, key: str) -> StateSet:
    if states is None:
        raise Unanswerable(f"this measure needs to know the {key} states", f"Add the key `{key}`.")
    return states


def _times_of(quantity: Expr) -> tuple[Expr, ...]:
    """The t of R(t)."""
    return quantity.args if isinstance(quantity, Named) else ()


class ChainModel(Model[Spec]):
    """A subclass says what its states are; every measure follows from the analysis of its chain."""

    COUNTS_REPAIR = True
    discrete = False

    def analysis(self) -> Derived[Analysis]:
        raise NotImplementedError

    def up_states(self) -> StateSet | None:
        """None if the problem does not name them."""
        raise NotImplementedError

    def unsafe_states(self) -> StateSet | None:
        """None if the problem does not name them."""
        raise NotImplementedError

    def selection(self, ask: Ask, index: int) -> tuple[StateSet, Named]:
        """The states that an argument picks, and the name of their probability."""
        raise NotImplementedError

    def reward(self, ask: Ask, at_instant: bool = False) -> Reward:
        """The reward that the first argument gives."""
        raise NotImplementedError

    def state_count(self) -> Derived[int]:
        raise NotImplementedError

    def plots(self) -> Sequence[OverTime]:
        return RELIABILITY, AVAILABILITY, SAFETY

    def _up(self) -> StateSet:
        return _required(self.up_states(), "up")

    def _unsafe(self) -> StateSet:
        return _required(self.unsafe_states(), "unsafe")

    def _span(self) -> Dim:
        return NONE if self.discrete else TIME

    def _value(
        self, weights: PerState, name: Named, time: Expr | None, goal: StateSet | None = None
    ) -> Derived[Quantity]:
        """The mean weight in the long run or at a time. The chain stops at any `goal`."""
        work = self.sheet()
        analysis = work.use(self.analysis())
        if goal is not None:
            analysis = work.use(analysis.stopped(goal))
        if time is None:
            return work.done(named(work.use(analysis.long_run(weights, name))))
        return work.done(named(work.use(analysis.at_time(weights, name, time))))

    def _mean_time(self, goal: StateSet, base: str, until: Passage) -> Derived[Quantity]:
        work, name = self.sheet(), template(base, dim=self._span())
        analysis = work.use(self.analysis())
        if self.is_asked("probability", 2) and analysis.stopped(goal).value is analysis:
            until = replace(until, by_area=True)
        return work.done(named(work.use(analysis.mean_time(goal, name, until))))

    @measure(
        "probability P",
        "the probability of a state",
        "state|state, t",
        within=Range.PROBABILITY,
        when=("the limit", "at time t"),
    )
    def probability(self, ask: Ask) -> Derived[Quantity]:
        states, name = self.selection(ask, 0)
        time = ask.time(1)
        if time is None and name.base == "P":
            name = replace(name, base="Π")
        return self._value(states, name, time)

    @measure(
        "reliability R",
        "the probability that no down state has been entered by time t",
        "t",
        within=Range.PROBABILITY,
        starts_at_one="R",
    )
    def reliability(self, ask: Ask) -> Derived[Quantity]:
        up = self._up()
        return self._value(up, template("R"), ask.time(), goal=others(up))

    @measure(
        "unreliability F",
        "1 − reliability",
        "t",
        within=Range.PROBABILITY,
        complement_of="reliability",
    )
    def unreliability(self, ask: Ask) -> Derived[Quantity]:
        work = self.sheet()
        reliability = work.use(self.reliability(ask)).expr
        work.step("complement", "Take the complement")
        result = Named("F", "", 1 - reliability, args=_times_of(reliability))
        return work.done(named(work.state(result)))

    @measure("mttf", "the mean time to the first down state", area_under="reliability")
    def mttf(self, ask: Ask) -> Derived[Quantity]:
        by_area = self.is_asked("reliability", 1) or self.is_asked("unreliability", 1)
        until = Passage("the system is down", template("R"), by_area)
        return self._mean_time(others(self._up()), "MTTF", until)

    @measure(
        "availability A",
        "the probability of an up state",
        "|t",
        within=Range.PROBABILITY,
        when=("steady", "at time t"),
        starts_at_one="A",
    )
    def availability(self, ask: Ask) -> Derived[Quantity]:
        return self._value(self._up(), template("A"), ask.time())

    @measure(
        "unavailability U",
        "the probability of a down state",
        "|t",
        within=Range.PROBABILITY,
        when=("steady", "at time t"),
        complement_of="availability",
    )
    def unavailability(self, ask: Ask) -> Derived[Quantity]:
        return self._value(others(self._up()), template("U"), ask.time())

    @measure(
        "interval_availability",
        "the expected share of [0, t] that is spent up",
        "t",
        within=Range.PROBABILITY,
    )
    def interval_availability(self, ask: Ask) -> Derived[Quantity]:
        uptime = Reward(self._up(), "up")
        return self._averaged(
            uptime, ZERO, ask.finite_time(), name=template("Ā"), instant=template("A")
        )

    @measure("downtime", "the expected time down per year, in the steady state", per_year=True)
    def downtime(self, ask: Ask) -> Derived[Quantity]:
        if self.discrete:
            raise Unanswerable("a chain in discrete time has no year", "Ask for `unavailability`.")
        work = self.sheet()
        return work.done(work.use(downtime(self.display, work.use(self.unavailability(ask)).expr)))

    @measure(
        "failure_frequency", "failures per unit of time: the steady flow from up to down states"
    )
    def failure_frequency(self, ask: Ask) -> Derived[Quantity]:
        up, name = self._up(), template("f", dim=NONE if self.discrete else RATE)
        return self._value(self.analysis().value.leaving(up), name, time=None)

    def _why_no_cycles(self, ask: Ask) -> str:
        if is_zero(self.availability(ask).value.expr):
            return "in the long run the system is down, and is not repaired"
        if is_zero(self.unavailability(ask).value.expr):
            return "in the long run the system is up, and fails no more or too rarely to compute"
        return "the system may come to stay up, or down, for good"

    def _mean_stay(self, ask: Ask, share: Derived[Quantity], name: str) -> Derived[Quantity]:
        work = self.sheet()
        time, frequency = work.use(share).expr, work.use(self.failure_frequency(ask)).expr
        analysis, up = self.analysis().value, self._up()
        if is_zero(frequency) or analysis.can_end_among(up) or analysis.can_end_among(others(up)):
            raise Unanswerable(
                f"{self._why_no_cycles(ask)}, so its periods have no mean", "Ask for `mttf`."
            )
        work.step(
            "markov.mean_stay",
            "Mean length of a period",
            "There are f such periods in a unit of time.",
        )
        return work.done(named(work.define(name, "", time / frequency, self._span())))

    @measure("mean_up_time mut", "the mean length of an up period, in the steady state")
    def mean_up_time(self, ask: Ask) -> Derived[Quantity]:
        return self._mean_stay(ask, self.availability(ask), "MUT")

    @measure(
        "mtbf",
        "the mean time between failures, in the steady state: an up period and a down period",
    )
    def mtbf(self, ask: Ask) -> Derived[Quantity]:
        work = self.sheet()
        up, down = work.use(self.mean_up_time(ask)), work.use(self.mean_down_time(ask))
        return work.done(Quantity(up.expr + down.expr, self._span()))

    @measure("mean_down_time mdt", "the mean length of a down period, in the steady state")
    def mean_down_time(self, ask: Ask) -> Derived[Quantity]:
        return self._mean_stay(ask, self.unavailability(ask), "MDT")

    @measure(
        "safety S",
        "the probability that no unsafe state has been entered",
        "|t",
        within=Range.PROBABILITY,
        when=("ever", "by time t"),
        starts_at_one="S",
    )
    def safety(self, ask: Ask) -> Derived[Quantity]:
        unsafe = self._unsafe()
        return self._value(others(unsafe), template("S"), ask.time(), goal=unsafe)

    @measure("mttuf", "the mean time to the first unsafe state", area_under="safety")
    def mttuf(self, ask: Ask) -> Derived[Quantity]:
        until = Passage("the system is unsafe", template("S"), self.is_asked("safety", 1))
        return self._mean_time(self._unsafe(), "MTTUF", until)

    @measure("mean_time_to", "the mean time until the first of some states", "state, ...")
    def mean_time_to(self, ask: Ask) -> Derived[Quantity]:
        goal = self.selection(ask, 0)[0]
        for index in range(1, len(ask.args)):
            goal = union(goal, self.selection(ask, index)[0])
        event = f"the chain reaches {' or '.join(arg.text for arg in ask.args)}"
        return self._mean_time(goal, "T", Passage(event, template("P", "before")))

    @measure(
        "expected E",
        "the mean of a reward",
        "reward|reward, t",
        within=Range.ANY,
        when=("in the long run", "at time t"),
    )
    def expected(self, ask: Ask) -> Derived[Quantity]:
        reward = self.reward(ask)
        return self._value(
            reward.weights, template(f"E[{reward.label}]", dim=reward.dim), ask.time(1)
        )

    def _interval(self, ask: Ask) -> tuple[Expr, Expr]:
        start = ZERO if len(ask.args) == 2 else ask.finite_time(1)
        end = ask.finite_time(len(ask.args) - 1)
        if sign(end - start) == -1:
            raise Unanswerable("the interval ends before it starts", "Give the earlier time first.")
        return start, end

    def _accumulated(self, reward: Reward, start: Expr, end: Expr) -> Derived[Quantity]:
        work, name = self.sheet(), template("Y", reward.label, dim=reward.dim.times(self._span()))
        analysis = work.use(self.analysis())
        total = work.use(analysis.at_time(reward.weights, name, end, accumulated=True))
        if vanishes(start):
            return work.done(named(total))
        earlier = work.use(analysis.at_time(reward.weights, name, start, accumulated=True))
        work.step("markov.interval", "Over the interval")
        return work.done(named(work.state(replace(name, value=total - earlier, args=(start, end)))))

    def _averaged(
        self, reward: Reward, start: Expr, end: Expr, *, name: Named, instant: Named
    ) -> Derived[Quantity]:
        """`instant` names the reward at one time."""
        work, name = self.sheet(), replace(name, args=(end,) if is_zero(start) else (start, end))
        work.step("markov.average", "Average over the time")
        if vanishes(end - start):
            value = work.use(self._value(reward.weights, instant, end)).expr
            work.say("The interval has no length, so take the limit: the value at that instant.")
        else:
            value = work.use(self._accumulated(reward, start, end)).expr / (end - start)
        return work.done(named(work.state(replace(name, value=value))))

    @measure(
        "accumulated",
        "the expected reward gathered in [0, t], or in [from, to]",
        "reward, t|reward, from, to",
        within=Range.ANY,
    )
    def accumulated(self, ask: Ask) -> Derived[Quantity]:
        return self._accumulated(self.reward(ask), *self._interval(ask))

    @measure(
        "averaged",
        "the accumulated reward per unit of time",
        "reward, t|reward, from, to",
        within=Range.ANY,
    )
    def averaged(self, ask: Ask) -> Derived[Quantity]:
        reward = self.reward(ask)
        name = template("W", reward.label, reward.dim)
        instant = template(f"E[{reward.label}]", dim=reward.dim)
        return self._averaged(reward, *self._interval(ask), name=name, instant=instant)

    @measure(
        "variance",
        "the variance of a reward",
        "reward|reward, t",
        when=("in the long run", "at time t"),
    )
    def variance(self, ask: Ask) -> Derived[Quantity]:
        work, reward, time = self.sheet(), self.reward(ask, at_instant=True), ask.time(1)
        mean, dim = work.use(self.expected(ask)).expr, reward.dim.times(reward.dim)
        if isinstance(reward.weights, Sequence):
            squares = [as_formula(weight) ** 2 for weight in reward.weights]
            name = template(f"E[({reward.label})²]", dim=dim)
            formula = work.use(self._value(squares, name, time)).expr - mean**2
        else:  # in floats, deviations from the mean keep the digits that E[X²] − E[X]² would lose
            deviations = reward.weights - float(value_of(mean, "the variance of a large net"))
            name = template(f"E[({reward.label} − mean)²]", dim=dim)
            deviations **= 2
            formula = work.use(self._value(deviations, name, time)).expr
        work.step("markov.variance", "Variance")
        result = Named(f"Var[{reward.label}]", "", formula, dim, args=_times_of(mean))
        return work.done(named(work.work_out(result)))

    @measure(
        "distribution",
        "each value of a reward with its probability",
        "reward|reward, t",
        when=("in the long run", "at t"),
    )
    def distribution(self, ask: Ask) -> Derived[Listing]:
        work, reward = self.sheet(), self.reward(ask, at_instant=True)
        levels = levels_of(reward.weights)
        distinct = levels.distinct()
        require("sweep", len(distinct), "the distribution")
        time, rows = ask.time(1), []
        for level in distinct:
            states = levels.states_at(level)
            name = template(f"P[{reward.label} = {float(level):g}]")
            rows.append((level, work.use(self._value(states, name, time)).expr))
        work.step("markov.distribution", "Distribution")
        work.table(
            (reward.label, "probability"),
            [(Num(Fraction(level), "decimal"), work.value(p)) for level, p in rows],
        )
        known = not any(p.free for _, p in rows)
        pairs = [[float(level), float(evaluate(p))] for level, p in rows] if known else None
        return work.done(Listing(Listed.DISTRIBUTION, pairs, "see the table"))

    @measure(
        "cdf",
        "the probability that a reward is at most x",
        "reward, x|reward, x, t",
        within=Range.PROBABILITY,
        when=("in the long run", "at t"),
    )
    def cdf(self, ask: Ask) -> Derived[Quantity]:
        reward = self.reward(ask, at_instant=True)
        with ask.scope.shaping():
            limit = ask.scope.quantity(ask.args[1], reward.dim, ask.names, measures=True).expr
        bound = value_of(limit, "a distribution")
        states = levels_of(reward.weights).states_up_to(bound)
        return self._value(states, template(f"P[{reward.label} ≤ {ask.args[1].text}]"), ask.time(2))

    @measure("states", "the number of states", within=Range.COUNT)
    def states(self, ask: Ask) -> Derived[Quantity]:
        return self.state_count().map(lambda count: Quantity(lift(count)))
