"""P(0)·e^(Qt) for a small chain, with an error that is proven however stiff the chain is.

Method: Arb's matrix exponential, a Taylor series with scaling and squaring in ball arithmetic.
Cost: n³·log(qt) operations on balls, for n states and the fastest rate q. Reference: Johansson,
"Arb: efficient arbitrary-precision midpoint-radius interval arithmetic", 2017.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_mat, ctx

from ....algebra.numbers import Undefined, at_precision, ball, midpoint
from ....derivation.expr import BALL_DIGITS, Curve, Expr, Sym, T
from ...chain import Chain

BALL_STATES = 40


class MatrixExponential:
    """The distribution of one chain over time; in discrete time, P(0)·Pᵗ."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self._last: dict[Hashable, tuple[arb_mat, arb_mat]] = {}

    def curve(
        self, weights: Mapping[int, Expr], accumulated: bool = False, formula: Expr | None = None
    ) -> Curve:
        """Σ weights[i]·Pᵢ(t), or its integral from 0 to t."""
        free = self.chain.free.union(*(weight.free for weight in weights.values()))
        symbols = tuple(sorted(free, key=lambda symbol: symbol.name))
        source = _WeightedSum(self, weights, accumulated, symbols)
        return Curve(source, time=T, inputs=symbols, formula=formula)

    def at(
        self, time: arb, point: Mapping[Sym, arb], reward: Mapping[int, Expr] | None
    ) -> tuple[arb_mat, arb_mat]:
        """The distribution and Q. A reward to accumulate is one more column of Q."""
        key = (
            ctx.prec,
            str(time.mid().man_exp()),
            str(sorted((s.name, str(v)) for s, v in point.items())),
            id(reward),
        )
        if key not in self._last:
            size = len(self.chain) + 1
            generator, start = arb_mat(size, size), arb_mat(1, size)
            for i, row in enumerate(self.chain.rates):
                for j, rate in row.items():
                    generator[i, j] = value = ball(at_precision(rate, point))
                    generator[i, i] -= value
            for i, weight in (reward or {}).items():
                generator[i, size - 1] = ball(at_precision(weight, point))
            for i, probability in self.chain.initial.items():
                start[0, i] = ball(at_precision(probability, point))
            self._last = {key: (start * self._advance(generator, time), generator)}
        return self._last[key]

    def _advance(self, generator: arb_mat, time: arb) -> arb_mat:
        if not self.chain.discrete:
            return (generator * time).exp()
        if (steps := midpoint(time)).denominator != 1:
            raise Undefined("the number of steps is not whole")
        return (generator + generator**0) ** int(steps)


@dataclass(frozen=True, eq=False)
class _WeightedSum:
    exponential: MatrixExponential
    weights: Mapping[int, Expr]
    accumulated: bool
    symbols: tuple[Sym, ...]
    digits: int = BALL_DIGITS

    def value(self, time: arb, order: int, inputs: Sequence[arb]) -> arb:
        point = dict(zip(self.symbols, inputs))
        row, generator = self.exponential.at(
            time, point, self.weights if self.accumulated else None
        )
        for _ in range(order):
            row = row * generator
        if self.accumulated:
            return row[0, row.ncols() - 1]
        return sum(
            (row[0, i] * ball(at_precision(weight, point)) for i, weight in self.weights.items()),
            arb(0),
        )

    def method(self, time: Fraction) -> str:
        name = "power" if self.exponential.chain.discrete else "exponential"
        return (
            f"The matrix {name} is computed in interval arithmetic, "
            "so every digit shown is certain."
        )
