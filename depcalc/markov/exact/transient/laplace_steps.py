"""Writes a transient solution: forward equations, transform, partial fractions, and back."""

from collections.abc import Mapping, Sequence

from ....algebra.analysis.calculus import derivative
from ....derivation.expr import RATE, TIME, ZERO, Div, Expr, Mul, Named, Num, Sym, T, add
from ....derivation.steps import Piece, Tag
from ....derivation.walk import nodes, substitute, surface
from ....worksheet.sheet import Worksheet, abridged
from ...chain import Chain
from ...describe import state_list
from ..equations import WRITTEN, in_numbers, write_equations, write_solution
from .laplace import Transforms
from .partial_fractions import Inverter, Mode

DELTA = Sym("Delta_t", None, TIME)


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
    text = "P′(t) = P(t)·Q: each probability changes by flow in − flow out."
    work.step("markov.forward", "Forward equations", text)
    if len(states) < len(chain):
        verb = "are" if len(states) > 1 else "is"
        work.extend(f" Only {state_list(chain, states)} {verb} needed here.")
    slopes = {j: Named("P′", p[j].sub, derivative(p[j], T), RATE, (T,)) for j in states}
    sides = {j: (slopes[j], inflow[j] - chain.exit_rate(j) * p[j]) for j in states}
    write_equations(work, sides, tagged=False)


def write_exponential(work: Worksheet) -> None:
    work.step(
        "markov.exponential",
        "Solution",
        "These equations have the solution P(t) = P(0)·e^(Qt). ",
        "A closed form would be too long to be of use, "
        "so values come from this matrix exponential.",
    )


def write_transform(
    work: Worksheet, given: Chain, found: Transforms, names: Mapping[int, Named]
) -> dict[int, Tag]:
    """The equations in s. `given` is the chain before any values were put in."""
    chain, s = found.chain, found.inverter.s
    start: list[Piece] = []
    for i, probability in chain.initial.items():
        start += [Named("P", chain.labels[i], probability, args=(ZERO,)), " = ", probability, ", "]
    text = f"P′(t) becomes {s.name}·P({s.name}) − P(0), with "
    work.step("markov.laplace", "Laplace transform", text, *start, "and 0 for the other states.")
    work.extend(in_numbers(chain, given, work))
    sides = {}
    for j, name in names.items():
        equation = found.equations[j]
        inflow = add(rate * names[i] for i, rate in equation.others.items())
        sides[j] = (s * name - equation.constant, inflow - chain.exit_rate(j) * name)
    return write_equations(work, sides)


def write_fractions(
    work: Worksheet, found: Transforms, names: Mapping[int, Named], tags: Mapping[int, Tag]
) -> None:
    """Solve the equations in s, and split each solution if it can be."""
    order = [step.unknown for step in found.solved.record]
    coupled = any(step.solved.others for step in found.solved.record)
    if coupled:
        work.step("markov.eliminate", "Solve by substitution")
        write_solution(work, found.solved, names, tags)
    if found.modes is None:
        work.step(
            "markov.no_closed_form",
            "No closed form",
            f"The denominator has a factor of degree {found.obstacle} ",
            "whose roots have no practical formula. Give the symbols values to get numbers.",
        )
        if not coupled:
            for i in order:
                work.state(names[i])
        return
    if coupled:
        work.step("markov.partial_fractions", "Split into partial fractions")
    else:
        work.step("markov.partial_fractions", "Solve in turn, and split into partial fractions")
    _write_poles(work, found.inverter)
    for i in (i for i in abridged(order, WRITTEN) if i is not None):
        parts = [mode.fraction(found.inverter.s) for mode in found.modes[i]]
        split = [add(filter(None, parts))] if len(parts) > 1 and None not in parts else []
        equation = found.equations[i]
        direct = Div(equation.sides(ZERO, names)[1], equation.own)
        origin = ("from ", tags[i]) if i in tags and not coupled else ()
        first = [direct] if origin and equation.others else []
        work.equation(names[i], *first, names[i].value, *split, note=origin)


def _write_poles(work: Worksheet, inverter: Inverter) -> None:
    work.say("Over a simple pole −a stands the value of (s + a)·P(s) at s = −a.")
    if inverter.definitions:
        work.extend(" A quadratic factor s² + p·s + q has the roots (−p ± √Δ)/2, with Δ = p² − 4q")
        work.extend("; for Δ < 0 they are −p/2 ± iω." if inverter.oscillates else ".")
        if inverter.may_oscillate:
            work.extend(
                " At values where Δ < 0, the two exponentials combine into a damped oscillation."
            )
        for root in inverter.definitions:
            work.state(root)
    if inverter.numerical:
        work.extend(
            " The poles are the roots of a polynomial of degree 3 or more, found numerically."
        )


def write_inverse(
    work: Worksheet, modes: Mapping[int, Sequence[Mode]], probabilities: Mapping[int, Named]
) -> None:
    terms = [mode for of_state in modes.values() for mode in of_state]
    rule = "1/(s + a) ↔ e^(−at)"
    if any(mode.power for mode in terms):
        rule = "1/(s + a)ᵏ⁺¹ ↔ tᵏ·e^(−at)/k!"
    work.step("markov.invert", "Transform back", f"Term by term, {rule}.")
    if any(_may_divide_by_zero(mode.coefficient) for mode in terms):
        work.extend(
            " This holds while no denominator is 0; at values where one is, the poles merge."
        )
    for name in filter(None, abridged(list(probabilities.values()), WRITTEN)):
        work.state(name)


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
