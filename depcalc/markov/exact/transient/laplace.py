"""The Laplace transforms of a chain's state probabilities, and their partial fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ....algebra.numbers import Undefined, evaluate, sample
from ....algebra.rational import SMALL_WORK, TooLarge
from ....derivation.expr import ZERO, Add, Expr, Named, Num, Sym, T, add, lift
from ....derivation.walk import unfold
from ...chain import Chain, components
from ..equations import WRITTEN, Linear, Solved, solve_exactly
from .partial_fractions import Inverter, Mode, NoClosedForm, sum_in_time

# Each is a number of states that all lead to each other.
_NUMERIC_POLES = 3  # with more, rounded poles are not worth showing
_KNOT = 6  # with more, a closed form is hardly to be had
_SHORT_COEFFICIENT = 24  # nodes
_BY_HAND = 3  # states that lead to each other; one more if none does


@dataclass(frozen=True)
class Transforms:
    """The transforms of some states in one form of the chain, with any partial fractions."""

    chain: Chain
    equations: dict[int, Linear]
    solved: Solved
    inverter: Inverter
    modes: dict[int, list[Mode]] | None = None
    obstacle: int = 0  # without modes, the degree of the factor that has no closed roots

    @property
    def is_coupled(self) -> bool:
        """Whether the equations cannot be solved one after the other."""
        return any(step.solved.others for step in self.solved.record)

    @property
    def is_elementary(self) -> bool:
        """Whether they are inverted, and have no irrational poles."""
        inverter = self.inverter
        return self.modes is not None and not inverter.definitions and not inverter.numerical

    @property
    def is_stepwise(self) -> bool:
        """Whether a person would invert each transform, and not only the sum that is asked for."""
        if self.modes is None or self.is_coupled:
            return False
        return sum(map(len, self.modes.values())) <= (10 if self.chain.free else 6)

    @property
    def is_short(self) -> bool:
        """Whether a person would go this way to a value at one time.

        Rounded roots make it longer, which is worth it only for a chain that the user wrote out.
        """
        most = _BY_HAND if self.is_coupled else _BY_HAND + 1
        if self.inverter.numerical and not self.chain.keeps_labels:
            most = _BY_HAND - 1
        if self.modes is None or len(self.equations) > most:
            return False
        factors = [self.inverter.factored(value)[1] for value in self.solved.values.values()]
        return all(len(factor) == 2 for of_state in factors for factor in of_state)

    def transform_of(self, weights: Mapping[int, Expr], accumulated: bool) -> Expr:
        """The transform of a weighted sum of the probabilities, or of its integral."""
        total = add(weight * self.solved.values.get(i, ZERO) for i, weight in weights.items())
        if self.chain.absorbs:
            total = unfold(Named("", "", total, absorbs=self.chain.absorbs))
        return total / self.inverter.s if accumulated else total


def transformed_equations(chain: Chain, states: Sequence[int], s: Sym) -> dict[int, Linear]:
    """s·P(s) − P(0) = P(s)·Q, for states that no other leads to."""
    inside = set(states)
    return {
        j: Linear(
            own=s + chain.exit_rate(j),
            constant=chain.initial.get(j, ZERO),
            others={i: chain.rates[i][j] for i in chain.sources[j] if i in inside},
        )
        for j in states
    }


def transforms(chain: Chain, states: Sequence[int], s: Sym, in_names: bool) -> Transforms | None:
    """The transforms in the first form of the chain that allows them; None if they are too long.

    Without `in_names`, numbers and rounded roots are taken wherever they read better.

    Method: the forward equations are transformed, solved by substitution in rational functions of
    s, and split into partial fractions. Cost: at most n³ operations on rational functions, whose
    size is held to an allowance. Reference: Trivedi, "Probability and Statistics with Reliability,
    Queuing, and Computer Science Applications", chapter 8.
    """
    if not chain.free and not is_small(chain, states):
        return None
    knot, unsolved = _largest_knot(chain, states), None
    for variant, allowance in chain.variants(len(states)):
        if allowance is None and knot > _NUMERIC_POLES + 1:
            allowance = 25 * SMALL_WORK
        try:
            equations = transformed_equations(variant, states, s)
            inverter = Inverter(
                s, rounds=not in_names and _is_in_decimals(variant), dim=chain.rate_dim
            )
            found = Transforms(variant, equations, solve_exactly(equations, allowance), inverter)
            values = found.solved.values
            modes = {i: inverter.modes(value, allowance) for i, value in values.items()}
            if inverter.numerical and knot > _NUMERIC_POLES:
                return None
            if variant is chain and not (in_names or chain.free or _is_plain(found, modes)):
                continue
            if not inverter.may_oscillate:
                _check_defined(modes)
            return replace(found, modes=modes)
        except NoClosedForm as error:
            unsolved = replace(found, obstacle=error.degree)
        except (TooLarge, Undefined):
            continue
    return unsolved


def is_small(chain: Chain, states: Sequence[int]) -> bool:
    """Whether the transforms of these states are worth a try, if all rates have values."""
    return len(states) <= WRITTEN and _largest_knot(chain, states) <= _KNOT


def _is_in_decimals(chain: Chain) -> bool:
    """Whether all its rates are numbers, and not all are small whole ones."""
    if chain.discrete or not all(isinstance(rate, Num) for rate in chain.formulas):
        return False
    return not {lift(n) for n in range(21)}.issuperset(chain.formulas)


def _is_plain(found: Transforms, modes: Mapping[int, Sequence[Mode]]) -> bool:
    """Whether the formulas in names are short enough to be worth having beside the numbers."""
    sizes = [mode.coefficient.size for of_state in modes.values() for mode in of_state]
    is_small = len(modes) <= _BY_HAND + 1 and max(sizes, default=0) <= _SHORT_COEFFICIENT
    return not found.inverter.definitions and (
        is_small or max(map(len, modes.values()), default=0) < 2
    )


def _largest_knot(chain: Chain, states: Sequence[int]) -> int:
    inside = set(states)
    neighbours = [[j for j in row if j in inside] for row in chain.rates]
    return max(map(len, components(states, neighbours)), default=0)


def _check_defined(modes: Mapping[int, Sequence[Mode]]) -> None:
    """Raise `Undefined` if two poles coincide at the values given."""
    everything = Add(tuple(map(sum_in_time, modes.values())) or (ZERO,))
    evaluate(everything, {**sample(everything.free), T: Fraction(0)})
