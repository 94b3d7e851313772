"""The state probabilities over time: their equations, their transforms, and the way back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from ....algebra.numbers import constant
from ....derivation.derived import Derived
from ....derivation.expr import ONE, TIME, ZERO, Expr, Named, T
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ...chain import Chain, closure
from ...describe import show_matrix
from ..equations import solve_exactly
from .ball_expm import MatrixExponential
from .cover_up import CoverUp
from .laplace import Transforms, is_small, transformed_equations, transforms
from .laplace_steps import IN_TIME, write_forward, write_rules, write_transforms
from .partial_fractions import sum_in_time, transform_variable

States = frozenset[int]


@dataclass(frozen=True)
class Wanted:
    """Σ weights[i]·Pᵢ(t) or its integral from 0, under a name. `why` explains the weights."""

    weights: Mapping[int, Expr]
    name: Named
    accumulated: bool
    why: str

    def is_name_of(self, total: Expr) -> bool:
        """Whether the sum is one probability, which has this name already."""
        return not self.accumulated and self.name.is_namesake(total)


class Transient:
    """The derivations share their equations, so one that needs more states adds only theirs."""

    def __init__(self, chain: Chain, display: Display) -> None:
        self.chain, self.display = chain, display
        self.s = transform_variable(chain.free | chain.inputs)
        self.exponential = MatrixExponential(chain)
        self.reachable = frozenset(chain.reachable())
        self.solved = cache(
            lambda states: transforms(chain, sorted(states), self.s, display.keeps_names)
        )
        self.forward = cache(self._forward)
        self.transformed = cache(self._transformed)
        self.each_inverted = cache(self._each_inverted)
        self._curve = cache(lambda state: self.exponential.curve({state: ONE}))

    def states_for(self, states: Iterable[int]) -> States:
        """These states and those that lead to them.

        If that is no harder, all states that can be left are taken too, and if the transform is of
        no use, all that there are.
        """
        needed = self._leading_to(states)
        whole = needed | {i for i in self.reachable if self.chain.rates[i]}
        if (found := self.solved(whole)) and found.modes is not None:
            return whole
        if self.solved(needed):
            return needed
        return whole if found else self.reachable

    def _leading_to(self, states: Iterable[int]) -> States:
        reached = self.reachable.intersection(states)
        return self.reachable.intersection(closure(reached, self.chain.sources))

    def is_elementary(self, states: Iterable[int]) -> bool:
        """Whether their probabilities are sums of plain exponentials, as a person would find."""
        found = self.solved(self.states_for(states))
        return bool(found and found.is_elementary and (self.chain.free or found.is_short))

    def hides_formula(self, states: Iterable[int]) -> bool:
        """Whether their probabilities may have a closed form that was given up for numbers."""
        needed = self._leading_to(states)
        if self.chain.free or not is_small(self.chain, sorted(needed)):
            return False
        found = self.solved(needed if self.chain.discrete else self.states_for(needed))
        if found is None or found.inverter.numerical:
            return True
        return found.chain is not self.chain and self.chain.has_parameters

    def inverted(self, states: Iterable[int]) -> Transforms | None:
        """The transforms that these states need, if they can be inverted."""
        found = self.solved(self._leading_to(states))
        return None if found is None or found.modes is None else found

    def transform_of(self, state: int) -> Derived[Named]:
        """Pᵢ(s)."""
        work = Worksheet(self.display)
        if state not in self.reachable:
            return work.done(self._named_transform(state, ZERO, frozenset()))
        if self.solved(states := self.states_for([state])):
            return work.done(work.use(self.transformed(states))[state])
        work.use(self.forward(states))
        chain = self.chain if self.chain.free else self.chain.mapped(constant)
        equations = transformed_equations(chain, sorted(self._leading_to([state])), self.s)
        value = solve_exactly(equations, None).values[state]
        text = "Solve s·P(s) − P(0) = P(s)·Q by elimination."
        work.step("markov.laplace", "Laplace transform", text)
        return work.done(work.state(self._named_transform(state, value, chain.absorbs)))

    def _named_transform(self, state: int, value: Expr, absorbs: frozenset[Expr]) -> Named:
        sub = self.chain.subscripts[state]
        return Named("P", sub, value, TIME, args=(self.s,), absorbs=absorbs)

    def _forward(self, states: States) -> Derived[dict[int, Named]]:
        """The differential equations, and Pᵢ(t)."""
        work, chain, found = Worksheet(self.display), self.chain, self.solved(states)
        names = {}
        for i in sorted(states):
            value: Expr = self._curve(i)
            absorbs = chain.inputs
            if found and found.modes is not None and found.is_stepwise:
                value, absorbs = sum_in_time(found.modes[i]), found.chain.absorbs
            names[i] = Named("P", chain.subscripts[i], value, args=(T,), absorbs=absorbs)
        if states:
            show_matrix(work, chain, full=not (chain.free and chain.keeps_labels))
            with work.shared(self):
                write_forward(work, chain, names)
        return work.done(names)

    def _transformed(self, states: States) -> Derived[dict[int, Named]]:
        """Pᵢ(s), for states that are `solved`."""
        work, found = Worksheet(self.display), self.solved(states)
        assert found is not None
        work.use(self.forward(states))
        values, absorbs = found.solved.values, found.chain.absorbs
        names = {i: self._named_transform(i, values[i], absorbs) for i in sorted(states)}
        if states:
            with work.shared(self):
                write_transforms(work, self.chain, found, names)
        return work.done(names)

    def _each_inverted(self, states: States) -> Derived[dict[int, Named]]:
        """Pᵢ(t) by partial fractions, for states that are `solved` stepwise."""
        work, found = Worksheet(self.display), self.solved(states)
        assert found is not None
        assert found.modes is not None
        if len(states) == 1 and self.chain.rates[min(states)]:
            return self._decay(min(states))
        transformed, in_time = work.use(self.transformed(states)), self.forward(states).value
        taken = self.chain.free | self.chain.inputs
        order = [step.unknown for step in found.solved.record]
        order.sort(key=lambda i: not self.chain.rates[i])
        with work.shared(self):
            cover_up = CoverUp(work, found.inverter, taken)
            for i in order:
                cover_up.split(transformed[i], found.modes[i])
            work.step(*IN_TIME)
            write_rules(work, [mode for i in order for mode in found.modes[i]], self.s, taken)
            for i in order:
                work.state(in_time[i])
        return work.done(in_time)

    def _decay(self, state: int) -> Derived[dict[int, Named]]:
        """Pᵢ(t) of a state that is left and never entered."""
        work = Worksheet(self.display)
        in_time = work.use(self.forward(frozenset([state])))
        with work.shared(self):
            work.step(*IN_TIME, "The probability starts at ", self.chain.initial[state])
            work.extend(" and falls in proportion to itself, so it is an exponential.")
            work.state(in_time[state])
        return work.done(in_time)
