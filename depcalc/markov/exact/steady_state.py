"""The exact steady state of one closed class of states."""

from collections.abc import Sequence

from ...algebra.rational import Field
from ...derivation.derived import Derived
from ...derivation.expr import ONE, ZERO, Div, Named, add
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..chain import Chain, line_order
from ..describe import show_matrix
from .birth_death import normalise, product_form
from .equations import (
    WRITTEN,
    Linear,
    first_variant,
    in_numbers,
    shortened,
    solve_exactly,
    write_equations,
    write_solution,
)

NEIGHBOURS = (
    "This is a birth-death chain: in the steady state, "
    "flow in = flow out between each two neighbours."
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

    def derive(variant: Chain, allowance: int | None) -> Derived[dict[int, Named]]:
        work = Worksheet(display)
        if line is None:
            return work.done(_balance(work, chain, variant, states, allowance=allowance, base=base))
        work.step("markov.birth_death", "Balance equations", NEIGHBOURS)
        shown, used = (
            [(c.rates[i][j], c.rates[j][i]) for i, j in zip(line, line[1:])]
            for c in (chain, variant)
        )
        name = Named(base, "", ZERO, absorbs=variant.absorbs)
        labels = [chain.labels[i] for i in line]
        names = product_form(work, labels, rates=shown, used=used, allowance=allowance, like=name)
        return work.done(dict(zip(line, names)))

    return first_variant(chain, len(states), derive)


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
    inflow = {j: {i: chain.rates[i][j] for i in chain.sources[j] if i in inside} for j in states}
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
    names = {first: Named(base, chain.labels[first], share, short=closed, absorbs=variant.absorbs)}
    for j, ratio in solved.values.items():
        names[j] = Named(base, chain.labels[j], ratio * names[first])
        if field.variables and len(states) <= WRITTEN:
            names[j] = shortened(names[j], (ratios[j] / total).expr())

    show_matrix(work, chain, most=4)
    why = f"{base} = {base}·P" if chain.discrete else f"P′(t) = 0, so {base}·Q = 0"
    text = f"In the steady state {why}: for each state, flow out = flow in."
    work.step("markov.balance", "Balance equations", text)
    tags = write_equations(
        work,
        {j: Linear(chain.exit_rate(j), ZERO, inflow[j]).sides(names[j], names) for j in states},
    )
    work.step("markov.eliminate", "Solve by substitution")
    work.say("One equation follows from the others, so leave out ", tags.get(first, "the first"))
    work.extend(" and express each probability by ", names[first], ".")
    work.extend(in_numbers(variant, chain, work))
    write_solution(work, solved, names, tags, unit=names[first])
    normalise(work, list(names.values()), multiples)
    return names
