"""Block diagrams, fault trees and line-shaped chains in characters. What cannot be drawn right is listed."""

from ...derivation.diagrams import Arc, BlockDiagram, Graph, Tree
from ..formulas.glyphs import padded, width
from ..formulas.text_math import TextBlock, TextMath, beside

_BRACKETS = {"down": "[]", "unsafe": "{}", "vanishing": "<>"}


def _label(math: TextMath, arc: Arc) -> str:
    return math.prose(arc.label)


def chain_lines(graph: Graph, math: TextMath, size: int) -> list[str] | None:
    """States in a row with arrows between neighbours, and at most one longer arrow below and one above."""
    arcs = {(arc.source, arc.target): _label(math, arc) for arc in graph.arcs}
    long = [pair for pair in arcs if abs(pair[0] - pair[1]) != 1]
    if len(long) > 2 or any(a == b for a, b in long):
        return None
    top, back, centres = "", "", []
    for i, vertex in enumerate(graph.vertices):
        left, right = tuple(_BRACKETS.get(vertex.shape, "()"))
        name = math.plain(f"{left}{vertex.label}{right}")
        centres.append(width(top) + width(name) // 2)
        top += name
        if i + 1 < len(graph.vertices):
            ahead, behind = arcs.get((i, i + 1)), arcs.get((i + 1, i))
            span = max(width(ahead or ""), width(behind or "")) + 4
            forth, against = (
                _arrow(text, span, math, way) for text, way in ((ahead, 1), (behind, -1))
            )
            back = padded(back, width(top) + 1) + (against if ahead and behind else "")
            top += f" {forth if ahead else against if behind else ' ' * (span + 1)} "
    lines = [top, *[back] * bool(back.strip())]
    for n, (a, b) in enumerate(long):
        low, high = sorted((centres[a], centres[b]))
        if width(arcs[a, b]) + 3 > high - low:
            return None
        corners = math.plain("└┘▲│" if n == 0 else "┌┐▼│")
        stem = lines.pop() if n == 0 and len(lines) == 2 else ""
        for column, sign in ((centres[a], corners[3]), (centres[b], corners[2])):
            stem = padded(stem, column + 1)
            stem = stem[:column] + sign + stem[column + 1 :]
        bar = " " * low + corners[0] + _filled(arcs[a, b], high - low - 1, math) + corners[1]
        lines = [*lines, stem, bar] if n == 0 else [bar, stem, *lines]
    return lines if max(map(width, lines)) <= size else None


def _filled(text: str, size: int, math: TextMath) -> str:
    spare, dash = size - width(text), math.plain("─")
    gap = (
        " " if math.ascii and spare > 2 else dash
    )  # in ASCII a dash beside a rate would read as a minus
    return dash * (spare // 2 - 1) + gap + text + gap + dash * (spare - spare // 2 - 1)


def _arrow(text: str | None, size: int, math: TextMath, way: int) -> str:
    shaft = _filled(text or "", size, math)
    return shaft + math.plain("▶") if way > 0 else math.plain("◀") + shaft


def arc_rows(graph: Graph, math: TextMath) -> list[list[str]]:
    """One row for each vertex that arcs leave."""
    rows: dict[int, list[str]] = {}
    names = [math.plain(f"({v.label})" if "," in v.label else v.label) for v in graph.vertices]
    for arc in graph.arcs:
        sign = math.plain("—" if arc.head == "none" else "→")
        rows.setdefault(arc.source, []).append(
            f"{sign} {names[arc.target]}: {_label(math, arc)}".rstrip(": ").replace(" ", "\u00a0")
        )
    return [[names[source], ";  ".join(moves)] for source, moves in sorted(rows.items())]


def _block(diagram: BlockDiagram, math: TextMath) -> TextBlock:
    wire = math.plain("─")
    if diagram.layout == "box":
        return TextBlock((f"{wire}[{math.plain(diagram.label)}]{wire}",))
    parts = [_block(part, math) for part in diagram.parts]
    if diagram.layout == "series":
        return beside(*parts)
    rule = TextBlock((f"{wire}({math.plain(diagram.label)}){wire}" if diagram.label else wire,))
    if len(parts) == 1:
        return beside(parts[0], rule)
    size, lines, wires = max(part.width for part in parts), list[str](), []
    for part in parts:
        if len(parts) == 2 and lines and len(lines) + len(part.lines) == 2:
            lines.append(" " * size)
        wires.append(len(lines) + part.base)
        spare = size - part.width
        for i, line in enumerate(part.lines):
            fill = wire if i == part.base else " "
            lines.append(fill * (spare // 2) + line + fill * (spare - spare // 2))
    middle, framed = (wires[0] + wires[-1]) // 2, []
    for i, line in enumerate(lines):
        if i == wires[0]:
            sides = "┬┬" if i == middle else "┌┐"
        elif i in wires:
            sides = "└┘" if i == wires[-1] else "┼┼" if i == middle else "├┤"
        else:
            sides = "┤├" if i == middle else "││" if wires[0] < i < wires[-1] else "  "
        framed.append(math.plain(sides[0]) + line + math.plain(sides[1]))
    return beside(TextBlock((wire,)), TextBlock(tuple(framed), middle), rule)


def block_lines(diagram: BlockDiagram, math: TextMath, size: int) -> list[str] | None:
    """A long series continues on further rows."""
    rows: list[list[TextBlock]] = [[]]
    more = TextBlock((math.plain("…"),))
    for part in diagram.parts if diagram.layout == "series" else (diagram,):
        picture = _block(part, math)
        if picture.width + 2 * more.width > size:
            return None
        if sum(p.width for p in rows[-1]) + picture.width + more.width > size:
            rows[-1].append(more)
            rows.append([more])
        rows[-1].append(picture)
    return [
        line
        for i, pictures in enumerate(rows)
        for line in [""] * (i > 0) + list(beside(*pictures).lines)
    ]


def tree_lines(tree: Tree, math: TextMath, indent: str = "") -> list[str]:
    lines = [
        math.plain(
            f"{tree.label} [{tree.gate}]"
            if tree.gate not in ("", "…")
            else f"{tree.gate} {tree.label}".strip()
        )
    ]
    for i, inner in enumerate(tree.inputs):
        last = i == len(tree.inputs) - 1
        first, *rest = tree_lines(inner, math, indent + math.plain("   " if last else "│  "))
        lines += [indent + math.plain("└─ " if last else "├─ ") + first, *rest]
    return lines
