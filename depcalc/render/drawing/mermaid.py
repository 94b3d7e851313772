"""A diagram as a Mermaid flowchart."""

from ...derivation.diagrams import BlockDiagram, Graph, Tree
from .pictures import as_graph, label_texts, needs_layout
from .scene import DOWN, INK, UNSAFE

_MERMAID_STYLES = {
    "down": f"fill:{DOWN},color:#000",
    "unsafe": f"fill:{UNSAFE},color:#000,stroke-width:3px",
    "vanishing": "stroke-dasharray:4 3",
    "immediate": f"fill:{INK},color:#fff",
}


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
    names, labels = label_texts(graph, digits)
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
