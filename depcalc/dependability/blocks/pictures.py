"""What block diagrams and fault trees show."""

from ...derivation.diagrams import Arc, BlockDiagram, Diagram, Graph, Tree, Vertex
from ...derivation.expr import Expr
from ...derivation.text import plain_text
from ..boolean.functions import Formula, Gate, Links, Var
from .structure.assembly import Assembly, Part

_BOXES = 14
_COPIES = 4


def block_diagrams(system: Part) -> list[tuple[str, Diagram]]:
    """The system in one diagram if that is small; else with its subsystems as boxes, and a diagram for each."""
    budget, closed = [_BOXES], list[Part]()
    whole = _picture(system, budget, closed, top=True)
    if budget[0] >= 0 and not closed:
        return [("system", whole)]
    found: list[tuple[str, Diagram]] = []
    pending = [system]
    for part in pending:
        if len(found) == 12:
            break
        if isinstance(part, Assembly) and isinstance(part.logic, Links):
            found.append((part.name, _network(part.logic)))
        else:
            boxed: list[Part] = []
            found.append((part.name, _picture(part, None, boxed, top=True)))
            pending += [inner for inner in dict.fromkeys(boxed) if inner not in pending]
    return [
        ("system" if part_name == "sys" else part_name, diagram) for part_name, diagram in found
    ]


def _picture(
    part: Part, budget: list[int] | None, boxed: list[Part], top: bool = False
) -> BlockDiagram:
    """With a budget of boxes, named blocks are opened until it is spent; without, they are noted in `boxed`."""
    closed = isinstance(part, Assembly) and (
        isinstance(part.logic, Links) or part.name and not top and budget is None
    )
    if not isinstance(part, Assembly) or closed or budget and budget[0] < 0:
        boxed += [part] if isinstance(part, Assembly) else []
        if budget:
            budget[0] -= 1
        return BlockDiagram("box", part.name)
    if part.logic is not None:
        if budget:
            budget[0] -= len(part.members)
        return _paths(part.logic)
    parts = []
    for member, count in part.members[: 2 * _BOXES]:
        few = isinstance(count, int) and count <= (2 if part.rule == "series" else _COPIES)
        copies = [
            _picture(member, budget, boxed)
            for _ in range(count if isinstance(count, int) and few else 1)
        ]
        if not few:
            text = plain_text(count) if isinstance(count, Expr) else str(count)
            if copies[0].layout != "box":
                boxed += [member] * bool(member.name)
            copies = [BlockDiagram("box", f"{member.name or 'group'} ×{text}")]
        parts += copies
    if len(part.members) > 2 * _BOXES:
        parts.append(BlockDiagram("box", f"{len(part.members) - 2 * _BOXES} more"))
    if part.rule == "series":
        return BlockDiagram(
            "series",
            "",
            tuple(inner for p in parts for inner in (p.parts if p.layout == "series" else (p,))),
        )
    if part.rule == "parallel":
        return BlockDiagram("parallel", "" if len(parts) > 1 else "any 1", tuple(parts))
    return BlockDiagram(
        "parallel", f"{part.k} of {part.size}" if part.rule == "k_of_n" else part.rule, tuple(parts)
    )


def _paths(formula: Formula) -> BlockDiagram:
    if isinstance(formula, Gate):
        return BlockDiagram(
            "parallel" if formula.k == 1 else "series",
            "",
            tuple(map(_paths, formula.inputs[: 2 * _BOXES])),
        )
    return BlockDiagram("box", formula.name if isinstance(formula, Var) else "")


def _network(links: Links) -> Graph:
    nodes = list(
        dict.fromkeys(
            ["in", *(end for a, b, _ in links.edges for end in (a, b) if end != "out"), "out"]
        )
    )
    ends = [
        (nodes.index(a), nodes.index(b), link.name)
        for a, b, link in links.edges
        if isinstance(link, Var)
    ]
    arcs = (Arc(min(a, b), max(a, b), name, "none") for a, b, name in ends)
    return Graph("links", tuple(Vertex(node) for node in nodes), tuple(arcs))


def gate_word(gate: Gate) -> str:
    if gate.kind != "at_least":
        return gate.kind.upper()
    return (
        "OR"
        if gate.k == 1
        else "AND"
        if gate.k == len(gate.inputs)
        else f"{gate.k}/{len(gate.inputs)}"
    )


def tree_picture(top: Formula, most: int = 48) -> Tree:
    """The tree, cut short after about `most` nodes. A gate that was already drawn is only named."""
    drawn: set[Gate] = set()
    left = [most]

    def visit(formula: Formula) -> Tree:
        left[0] -= 1
        if not isinstance(formula, Gate):
            return Tree(formula.name if isinstance(formula, Var) else str(formula))
        if formula in drawn:
            return Tree(formula.name, "see above")
        drawn.add(formula)
        shown = []
        for i, inner in enumerate(formula.inputs):
            if left[0] <= 0 or i >= 4 and len(formula.inputs) > 16:
                shown.append(Tree(f"{len(formula.inputs) - i} more", "…"))
                break
            shown.append(visit(inner))
        return Tree(formula.name, gate_word(formula), tuple(shown))

    return visit(top)
