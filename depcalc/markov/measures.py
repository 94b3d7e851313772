"""The measures of a chain with up, down and unsafe states, shared by `markov` and `petri`."""

from dataclasses import replace
from fractions import Fraction

from ..algebra.numbers import evaluate
from ..algebra.shaping import decides, vanishes
from ..algebra.signs import is_zero, sign
from ..derivation.expr import NONE, RATE, TIME, Add, Dim, Expr, Named, Num, lift
from ..runtime.limits import require
from ..spec.amounts import value_of
from ..spec.errors import Unanswerable
from ..spec.model import Ask, Model, measure, named
from ..spec.quantity import Listing, Quantity
from ..spec.ranges import Range
from ..spec.scope import Scope
from .analysis import Analysis, Passage, PerState, others, template


def downtime(scope: Scope, unavailability: Expr, sub: str = "") -> Quantity:
    year = scope.clock.time_unit("year")
    scope.conventions["a year is 365 days"] = None
    scope.work.step("downtime", "Downtime per year")
    return named(scope.work.define("downtime", sub, unavailability * Num(year.scale, "decimal", year), TIME))


def _decimal(value: float) -> float:
    """A float without the noise of its last bits, so that 0.1·3 is 0.3."""
    return float(f"{value:.13g}")


def _levels(weights: PerState) -> PerState:
    """The reward of each state as a number that can be compared."""
    if isinstance(weights, list):
        decides(Add(tuple(weights)))
        return [value_of(weight, "a distribution") for weight in weights]
    import numpy as np

    distinct, places = np.unique(weights, return_inverse=True)
    return np.array([_decimal(value) for value in distinct.tolist()])[places]


class ChainModel(Model):
    """A subclass says what its states are; every measure then follows from the analysis of its chain."""

    COUNTS_REPAIR = True
    discrete = False

    def analysis(self) -> Analysis:
        raise NotImplementedError

    def marked(self, which: str) -> PerState | None:
        """The `up` or the `unsafe` states, if the problem names them."""
        raise NotImplementedError

    def selection(self, ask: Ask, index: int) -> tuple[PerState, Named]:
        """The states that an argument picks, and the name of their probability."""
        raise NotImplementedError

    def reward(self, ask: Ask, at_instant: bool = False) -> tuple[PerState, str, Dim]:
        """The rate of the reward that the first argument gives, its name and its dimension."""
        raise NotImplementedError

    def state_count(self) -> int:
        raise NotImplementedError

    def _states(self, which: str) -> PerState:
        if (states := self.marked(which)) is None:
            raise Unanswerable(f"this measure needs to know the {which} states", f"Add the key `{which}`.")
        return states

    def _span(self) -> Dim:
        return NONE if self.discrete else TIME

    def _value(self, weights: PerState, name: Named, time: Expr | None) -> Quantity:
        analysis = self.analysis()
        return named(analysis.long_run(weights, name) if time is None else analysis.at_time(weights, name, time))

    def _until(self, goal: PerState, weights: PerState, name: Named, time: Expr | None) -> Quantity:
        stopped = self.analysis().stopped(goal)
        return named(stopped.long_run(weights, name) if time is None else stopped.at_time(weights, name, time))

    @measure(
        "probability P",
        "the probability of a state: the limit, or at time t",
        "state|state, t",
        within=Range.PROBABILITY,
    )
    def probability(self, ask: Ask) -> Quantity:
        states, name = self.selection(ask, 0)
        time = ask.time(1)
        return self._value(states, replace(name, base="Π") if time is None and name.base == "P" else name, time)

    @measure(
        "reliability R", "the probability that no down state has been entered by time t", "t", within=Range.PROBABILITY
    )
    def reliability(self, ask: Ask) -> Quantity:
        up = self._states("up")
        return self._until(others(up), up, template("R"), ask.time())

    @measure("unreliability F", "1 − reliability", "t", within=Range.PROBABILITY)
    def unreliability(self, ask: Ask) -> Quantity:
        reliability = self.reliability(ask).expr
        self.work.step("complement", "Take the complement")
        return named(self.work.state(Named("F", "", 1 - reliability, args=getattr(reliability, "args", ()))))

    @measure("mttf", "the mean time to the first down state")
    def mttf(self, ask: Ask) -> Quantity:
        name = template("MTTF", dim=self._span())
        return named(
            self.analysis().mean_time(others(self._states("up")), name, Passage("the system is down", template("R")))
        )

    @measure("availability A", "the probability of an up state: steady, or at time t", "|t", within=Range.PROBABILITY)
    def availability(self, ask: Ask) -> Quantity:
        return self._value(self._states("up"), template("A"), ask.time())

    @measure(
        "unavailability U", "the probability of a down state: steady, or at time t", "|t", within=Range.PROBABILITY
    )
    def unavailability(self, ask: Ask) -> Quantity:
        return self._value(others(self._states("up")), template("U"), ask.time())

    @measure("interval_availability", "the expected share of [0, t] that is spent up", "t", within=Range.PROBABILITY)
    def interval_availability(self, ask: Ask) -> Quantity:
        return self._averaged(self._states("up"), "up", NONE, lift(0), ask.finite_time(), "Ā")

    @measure("downtime", "the expected time down per year, in the steady state")
    def downtime(self, ask: Ask) -> Quantity:
        if self.discrete:
            raise Unanswerable("a chain in discrete time has no year", "Ask for `unavailability`.")
        return downtime(self.scope, self.unavailability(ask).expr)

    @measure("failure_frequency", "failures per unit of time: the steady flow from up to down states")
    def failure_frequency(self, ask: Ask) -> Quantity:
        flows = self.analysis().leaving(self._states("up"))
        return self._value(flows, template("f", dim=NONE if self.discrete else RATE), None)

    def _why_no_cycles(self, ask: Ask) -> str:
        if is_zero(self.availability(ask).expr):
            return "in the long run the system is down, and is not repaired"
        if is_zero(self.unavailability(ask).expr):
            return "in the long run the system is up, and fails no more or too rarely to compute"
        return "in the long run the system stays up for good, or stays down for good"

    def _mean_stay(self, ask: Ask, share: Expr, name: str) -> Quantity:
        frequency = self.failure_frequency(ask).expr
        if is_zero(frequency):
            raise Unanswerable(f"{self._why_no_cycles(ask)}, so it has no such periods", "Ask for `mttf`.")
        self.work.step("markov.mean_stay", "Mean length of a period", "There are f such periods in a unit of time.")
        return named(self.work.define(name, "", share / frequency, self._span()))

    @measure("mean_up_time mut", "the mean length of an up period, in the steady state")
    def mean_up_time(self, ask: Ask) -> Quantity:
        return self._mean_stay(ask, self.availability(ask).expr, "MUT")

    @measure("mtbf", "the mean time between failures, in the steady state: an up period and a down period")
    def mtbf(self, ask: Ask) -> Quantity:
        return Quantity(self.mean_up_time(ask).expr + self.mean_down_time(ask).expr, self._span())

    @measure("mean_down_time mdt", "the mean length of a down period, in the steady state")
    def mean_down_time(self, ask: Ask) -> Quantity:
        return self._mean_stay(ask, self.unavailability(ask).expr, "MDT")

    @measure(
        "safety S",
        "the probability that no unsafe state has been entered: ever, or by time t",
        "|t",
        within=Range.PROBABILITY,
    )
    def safety(self, ask: Ask) -> Quantity:
        unsafe = self._states("unsafe")
        return self._until(unsafe, others(unsafe), template("S"), ask.time())

    @measure("mttuf", "the mean time to the first unsafe state")
    def mttuf(self, ask: Ask) -> Quantity:
        name = template("MTTUF", dim=self._span())
        return named(
            self.analysis().mean_time(self._states("unsafe"), name, Passage("the system is unsafe", template("S")))
        )

    @measure("mean_time_to", "the mean time until the first of some states", "state, ...")
    def mean_time_to(self, ask: Ask) -> Quantity:
        goal = self.selection(ask, 0)[0]
        for index in range(1, len(ask.args)):
            more = self.selection(ask, index)[0]
            goal = [a or b for a, b in zip(goal, more)] if isinstance(goal, list) else goal | more
        event = f"the chain reaches {' or '.join(arg.text for arg in ask.args)}"
        return named(
            self.analysis().mean_time(goal, template("T", dim=self._span()), Passage(event, template("P", "before")))
        )

    @measure("expected E", "the mean of a reward: in the long run, or at time t", "reward|reward, t", within=Range.ANY)
    def expected(self, ask: Ask) -> Quantity:
        weights, label, dim = self.reward(ask)
        return self._value(weights, template(f"E[{label}]", dim=dim), ask.time(1))

    def _interval(self, ask: Ask) -> tuple[Expr, Expr]:
        start, end = (lift(0), ask.finite_time(1)) if len(ask.args) == 2 else (ask.finite_time(1), ask.finite_time(2))
        if sign(end - start) == -1:
            raise Unanswerable("the interval ends before it starts", "Give the earlier time first.")
        return start, end

    def _accumulated(self, weights: PerState, label: str, dim: Dim, start: Expr, end: Expr) -> Expr:
        name = template("Y", label, dim=dim.times(self._span()))
        total = self.analysis().at_time(weights, name, end, accumulated=True)
        if vanishes(start):
            return total
        earlier = self.analysis().at_time(weights, name, start, accumulated=True)
        self.work.step("markov.interval", "Over the interval")
        return self.work.state(replace(name, value=total - earlier, args=(start, end)))

    def _averaged(self, weights: PerState, label: str, dim: Dim, start: Expr, end: Expr, base: str) -> Quantity:
        name = template(base, "" if base == "Ā" else label, dim=dim, args=(end,) if is_zero(start) else (start, end))
        if vanishes(end - start):
            instant = self.analysis().at_time(weights, template("A" if base == "Ā" else f"E[{label}]", dim=dim), end)
            text = "The interval has no length, so take the limit: the value at that instant."
            self.work.step("markov.average", "Average over the time", text)
            return named(self.work.state(replace(name, value=instant)))
        total = self._accumulated(weights, label, dim, start, end)
        self.work.step("markov.average", "Average over the time")
        return named(self.work.state(replace(name, value=total / (end - start))))

    @measure(
        "accumulated",
        "the expected reward gathered in [0, t], or in [from, to]",
        "reward, t|reward, from, to",
        within=Range.ANY,
    )
    def accumulated(self, ask: Ask) -> Quantity:
        return named(self._accumulated(*self.reward(ask), *self._interval(ask)))

    @measure("averaged", "the accumulated reward per unit of time", "reward, t|reward, from, to", within=Range.ANY)
    def averaged(self, ask: Ask) -> Quantity:
        return self._averaged(*self.reward(ask), *self._interval(ask), "W")

    @measure("variance", "the variance of a reward: in the long run, or at time t", "reward|reward, t")
    def variance(self, ask: Ask) -> Quantity:
        weights, label, dim = self.reward(ask, at_instant=True)
        time, mean = ask.time(1), self.expected(ask).expr
        if isinstance(weights, list):
            square = self._value([w**2 for w in weights], template(f"E[({label})²]", dim=dim.times(dim)), time).expr
            formula = square - mean**2
        else:  # in floating point, deviations from the mean keep the digits that E[X²] − E[X]² would lose
            deviations = (weights - float(value_of(mean, "the variance of a large net"))) ** 2
            formula = self._value(deviations, template(f"E[({label} − mean)²]", dim=dim.times(dim)), time).expr
        self.work.step("markov.variance", "Variance")
        return named(self.work.work_out(Named(f"Var[{label}]", "", formula, dim.times(dim), getattr(mean, "args", ()))))

    @measure(
        "distribution", "each value of a reward with its probability: in the long run, or at t", "reward|reward, t"
    )
    def distribution(self, ask: Ask) -> Listing:
        weights, label, _ = self.reward(ask, at_instant=True)
        values = _levels(weights)
        levels = sorted(set(values if isinstance(values, list) else values.tolist()))
        require("sweep", len(levels), "the distribution")
        time, rows = ask.time(1), []
        for level in levels:
            states = [v == level for v in values] if isinstance(values, list) else values == level
            rows.append((level, self._value(states, template(f"P[{label} = {float(level):g}]"), time).expr))
        self.work.step("markov.distribution", "Distribution")
        shown = [(Num(Fraction(level), "decimal"), self.work.value(p)) for level, p in rows]
        self.work.table((label, "probability"), shown)
        known = not any(p.free for _, p in rows)
        return Listing([[float(level), float(evaluate(p))] for level, p in rows] if known else None, "see the table")

    @measure(
        "cdf",
        "the probability that a reward is at most x: in the long run, or at t",
        "reward, x|reward, x, t",
        within=Range.PROBABILITY,
    )
    def cdf(self, ask: Ask) -> Quantity:
        weights, label, dim = self.reward(ask, at_instant=True)
        with ask.scope.shaping():
            bound = value_of(ask.scope.quantity(ask.args[1], dim, ask.names, measures=True).expr, "a distribution")
        values = _levels(weights)
        states = [value <= bound for value in values] if isinstance(values, list) else values <= _decimal(float(bound))
        return self._value(states, template(f"P[{label} ≤ {ask.args[1].text}]"), ask.time(2))

    @measure("states", "the number of states")
    def states(self, ask: Ask) -> Quantity:
        return Quantity(lift(self.state_count()))
