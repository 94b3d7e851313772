"""Finds the pattern in the rates of a birth-death chain: a common ratio, and general terms."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..algebra.numbers import evaluate
from ..algebra.rational import simplify
from ..derivation.expr import ZERO, Div, Expr, Mul, Named, Num, Sym, call, lift, mul
from ..derivation.walk import is_input, substitute
from .chain import Chain

K = Sym("k")  # the general state
_RATE_NAME = re.compile(r"(lambda|λ|mu|μ)_?(.*)")


@dataclass(frozen=True)
class CommonRatio:
    """Each rate forward, over the rate back, is one of the `multiples` of top/bottom."""

    top: Expr
    bottom: Expr
    multiples: Sequence[Fraction]

    @property
    def value(self) -> Expr:
        return Div(self.top, self.bottom)

    def named(self, kept: bool) -> Named | None:
        """ρ, if it is some λ over some μ. One that is `kept` stays a letter in answers."""
        above, below = (_RATE_NAME.fullmatch(_spelling(rate)) for rate in (self.top, self.bottom))
        if not above or not below or above[1] in ("mu", "μ") or below[1] in ("lambda", "λ"):
            return None
        sub = ",".join(filter(None, dict.fromkeys((above[2], below[2]))))
        return Named("ρ", sub, self.value, role="given" if kept else "")


def _spelling(rate: Expr) -> str:
    if isinstance(rate, Named):
        return f"{rate.base}_{rate.sub}"
    return rate.name if isinstance(rate, Sym) else ""


def _split(rate: Expr) -> tuple[Fraction, Expr]:
    """3λ as 3 and λ."""
    if isinstance(rate, Mul) and isinstance(lead := rate.factors[0], Num) and lead.unit is None:
        return lead.value, mul(rate.factors[1:])
    return Fraction(1), rate


def _multiples(rates: Sequence[Expr]) -> tuple[list[Fraction], Expr] | None:
    """The rates as multiples of one formula, if they are."""
    parts = [_split(rate) for rate in rates]
    if len({formula for _, formula in parts}) > 1:
        return None
    return [number for number, _ in parts], parts[0][1]


def common_ratio(rates: Sequence[tuple[Expr, Expr]]) -> CommonRatio | None:
    """For the rates forward and back between each two neighbours."""
    forward, back = (_multiples(side) for side in zip(*rates))
    if not forward or not back or forward[1] is back[1]:
        return None
    if not is_input(forward[1]) or not is_input(back[1]):
        return None
    return CommonRatio(forward[1], back[1], [a / b for a, b in zip(forward[0], back[0])])


def general_weight(multiples: Sequence[Fraction], ratio: Expr, index: Sym) -> Expr | None:
    """The product of the first `index` multiples of `ratio`, if it has a usual formula."""
    n = len(multiples)
    top = math.ceil(multiples[0]) if multiples[0] > n else n  # the units, of which n can fail
    falling = Div(call("factorial", top), call("factorial", top - index))
    shapes: list[tuple[Callable[[int], Fraction], Callable[[Expr], Expr]]] = [
        (lambda k: Fraction(1), lambda power: power),
        (lambda k: Fraction(1, k + 1), lambda power: Div(power, call("factorial", index))),
        (lambda k: Fraction(top - k), lambda power: falling * power),
        (lambda k: Fraction(top - k, k + 1), lambda power: call("binomial", top, index) * power),
    ]
    for factor, term in shapes:
        if len(scales := {multiple / factor(k) for k, multiple in enumerate(multiples)}) == 1:
            return term((scales.pop() * ratio) ** index)
    return None


def unused(chain: Chain, letters: str) -> Sym:
    """The first of these letters that is not a name of the user's in the chain, or else i."""
    taken = {name.name for name in chain.free | chain.inputs if isinstance(name, Sym)}
    return Sym(next((letter for letter in letters if letter not in taken), "i"))


def counts_down(chain: Chain, line: Sequence[int]) -> bool:
    first, second = (chain.names[i] for i in line[:2])
    return first.isdecimal() and second.isdecimal() and int(second) < int(first)


def general_rates(chain: Chain, line: Sequence[int]) -> tuple[Expr, Expr] | None:
    """The rates forward and back out of state k, if the states count and both are linear in k."""
    if unused(chain, K.name) is not K:
        return None
    if not all(chain.names[i].isdecimal() for i in line):
        return None
    counts, step = [int(chain.names[i]) for i in line], -1 if counts_down(chain, line) else 1
    if counts != list(range(counts[0], counts[-1] + step, step)):
        return None
    forward = _linear_in_k(counts[:-1], [chain.rates[i][j] for i, j in zip(line, line[1:])])
    back = _linear_in_k(counts[1:], [chain.rates[j][i] for i, j in zip(line, line[1:])])
    return (forward, back) if forward and back else None


def _linear_in_k(counts: Sequence[int], rates: Sequence[Expr]) -> Expr | None:
    if (found := _multiples(rates)) is None:
        return None
    numbers, formula = found
    slope = (numbers[1] - numbers[0]) / (counts[1] - counts[0])
    start = numbers[0] - slope * counts[0]
    if any(number != start + slope * count for number, count in zip(numbers, counts)):
        return None
    return _as_index(lift(start) + slope * K) * formula


def at_state(rate: Expr, state: Expr) -> Expr:
    """A general rate at another state than k."""
    factors = rate.factors if isinstance(rate, Mul) else (rate,)
    return mul(_as_index(substitute(f, {K: state})) if K in f.free else f for f in factors)


def _as_index(count: Expr) -> Expr:
    """k + 1 and 9 − k, not 1 + k and −k + 9."""
    start = simplify(substitute(count, {K: ZERO}))
    slope = simplify(count - start)
    return slope + start if evaluate(slope, {K: Fraction(1)}) > 0 else start + slope
