"""The probability of a Boolean function in which events repeat, by conditioning on key events."""

import itertools
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...derivation.expr import ONE, ZERO, Expr, Named, complement
from ...worksheet.sheet import Worksheet
from ..finishing import arguments_of
from .bdd import DecisionDiagram
from .combinatorics import k_occur
from .functions import Formula, Gate, Var, given, is_read_once, parts, replaced, uses

_MOST_CASES = 8
_MOST_EVENTS = 24  # that repeat or could be the key
_SEARCHED_EVENTS = 5000  # in a larger function no key is looked for


@dataclass(frozen=True)
class Wording:
    true: str  # "works"
    false: str  # "has failed"
    noun: str


def gate_formula(gate: Gate, chances: list[Expr]) -> Expr:
    """The output of a gate whose inputs are independent."""
    if gate.kind == "at_least":
        return k_occur(gate.k, list(Counter(chances).items()))
    odd = ONE if gate.kind == "not" else ZERO
    for p in chances:
        odd = odd * complement(p) + complement(odd) * p
    return odd


def independent(formula: Formula, chances: Mapping[str, Expr]) -> Expr:
    """The probability of a function in which no event repeats."""
    values: dict[Formula, Expr] = {True: ONE, False: ZERO}
    for part in parts(formula):
        if isinstance(part, Gate):
            values[part] = gate_formula(part, [values[inner] for inner in part.inputs])
        elif isinstance(part, Var):
            values[part] = chances[part.name]
    return values[formula]


@dataclass(frozen=True)
class _Split:
    event: str
    true: "Formula | _Split"
    false: "Formula | _Split"


def _plan(formula: Formula, allowed: int) -> tuple[Formula | _Split, int] | None:
    """The events to condition on and the number of cases; None if those exceed `allowed`."""
    if is_read_once(formula):
        return formula, 1
    counts = uses(formula)
    keys = [name for name, count in counts.most_common() if count > 1] or list(counts)
    if allowed < 2 or len(keys) > _MOST_EVENTS:
        return None
    options = [(name, given(formula, name, True), given(formula, name, False)) for name in keys]
    event, *cases = max(
        options, key=lambda option: is_read_once(option[1]) + is_read_once(option[2])
    )
    if (first := _plan(cases[0], allowed - 1)) is None:
        return None
    if_true, true_cases = first
    if (second := _plan(cases[1], allowed - true_cases)) is None:
        return None
    if_false, false_cases = second
    return _Split(event, if_true, if_false), true_cases + false_cases


def exact_probability(
    work: Worksheet, formula: Formula, chances: Mapping[str, Expr], *, name: Named, words: Wording
) -> Expr:
    """The formula for the probability; the cases that it mentions are added to the step at hand.

    This is pivotal decomposition, P = p·P(given the event) + (1 − p)·P(given its absence), until
    no event repeats (Barlow and Proschan, Statistical Theory of Reliability and Life Testing,
    1975). The cases can double with each key event, so more than a few go to a decision diagram.
    """
    plan = None
    if len(uses(formula)) < _SEARCHED_EVENTS:
        simplified = replaced(formula, lambda event: event)
        plan = _plan(simplified, _MOST_CASES)
    if plan is None:
        return _by_diagram(work, formula, chances, words)
    numbers = itertools.count(1)

    def solve(node: Formula | _Split, conditions: tuple[str, ...]) -> Expr:
        if not isinstance(node, _Split):
            return independent(node, chances)
        if_true = case(node.true, (*conditions, f"{node.event} {words.true}"))
        if_false = case(node.false, (*conditions, f"{node.event} {words.false}"))
        return chances[node.event] * if_true + complement(chances[node.event]) * if_false

    def case(node: Formula | _Split, conditions: tuple[str, ...]) -> Expr:
        value, condition = solve(node, conditions), " and ".join(conditions)
        if value is ZERO or value is ONE:
            work.say(f"If {condition}, the probability is ", value, ".")
            return value
        work.say(f"If {condition}:")
        number = str(next(numbers))
        return work.state(replace(name, sub=number, value=value, args=arguments_of(value)))

    cases, _ = plan
    if not isinstance(cases, _Split):
        return independent(cases, chances)
    work.say(
        f"Condition on the key {words.noun} {cases.event}; "
        "within each case, what is left is simpler."
    )
    result = solve(cases, ())
    work.say("Weight the cases by their probabilities:")
    return result


def _by_diagram(
    work: Worksheet, formula: Formula, chances: Mapping[str, Expr], words: Wording
) -> Expr:
    diagram = DecisionDiagram(formula)
    work.say(
        f"Conditioning on one {words.noun} after another, "
        f"P = p·P(given that it {words.true}) + (1 − p)·P(given that it {words.false}), "
        "and sharing equal cases gives a binary decision diagram. "
        f"Its {len(diagram.below(diagram.root)):,} nodes are evaluated from the bottom up, "
        "with no approximation."
    )
    return diagram.total(diagram.root, chances)
