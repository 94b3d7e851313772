"""Writes a transient solution: the forward equations, their transforms, and the rules back."""

from collections.abc import Collection, Mapping, Sequence

from ....algebra.analysis.calculus import derivative
from ....derivation.expr import RATE, TIME, ZERO, Div, Expr, Mul, Named, Num, Sym, T, add, call
from ....derivation.steps import Piece
from ....derivation.walk import deep, nodes, substitute, surface
from ....worksheet.sheet import Worksheet, listed
from ...chain import Chain
from ...describe import state_list
from ..equations import WRITTEN, has_values_put_in, write_equations, write_solution
from .laplace import Transforms
from .partial_fractions import Mode

DELTA = Sym("Delta_t", None, TIME)
FRACTIONS = "markov.partial_fractions", "Partial fractions"
IN_TIME = "markov.in_time", "Solution in time"
_WRITTEN_NODES = 90  # with values at hand, one of a longer set of equations shows the pattern


def write_forward(work: Worksheet, chain: Chain, p: Mapping[int, Named]) -> None:
    """The differential equations of the probabilities `p`."""
    states = list(p)
    inflow = {j: add(chain.rates[i][j] * p[i] for i in chain.sources[j] if i in p) for j in states}
    text = "In a short time Δt, a transition of rate q happens with probability about q·Δt."
    work.step("markov.short_time", "A short step in time", text, full=True)
    if len(states) <= 2 * WRITTEN:
        for j in states:
            later, stays = substitute(p[j], {T: T + DELTA}), 1 - chain.exit_rate(j) * DELTA
            work.equation(later, stays * p[j] + inflow[j] * DELTA, relation="≈")
    work.step("markov.forward", "Forward equations")
    work.explain("Each state's probability changes by the flow into it, less the flow out of it.")
    if len(states) < len(chain):
        verb = "are" if len(states) > 1 else "is"
        work.say(f"Only {state_list(chain, states)} {verb} needed here.")
    slopes = {j: Named("P′", p[j].sub, derivative(p[j], T), RATE, (T,)) for j in states}
    sides = {j: (slopes[j], inflow[j] - chain.exit_rate(j) * p[j]) for j in states}
    if chain.free or len(states) <= 4 or sum(r.size for _, r in sides.values()) <= _WRITTEN_NODES:
        write_equations(work, sides, tagged=False)
        return
    example = next(
        (j for j in states if len(chain.sources[j]) > 1 and sides[j][1].size <= 40), states[0]
    )
    work.say(f"Each of the {len(states)} states has an equation like this one:")
    for j in states if len(states) <= 2 * WRITTEN else [example]:
        work.equation(*sides[j], full=j != example)


def write_transforms(
    work: Worksheet, given: Chain, found: Transforms, names: Mapping[int, Named]
) -> None:
    """The equations in s, and their solution. `given` is the chain before values were put in."""
    chain, s = found.chain, found.inverter.s
    start: list[Piece] = [
        call("==", Named("P", chain.subscripts[i], probability, args=(ZERO,)), probability)
        for i, probability in chain.initial.items()
    ]
    work.step("markov.laplace", "Laplace transform")
    work.say(f"P′(t) becomes {s.name}·P({s.name}) − P(0), where ", *listed(start))
    work.extend("." if set(names) <= set(chain.initial) else "; the others start at 0.")
    if has_values_put_in(chain, given):
        has_units = not chain.free or any(map(_has_unit, given.inputs))
        units = f", with rates per {work.clock.word}" if has_units else ""
        work.extend(f" Put in the values{units}.")
    sides = {}
    for j, name in names.items():
        equation = found.equations[j]
        inflow = add(rate * names[i] for i, rate in equation.others.items())
        sides[j] = (s * name - equation.constant, inflow - chain.exit_rate(j) * name)
    tags = write_equations(work, sides)
    work.step("markov.eliminate", "Solve by substitution")
    write_solution(work, found.solved, names, tags)


def _has_unit(name: Expr) -> bool:
    return any(isinstance(node, Num) and node.unit for node in nodes(name, deep))


def write_rules(work: Worksheet, modes: Sequence[Mode], s: Sym, taken: Collection[Expr]) -> None:
    """The pairs of the table of transforms that these modes need, in letters not `taken`."""
    names = {symbol.name for symbol in taken if isinstance(symbol, Sym)}
    a = next((letter for letter in "abgu" if letter not in names), "v")
    k, raised = ("n", "ⁿ") if "k" in names else ("k", "ᵏ")
    omega = "θ" if "omega" in names else "ω"
    shifted, decay, rules = f"({s.name} + {a})", f"e^(−{a}t)", []
    if any(mode.frequency is None and not mode.power for mode in modes):
        rules.append(f"1/{shifted} becomes {decay}")
    if any(mode.power for mode in modes):
        rules.append(f"1/{shifted}{raised}⁺¹ becomes t{raised}·{decay}/{k}!")
    if any(mode.frequency is not None for mode in modes):
        bottom = f"({shifted}² + {omega}²)"
        rules.append(f"{shifted}/{bottom} becomes {decay}·cos({omega}t)")
        rules.append(f"{omega}/{bottom} becomes {decay}·sin({omega}t)")
    if rules:
        work.explain("Transform back term by term: ", *listed(rules), ".")
    if any(_may_divide_by_zero(mode.coefficient) for mode in modes):
        work.say("This holds as long as no denominator is 0, which would make two roots equal.")


def _may_divide_by_zero(coefficient: Expr) -> bool:
    """Whether a denominator is a difference of symbols."""
    bottoms = [
        node.bottom
        for node in nodes(coefficient, surface)
        if isinstance(node, Div) and node.bottom.free
    ]
    products = [
        node for bottom in bottoms for node in nodes(bottom, surface) if isinstance(node, Mul)
    ]
    return any(
        isinstance(lead := product.factors[0], Num) and lead.value < 0 for product in products
    )
