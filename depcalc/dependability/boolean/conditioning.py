"""The probability of a Boolean function in which events repeat, by conditioning on a key event."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...derivation.expr import ONE, ZERO, Expr, Named, T, complement
from ...worksheet.sheet import Worksheet
from .bdd import DecisionDiagram
from .combinatorics import k_occur
from .functions import Formula, Gate, Var, given, is_read_once, parts, replaced, uses

_MOST_CASES = 8
_MOST_EVENTS = 24  # that repeat or could be the key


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
    """The events to condition on and the number of cases, or None if that is more than `allowed`."""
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
    first = _plan(cases[0], allowed - 1)
    second = first and _plan(cases[1], allowed - first[1])
    return (_Split(event, first[0], second[0]), first[1] + second[1]) if first and second else None


def exact_probability(
    work: Worksheet, formula: Formula, chances: Mapping[str, Expr], name: Named, words: Wording
) -> Expr:
    """The formula for the probability; the cases that it mentions are written into the current step."""
    plan = (
        _plan(replaced(formula, lambda event: event), _MOST_CASES)
        if len(uses(formula)) < 5000
        else None
    )
    if plan is None:
        diagram = DecisionDiagram(formula)
        work.say(
            f"Conditioning on one {words.noun} after another, P = p·P(given that it {words.true}) + (1 − "
            "p)·P(given that "
            f"it {words.false}), and sharing equal cases gives a binary decision diagram. Its "
            f"{len(diagram.below(diagram.root)):,} nodes are evaluated from the bottom up, with no approximation."
        )
        return diagram.total(diagram.root, chances)
    numbers = iter(range(1, 2 * _MOST_CASES))

    def solve(node: Formula | _Split, context: str) -> Expr:
        if not isinstance(node, _Split):
            return independent(node, chances)
        if not context:
            work.say(
                f"Condition on the key {words.noun} {node.event}; within each case, what is left is simpler."
            )
        cases = []
        for case, verb in ((node.true, words.true), (node.false, words.false)):
            condition = f"{context} and {node.event} {verb}" if context else f"{node.event} {verb}"
            value = solve(case, condition)
            if value is ZERO or value is ONE:
                work.say(f"If {condition}, the probability is ", value, ".")
            else:
                work.say(f"If {condition}:")
                value = work.state(
                    replace(
                        name, sub=str(next(numbers)), value=value, args=(T,) * (T in value.free)
                    )
                )
            cases.append(value)
        return chances[node.event] * cases[0] + complement(chances[node.event]) * cases[1]

    result = solve(plan[0], "")
    if isinstance(plan[0], _Split):
        work.say("Weight the cases by their probabilities:")
    return result
