"""Any diagram as a scene, or as a graph."""

from ...derivation.diagrams import Arc, BlockDiagram, Diagram, Graph, Plot, Tree, Vertex
from ..formulas.text_math import TextMath
from .blocks import block_scene
from .graphs import PAGE, graph_scene
from .plots import plot_scene
from .scene import Scene
from .trees import tree_scene, tree_width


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


def label_texts(graph: Graph, digits: int) -> tuple[list[str], list[str]]:
    math = TextMath(digits, ascii=False)
    names = [
        math.plain(f"{vertex.label}: {vertex.inside}" if vertex.inside else vertex.label)
        for vertex in graph.vertices
    ]
    return names, [math.prose(arc.label) for arc in graph.arcs]
