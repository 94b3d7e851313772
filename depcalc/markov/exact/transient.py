"""The state probabilities over time: forward equations, Laplace transform, partial fractions, and back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from ...algebra.analysis.calculus import derivative
from ...algebra.numbers import Undefined, constant, evaluate, sample
from ...algebra.rational import SMALL_WORK, TooLarge
from ...derivation.derived import Derived
from ...derivation.expr import ONE, RATE, TIME, ZERO, Add, Div, Expr, Mul, Named, Num, Sym, T, add
from ...derivation.steps import Piece, Tag
from ...derivation.walk import nodes, substitute, surface, unfold
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet, abridged
from ..chain import Chain, closure, components
from ..describe import show_matrix, state_list
from .ball_expm import Exponential
from .equations import (
    WRITTEN,
    Linear,
    Solved,
    in_numbers,
    solve_exactly,
    write_equations,
    write_solution,
)
from .partial_fractions import Inverter, Mode, NoClosedForm, transform_variable

DELTA = Sym("Delta_t", None, TIME)
_NUMERIC_POLES = 3  # states that lead to each other; with more, rounded poles are not worth showing
_KNOT = 6  # with more such states, a closed form is hardly to be had
_FORMULA_STATES = 24


@dataclass
class Transforms:
    """The transforms of some states' probabilities in one form of the chain, inverted if they could be."""

    chain: Chain
    allowance: int | None
    equations: dict[int, Linear]
    solved: Solved
    inverter: Inverter
    modes: dict[int, list[Mode]] | None
    obstacle: int = 0  # the degree of the factor that has no closed roots

    def modes_of(self, weights: Mapping[int, Expr], accumulated: bool) -> list[Mode]:
        """The modes of a weighted sum of the probabilities, or of its integral."""
        total = add(weight * self.solved.values.get(i, ZERO) for i, weight in weights.items())
        if self.chain.absorbs:
            total = unfold(Named("", "", total, absorbs=self.chain.absorbs))
        return self.inverter.modes(total / self.inverter.s if accumulated else total, None)


@dataclass(frozen=True)
class Probabilities:
    """Pᵢ(t) of some states and, if the transform could be used, Pᵢ(s)."""

    in_time: Mapping[int, Named]
    transformed: Mapping[int, Named]
    found: Transforms | None
    absorbs: frozenset[Expr]

    @property
    def elementary(self) -> bool:
        """Whether they have no irrational poles."""
        found = self.found
        if found is None or found.modes is None:
            return False
        return not found.inverter.definitions and not found.inverter.numerical


class Transient:
    def __init__(self, chain: Chain, display: Display) -> None:
        self.chain, self.display = chain, display
        self.s = transform_variable(chain.free)
        self._exponential = Exponential(chain)
        self._reachable = frozenset(chain.reachable())
        self._for_states = cache(self._derive)
        self._curve = cache(
            lambda state, formula: self._exponential.curve({state: ONE}, formula=formula)
        )

    def of(self, states: Iterable[int]) -> Derived[Probabilities]:
        """The probabilities of these states, of those that lead to them and, if that is no harder, of all that move."""
        needed = self._leading_to(states)
        moving = frozenset(i for i in self._reachable if self.chain.rates[i])
        whole = self._for_states(needed | moving)
        if (
            needed >= moving
            or whole.value.found is not None
            and whole.value.found.modes is not None
        ):
            return whole
        part = self._for_states(needed)
        return whole if part.value.found is None else part

    def _leading_to(self, states: Iterable[int]) -> frozenset[int]:
        return self._reachable.intersection(
            closure(self._reachable.intersection(states), self.chain.sources)
        )

    def transform_of(self, state: int) -> Derived[Named]:
        """Pᵢ(s)."""
        work, label = Worksheet(self.display), self.chain.labels[state]
        if state not in self._reachable:
            return work.done(Named("P", label, ZERO, TIME, (self.s,)))
        if state in (transformed := work.use(self.of([state])).transformed):
            return work.done(transformed[state])
        chain = self.chain if self.chain.free else self.chain.mapped(constant)
        value = solve_exactly(
            self._equations(chain, sorted(self._leading_to([state]))), None
        ).values[state]
        work.step(
            "markov.laplace", "Laplace transform", "Solve s·P(s) − P(0) = P(s)·Q by elimination."
        )
        return work.done(
            work.state(Named("P", label, value, TIME, (self.s,), absorbs=chain.absorbs))
        )

    def combined(
        self, known: Probabilities, weights: Mapping[int, Expr], accumulated: bool
    ) -> Expr:
        """Σ weights[i]·Pᵢ(t) with like terms collected, or its integral; numerical if it has no closed form."""
        weights = {i: weight for i, weight in weights.items() if i in self._reachable}
        found = known.found
        if found is None or found.modes is None or found.inverter.numerical:
            return self._exponential.curve(
                weights, accumulated, self._rounded_formula(weights, accumulated)
            )
        return _in_time(found.modes_of(weights, accumulated))

    def inverted(self, states: Iterable[int]) -> Transforms | None:
        """The transforms that these states need, if they can be inverted."""
        found = self._transform(sorted(self._leading_to(states)))
        return None if found is None or found.modes is None else found

    def _rounded_formula(self, weights: Mapping[int, Expr], accumulated: bool) -> Expr | None:
        if (
            self.chain.free
            or len(self._reachable) > _FORMULA_STATES
            or any(w.free for w in weights.values())
        ):
            return None
        chain, states = self.chain.mapped(constant), sorted(self._reachable)
        try:
            solved = solve_exactly(self._equations(chain, states), 50 * SMALL_WORK)
            total = add(constant(weight) * solved.values[i] for i, weight in weights.items())
            return _in_time(
                Inverter(self.s).modes(total / self.s if accumulated else total, 50 * SMALL_WORK)
            )
        except (TooLarge, NoClosedForm):
            return None

    def _equations(self, chain: Chain, states: Sequence[int]) -> dict[int, Linear]:
        inside = set(states)
        return {
            j: Linear(
                self.s + chain.exit_rate(j),
                chain.initial.get(j, ZERO),
                {i: chain.rates[i][j] for i in chain.sources[j] if i in inside},
            )
            for j in states
        }

    def _transform(self, states: list[int]) -> Transforms | None:
        inside = set(states)
        knot = max(
            map(
                len,
                components(states, [[j for j in row if j in inside] for row in self.chain.rates]),
            ),
            default=0,
        )
        if not self.chain.free and (knot > _KNOT or len(states) > WRITTEN):
            return None
        unsolved = None
        for chain, allowance in self.chain.variants(len(states)):
            allowance = (
                25 * SMALL_WORK if allowance is None and knot > _NUMERIC_POLES + 1 else allowance
            )
            try:
                equations, inverter = self._equations(chain, states), Inverter(self.s)
                found = Transforms(
                    chain, allowance, equations, solve_exactly(equations, allowance), inverter, None
                )
                found.modes = {
                    i: inverter.modes(value, allowance) for i, value in found.solved.values.items()
                }
                if inverter.numerical and knot > _NUMERIC_POLES:
                    return None
                everything = Add(
                    tuple(_in_time(modes) for modes in found.modes.values()) or (ZERO,)
                )
                if not inverter.may_oscillate:
                    evaluate(everything, {**sample(everything.free), T: Fraction(0)})
                return found
            except NoClosedForm as error:
                unsolved = replace(found, obstacle=error.degree)
            except (TooLarge, Undefined):  # Undefined: two poles coincide at the values given
                continue
        return unsolved

    def _derive(self, chosen: frozenset[int]) -> Derived[Probabilities]:
        """Its equations are shared, so a solution that needs more states later on adds only theirs."""
        work, chain, states = Worksheet(self.display), self.chain, sorted(chosen)
        found = self._transform(states)
        absorbs = found.chain.absorbs if found else chain.inputs
        in_time, transformed = {}, {}
        for i in states:
            value = _in_time(found.modes[i]) if found and found.modes is not None else None
            if value is None or found and found.inverter.numerical:
                value = self._curve(i, value)
            in_time[i] = Named("P", chain.labels[i], value, args=(T,), absorbs=absorbs)
            if found:
                transformed[i] = Named(
                    "P", chain.labels[i], found.solved.values[i], TIME, (self.s,), absorbs=absorbs
                )
        known = Probabilities(in_time, transformed, found, absorbs)
        if states:
            show_matrix(work, chain)
            with work.shared(self):
                self._write(work, known)
        return work.done(known)

    def _write(self, work: Worksheet, known: Probabilities) -> None:
        found = known.found
        self._write_forward(work, known.in_time)
        if found is None:
            work.step(
                "markov.exponential",
                "Solution",
                "These equations have the solution P(t) = P(0)·e^(Qt). ",
            )
            work.extend(
                "A closed form would be too long to be of use, so values come from this matrix exponential."
            )
            return
        tags = self._write_laplace(work, found, known.transformed)
        self._write_fractions(work, found, known.transformed, tags)
        if found.modes is not None:
            rule = "1/(s + a) ↔ e^(−at)"
            if any(mode.power for modes in found.modes.values() for mode in modes):
                rule = "1/(s + a)ᵏ⁺¹ ↔ tᵏ·e^(−at)/k!"
            work.step("markov.invert", "Transform back", f"Term by term, {rule}.")
            if any(
                _may_vanish(mode.coefficient) for modes in found.modes.values() for mode in modes
            ):
                work.extend(
                    " This holds while no denominator is 0; at values where one is, the poles merge."
                )
            for name in filter(None, abridged(list(known.in_time.values()), WRITTEN)):
                work.state(name)

    def _write_forward(self, work: Worksheet, p: Mapping[int, Named]) -> None:
        chain, states = self.chain, list(p)
        inflow = {
            j: add(chain.rates[i][j] * p[i] for i in chain.sources[j] if i in p) for j in states
        }
        text = "In a short time Δt, a transition of rate q happens with probability about q·Δt."
        work.step("markov.short_time", "A short step in time", text, full=True)
        for j in states if len(states) <= 2 * WRITTEN else ():
            later = substitute(p[j], {T: T + DELTA})
            work.equation(
                later, (1 - chain.exit_rate(j) * DELTA) * p[j] + inflow[j] * DELTA, relation="≈"
            )
        work.step(
            "markov.forward",
            "Forward equations",
            "P′(t) = P(t)·Q: each probability changes by flow in − flow out.",
        )
        if len(states) < len(chain):
            work.extend(
                f" Only {state_list(chain, states)} {'are' if len(states) > 1 else 'is'} needed here."
            )
        slopes = {j: Named("P′", p[j].sub, derivative(p[j], T), RATE, (T,)) for j in states}
        write_equations(
            work,
            {j: (slopes[j], inflow[j] - chain.exit_rate(j) * p[j]) for j in states},
            tagged=False,
        )

    def _write_laplace(
        self, work: Worksheet, found: Transforms, names: Mapping[int, Named]
    ) -> dict[int, Tag]:
        chain, s = found.chain, self.s
        start: list[Piece] = []
        for i, probability in chain.initial.items():
            start += [
                Named("P", chain.labels[i], probability, args=(ZERO,)),
                " = ",
                probability,
                ", ",
            ]
        text = f"P′(t) becomes {s.name}·P({s.name}) − P(0), with "
        work.step(
            "markov.laplace", "Laplace transform", text, *start, "and 0 for the other states."
        )
        work.extend(in_numbers(chain, self.chain, work))
        sides = {}
        for j in names:
            inflow = add(a * names[i] for i, a in found.equations[j].others.items())
            sides[j] = (
                s * names[j] - found.equations[j].constant,
                inflow - chain.exit_rate(j) * names[j],
            )
        return write_equations(work, sides)

    def _write_fractions(
        self, work: Worksheet, found: Transforms, names: Mapping[int, Named], tags: dict[int, Tag]
    ) -> None:
        record = found.solved.record
        coupled = any(step.solved.others for step in record)
        if coupled:
            work.step("markov.eliminate", "Solve by substitution")
            write_solution(work, found.solved, names, tags)
        if found.modes is None:
            work.step(
                "markov.no_closed_form",
                "No closed form",
                f"The denominator has a factor of degree {found.obstacle} ",
            )
            work.extend(
                "whose roots have no practical formula. Give the symbols values to get numbers."
            )
            for step in () if coupled else record:
                work.state(names[step.unknown])
            return
        if coupled:
            work.step("markov.partial_fractions", "Split into partial fractions")
        else:
            work.step("markov.partial_fractions", "Solve in turn, and split into partial fractions")
        work.say("Over a simple pole −a stands the value of (s + a)·P(s) at s = −a.")
        if roots := found.inverter.definitions:
            work.extend(
                " A quadratic factor s² + p·s + q has the roots (−p ± √Δ)/2, with Δ = p² − 4q"
            )
            work.extend(
                "; for Δ < 0 they are −p/2 ± iω."
                if any(root.base == "ω" for root in roots)
                else "."
            )
            if found.inverter.may_oscillate:
                work.extend(
                    " At values where Δ < 0, the two exponentials combine into a damped oscillation."
                )
            for root in roots:
                work.state(root)
        if found.inverter.numerical:
            work.extend(
                " The poles are the roots of a polynomial of degree 3 or more, found numerically."
            )
        for i in abridged([step.unknown for step in record], WRITTEN):
            if i is not None:
                parts = [mode.fraction(self.s) for mode in found.modes[i]]
                split = [add(filter(None, parts))] if len(parts) > 1 and None not in parts else []
                equation = found.equations[i]
                direct = Div(equation.sides(ZERO, names)[1], equation.own)
                origin = ("from ", tags[i]) if i in tags and not coupled else ()
                first = [direct] if origin and equation.others else []
                work.equation(names[i], *first, names[i].value, *split, note=origin)


def _in_time(modes: Sequence[Mode]) -> Expr:
    return add(mode.in_time() for mode in modes)


def _may_vanish(coefficient: Expr) -> bool:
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
