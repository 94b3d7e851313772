"""Diagrams as SVG files."""

from xml.etree import ElementTree

import pytest

from depcalc.solver.registry import template_of
from tests.support import run


@pytest.mark.parametrize("kind", ["blocks", "fault_tree", "markov", "petri", "queue", "network"])
def test_each_kind_is_drawn(kind, tmp_path):
    source = template_of(kind)
    assert run("draw", source, "-o", tmp_path / "figures").exit_code == 0
    pictures = [ElementTree.parse(path).getroot() for path in (tmp_path / "figures").glob("*.svg")]
    assert pictures and all("".join(picture.itertext()).strip() for picture in pictures)
