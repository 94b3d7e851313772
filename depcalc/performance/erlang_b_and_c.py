"""Erlang's loss formula and delay formula, for c servers under a load of a.

Both take c terms. See Kleinrock, Queueing Systems, volume 1, chapter 3.
"""

from dataclasses import replace

from flint import arb, ctx

from ..algebra.numbers import PRECISIONS, ball, midpoint
from ..derivation.expr import ONE, Add, Div, Expr, Named, Series, add, call, lift, rounded
from ..reader.schema.amounts import value_of
from ..worksheet.sheet import Worksheet
from .notation import equals, folded_table, letter, shifted, sum_over

HAND_SERVERS = 30  # with more, nobody adds up the terms aᵏ/k! by hand
_SUMMED_SERVERS = 200  # with more, they are not even kept as a formula
_WRITTEN_TERMS = 5


def is_summed(servers: int, load: Expr) -> bool:
    """Whether the direct way is taken, by the sum of the terms, and not the recursion."""
    return servers <= (_SUMMED_SERVERS if load.free else HAND_SERVERS)


def poisson_term(load: Expr, k: int | Expr) -> Expr:
    """aᵏ/k!"""
    return load**k if isinstance(k, int) and k < 2 else load**k / call("factorial", k)


def poisson_sum(load: Expr, low: int, high: int, index: Named) -> Expr:
    total = add(poisson_term(load, k) for k in range(low, high + 1))
    if high - low < _WRITTEN_TERMS:
        return total
    return sum_over(index, low, high, poisson_term(load, index), total)


def tabulate_poisson(work: Worksheet, load: Expr, total: Expr, index: Named) -> None:
    """List the terms of a `poisson_sum` from 0, if it is in numbers and not written out."""
    if not isinstance(total, Series) or total.free:
        return
    last = int(value_of(total.high, "this sum"))
    places: list[int | None] = list(range(last + 1))
    if last > HAND_SERVERS:
        places = [0, 1, 2, 3, None, last - 1, last]
    header = (index, poisson_term(load, index))
    folded_table(work, header, places, lambda k: (str(k), work.number(poisson_term(load, k))))


def write_empty(work: Worksheet, name: Named, head: Expr, rest: Expr) -> Named:
    """Write P₀ = 1/(head + rest), with the value of each term."""
    empty = replace(name, value=Div(ONE, add([head, rest])))
    if empty.free:
        return work.work_out(empty)
    terms = head.terms if isinstance(head, Add) else (head,)
    put_in = [work.number(head) if isinstance(head, Series) else work.put_in(head)]
    sums = (Add((*put_in, work.put_in(rest))), Add(tuple(map(work.number, (*terms, rest)))))
    work.equation(empty, empty.value, *(Div(ONE, each) for each in sums), work.value(empty))
    return empty


def write_all_idle(
    work: Worksheet, name: Named, *, servers: int, load: Expr, share: Expr, index: Named
) -> Named:
    """Write P₀ of M/M/c."""
    head = poisson_sum(load, 0, servers - 1, index)
    tabulate_poisson(work, load, head, index)
    return write_empty(work, name, head, all_busy(servers, load, share))


def all_busy(servers: int, load: Expr, share: Expr) -> Expr:
    """Erlang's C over P₀."""
    return load**servers / (call("factorial", servers) * (1 - share))


def write_erlang_b(work: Worksheet, servers: int, load: Expr, index: Named, sub: str = "") -> Named:
    """Write the share of arrivals that find all servers busy when nobody can wait, by recursion."""
    shown = {1, 2, 3, servers - 2, servers - 1, servers}
    values = {}
    with ctx.workprec(PRECISIONS[0]):
        a, inverse = ball(value_of(load, "so many servers")), arb(1)
        for k in range(1, servers + 1):
            inverse = 1 + inverse * k / a
            if k in shown:
                values[k] = rounded(midpoint(1 / inverse))
    general, previous = shifted("B", index), shifted("B", index, -1)
    work.say(f"With {servers:,} servers the factorials are too large, so use a recursion. ")
    work.extend("With ", index, " servers and no waiting room, the share ", general)
    work.extend(" of the arrivals is lost (Erlang B): B₀ = 1, and ")
    work.extend(equals(general, load * previous / (index + load * previous)), ".")
    places = [1, 2, 3, None, servers - 2, servers - 1]
    folded_table(work, (index, general), places, lambda k: (str(k), values[k]))
    exact = values[servers]
    if servers <= _SUMMED_SERVERS:
        exact = poisson_term(load, servers) / poisson_sum(load, 0, servers, index)
    last = Named("B", f"{servers - 1},{sub}".strip(","), values[servers - 1])
    lost = Named("B", f"{servers},{sub}".strip(","), exact)
    return work.state(lost, load * last / (lift(servers) + load * last))


def write_erlang_c(
    work: Worksheet,
    name: Named,
    *,
    servers: int,
    load: Expr,
    share: Expr,
    index: Named,
    sub: str = "",
) -> Named:
    """Write under `name` the share of arrivals that wait in M/M/c, with what it follows from."""
    if is_summed(servers, load):
        empty = letter("P", f"0,{sub}".strip(","))
        empty = write_all_idle(work, empty, servers=servers, load=load, share=share, index=index)
        formula = empty * all_busy(servers, load, share)
    else:
        lost = write_erlang_b(work, servers, load, index, sub)
        formula = lost / (1 - share * (1 - lost))
    return work.work_out(replace(name, value=formula), note="Erlang C")
