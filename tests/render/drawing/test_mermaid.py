"""Mermaid's nodes look as the caption below them says."""

import pytest

from depcalc.derivation.diagrams import Arc, Graph, Vertex
from depcalc.derivation.steps import Figure
from depcalc.render.documents.displays import set_displays
from depcalc.render.documents.markdown import Markdown
from depcalc.render.options import Options


@pytest.mark.parametrize(
    ("subject", "plain", "doubled", "caption"),
    [
        ("network", "queue", "delay", "*doubled: a pure delay*"),
        ("chain", "state", "unsafe", "*red, doubled: unsafe*"),
    ],
)
def test_what_the_caption_calls_doubled_is_a_double_circle(subject, plain, doubled, caption):
    graph = Graph(subject, (Vertex("a", plain), Vertex("b", doubled)), (Arc(0, 1),))
    chart, legend = next(set_displays(Markdown(Options()), [Figure(graph)])).split("\n\n")
    assert legend == caption
    assert [line.strip() for line in chart.splitlines() if "(((" in line] == ['n1((("b")))']
