"""Erlang's loss formula B and delay formula C, for c servers under a load of a.

See Kleinrock, Queueing Systems, volume 1, chapter 3.
"""

from flint import arb, ctx

from ..algebra.numbers import PRECISIONS, ball, midpoint
from ..derivation.expr import Expr, Named, Series, Sym, add, call, lift, rounded
from ..reader.schema.amounts import value_of
from ..worksheet.sheet import Worksheet

SUMMED_SERVERS = 200


def poisson_term(load: Expr, k: int | Expr) -> Expr:
    """aᵏ/k!"""
    return load**k if isinstance(k, int) and k < 2 else load**k / call("factorial", k)


def poisson_sum(load: Expr, low: int, high: int) -> Expr:
    total = add(poisson_term(load, k) for k in range(low, high + 1))
    if high - low < 4:
        return total
    return Series("k", lift(low), lift(high), poisson_term(load, Sym("k")), total)


def erlang_b(work: Worksheet, servers: int, load: Expr, sub: str = "") -> Named:
    """Write the share of arrivals that find all servers busy when nobody can wait.

    B = (aᶜ/c!)/Σ aᵏ/k!, as that sum or, for many servers, by a recursion. Both take c terms.
    """
    if servers <= SUMMED_SERVERS:
        formula = poisson_term(load, servers) / poisson_sum(load, 0, servers)
        return work.define("B", sub, formula, note="Erlang B")
    work.say(
        "The recursion B(k) = a·B(k − 1)/(k + a·B(k − 1)), "
        f"from B(0) = 1 to k = {servers}, avoids the factorials."
    )
    with ctx.workprec(PRECISIONS[0]):
        a, inverse = ball(value_of(load, "so many servers")), arb(1)
        for k in range(1, servers + 1):
            inverse = 1 + inverse * k / a
        return work.define("B", sub, rounded(midpoint(1 / inverse)), note="Erlang B")


def erlang_c(work: Worksheet, servers: int, load: Expr, utilization: Expr, sub: str = "") -> Named:
    """Write the share of arrivals that must wait: C = B/(1 − ρ·(1 − B)), at the cost of B."""
    lost = erlang_b(work, servers, load, sub)
    return work.define("C", sub, lost / (1 - utilization * (1 - lost)), note="Erlang C")
