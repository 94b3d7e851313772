"""A diagram as a Mermaid flowchart."""

from ...derivation.diagrams import BlockDiagram, Graph, Tree, Vertex
from .graphs.symbols import is_gate
from .pictures import as_graph, label_texts
from .scene import DOWN, INK, UNSAFE
from .trees import is_wide

_STYLES = {
    "down": f"fill:{DOWN},color:#000",
    "unsafe": f"fill:{UNSAFE},color:#000,stroke-width:3px",
    "vanishing": "stroke-dasharray:4 3",
    "immediate": f"fill:{INK},color:#fff",
}
_BOXES = ("box", "timed", "immediate", "queue")
_DOUBLED = ("delay", "unsafe")
_LINKS = {"arrow": "-->", "circle": "--o", "none": "---"}


def _character(character: str) -> str:
    """Whatever Mermaid, HTML or Markdown could act on becomes a character code."""
    if character.isalnum() or character in " ,(/)·−" or ord(character) > 0x2000:
        return character
    return f"#{ord(character)};"


def _quoted(text: str) -> str:
    return '"' + "".join(map(_character, text or " ")) + '"'


def _node(vertex: Vertex, name: str) -> str:
    if vertex.shape in _BOXES:
        return f"[{_quoted(name)}]"
    if vertex.shape in ("place", "junction"):
        return f"(({_quoted(name)}))"
    if vertex.shape in _DOUBLED:
        return f"((({_quoted(name)})))"
    return f"([{_quoted(name)}])"


def mermaid(diagram: Graph | BlockDiagram | Tree, digits: int) -> str:
    graph = as_graph(diagram)
    names, labels = label_texts(graph, digits)
    direction = "TB" if isinstance(diagram, Tree) and not is_wide(diagram) else "LR"
    lines = [f"flowchart {direction}"]
    for i, (vertex, name) in enumerate(zip(graph.vertices, names)):
        lines.append(f"  n{i}{_node(vertex, name)}")
        if vertex.shape in _STYLES:
            lines.append(f"  style n{i} {_STYLES[vertex.shape]}")
    for arc, label in zip(graph.arcs, labels):
        link = "-.-" if is_gate(graph, arc) else _LINKS[arc.head]
        if label:
            link += f"|{_quoted(label)}|"
        lines.append(f"  n{arc.source} {link} n{arc.target}")
    return "\n".join(lines)
