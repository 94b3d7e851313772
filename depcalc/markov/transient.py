"""The state probabilities over time: forward equations, Laplace transform, partial fractions, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..algebra.calculus import derivative
from ..algebra.numbers import Undefined, constant, evaluate, sample
from ..algebra.rational import SMALL_WORK, TooLarge
from ..algebra.worksheet import Worksheet, abridged
from ..derivation.expr import ONE, RATE, TIME, ZERO, Add, Div, Expr, Mul, Named, Num, Sym, T, add
from ..derivation.steps import Piece, Tag
from ..derivation.walk import nodes, substitute, surface, unfold
from .chain import Chain, closure, components
from .describe import show_matrix, state_list
from .equations import WRITTEN, Linear, Solved, in_numbers, solve_exactly, write_equations, write_solution
from .exponential import Exponential
from .laplace import Inverter, Mode, NoClosedForm, transform_variable

DELTA = Sym("Delta_t", None, TIME)
_NUMERIC_POLES = 3  # states that lead to each other; with more, rounded poles are not worth showing
_KNOT = 6  # with more such states, a closed form is hardly to be had
_FORMULA_STATES = 24


@dataclass
class _Transforms:
    """The transforms of some states' probabilities in one form of the chain, inverted if they could be."""

    chain: Chain
    allowance: int | None
    equations: dict[int, Linear]
    solved: Solved
    inverter: Inverter
    modes: dict[int, list[Mode]] | None
    obstacle: int = 0  # the degree of the factor that has no closed roots


class Transient:
    def __init__(self, chain: Chain, work: Worksheet) -> None:
        self.chain, self.work = chain, work
        self.s = transform_variable(chain.free)
        self.probabilities: dict[int, Named] = {}
        self.transforms: dict[int, Named] = {}
        self._exponential = Exponential(chain)
        self._reachable = set(chain.reachable())
        self._solution: _Transforms | None = None
        self.absorbs: frozenset[Expr] = frozenset()  # the names whose values have been put in so far

    @property
    def elementary(self) -> bool:
        """Whether the probabilities have been derived, and have no irrational poles."""
        found = self._solution
        return bool(
            found and found.modes is not None and not found.inverter.definitions and not found.inverter.numerical
        )

    def of(self, states: Sequence[int]) -> dict[int, Named]:
        """Pᵢ(t) for those of the states that can be reached."""
        wanted = [i for i in states if i in self._reachable]
        if any(i not in self.probabilities for i in wanted):
            needed = set(closure([*wanted, *self.probabilities], self.chain.sources)) & self._reachable
            moving = {i for i in self._reachable if self.chain.rates[i]}
            found = self._transform(sorted(needed | moving))
            if (found is None or found.modes is None) and not needed >= moving:
                found = self._transform(sorted(needed))
            self._write(found, sorted(found.equations if found else needed | moving))
        return {i: self.probabilities[i] for i in wanted}

    def transform_of(self, state: int) -> Named:
        """Pᵢ(s)."""
        self.of([state])
        if state in self.transforms:
            return self.transforms[state]
        if state not in self._reachable:
            return Named("P", self.chain.labels[state], ZERO, TIME, (self.s,))
        states = sorted(set(closure([state], self.chain.sources)) & self._reachable)
        chain = self.chain if self.chain.free else self.chain.mapped(constant)
        value = solve_exactly(self._equations(chain, states), None).values[state]
        self.work.step("markov.laplace", "Laplace transform", "Solve s·P(s) − P(0) = P(s)·Q by elimination.")
        return self.work.state(Named("P", chain.labels[state], value, TIME, (self.s,), absorbs=chain.absorbs))

    def combined(self, weights: Mapping[int, Expr], accumulated: bool = False) -> Expr:
        """Σ weights[i]·Pᵢ(t) with like terms collected, or its integral; numerical if it has no closed form."""
        self.of(list(weights))
        weights = {i: weight for i, weight in weights.items() if i in self._reachable}
        found = self._solution
        if found is None or found.modes is None or found.inverter.numerical:
            return self._exponential.curve(weights, accumulated, self._rounded_formula(weights, accumulated))
        return _in_time(self._modes(found, weights, accumulated))

    def modes(self, weights: Mapping[int, Expr], accumulated: bool) -> tuple[list[Mode], list[Named]] | None:
        """The modes of a weighted sum, and the roots that they name, with nothing written."""
        found = self._transform(sorted(set(closure(weights, self.chain.sources)) & self._reachable))
        if found is None or found.modes is None:
            return None
        return self._modes(found, weights, accumulated), found.inverter.definitions

    def _modes(self, found: _Transforms, weights: Mapping[int, Expr], accumulated: bool) -> list[Mode]:
        self.absorbs |= found.chain.absorbs
        total = add(weight * found.solved.values.get(i, ZERO) for i, weight in weights.items())
        total = unfold(Named("", "", total, absorbs=found.chain.absorbs)) if found.chain.absorbs else total
        return found.inverter.modes(total / self.s if accumulated else total, None)

    def _rounded_formula(self, weights: Mapping[int, Expr], accumulated: bool) -> Expr | None:
        if self.chain.free or len(self._reachable) > _FORMULA_STATES or any(w.free for w in weights.values()):
            return None
        chain, states = self.chain.mapped(constant), sorted(self._reachable)
        try:
            solved = solve_exactly(self._equations(chain, states), 50 * SMALL_WORK)
            total = add(constant(weight) * solved.values[i] for i, weight in weights.items())
            return _in_time(Inverter(self.s).modes(total / self.s if accumulated else total, 50 * SMALL_WORK))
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

    def _transform(self, states: list[int]) -> _Transforms | None:
        inside = set(states)
        knot = max(
            map(len, components(states, [[j for j in row if j in inside] for row in self.chain.rates])), default=0
        )
        if not self.chain.free and (knot > _KNOT or len(states) > WRITTEN):
            return None
        unsolved = None
        for chain, allowance in self.chain.variants(len(states)):
            allowance = 25 * SMALL_WORK if allowance is None and knot > _NUMERIC_POLES + 1 else allowance
            try:
                equations, inverter = self._equations(chain, states), Inverter(self.s)
                found = _Transforms(chain, allowance, equations, solve_exactly(equations, allowance), inverter, None)
                found.modes = {i: inverter.modes(value, allowance) for i, value in found.solved.values.items()}
                if inverter.numerical and knot > _NUMERIC_POLES:
                    return None
                everything = Add(tuple(_in_time(modes) for modes in found.modes.values()) or (ZERO,))
                if not inverter.may_oscillate:
                    evaluate(everything, {**sample(everything.free), T: Fraction(0)})
                return found
            except NoClosedForm as error:
                unsolved = replace(found, obstacle=error.degree)
            except (TooLarge, Undefined):  # Undefined: two poles coincide at the values given
                continue
        return unsolved

    def _write(self, found: _Transforms | None, states: list[int]) -> None:
        work, chain = self.work, self.chain
        new = [i for i in states if i not in self.probabilities]
        before = self._solution
        if before is not None and (found is None or found.chain.formulas != before.chain.formulas):
            new = states  # another form of the chain: start again
        absorbs = found.chain.absorbs if found else chain.inputs
        self.absorbs |= absorbs
        for i in new:
            value = _in_time(found.modes[i]) if found and found.modes is not None else None
            if value is None or found and found.inverter.numerical:
                value = self._exponential.curve({i: ONE}, formula=value)
            self.probabilities[i] = Named("P", chain.labels[i], value, args=(T,), absorbs=absorbs)
            if found:
                self.transforms[i] = Named(
                    "P", chain.labels[i], found.solved.values[i], TIME, (self.s,), absorbs=absorbs
                )
        if len(new) == len(self.probabilities):
            show_matrix(work, chain)
        self._solution = found
        self._write_forward(new)
        if found is None:
            work.step("markov.exponential", "Solution", "These equations have the solution P(t) = P(0)·e^(Qt). ")
            work.extend("A closed form would be too long to be of use, so values come from this matrix exponential.")
            return
        tags = self._write_laplace(found, new)
        self._write_fractions(found, new, tags, before.inverter.definitions if before and new is not states else [])
        if found.modes is not None:
            rule = "1/(s + a) ↔ e^(−at)"
            if any(mode.power for i in new for mode in found.modes[i]):
                rule = "1/(s + a)ᵏ⁺¹ ↔ tᵏ·e^(−at)/k!"
            work.step("markov.invert", "Transform back", f"Term by term, {rule}.")
            if any(_may_vanish(mode.coefficient) for i in new for mode in found.modes[i]):
                work.extend(" This holds while no denominator is 0; at values where one is, the poles merge.")
            for name in filter(None, abridged([self.probabilities[i] for i in new], WRITTEN)):
                work.state(name)

    def _write_forward(self, states: list[int]) -> None:
        work, chain, p = self.work, self.chain, self.probabilities
        inflow = {j: add(chain.rates[i][j] * p[i] for i in chain.sources[j] if i in p) for j in states}
        text = "In a short time Δt, a transition of rate q happens with probability about q·Δt."
        work.step("markov.short_time", "A short step in time", text, full=True)
        for j in states if len(states) <= 2 * WRITTEN else ():
            later = substitute(p[j], {T: T + DELTA})
            work.equation(later, (1 - chain.exit_rate(j) * DELTA) * p[j] + inflow[j] * DELTA, relation="≈")
        work.step(
            "markov.forward", "Forward equations", "P′(t) = P(t)·Q: each probability changes by flow in − flow out."
        )
        if len(states) < len(chain):
            work.extend(f" Only {state_list(chain, states)} {'are' if len(states) > 1 else 'is'} needed here.")
        slopes = {j: Named("P′", p[j].sub, derivative(p[j], T), RATE, (T,)) for j in states}
        write_equations(work, {j: (slopes[j], inflow[j] - chain.exit_rate(j) * p[j]) for j in states}, tagged=False)

    def _write_laplace(self, found: _Transforms, states: list[int]) -> dict[int, Tag]:
        chain, names, s = found.chain, self.transforms, self.s
        start: list[Piece] = []
        for i, probability in chain.initial.items():
            start += [Named("P", chain.labels[i], probability, args=(ZERO,)), " = ", probability, ", "]
        text = f"P′(t) becomes {s.name}·P({s.name}) − P(0), with "
        self.work.step("markov.laplace", "Laplace transform", text, *start, "and 0 for the other states.")
        self.work.extend(in_numbers(chain, self.chain, self.work))
        sides = {}
        for j in states:
            inflow = add(a * names[i] for i, a in found.equations[j].others.items())
            sides[j] = s * names[j] - found.equations[j].constant, inflow - chain.exit_rate(j) * names[j]
        return write_equations(self.work, sides)

    def _write_fractions(self, found: _Transforms, states: list[int], tags: dict[int, Tag], known: list[Named]) -> None:
        work, names = self.work, self.transforms
        record = [step for step in found.solved.record if step.unknown in states]
        coupled = any(step.solved.others for step in record)
        if coupled:
            work.step("markov.eliminate", "Solve by substitution")
            write_solution(work, replace(found.solved, record=record), names, tags)
        if found.modes is None:
            work.step(
                "markov.no_closed_form", "No closed form", f"The denominator has a factor of degree {found.obstacle} "
            )
            work.extend("whose roots have no practical formula. Give the symbols values to get numbers.")
            for step in () if coupled else record:
                work.state(names[step.unknown])
            return
        if coupled:
            work.step("markov.partial_fractions", "Split into partial fractions")
        else:
            work.step("markov.partial_fractions", "Solve in turn, and split into partial fractions")
        work.say("Over a simple pole −a stands the value of (s + a)·P(s) at s = −a.")
        if roots := [root for root in found.inverter.definitions if root not in known]:
            work.extend(" A quadratic factor s² + p·s + q has the roots (−p ± √Δ)/2, with Δ = p² − 4q")
            work.extend("; for Δ < 0 they are −p/2 ± iω." if any(root.base == "ω" for root in roots) else ".")
            if found.inverter.may_oscillate:
                work.extend(" At values where Δ < 0, the two exponentials combine into a damped oscillation.")
            for root in roots:
                work.state(root)
        if found.inverter.numerical:
            work.extend(" The poles are the roots of a polynomial of degree 3 or more, found numerically.")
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
    bottoms = [node.bottom for node in nodes(coefficient, surface) if isinstance(node, Div) and node.bottom.free]
    products = [node for bottom in bottoms for node in nodes(bottom, surface) if isinstance(node, Mul)]
    return any(isinstance(lead := product.factors[0], Num) and lead.value < 0 for product in products)
