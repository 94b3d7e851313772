"""A diagram in Graphviz's language, DOT."""

from ...derivation.diagrams import BlockDiagram, Graph, Tree
from .pictures import as_graph, label_texts
from .scene import DOWN, INK, UNSAFE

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
    names, labels = label_texts(graph, digits)
    lines = ["digraph {", f"  rankdir={'TB' if isinstance(diagram, Tree) else 'LR'};"]
    for i, (vertex, name) in enumerate(zip(graph.vertices, names)):
        style = "shape=point" if not name else _DOT_SHAPES.get(vertex.shape, "shape=ellipse")
        lines.append(f"  n{i} [label={quoted(name)}, {style}];")
    for arc, label in zip(graph.arcs, labels):
        head = {"arrow": "normal", "circle": "odot", "none": "none"}[arc.head]
        lines.append(f"  n{arc.source} -> n{arc.target} [label={quoted(label)}, arrowhead={head}];")
    return "\n".join([*lines, "}", ""])
