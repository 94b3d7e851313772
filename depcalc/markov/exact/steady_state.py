"""The exact steady state of one closed class of states."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...derivation.derived import Derived
from ...derivation.expr import ONE, ZERO, Expr, Named
from ...derivation.steps import Tag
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
    solve_exactly,
    write_equations,
    write_solution,
)
from .sums import MULTIPLE, STEADY_STATE, TABULATED, normalise, probabilities, show_probabilities

_UNNAMED = 200  # nodes, in all multiples of the first probability; longer ones get names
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

    in_names = line is not None or display.keeps_names
    return first_variant(chain, len(states), derive, in_names)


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
    like = Named(base, "", ZERO, absorbs=variant.absorbs)
    weights = {}
    if chain.free and sum(value.size for value in solved.values.values()) > _UNNAMED:
        weights = {
            j: replace(like, base=MULTIPLE, sub=chain.subscripts[j], value=value)
            for j, value in solved.values.items()
        }
    multiples: dict[int, Expr] = {first: ONE, **solved.values, **weights}
    subscripts = [chain.subscripts[j] for j in multiples]
    names = dict(zip(multiples, probabilities(like, subscripts, [*multiples.values()], allowance)))

    tags = _write_balance(work, chain, inflow, names, first)
    if len(equations) > WRITTEN and not chain.free:
        work.step(*STEADY_STATE)
        work.say(
            f"With the condition that the probabilities sum to 1, these are {len(states)} linear "
            "equations. They are solved by elimination in exact fractions, without rounding."
        )
        show_probabilities(work, abridged([names[i] for i in states], TABULATED))
        return names
    work.step("markov.eliminate", "Solve by substitution")
    if has_values_put_in(variant, chain):
        work.say("With the values, express each probability by ", names[first], ".")
    else:
        work.say("Express each probability by ", names[first], ".")
    if weights:
        work.extend(
            f" Write {base}ᵢ as {MULTIPLE}ᵢ·", names[first], ", and solve for the multiples."
        )
        write_solution(work, solved, weights, tags)
    else:
        write_solution(work, solved, names, tags, unit=names[first], rate=chain.rate_dim)
    normalise(work, list(names.values()), list(multiples.values()))
    return names


def _write_balance(
    work: Worksheet,
    chain: Chain,
    inflow: Mapping[int, Sequence[int]],
    names: Mapping[int, Named],
    redundant: int,
) -> dict[int, Tag]:
    """The equation of each state, from the states that lead to it."""
    show_matrix(work, chain, full=not chain.discrete)
    work.step("markov.balance", "Balance equations")
    loops = " A step that stays in a state counts as neither." if chain.discrete else ""
    work.explain(f"In the steady state, the flow out of each state equals the flow into it.{loops}")
    work.say(f"Leave out the redundant equation, that of {state_list(chain, [redundant])}.")
    shown, sides = as_written(work, chain), {}
    for j, sources in inflow.items():
        equation = Linear(shown.exit_rate(j), ZERO, {i: shown.rates[i][j] for i in sources})
        sides[j] = equation.sides(names[j], names)
    work.equation(*sides.pop(redundant), note=("left out",), full=True)
    return write_equations(work, sides)
