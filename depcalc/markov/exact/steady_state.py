"""The exact steady state of one closed class of states."""

from collections.abc import Sequence
from dataclasses import replace

from ...algebra.rational import Field
from ...derivation.derived import Derived
from ...derivation.expr import ONE, ZERO, Div, Named, add
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet, abridged
from ..chain import Chain, line_order
from ..describe import show_matrix, state_list
from .birth_death import product_form
from .equations import (
    WRITTEN,
    Linear,
    as_written,
    first_variant,
    has_values_put_in,
    shortened,
    solve_exactly,
    write_equations,
    write_solution,
)
from .sums import STEADY_STATE, TABULATED, normalise, show_probabilities

NEIGHBOURS = (
    "This is a birth-death chain: in the steady state, "
    "the flows between two neighbouring states are equal."
)


def steady_state(
    display: Display, chain: Chain, states: Sequence[int], base: str = "Π"
) -> Derived[dict[int, Named]] | None:
    """The probabilities within the class, or None if that takes floating point.

    Method: the product formula for a birth-death chain. Otherwise the balance equations give each
    probability as a multiple of one, and their sum gives that one. Cost: at most n³ operations on
    rational functions. Reference: Trivedi, "Probability and Statistics with Reliability, Queuing,
    and Computer Science Applications", chapter 8.
    """
    line = line_order(chain, states)
    if line and len(line) <= WRITTEN and any(i in chain.initial for i in line[1:-1]):
        line = None  # a person would work outwards from the initial state

    def derive(variant: Chain, allowance: int | None) -> Derived[dict[int, Named]]:
        work = Worksheet(display)
        if line is None:
            return work.done(_balance(work, chain, variant, states, allowance=allowance, base=base))
        work.step("markov.birth_death", "Balance equations")
        work.explain(NEIGHBOURS)
        names = product_form(work, chain, variant, line, allowance=allowance, base=base)
        return work.done(dict(zip(line, names)))

    return first_variant(chain, len(states), derive, in_names=line is not None)


def _balance(
    work: Worksheet,
    chain: Chain,
    variant: Chain,
    states: Sequence[int],
    allowance: int | None,
    base: str,
) -> dict[int, Named]:
    first = next((i for i in states if i in chain.initial), states[0])
    inside = set(states)
    inflow = {j: [i for i in chain.sources[j] if i in inside] for j in states}
    equations = {
        j: Linear(
            variant.exit_rate(j),
            variant.rates[first].get(j, ZERO),
            {i: variant.rates[i][j] for i in inflow[j] if i != first},
        )
        for j in states
        if j != first
    }
    solved = solve_exactly(equations, allowance)
    field = Field(solved.values.values(), allowance)
    ratios = {j: field(ratio) for j, ratio in solved.values.items()}
    total = sum(ratios.values(), field.number(1))
    multiples = [ONE, *solved.values.values()]
    closed = (field.number(1) / total).expr()
    share = Div(ONE, add(multiples))
    like = Named(base, chain.subscripts[first], share, absorbs=variant.absorbs)
    names = {first: replace(like, short=closed)}
    for j, ratio in solved.values.items():
        names[j] = Named(base, chain.subscripts[j], ratio * names[first])
        if field.variables and len(states) <= WRITTEN:
            names[j] = shortened(names[j], (ratios[j] / total).expr())

    show_matrix(work, chain, full=not chain.discrete)
    work.step("markov.balance", "Balance equations")
    work.explain("In the steady state, the flow out of each state equals the flow into it.")
    work.say(f"The equation of {state_list(chain, [first])} is left out: it follows from the rest.")
    shown = as_written(work, chain)
    sides = {
        j: Linear(shown.exit_rate(j), ZERO, {i: shown.rates[i][j] for i in inflow[j]}).sides(
            names[j], names
        )
        for j in states
    }
    work.equation(*sides.pop(first), note=("left out",), full=True)
    tags = write_equations(work, sides)
    if len(equations) > WRITTEN and not chain.free:
        work.step(*STEADY_STATE)
        work.say(
            f"With the condition that the probabilities sum to 1, these are {len(states)} linear "
            "equations. They are solved by elimination in exact fractions, without rounding."
        )
        show_probabilities(work, abridged([names[i] for i in states], TABULATED))
        return names
    work.step("markov.eliminate", "Solve by substitution")
    opening = "Put in the values, and express" if has_values_put_in(variant, chain) else "Express"
    work.say(f"{opening} each probability by ", names[first], ".")
    write_solution(work, solved, names, tags, unit=names[first])
    normalise(work, list(names.values()), multiples)
    return names
