"""The Laplace transforms of a chain's state probabilities, and their partial fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ....algebra.numbers import Undefined, evaluate, sample
from ....algebra.rational import SMALL_WORK, TooLarge
from ....derivation.expr import ZERO, Add, Expr, Named, Sym, T, add
from ....derivation.walk import unfold
from ...chain import Chain, components
from ..equations import WRITTEN, Linear, Solved, solve_exactly
from .partial_fractions import Inverter, Mode, NoClosedForm, sum_in_time

# Each is a number of states that all lead to each other.
_NUMERIC_POLES = 3  # with more, rounded poles are not worth showing
_KNOT = 6  # with more, a closed form is hardly to be had


@dataclass(frozen=True)
class Transforms:
    """The transforms of some states in one form of the chain, with any partial fractions."""

    chain: Chain
    equations: dict[int, Linear]
    solved: Solved
    inverter: Inverter
    modes: dict[int, list[Mode]] | None = None
    obstacle: int = 0  # without modes, the degree of the factor that has no closed roots

    def modes_of(self, weights: Mapping[int, Expr], accumulated: bool) -> list[Mode]:
        """The modes of a weighted sum of the probabilities, or of its integral."""
        total = add(weight * self.solved.values.get(i, ZERO) for i, weight in weights.items())
        if self.chain.absorbs:
            total = unfold(Named("", "", total, absorbs=self.chain.absorbs))
        return self.inverter.modes(total / self.inverter.s if accumulated else total, None)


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


def transforms(chain: Chain, states: Sequence[int], s: Sym) -> Transforms | None:
    """The transforms in the first form of the chain that allows them; None if they are too long.

    Method: the forward equations are transformed, solved by substitution in rational functions of
    s, and split into partial fractions. Cost: at most n³ operations on rational functions, whose
    size is held to an allowance. Reference: Trivedi, "Probability and Statistics with Reliability,
    Queuing, and Computer Science Applications", chapter 8.
    """
    knot = _largest_knot(chain, states)
    if not chain.free and (knot > _KNOT or len(states) > WRITTEN):
        return None
    unsolved = None
    for variant, allowance in chain.variants(len(states)):
        if allowance is None and knot > _NUMERIC_POLES + 1:
            allowance = 25 * SMALL_WORK
        try:
            equations, inverter = transformed_equations(variant, states, s), Inverter(s)
            found = Transforms(variant, equations, solve_exactly(equations, allowance), inverter)
            values = found.solved.values
            modes = {i: inverter.modes(value, allowance) for i, value in values.items()}
            if inverter.numerical and knot > _NUMERIC_POLES:
                return None
            if not inverter.may_oscillate:
                _check_defined(modes)
            return replace(found, modes=modes)
        except NoClosedForm as error:
            unsolved = replace(found, obstacle=error.degree)
        except (TooLarge, Undefined):
            continue
    return unsolved


def _largest_knot(chain: Chain, states: Sequence[int]) -> int:
    inside = set(states)
    neighbours = [[j for j in row if j in inside] for row in chain.rates]
    return max(map(len, components(states, neighbours)), default=0)


def _check_defined(modes: Mapping[int, Sequence[Mode]]) -> None:
    """Raise `Undefined` if two poles coincide at the values given."""
    everything = Add(tuple(map(sum_in_time, modes.values())) or (ZERO,))
    evaluate(everything, {**sample(everything.free), T: Fraction(0)})
