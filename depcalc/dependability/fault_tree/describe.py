"""A fault tree in words and as a diagram."""

from collections.abc import Mapping

from ...derivation.derived import Derived
from ...derivation.diagrams import Tree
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
    """How the gate's probability follows from those of independent inputs."""
    if gate.kind == "not":
        return "the input must not occur"
    if gate.kind == "xor":
        return "just one input must occur"
    if gate.k == 1:
        return "1 minus the chance that no input occurs"
    if gate.k == len(gate.inputs):
        return "all inputs must occur, so multiply"
    return f"add up the ways in which at least {gate.k} inputs occur"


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
