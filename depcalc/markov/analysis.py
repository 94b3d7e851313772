"""The questions that can be asked of a chain, each answered by the method that its size allows."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from ..algebra.analysis.exponentials import expand
from ..algebra.rational import SMALL_WORK, simplify
from ..algebra.signs import is_zero
from ..derivation.derived import Derived
from ..derivation.expr import INF, ONE, ZERO, Curve, Expr, Named, T, add
from ..reader.schema.amounts import value_of
from ..runtime.limits import limit
from ..runtime.memo import Memo
from ..worksheet.display import Display
from ..worksheet.integration import term_by_term
from ..worksheet.sheet import Worksheet
from .chain import Chain, closure, line_order, members
from .describe import state_list
from .exact import passage
from .exact.birth_death import NumericProduct
from .exact.equations import WRITTEN, shortened
from .exact.steady_state import NEIGHBOURS, steady_state
from .exact.transient import discrete
from .exact.transient.ball_expm import BALL_STATES
from .exact.transient.probabilities import Transient
from .queries import Analysis, Passage, PerState, StateSet, as_formula, others, whole_steps


class ChainAnalysis:
    """Exact methods, and floating point for a chain that has values and is too large for them."""

    def __init__(self, chain: Chain, display: Display) -> None:
        self.chain, self.display = chain, display
        self.transient = Transient(chain, display)
        self._once = Memo()

    @cached_property
    def _floats(self) -> Analysis:
        from .numeric.analysis import SparseAnalysis
        from .numeric.sparse_chain import SparseChain

        return SparseAnalysis(SparseChain.of(self.chain), self.display)

    def stopped(self, states: StateSet) -> Derived[ChainAnalysis]:
        if not any(stop and row for stop, row in zip(states, self.chain.rates)):
            return Derived(self)

        def derive() -> Derived[ChainAnalysis]:
            work = Worksheet(self.display)
            text = (
                f"Only the first entry into {state_list(self.chain, members(states))} matters, "
                "so the transitions out of there are removed."
            )
            work.step("markov.absorbing", "Stop the chain", text)
            return work.done(ChainAnalysis(self.chain.stopped(states), self.display))

        return self._once(("stopped", *states), derive)

    def can_end_among(self, states: StateSet) -> bool:
        return any(all(states[i] for i in group) for group in self._classes.value)

    def leaving(self, states: StateSet) -> list[Expr]:
        rows = zip(states, self.chain.rates)
        return [
            add(rate for j, rate in row.items() if not states[j]) if inside else ZERO
            for inside, row in rows
        ]

    def long_run(self, weights: PerState, name: Named) -> Derived[Expr]:
        return self._once(("long", name, *weights), lambda: self._long_run(weights, name))

    def _long_run(self, weights: PerState, name: Named) -> Derived[Expr]:
        """Over the closed classes, the chance to end in each times the mean weight there."""
        work, chain, given = Worksheet(self.display), self.chain, _formulas(weights)
        classes = work.use(self._classes)
        inside = {i for group in classes for i in group}
        passing = [i for i in chain.reachable() if i not in inside]
        # Where a class has one weight throughout, its inside does not matter.
        plain: dict[Expr, list[int]] = {}
        parts: list[tuple[list[int], Expr]] = []
        for group in classes:
            if len(values := {given.get(i, ZERO) for i in group}) == 1:
                plain.setdefault(values.pop(), []).extend(group)
            elif (within := self._within(group, given, several=len(classes) > 1)) is None:
                return self._numerically(self._floats.long_run(weights, name))
            else:
                parts.append((group, work.use(within)))
        parts += [(group, weight) for weight, group in plain.items() if weight is not ZERO]
        terms = []
        for group, value in parts:
            share = Derived(ONE) if len(group) == len(inside) else self._share(passing, group)
            if share is None:
                return self._numerically(self._floats.long_run(weights, name))
            terms.append(work.use(share) * value)
        result = replace(name, value=add(terms))
        return work.done(
            _conclude(work, result, "markov.long_run", f"Long-run value of {name.base}")
        )

    def _numerically(self, found: Derived[Expr]) -> Derived[Expr]:
        return Derived(found.value, (self._classes, found))

    @cached_property
    def _classes(self) -> Derived[list[list[int]]]:
        work, chain, classes = Worksheet(self.display), self.chain, self.chain.closed_classes()
        if sum(map(len, classes)) < len(chain) or len(classes) > 1:
            ends = "; or in ".join(state_list(chain, group) for group in classes[:8])
            more = "; …" if len(classes) > 8 else ""
            text = (
                f"Sooner or later the chain ends in {ends}{more}, and stays there. "
                "Any other state has the limit 0."
            )
            work.step("markov.classes", "Classify the states", text)
            if chain.free:
                work.extend(
                    " This takes every rate to be above 0; "
                    "a value that removes an arc can change it."
                )
        if chain.discrete and any(_periodic(chain, group) for group in classes):
            work.warn(
                "the chain is periodic, so P(t) may have no limit; "
                "long-run values are shares of the steps"
            )
        return work.done(classes)

    def _share(self, passing: list[int], group: list[int]) -> Derived[Expr] | None:
        """The chance to end in these closed classes."""
        if not passing:
            return Derived(add(self.chain.initial.get(i, ZERO) for i in group))
        ends = sorted(group)
        return self._once(
            ("ends", *ends), lambda: passage.absorption(self.display, self.chain, passing, ends)
        )

    def _within(
        self, group: list[int], weights: dict[int, Expr], several: bool
    ) -> Derived[Expr] | None:
        """The mean weight within one closed class."""
        chain, letter = self.chain, "π" if several else "Π"
        exact = self._once(
            ("steady", *group), lambda: steady_state(self.display, chain, group, letter)
        )
        if exact is not None:
            return exact.map(
                lambda names: add(weights[i] * names[i] for i in group if i in weights)
            )
        if (line := line_order(chain, group)) is None:
            return None
        levels = {
            weight: [weights.get(i) is weight for i in line]
            for weight in dict.fromkeys(weights.values())
        }
        product = self._once(("product", *group), lambda: self._product(line))
        return product.map(
            lambda found: add(weight * found.mean(states) for weight, states in levels.items())
        )

    def _product(self, line: list[int]) -> Derived[NumericProduct]:
        work, chain = Worksheet(self.display), self.chain
        births = [value_of(chain.rates[i][j], "so long a chain") for i, j in pairwise(line)]
        deaths = [value_of(chain.rates[j][i], "so long a chain") for i, j in pairwise(line)]
        work.step("markov.birth_death", "Balance equations", NEIGHBOURS)
        product = NumericProduct(births, deaths)
        product.write(work, [chain.labels[i] for i in line], "Π")
        return work.done(product)

    def at_time(
        self, weights: PerState, name: Named, time: Expr, accumulated: bool = False
    ) -> Derived[Expr]:
        work, chain, given = Worksheet(self.display), self.chain, _formulas(weights)
        if (
            chain.discrete
            and not time.free
            and (count := whole_steps(time)) <= discrete.STEPS_WRITTEN_OUT
        ):
            stepped = discrete.after_steps(self.display, chain, given, count, accumulated)
            if stepped is not None:
                result = replace(name, value=work.use(stepped), args=(time,))
                return work.done(_conclude(work, result, "markov.sum", "Add up the states"))
        if len(chain) > BALL_STATES and not (chain.free and len(chain) <= 3 * BALL_STATES):
            return self._floats.at_time(weights, name, time, accumulated)
        function = self._once(
            ("time", name, accumulated, *weights), lambda: self._function(given, name, accumulated)
        )
        return work.done(work.at(work.use(function), time))

    def _function(self, weights: dict[int, Expr], name: Named, accumulated: bool) -> Derived[Named]:
        work, name = Worksheet(self.display), replace(name, args=(T,))
        if self.chain.discrete:
            return discrete.over_steps(self.transient, weights, name, accumulated)
        known = work.use(self.transient.of(weights))
        terms = [weight * known.in_time[i] for i, weight in weights.items() if i in known.in_time]
        total = add(terms)
        if (
            isinstance(total, Named)
            and (total.base, total.sub) == (name.base, name.sub)
            and not accumulated
        ):
            return work.done(total)
        combined = self.transient.combined(known, weights, accumulated)
        result = replace(name, value=combined, absorbs=known.absorbs)
        if accumulated:
            integrand = total if total.size < 60 else "the reward"
            work.step("markov.accumulate", "Accumulate", "Integrate ", integrand)
            work.extend(" from 0 to t, term by term; in the transform, that is a division by s.")
            return work.done(work.state(result))
        work.step("markov.sum", "Add up the states")
        if len(terms) > WRITTEN:
            work.say(f"The sum runs over {len(terms)} states.")
            return work.done(work.state(result))
        has_formula = not isinstance(combined, Curve) or combined.formula is not None
        return work.done(
            work.state(replace(result, value=total, short=combined if has_formula else None))
        )

    def mean_time(self, goal: StateSet, name: Named, until: Passage) -> Derived[Expr]:
        return self._once(("mean", name, *goal), lambda: self._mean_time(goal, name, until))

    def _mean_time(self, goal: StateSet, name: Named, until: Passage) -> Derived[Expr]:
        work, chain = Worksheet(self.display), self.chain.stopped(goal)
        passing = [i for i in chain.reachable() if not goal[i]]
        leading = set(closure(members(goal), chain.sources))
        if stuck := [i for i in passing if i not in leading]:
            text = (
                f"The chain can reach {state_list(chain, stuck)}, "
                f"and from there it never happens that {until.event}."
            )
            work.step("markov.mean_time", "An infinite mean", text)
            return work.done(work.state(replace(name, value=INF)))
        mean = ZERO
        if passing:
            if until.by_area and (area := self._area(goal, name, until.survival)) is not None:
                return area
            if (equations := passage.mean_time(self.display, chain, passing, until.event)) is None:
                return self._floats.mean_time(goal, name, until)
            mean = work.use(equations)
        result = replace(name, value=mean)
        return work.done(_conclude(work, result, "markov.start", "From the initial state"))

    def _area(self, goal: StateSet, name: Named, survival: Named) -> Derived[Expr] | None:
        """The mean as the area under the chance that the goal is still to come.

        None unless that chance is a sum of a few exponentials.
        """
        work, alive = Worksheet(self.display), others(list(goal))
        stopped = work.use(self.stopped(goal))
        if self.chain.discrete or len(self.chain) > BALL_STATES:
            return None
        if not stopped.transient.of(_formulas(alive)).value.elementary:
            return None
        function = work.use(stopped.at_time(alive, survival, T))
        if (terms := expand(function)) is None or len(terms) > WRITTEN:
            return None
        return work.done(work.use(term_by_term(self.display, function, terms, name)))


def _conclude(work: Worksheet, result: Named, id: str, title: str) -> Named:
    """Write a sum of named quantities with its simplified form."""
    value = result.value
    if isinstance(value, Named) and (value.base, value.sub) == (result.base, result.sub):
        return value
    short = simplify(value, limit("symbolic") if result.free else SMALL_WORK)
    result = shortened(result, short) if result.free or short.size <= 40 else result
    work.step(id, title)
    if value.size > 4 * WRITTEN and not result.free:
        work.say("Add up the states concerned.")
        return work.state(result, work.value(result))
    return work.state(result)


def _formulas(weights: PerState) -> dict[int, Expr]:
    """The weights that are not 0."""
    return {i: weight for i, weight in enumerate(map(as_formula, weights)) if weight is not ZERO}


def _periodic(chain: Chain, group: list[int]) -> bool:
    """Whether a closed class in discrete time has a period above 1.

    The period is the greatest common divisor of depth(i) + 1 − depth(j) over the arcs from i to j,
    with the depths of one breadth-first search.
    """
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
