"""A diagram in Graphviz's language, DOT."""

from ...derivation.diagrams import BlockDiagram, Graph, Tree
from .pictures import as_graph, label_texts
from .scene import DOWN, INK, UNSAFE

_SHAPES = {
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
_HEADS = {"arrow": "normal", "circle": "odot", "none": "none"}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": " "})


def _quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'


def dot(diagram: Graph | BlockDiagram | Tree, digits: int) -> str:
    graph = as_graph(diagram)
    names, labels = label_texts(graph, digits)
    direction = "TB" if isinstance(diagram, Tree) else "LR"
    lines = ["digraph {", f"  rankdir={direction};"]
    for i, (vertex, name) in enumerate(zip(graph.vertices, names)):
        style = _SHAPES.get(vertex.shape, "shape=ellipse") if name else "shape=point"
        lines.append(f"  n{i} [label={_quoted(name)}, {style}];")
    for arc, label in zip(graph.arcs, labels):
        attributes = f"label={_quoted(label)}, arrowhead={_HEADS[arc.head]}"
        lines.append(f"  n{arc.source} -> n{arc.target} [{attributes}];")
    return "\n".join([*lines, "}", ""])
