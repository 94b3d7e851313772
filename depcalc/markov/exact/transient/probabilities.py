"""The state probabilities over time: by the Laplace transform, or else by a matrix exponential."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from ....algebra.numbers import constant
from ....algebra.rational import SMALL_WORK, TooLarge
from ....derivation.derived import Derived
from ....derivation.expr import ONE, TIME, ZERO, Expr, Named, T, add
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ...chain import Chain, closure
from ...describe import show_matrix
from ..equations import solve_exactly
from .ball_expm import MatrixExponential
from .laplace import Transforms, transformed_equations, transforms
from .laplace_steps import (
    write_exponential,
    write_forward,
    write_fractions,
    write_inverse,
    write_transform,
)
from .partial_fractions import Inverter, NoClosedForm, sum_in_time, transform_variable

_FORMULA_STATES = 24  # the most for which a formula in rounded numbers is tried
_FORMULA_WORK = 50 * SMALL_WORK


@dataclass(frozen=True)
class Probabilities:
    """Pᵢ(t) of some states and, if the transform could be used, Pᵢ(s)."""

    in_time: Mapping[int, Named]
    transformed: Mapping[int, Named]
    found: Transforms | None
    absorbs: frozenset[Expr]

    @property
    def is_inverted(self) -> bool:
        return self.found is not None and self.found.modes is not None

    @property
    def elementary(self) -> bool:
        """Whether they have no irrational poles."""
        found = self.found
        if found is None or found.modes is None:
            return False
        return not found.inverter.definitions and not found.inverter.numerical


class Transient:
    def __init__(self, chain: Chain, display: Display) -> None:
        self.chain, self.display = chain, display
        self.s = transform_variable(chain.free)
        self._exponential = MatrixExponential(chain)
        self._reachable = frozenset(chain.reachable())
        self._for_states = cache(self._derive)
        self._curve = cache(
            lambda state, formula: self._exponential.curve({state: ONE}, formula=formula)
        )

    def of(self, states: Iterable[int]) -> Derived[Probabilities]:
        """The probabilities of these states and of those that lead to them.

        If that is no harder, those of all states that can be left are found too.
        """
        needed = self._leading_to(states)
        moving = frozenset(i for i in self._reachable if self.chain.rates[i])
        whole = self._for_states(needed | moving)
        if needed >= moving or whole.value.is_inverted:
            return whole
        part = self._for_states(needed)
        return whole if part.value.found is None else part

    def _leading_to(self, states: Iterable[int]) -> frozenset[int]:
        reached = self._reachable.intersection(states)
        return self._reachable.intersection(closure(reached, self.chain.sources))

    def transform_of(self, state: int) -> Derived[Named]:
        """Pᵢ(s)."""
        work = Worksheet(self.display)
        if state not in self._reachable:
            return work.done(self._named_transform(state, ZERO, frozenset()))
        if state in (transformed := work.use(self.of([state])).transformed):
            return work.done(transformed[state])
        chain = self.chain if self.chain.free else self.chain.mapped(constant)
        equations = transformed_equations(chain, sorted(self._leading_to([state])), self.s)
        value = solve_exactly(equations, None).values[state]
        text = "Solve s·P(s) − P(0) = P(s)·Q by elimination."
        work.step("markov.laplace", "Laplace transform", text)
        return work.done(work.state(self._named_transform(state, value, chain.absorbs)))

    def _named_transform(self, state: int, value: Expr, absorbs: frozenset[Expr]) -> Named:
        return Named("P", self.chain.labels[state], value, TIME, args=(self.s,), absorbs=absorbs)

    def combined(
        self, known: Probabilities, weights: Mapping[int, Expr], accumulated: bool
    ) -> Expr:
        """Σ weights[i]·Pᵢ(t) or its integral: with like terms collected, or else as a curve."""
        weights = {i: weight for i, weight in weights.items() if i in self._reachable}
        found = known.found
        if found is None or found.modes is None or found.inverter.numerical:
            formula = self._rounded_formula(weights, accumulated)
            return self._exponential.curve(weights, accumulated, formula)
        return sum_in_time(found.modes_of(weights, accumulated))

    def inverted(self, states: Iterable[int]) -> Transforms | None:
        """The transforms that these states need, if they can be inverted."""
        found = transforms(self.chain, sorted(self._leading_to(states)), self.s)
        return None if found is None or found.modes is None else found

    def _rounded_formula(self, weights: Mapping[int, Expr], accumulated: bool) -> Expr | None:
        has_symbols = self.chain.free or any(weight.free for weight in weights.values())
        if has_symbols or len(self._reachable) > _FORMULA_STATES:
            return None
        chain, states = self.chain.mapped(constant), sorted(self._reachable)
        try:
            solved = solve_exactly(transformed_equations(chain, states, self.s), _FORMULA_WORK)
            total = add(constant(weight) * solved.values[i] for i, weight in weights.items())
            transform = total / self.s if accumulated else total
            return sum_in_time(Inverter(self.s).modes(transform, _FORMULA_WORK))
        except (TooLarge, NoClosedForm):
            return None

    def _in_time(self, state: int, found: Transforms | None) -> Expr:
        if found is None or found.modes is None:
            return self._curve(state, None)
        formula = sum_in_time(found.modes[state])
        return self._curve(state, formula) if found.inverter.numerical else formula

    def _derive(self, chosen: frozenset[int]) -> Derived[Probabilities]:
        """Its equations are shared, so a solution that later needs more states adds only theirs."""
        work, chain, states = Worksheet(self.display), self.chain, sorted(chosen)
        found = transforms(chain, states, self.s)
        absorbs = found.chain.absorbs if found else chain.inputs
        in_time, transformed = {}, {}
        for i in states:
            value = self._in_time(i, found)
            in_time[i] = Named("P", chain.labels[i], value, args=(T,), absorbs=absorbs)
            if found:
                transformed[i] = self._named_transform(i, found.solved.values[i], absorbs)
        known = Probabilities(in_time, transformed, found, absorbs)
        if states:
            show_matrix(work, chain)
            with work.shared(self):
                self._write(work, known)
        return work.done(known)

    def _write(self, work: Worksheet, known: Probabilities) -> None:
        write_forward(work, self.chain, known.in_time)
        if (found := known.found) is None:
            write_exponential(work)
            return
        tags = write_transform(work, self.chain, found, known.transformed)
        write_fractions(work, found, known.transformed, tags)
        if found.modes is not None:
            write_inverse(work, found.modes, known.in_time)
