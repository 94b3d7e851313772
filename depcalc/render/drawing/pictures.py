"""Any diagram as a scene, as DOT, or as Mermaid."""

from ...derivation.diagrams import Arc, BlockDiagram, Diagram, Graph, Plot, Tree, Vertex
from ..formulas.text_math import TextMath
from .blocks import block_scene
from .graphs import PAGE, graph_scene
from .plots import plot_scene
from .scene import DOWN, INK, UNSAFE, Scene
from .trees import tree_scene, tree_width

_DOT_SHAPES = {
    "down": f'style=filled, fillcolor="{DOWN}"',
    "unsafe": f'peripheries=2, style=filled, fillcolor="{UNSAFE}"',
    "vanishing": "style=dashed",
    "timed": "shape=box",
    "immediate": f'shape=box, style=filled, fillcolor="{INK}", fontcolor=white',
    "queue": "shape=box",
    "box": "shape=box",
    "delay": "peripheries=2",
    "point": "shape=plaintext, width=0, height=0",
}
_MERMAID_STYLES = {
    "down": f"fill:{DOWN},color:#000",
    "unsafe": f"fill:{UNSAFE},color:#000,stroke-width:3px",
    "vanishing": "stroke-dasharray:4 3",
    "immediate": f"fill:{INK},color:#fff",
}


def needs_layout(diagram: Diagram) -> bool:
    return (
        isinstance(diagram, Graph)
        or isinstance(diagram, Tree)
        and tree_width(diagram) > 1.5 * PAGE[0]
    )


def scene_of(diagram: Diagram, digits: int) -> Scene:
    if isinstance(diagram, Plot):
        return plot_scene(diagram)
    if needs_layout(diagram):
        return graph_scene(as_graph(diagram), digits)
    return block_scene(diagram) if isinstance(diagram, BlockDiagram) else tree_scene(diagram)  # type: ignore[arg-type]


def as_graph(diagram: Graph | BlockDiagram | Tree) -> Graph:
    if isinstance(diagram, Graph):
        return diagram
    vertices: list[Vertex] = []
    arcs: list[Arc] = []

    def vertex(new: Vertex, *before: int) -> int:
        vertices.append(new)
        arcs.extend(Arc(source, len(vertices) - 1, "", "none") for source in before)
        return len(vertices) - 1

    def branch(tree: Tree, *parent: int) -> None:
        here = vertex(
            Vertex(
                f"{tree.label} ({tree.gate})" if tree.gate not in ("", "…") else tree.label,
                "box" if tree.gate else "state",
            ),
            *parent,
        )
        for inner in tree.inputs:
            branch(inner, here)

    def wire(part: BlockDiagram, start: int) -> int:
        if part.layout == "box":
            return vertex(Vertex(part.label, "box"), start)
        if part.layout == "parallel":
            return vertex(
                Vertex(part.label, "state" if part.label else "point"),
                *(wire(inner, start) for inner in part.parts),
            )
        for inner in part.parts:
            start = wire(inner, start)
        return start

    if isinstance(diagram, Tree):
        branch(diagram)
    else:
        vertex(Vertex("out", "point"), wire(diagram, vertex(Vertex("in", "point"))))
    return Graph("links", tuple(vertices), tuple(arcs))


def _texts(graph: Graph, digits: int) -> tuple[list[str], list[str]]:
    math = TextMath(digits, ascii=False)
    names = [
        math.plain(f"{vertex.label}: {vertex.inside}" if vertex.inside else vertex.label)
        for vertex in graph.vertices
    ]
    return names, [math.prose(arc.label) for arc in graph.arcs]


def dot(diagram: Graph | BlockDiagram | Tree, digits: int) -> str:
    def quoted(text: str) -> str:
        return (
            '"'
            + text.replace("\\", "\\\\")
            .replace('"', '\\"')
            .replace("&", "&amp;")
            .replace("\n", " ")
            + '"'
        )

    graph = as_graph(diagram)
    names, labels = _texts(graph, digits)
    lines = ["digraph {", f"  rankdir={'TB' if isinstance(diagram, Tree) else 'LR'};"]
    for i, (vertex, name) in enumerate(zip(graph.vertices, names)):
        style = "shape=point" if not name else _DOT_SHAPES.get(vertex.shape, "shape=ellipse")
        lines.append(f"  n{i} [label={quoted(name)}, {style}];")
    for arc, label in zip(graph.arcs, labels):
        head = {"arrow": "normal", "circle": "odot", "none": "none"}[arc.head]
        lines.append(f"  n{arc.source} -> n{arc.target} [label={quoted(label)}, arrowhead={head}];")
    return "\n".join([*lines, "}", ""])


def mermaid_text(text: str) -> str:
    """A text in quotes, with whatever Mermaid, HTML or Markdown could act on as a character code."""
    return (
        '"'
        + (
            "".join(
                c if c.isalnum() or c in " ,(/)·−" or ord(c) > 0x2000 else f"#{ord(c)};"
                for c in text
            )
            or " "
        )
        + '"'
    )


def mermaid(diagram: Graph | BlockDiagram | Tree, digits: int) -> str:
    graph = as_graph(diagram)
    names, labels = _texts(graph, digits)
    lines = [
        f"flowchart {'TB' if isinstance(diagram, Tree) and not needs_layout(diagram) else 'LR'}"
    ]
    for i, (vertex, name) in enumerate(zip(graph.vertices, names)):
        left, right = (
            ("[", "]") if vertex.shape in ("box", "timed", "immediate", "queue") else ("([", "])")
        )
        lines.append(f"  n{i}{left}{mermaid_text(name)}{right}")
        lines += (
            [f"  style n{i} {_MERMAID_STYLES[vertex.shape]}"]
            if vertex.shape in _MERMAID_STYLES
            else []
        )
    for arc, label in zip(graph.arcs, labels):
        link = {"arrow": "-->", "circle": "--o", "none": "---"}[
            arc.head
        ] + f"|{mermaid_text(label)}|" * bool(label)
        lines.append(f"  n{arc.source} {link} n{arc.target}")
    return "\n".join(lines)
