"""The probability of a Boolean function in which events repeat, by conditioning on key events."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ...derivation.expr import ONE, ZERO, Expr, Named, complement
from ...derivation.steps import Cell
from ...worksheet.sheet import Worksheet, joined
from ..finishing import conclude, finished
from .bdd import FALSE, TRUE, DecisionDiagram
from .combinatorics import k_occur
from .factoring import factored
from .functions import Formula, Gate, Links, Var, given, is_read_once, parts, replaced, uses

_MOST_CASES = 8
_NODES_SHOWN = 32
_MOST_EVENTS = 24  # that repeat or could be the key
_SEARCHED_EVENTS = 5000  # in a larger function no key is looked for


@dataclass(frozen=True)
class Wording:
    """Of each pair, the first is for an event that is true. {} stands for its name."""

    noun: str
    clauses: tuple[str, str]  # "{} works"
    labels: tuple[str, str]  # the same, as short as an argument must be
    certainties: tuple[str, str]  # "the block surely works"
    show_case: Callable[[Worksheet, str, Formula], None]  # says "If …", and what is then left

    def condition(self, event: str, value: bool) -> Named:
        """The argument that marks a probability as conditional."""
        return Named(self.labels[not value].format(event), "", ONE, role="condition")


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
class _Pivot:
    formula: Formula
    event: str
    true: "_Case"
    false: "_Case"


@dataclass(frozen=True)
class _Factored:
    formula: Formula
    product: Formula  # the same function, with no event repeated


_Case = Formula | _Pivot | _Factored


def _plan(formula: Formula, allowed: int, *, nested: bool = True) -> tuple[_Case, int] | None:
    """The events to condition on and the number of cases; None if those exceed `allowed`.

    Common factors are taken out where that spares a conditioning within another.
    """
    if is_read_once(formula):
        return formula, 1
    if nested and (product := factored(formula)) is not None:
        return _Factored(formula, product), 1
    counts = uses(formula)
    keys = [name for name, count in counts.most_common() if count > 1] or _middle_first(formula)
    if allowed < 2 or len(keys) > _MOST_EVENTS:
        return None
    options = [(name, given(formula, name, True), given(formula, name, False)) for name in keys]
    event, *cases = max(
        options, key=lambda option: is_read_once(option[1]) + is_read_once(option[2])
    )
    would_nest = not nested and not all(map(is_read_once, cases))
    if would_nest and (product := factored(formula)) is not None:
        return _Factored(formula, product), 1
    if (first := _plan(cases[0], allowed - 1)) is None:
        return None
    if_true, true_cases = first
    if (second := _plan(cases[1], allowed - true_cases)) is None:
        return None
    if_false, false_cases = second
    return _Pivot(formula, event, if_true, if_false), true_cases + false_cases


def _middle_first(formula: Formula) -> list[str]:
    """The events, beginning with those on links that touch neither end of a network."""
    middle = [
        name
        for part in parts(formula)
        if isinstance(part, Links)
        for a, b, link in part.edges
        if {a, b}.isdisjoint(("in", "out"))
        for name in uses(link)
    ]
    return list(dict.fromkeys([*middle, *uses(formula)]))


def exact_probability(
    work: Worksheet,
    formula: Formula,
    chances: Mapping[str, Expr],
    *,
    name: Named,
    time: Expr | None,
    words: Wording,
    read_once: Callable[[Formula], Expr] | None = None,
) -> Expr:
    """The formula for the probability; the cases that it mentions are added to the step at hand.

    This is pivotal decomposition, P = p·P(given the event) + (1 − p)·P(given its absence), until
    no event repeats (Barlow and Proschan, Statistical Theory of Reliability and Life Testing,
    1975). The cases can double with each key event, so more than a few go to a decision diagram.
    `read_once` gives the formula of a case in which no event repeats, with lines of its own.
    """
    plan = None
    if len(uses(formula)) < _SEARCHED_EVENTS:
        simplified = replaced(formula, lambda event: event)
        plan = _plan(simplified, _MOST_CASES, nested=False)
    if plan is None:
        return _by_diagram(work, formula, chances, words)

    def solve(node: _Case, name: Named, conditions: tuple[str, ...]) -> Expr:
        if isinstance(node, _Factored):
            words.show_case(work, "With the common factors taken out", node.product)
            node = node.product
        if not isinstance(node, _Pivot):
            return read_once(node) if read_once else independent(node, chances)
        if_true = case(node.true, name, conditions, node.event, True)
        if_false = case(node.false, name, conditions, node.event, False)
        work.say(f"Weight the two cases of {node.event} by their probabilities:")
        return chances[node.event] * if_true + complement(chances[node.event]) * if_false

    def case(node: _Case, name: Named, before: tuple[str, ...], event: str, value: bool) -> Expr:
        conditions = (*before, words.clauses[not value].format(event))
        opening = f"If {joined(conditions)}"
        if isinstance(node, bool):
            work.say(f"{opening}, {words.certainties[not node]}.")
            return ONE if node else ZERO
        words.show_case(
            work, opening, node.formula if isinstance(node, _Pivot | _Factored) else node
        )
        if isinstance(node, _Pivot):
            work.say(f"Within this case, condition on {node.event}.")
        name = replace(name, args=(*name.args, words.condition(event, value)))
        result = finished(name, solve(node, name, conditions), time)
        with work.shared():
            return conclude(work, result)

    cases, _ = plan
    if isinstance(cases, _Pivot):
        work.say(f"Condition on the key {words.noun} {cases.event}.")
    elif not isinstance(cases, _Factored) and not is_read_once(formula):
        words.show_case(work, "Simplified", cases)
    return solve(cases, name, ())


def _by_diagram(
    work: Worksheet, formula: Formula, chances: Mapping[str, Expr], words: Wording
) -> Expr:
    diagram = DecisionDiagram(formula)
    inner = diagram.below(diagram.root)
    work.say(
        f"Conditioning on one {words.noun} after another, "
        f"P = p·P({words.labels[0].format('X')}) + (1 − p)·P({words.labels[1].format('X')}) "
        f"for the {words.noun} X with the probability p, "
        "and sharing equal cases gives a binary decision diagram. "
        f"Its {len(inner):,} nodes are evaluated from the bottom up, "
        "with no approximation."
    )
    if len(inner) > _NODES_SHOWN or any(chance.free for chance in chances.values()):
        return diagram.total(diagram.root, chances)
    numbers = {FALSE: "0", TRUE: "1"} | {node: f"N{i}" for i, node in enumerate(inner, 1)}
    rows: list[tuple[Cell, ...]] = []
    for node in inner:
        level, low, high = diagram.nodes[node]
        value = work.number(diagram.total(node, chances))
        rows.append((numbers[node], diagram.names[level], numbers[high], numbers[low], value))
    work.table(("node", "X", *(label.format("X") for label in words.labels), "P"), rows)
    work.say("The last node is the whole.")
    return diagram.total(diagram.root, chances)
