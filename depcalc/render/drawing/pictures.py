"""Any diagram as a scene, or as a graph."""

from ...derivation.diagrams import Arc, BlockDiagram, Diagram, Graph, Plot, Tree, Vertex
from ..formulas.text_math import TextMath
from .blocks import block_scene
from .graphs.layered import PAGE, graph_scene
from .plots import plot_scene
from .scene import Scene
from .trees import tree_scene, tree_width


def needs_layout(diagram: Diagram) -> bool:
    """Whether Graphviz must place the parts: those of a graph, or of a tree too wide for a page."""
    if isinstance(diagram, Tree):
        return tree_width(diagram) > 1.5 * PAGE[0]
    return isinstance(diagram, Graph)


def scene_of(diagram: Diagram, digits: int) -> Scene:
    if isinstance(diagram, Plot):
        return plot_scene(diagram)
    if isinstance(diagram, BlockDiagram):
        return block_scene(diagram)
    if isinstance(diagram, Tree) and not needs_layout(diagram):
        return tree_scene(diagram)
    return graph_scene(as_graph(diagram), digits)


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
        label = tree.label if tree.gate in ("", "…") else f"{tree.label} ({tree.gate})"
        here = vertex(Vertex(label, "box" if tree.gate else "state"), *parent)
        for inner in tree.inputs:
            branch(inner, here)

    def wire(part: BlockDiagram, start: int) -> int:
        if part.layout == "box":
            return vertex(Vertex(part.label, "box"), start)
        if part.layout == "parallel":
            ends = [wire(inner, start) for inner in part.parts]
            return vertex(Vertex(part.label, "state" if part.label else "point"), *ends)
        for inner in part.parts:
            start = wire(inner, start)
        return start

    if isinstance(diagram, Tree):
        branch(diagram)
    else:
        source = vertex(Vertex("in", "point"))
        vertex(Vertex("out", "point"), wire(diagram, source))
    return Graph("links", tuple(vertices), tuple(arcs))


def label_texts(graph: Graph, digits: int) -> tuple[list[str], list[str]]:
    """The labels of the vertices, and those of the arcs, as plain text."""
    math = TextMath(digits, ascii=False)
    names = [
        math.plain(f"{vertex.label}: {vertex.inside}" if vertex.inside else vertex.label)
        for vertex in graph.vertices
    ]
    return names, [math.prose(arc.label) for arc in graph.arcs]
