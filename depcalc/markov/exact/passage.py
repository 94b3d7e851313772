"""Mean times until a set of states is entered, and where a chain ends.

Method: first-step equations, one for each state on the way, solved by substitution. Cost: at most
n³ operations on rational functions. Reference: Norris, "Markov Chains", 1997, section 3.3.
"""

from collections.abc import Callable, Mapping, Sequence

from ...algebra.rational import TooLarge, simplify
from ...derivation.derived import Derived
from ...derivation.expr import NONE, ONE, TIME, ZERO, Expr, Named, add
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..chain import Chain
from ..describe import state_list
from .equations import (
    WRITTEN,
    Linear,
    as_written,
    first_variant,
    has_values_put_in,
    prefers_numbers,
    solve_exactly,
    write_equations,
    write_solution,
)

SUBSTITUTION = "markov.eliminate", "Solve by substitution"
ABSORPTION = "markov.absorption", "Absorption probabilities"
_SHORT = 40  # nodes, in all unknowns together; with values at hand, more is worked in numbers


def _first_steps(
    display: Display,
    chain: Chain,
    passing: Sequence[int],
    into: Sequence[int] | None,
    introduce: Callable[[Worksheet], None],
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
        size = sum(value.size for value in solved.values.values())
        if prefers_numbers(display, variant, chain) and size > _SHORT:
            raise TooLarge
        names = {
            i: Named(base, chain.subscripts[i], value, dim, absorbs=variant.absorbs)
            for i, value in solved.values.items()
        }
        introduce(work)
        shown = as_written(display, chain)
        equations = {i: equation(shown, i) for i in passing}
        if chain.discrete:
            _write_with_loops(work, equations, names)
        tags = write_equations(work, {i: e.sides(names[i], names) for i, e in equations.items()})
        if into is None:
            work.step(*SUBSTITUTION)
        if has_values_put_in(variant, chain):
            work.say("With the values, solve the equations in turn.")
        elif into is not None:
            work.say("Solve the equations in turn.")
        write_solution(work, solved, names, tags, rate=chain.rate_dim)
        if len(passing) > WRITTEN:
            for i in inside.intersection(chain.initial):
                work.state(names[i])
        return work.done(add(p * names[i] for i, p in variant.initial.items() if i in inside))

    return first_variant(chain, len(passing), derive)


def _write_with_loops(
    work: Worksheet, equations: Mapping[int, Linear], names: Mapping[int, Named]
) -> None:
    """The equations in discrete time as the matrix gives them, if some state leads to itself."""
    stays = {i: simplify(1 - e.own, factored=False) for i, e in equations.items()}
    if all(stay is ZERO for stay in stays.values()):
        return
    sides = {}
    for i, equation in equations.items():
        row = dict(sorted({**equation.others, i: stays[i]}.items()))
        sides[i] = Linear(ONE, equation.constant, row).sides(names[i], names)
    write_equations(work, sides, tagged=False)
    work.say("Collect the terms in each state's own unknown on the left.")


def mean_time(
    display: Display, chain: Chain, passing: Sequence[int], goal: str
) -> Derived[Expr] | None:
    """The mean time until the chain leaves `passing`, as it surely does."""
    ends = sorted({j for i in passing for j in chain.rates[i]}.difference(passing))
    time = "number of steps" if chain.discrete else "time"

    def introduce(work: Worksheet) -> None:
        work.step("markov.mean_time", "First-step equations")
        work.say(
            f"Let Tᵢ be the mean {time} from state i until {goal}. "
            f"Then Tᵢ = 0 in {state_list(chain, ends)}."
        )
        if chain.discrete:
            work.explain(
                "One step leads from i to j with probability pᵢⱼ, where j may be i itself. "
                "So Tᵢ = 1 + Σ pᵢⱼ·Tⱼ."
            )
        else:
            work.explain(
                "With qᵢⱼ the rate from i to j, and qᵢ their sum, a stay in i lasts 1/qᵢ on "
                "average and leads to j with probability qᵢⱼ/qᵢ. So qᵢ·Tᵢ = 1 + Σ qᵢⱼ·Tⱼ."
            )

    return _first_steps(display, chain, passing, into=None, introduce=introduce)


def absorption(
    display: Display, chain: Chain, passing: Sequence[int], ends: Sequence[int]
) -> Derived[Expr] | None:
    """The probability that the chain leaves `passing` for one of `ends`, or starts there."""

    def introduce(work: Worksheet) -> None:
        work.step(*ABSORPTION)
        work.say(
            f"Let hᵢ be the probability of ending in {state_list(chain, ends, 'or')}, starting "
            "from state i. It is 1 there, and 0 wherever else the chain can end."
        )
        if chain.discrete:
            work.explain(
                "One step leads from i to j with probability pᵢⱼ, where j may be i itself. "
                "So hᵢ = Σ pᵢⱼ·hⱼ."
            )
        else:
            work.explain(
                "With qᵢⱼ the rate from i to j, and qᵢ their sum, the chain leaves i for j with "
                "probability qᵢⱼ/qᵢ. So qᵢ·hᵢ = Σ qᵢⱼ·hⱼ."
            )

    later = _first_steps(display, chain, passing, into=ends, introduce=introduce)
    at_once = [chain.initial[i] for i in ends if i in chain.initial]
    return None if later is None else later.map(lambda chance: add([chance, *at_once]))
