"""A fault tree in words and as a diagram."""

from collections.abc import Mapping

from ...derivation.derived import Derived
from ...derivation.diagrams import Tree
from ...markov.queries import template
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet, joined
from ..boolean.functions import Formula, Gate, Var, uses
from ..components.component import Component
from ..components.describe import show_components

_WIDE_GATE = 16  # inputs; of a wider gate only the first few are drawn
_DRAWN_OF_WIDE = 4


def description(display: Display, top: Formula, events: Mapping[str, Component]) -> Derived[None]:
    work, used = Worksheet(display), uses(top)
    work.step("tree.model", "Fault tree", "The basic events are independent.")
    work.draw(tree_picture(top))
    show_components(work, [event for name, event in events.items() if name in used], "event")
    given = [name for name in used if (p := events[name].given_probability) and not p.free]
    if given:
        example = template("q", given[0])
        work.say("The probability of an event is written q, as in ", example, ".")
    if unused := [name for name in events if name not in used]:
        work.warn(f"the top event does not depend on {joined(unused)}")
    return work.done(None)


def gate_word(gate: Gate) -> str:
    if gate.negates:
        return gate.kind.upper()
    if gate.k == 1:
        return "OR"
    return "AND" if gate.k == len(gate.inputs) else f"{gate.k}/{len(gate.inputs)}"


def gate_rule(gate: Gate) -> str:
    """How the probability of this kind of gate follows from those of independent inputs."""
    if gate.kind == "not":
        return "NOT is 1 minus its input."
    if gate.kind == "xor":
        return "XOR adds the cases in which an odd number of its inputs occur."
    if gate.k == 1:
        return "OR is 1 minus the probability that no input occurs."
    if gate.k == len(gate.inputs):
        return "AND multiplies its inputs."
    return ""


def tree_picture(top: Formula, most: int = 48) -> Tree:
    """The tree, cut short after about `most` nodes. A gate that was already drawn is only named."""
    drawn: set[Gate] = set()
    left = most

    def visit(formula: Formula) -> Tree:
        nonlocal left
        left -= 1
        if not isinstance(formula, Gate):
            return Tree(formula.name if isinstance(formula, Var) else str(formula))
        if formula in drawn:
            return Tree(formula.name, "see above")
        drawn.add(formula)
        shown = []
        for i, inner in enumerate(formula.inputs):
            if left <= 0 or (i >= _DRAWN_OF_WIDE and len(formula.inputs) > _WIDE_GATE):
                shown.append(Tree(f"{len(formula.inputs) - i} more", "…"))
                break
            shown.append(visit(inner))
        return Tree(formula.name, gate_word(formula), tuple(shown))

    return visit(top)
