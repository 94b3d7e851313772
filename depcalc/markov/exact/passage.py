"""Mean times until a set of states is entered, and where a chain ends.

Method: first-step equations, one for each state on the way, solved by substitution. Cost: at most
n³ operations on rational functions. Reference: Norris, "Markov Chains", 1997, section 3.3.
"""

from collections.abc import Sequence

from ...derivation.derived import Derived
from ...derivation.expr import NONE, ONE, TIME, Expr, Named, add
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..chain import Chain
from ..describe import state_list
from .equations import (
    Linear,
    first_variant,
    in_numbers,
    solve_exactly,
    write_equations,
    write_solution,
)


def _first_steps(
    display: Display,
    chain: Chain,
    passing: Sequence[int],
    into: Sequence[int] | None,
    id: str,
    title: str,
    text: str,
) -> Derived[Expr] | None:
    """The mean time spent in `passing` or, given `into`, the chance to leave it for there."""
    inside = set(passing)
    base = "T" if into is None else "h"
    dim = TIME if into is None and not chain.discrete else NONE

    def equation(form: Chain, i: int) -> Linear:
        row = form.rates[i]
        constant = ONE if into is None else add(row[j] for j in into if j in row)
        return Linear(form.exit_rate(i), constant, {j: a for j, a in row.items() if j in inside})

    def derive(variant: Chain, allowance: int | None) -> Derived[Expr]:
        work = Worksheet(display)
        solved = solve_exactly({i: equation(variant, i) for i in passing}, allowance)
        names = {
            i: Named(base, chain.labels[i], value, dim, absorbs=variant.absorbs)
            for i, value in solved.values.items()
        }
        work.step(id, title, text)
        tags = write_equations(
            work, {i: equation(chain, i).sides(names[i], names) for i in passing}
        )
        work.step("markov.eliminate", "Solve by substitution")
        if remark := in_numbers(variant, chain, work):
            work.say(remark)
        write_solution(work, solved, names, tags)
        return work.done(add(p * names[i] for i, p in variant.initial.items() if i in inside))

    return first_variant(chain, len(passing), derive)


def mean_time(
    display: Display, chain: Chain, passing: Sequence[int], goal: str
) -> Derived[Expr] | None:
    """The mean time until the chain leaves `passing`, as it surely does."""
    stay, rate = ("1/qᵢ steps", "probability") if chain.discrete else ("1/qᵢ", "rate")
    text = (
        f"Let Tᵢ be the mean time from state i until {goal}. "
        f"A stay in i lasts {stay} on average, where qᵢ is the total {rate} of leaving, "
        "and leads to j with probability qᵢⱼ/qᵢ. So qᵢ·Tᵢ = 1 + Σ qᵢⱼ·Tⱼ."
    )
    return _first_steps(
        display,
        chain,
        passing,
        into=None,
        id="markov.mean_time",
        title="First-step equations",
        text=text,
    )


def absorption(
    display: Display, chain: Chain, passing: Sequence[int], ends: Sequence[int]
) -> Derived[Expr] | None:
    """The probability that the chain leaves `passing` for one of `ends`, or starts there."""
    text = (
        f"Let hᵢ be the probability that the chain, from state i, "
        f"ends in {state_list(chain, ends)}. "
        "It leaves i for j with probability qᵢⱼ/qᵢ, so qᵢ·hᵢ = Σ qᵢⱼ·hⱼ, "
        "with h = 1 there and h = 0 where else it can end."
    )
    later = _first_steps(
        display,
        chain,
        passing,
        into=ends,
        id="markov.absorption",
        title="Where the chain ends",
        text=text,
    )
    at_once = [chain.initial[i] for i in ends if i in chain.initial]
    return None if later is None else later.map(lambda chance: add([chance, *at_once]))
