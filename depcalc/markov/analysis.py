"""The questions that can be asked of a chain, each answered by the method that its size allows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

from ..algebra.exponentials import expand
from ..algebra.integration import term_by_term
from ..algebra.rational import SMALL_WORK, simplify
from ..algebra.shaping import decides
from ..algebra.signs import is_zero
from ..algebra.worksheet import Worksheet
from ..derivation.expr import INF, ONE, ZERO, Curve, Expr, Named, T, add
from ..runtime.limits import limit
from ..spec.amounts import value_of
from ..spec.errors import Unanswerable
from . import discrete, passage
from .birth_death import NumericProduct
from .chain import Chain, closure, line_order
from .describe import state_list
from .equations import WRITTEN, shortened
from .exponential import BALL_STATES
from .steady import NEIGHBOURS, steady_state
from .transient import Transient

if TYPE_CHECKING:
    from .sparse import SparseAnalysis

# One entry for each state: a list of truth values or formulas or, for a chain held in floats, an array.
PerState = Any


@dataclass(frozen=True)
class Passage:
    """The first entry into some states: in words, and the name of the probability that it is still to come."""

    event: str
    survival: Named


class Analysis(Protocol):
    """`name` gives the letter, subscript and dimension of the result; its value is ignored."""

    def long_run(self, weights: PerState, name: Named) -> Expr:
        """The limit of Σ weights[i]·Pᵢ(t)."""

    def at_time(self, weights: PerState, name: Named, time: Expr, accumulated: bool = False) -> Expr:
        """Σ weights[i]·Pᵢ(time), or its integral from 0."""

    def mean_time(self, goal: PerState, name: Named, until: Passage) -> Expr:
        """The mean time until the first state of `goal`."""

    def stopped(self, states: PerState) -> Analysis:
        """The analysis of the chain in which these states are never left."""

    def leaving(self, states: PerState) -> PerState:
        """For each of these states, its rate to the others."""


def template(base: str, sub: str = "", **details: Any) -> Named:
    return Named(base, sub, ZERO, **details)


def others(states: PerState) -> PerState:
    return [not inside for inside in states] if isinstance(states, list) else ~states


def whole_steps(time: Expr) -> int:
    steps = value_of(time, "the number of steps")
    decides(time)
    if steps.denominator != 1:
        raise Unanswerable("in discrete time, t counts steps", "Give a whole number.")
    return int(steps)


class ChainAnalysis:
    """Exact methods, with floating point as the way out for a chain that has values and is too large for them."""

    def __init__(self, chain: Chain, work: Worksheet) -> None:
        self.chain, self.work = chain, work
        self.transient = Transient(chain, work)
        self._known: dict[Any, Any] = {}

    def _once(self, key: Any, derive: Any) -> Any:
        if key not in self._known:
            self._known[key] = derive()
        return self._known[key]

    def _floats(self) -> SparseAnalysis:
        from .sparse import SparseAnalysis, SparseChain

        return self._once("floats", lambda: SparseAnalysis(SparseChain.of(self.chain), self.work))

    def stopped(self, states: Sequence[bool]) -> ChainAnalysis:
        if not any(stop and row for stop, row in zip(states, self.chain.rates)):
            return self

        def derive() -> ChainAnalysis:
            listed = state_list(self.chain, [i for i, stop in enumerate(states) if stop])
            text = f"Only the first entry into {listed} matters, so the transitions out of there are removed."
            self.work.step("markov.absorbing", "Stop the chain", text)
            return ChainAnalysis(self.chain.stopped(states), self.work)

        return self._once(("stopped", *states), derive)

    def leaving(self, states: Sequence[bool]) -> list[Expr]:
        rows = zip(states, self.chain.rates)
        return [add(rate for j, rate in row.items() if not states[j]) if inside else ZERO for inside, row in rows]

    def long_run(self, weights: PerState, name: Named) -> Expr:
        return self._once(("long", name, *weights), lambda: self._long_run(weights, name))

    def _long_run(self, weights: PerState, name: Named) -> Expr:
        chain, given = self.chain, _formulas(weights)
        classes = self._once("classes", self._classify)
        inside = {i for group in classes for i in group}
        passing = [i for i in chain.reachable() if i not in inside]
        plain: dict[Expr, list[int]] = {}  # where a class has one weight throughout, its inside does not matter
        parts: list[tuple[list[int], Expr | None]] = []
        for group in classes:
            if len(values := {given.get(i, ZERO) for i in group}) == 1:
                plain.setdefault(values.pop(), []).extend(group)
            else:
                parts.append((group, self._within(group, given, len(classes) > 1)))
        parts += [(group, weight) for weight, group in plain.items() if weight is not ZERO]
        terms = []
        for group, value in parts:
            share = ONE if len(group) == len(inside) else self._share(passing, group)
            if share is None or value is None:
                return self._floats().long_run(weights, name)
            terms.append(share * value)
        return self._conclude(replace(name, value=add(terms)), "markov.long_run", f"Long-run value of {name.base}")

    def _classify(self) -> list[list[int]]:
        chain, classes = self.chain, self.chain.closed_classes()
        if sum(map(len, classes)) < len(chain) or len(classes) > 1:
            ends = "; or in ".join(state_list(chain, group) for group in classes[:8]) + "; …" * (len(classes) > 8)
            text = f"Sooner or later the chain ends in {ends}, and stays there. Any other state has the limit 0."
            self.work.step("markov.classes", "Classify the states", text)
            if chain.free:
                self.work.extend(" This takes every rate to be above 0; a value that removes an arc can change it.")
        if chain.discrete and any(_periodic(chain, group) for group in classes):
            self.work.warn("the chain is periodic, so P(t) may have no limit; long-run values are shares of the steps")
        return classes

    def _share(self, passing: list[int], group: list[int]) -> Expr | None:
        if not passing:
            return add(self.chain.initial.get(i, ZERO) for i in group)
        return self._once(("ends", *group), lambda: passage.absorption(self.work, self.chain, passing, sorted(group)))

    def _within(self, group: list[int], weights: dict[int, Expr], several: bool) -> Expr | None:
        chain, work = self.chain, self.work
        names = self._once(("steady", *group), lambda: steady_state(work, chain, group, "π" if several else "Π"))
        if names is not None:
            return add(weights[i] * names[i] for i in group if i in weights)
        if (line := line_order(chain, group)) is None:
            return None

        def derive() -> NumericProduct:
            pairs = list(zip(line, line[1:]))
            births, deaths = (
                [value_of(chain.rates[i][j], "") for i, j in p] for p in (pairs, [p[::-1] for p in pairs])
            )
            work.step("markov.birth_death", "Balance equations", NEIGHBOURS)
            product = NumericProduct(births, deaths)
            product.write(work, [chain.labels[i] for i in line], "Π")
            return product

        product = self._once(("product", *group), derive)
        return add(w * product.mean([weights.get(i) is w for i in line]) for w in dict.fromkeys(weights.values()))

    def _conclude(self, result: Named, id: str, title: str) -> Named:
        """Write a sum of named quantities with its simplified form."""
        work, value = self.work, result.value
        if isinstance(value, Named) and (value.base, value.sub) == (result.base, result.sub):
            return value
        short = simplify(value, limit("symbolic") if result.free else SMALL_WORK)
        result = shortened(result, short) if result.free or short.size <= 40 else result
        work.step(id, title)
        if value.size > 4 * WRITTEN and not result.free:
            work.say("Add up the states concerned.")
            return work.state(result, work.value(result))
        return work.state(result)

    def at_time(self, weights: PerState, name: Named, time: Expr, accumulated: bool = False) -> Expr:
        chain, given = self.chain, _formulas(weights)
        if chain.discrete and not time.free and (count := whole_steps(time)) <= discrete.STEPS_WRITTEN_OUT:
            value = discrete.after_steps(self.work, chain, given, count, accumulated)
            if value is not None:
                return self._conclude(replace(name, value=value, args=(time,)), "markov.sum", "Add up the states")
        if len(chain) > BALL_STATES and not (chain.free and len(chain) <= 3 * BALL_STATES):
            return self._floats().at_time(weights, name, time, accumulated)
        self._known.setdefault(("named", name.base, *weights), name)
        function = self._once(("time", name, accumulated, *weights), lambda: self._function(given, name, accumulated))
        return self.work.at(function, time)

    def _function(self, weights: dict[int, Expr], name: Named, accumulated: bool) -> Named:
        work, name = self.work, replace(name, args=(T,))
        if self.chain.discrete:
            value = discrete.over_steps(self.transient, weights, accumulated)
            return work.state(replace(name, value=value, absorbs=self.transient.absorbs))
        probabilities = self.transient.of(list(weights))
        total = add(weights[i] * p for i, p in probabilities.items())
        if isinstance(total, Named) and (total.base, total.sub) == (name.base, name.sub) and not accumulated:
            return total
        combined = self.transient.combined(weights, accumulated)
        name = replace(name, absorbs=self.transient.absorbs)
        if accumulated:
            work.step("markov.accumulate", "Accumulate", "Integrate ", total if total.size < 60 else "the reward")
            work.extend(" from 0 to t, term by term; in the transform, that is a division by s.")
            return work.state(replace(name, value=combined))
        work.step("markov.sum", "Add up the states")
        if len(probabilities) > WRITTEN:
            work.say(f"The sum runs over {len(probabilities)} states.")
            return work.state(replace(name, value=combined))
        if isinstance(combined, Curve) and combined.formula is None:
            return work.state(replace(name, value=total))
        return work.state(replace(name, value=total, short=combined))

    def mean_time(self, goal: Sequence[bool], name: Named, until: Passage) -> Expr:
        return self._once(("mean", name, *goal), lambda: self._mean_time(goal, name, until))

    def _mean_time(self, goal: Sequence[bool], name: Named, until: Passage) -> Expr:
        work, chain = self.work, self.chain.stopped(goal)
        passing = [i for i in chain.reachable() if not goal[i]]
        leading = set(closure([i for i, inside in enumerate(goal) if inside], chain.sources))
        if stuck := [i for i in passing if i not in leading]:
            text = (
                f"The chain can reach {state_list(chain, stuck)}, and from there it never happens that {until.event}."
            )
            work.step("markov.mean_time", "An infinite mean", text)
            return work.state(replace(name, value=INF))
        solved = self._known.get(("stopped", *goal), self if chain.rates == self.chain.rates else None)
        if solved and solved.transient.elementary and set(passing) <= set(solved.transient.probabilities):
            alive = others(list(goal))
            title = solved._known.get(("named", until.survival.base, *alive), until.survival)
            survival = solved.at_time(alive, title, T)
            if (terms := expand(survival)) is not None and len(terms) <= WRITTEN:
                return term_by_term(work, survival, terms, name)
        value = passage.mean_time(work, chain, passing, until.event) if passing else ZERO
        if value is None:
            return self._floats().mean_time(goal, name, until)
        return self._conclude(replace(name, value=value), "markov.start", "From the initial state")


def _formulas(weights: PerState) -> dict[int, Expr]:
    return {i: w if isinstance(w, Expr) else ONE for i, w in enumerate(weights) if w is not ZERO and w is not False}


def _periodic(chain: Chain, group: list[int]) -> bool:
    if any(not is_zero(1 - chain.exit_rate(i)) for i in group):
        return False
    depth, period, queue = {group[0]: 0}, 0, [group[0]]
    for i in queue:
        for j in chain.rates[i]:
            if j not in depth:
                depth[j] = depth[i] + 1
                queue.append(j)
            period = math.gcd(period, depth[i] + 1 - depth[j])
    return period > 1
