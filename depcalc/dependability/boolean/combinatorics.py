"""The chance that enough of some independent events occur."""

import math
from collections.abc import Callable, Sequence

from ...derivation.expr import ONE, ZERO, Add, Expr, Series, Sym, add, call, complement, lift, mul
from ...derivation.steps import Piece
from ...runtime.limits import require
from ..finishing import timeless

Counted = Sequence[tuple[Expr, int]]  # a chance, and how many events have it
Coverage = Callable[[int], Expr | None]  # of the failure that leaves so many missing
_BINOMIALS_WRITTEN = 60  # events; of more, a binomial coefficient stays one
_TERMS_WRITTEN = 5


def all_occur(members: Sequence[tuple[Expr, int | Expr]]) -> Expr:
    return mul(p**count for p, count in members)


def one_occurs(members: Sequence[tuple[Expr, int | Expr]]) -> Expr:
    return complement(mul(complement(p) ** count for p, count in members))


def _exactly_missing(p: Expr, n: int, j: int) -> Expr:
    if n <= _BINOMIALS_WRITTEN or j in (0, n):
        ways = lift(math.comb(n, j))
    else:
        ways = call("binomial", n, j)
    return mul([ways, p ** (n - j), complement(p) ** j])


def _numbers_missing(members: Counted, most: int) -> list[Expr]:
    """For each j up to `most`, the chance that exactly j are missing."""
    missing = [ONE]
    for p, count in members:
        own = [_exactly_missing(p, count, j) for j in range(min(count, most) + 1)]
        sums = [
            [missing[j - i] * chance for i, chance in enumerate(own) if 0 <= j - i < len(missing)]
            for j in range(min(len(missing) + len(own) - 1, most + 1))
        ]
        missing = [terms[0] if len(terms) == 1 else Add(tuple(terms)) for terms in sums]
    return missing


def k_occur(k: int, members: Counted, coverage: Coverage | None = None) -> Expr:
    """At least k of them. With `coverage`, each one that is missing must also have been handled.

    It adds up the cases of 0 to n − k missing events. For equal events these are binomial terms,
    and for unequal ones the convolution of those, at a cost of O(n·(n − k)).
    """
    n = sum(count for _, count in members)
    if k == n:
        return all_occur(members)
    if coverage is None and k == 1:
        return one_occurs(members)
    if coverage is None and _other_tail_is_shorter(k, n):
        return 1 - k_occur(n - k + 1, [(complement(p), count) for p, count in members])
    cost_of_a_case = 1 if len(members) == 1 else n / 20
    require("sum", (n - k + 1) * cost_of_a_case, "the sum over the numbers of failed units")
    missing = _numbers_missing(members, most=n - k)
    handled: dict[Expr, int] = {}
    terms = []
    for j, chance in enumerate(missing):
        if coverage and j and (c := coverage(j)) is not None:
            handled[c] = handled.get(c, 0) + 1
        terms.append(mul([*(c**times for c, times in handled.items()), chance]))
    total = add(terms)
    if len(members) > 1 or len(terms) <= _TERMS_WRITTEN or len(handled) > 1:
        return total
    index, p = Sym("j"), members[0][0]
    term = mul(
        [
            call("binomial", n, index),
            *(c**index for c in handled),
            p ** (n - index),
            complement(p) ** index,
        ]
    )
    return Series("j", ZERO, lift(n - k), term, total)


def counting_rule(
    k: int, members: Counted, *, missing: str, all_cases: bool = False
) -> list[Piece]:
    """How `k_occur` adds up its cases, in words. `missing` says what a missing one has done.

    With `all_cases`, as under coverage, the other tail is never taken.
    """
    n = sum(count for _, count in members)
    if len(members) > 1:
        return [
            f"Add up the cases in which at most {n - k} {missing}. The probability of a case is a "
            "product, with one factor for each member."
        ]
    index, p = Sym("j"), timeless(members[0][0])
    term = mul([call("binomial", n, index), p ** (n - index), complement(p) ** index])
    if _other_tail_is_shorter(k, n) and not all_cases:
        cases = f"take the terms for j = {n - k + 1} to {n} from 1"
    else:
        cases = f"add the terms for j = 0 {'and' if n - k == 1 else 'to'} {n - k}"
    return [f"Exactly j of the {n} {missing} with the binomial probability ", term, f"; {cases}."]


def _other_tail_is_shorter(k: int, n: int) -> bool:
    return n - k > 4 * k + 20
