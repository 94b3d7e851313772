"""A diagram in Graphviz's language, DOT."""

from ...derivation.diagrams import BlockDiagram, Graph, Tree
from .pictures import as_graph, label_texts
from .scene import DOWN, INK, UNSAFE

_SHAPES = {
    "down": f'style=filled, fillcolor="{DOWN}"',
    "unsafe": f'peripheries=2, style=filled, fillcolor="{UNSAFE}"',
    "vanishing": "style=dashed",
    "place": "shape=circle, width=0.35, fixedsize=true",
    "timed": "shape=box, width=0.12, height=0.35",
    "immediate": f'shape=box, width=0.04, height=0.35, style=filled, fillcolor="{INK}"',
    "junction": "shape=point",
    "queue": "shape=box",
    "box": "shape=box",
    "delay": "peripheries=2",
    "point": "shape=plaintext, width=0, height=0",
}
_NAMED_OUTSIDE = ("place", "timed", "immediate", "junction")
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
        texts = f"label={_quoted(name)}"
        if vertex.shape in _NAMED_OUTSIDE:
            outside = name.removesuffix(f": {vertex.inside}")
            texts = f"label={_quoted(vertex.inside)}, xlabel={_quoted(outside)}"
        lines.append(f"  n{i} [{texts}, {style}];")
    for arc, label in zip(graph.arcs, labels):
        attributes = f"label={_quoted(label)}, arrowhead={_HEADS[arc.head]}"
        lines.append(f"  n{arc.source} -> n{arc.target} [{attributes}];")
    return "\n".join([*lines, "}", ""])
