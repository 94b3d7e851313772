"""The whole output for each kind and format. Renew with `--snapshot-update`, and read the diff."""

import re

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from depcalc.solver import registry
from tests.render.formats import KINDS, READERS, printed

# Where the fixed part of a document lies.
PREAMBLES = {
    "tex": r"\\documentclass.*?(?=\\begin\{document\})",
    "html": r"<style>.*?</style>\n",
    "pdf": r"#set page.*?\n(?=\n#heading)",
}
# What the layout of a drawing decides. Its shapes, colours and labels are left.
GEOMETRY = [
    r' (?:d|x|y|cx|cy|rx|ry|width|height|viewBox)="[^"]*"',
    r' style="(?:width|flex-basis):[^"]*"',
    r'(?<=format: "svg"), width: [\d.]+pt',
    r"(?<=#beside\()\([^)]*\)|(?<=\\panel)\{[\d.]+em\}",
    r"\[x=[\d.]+pt,y=-[\d.]+pt\]|scale=[\d.]+,",
    r"(?: at | |--|\.\.controls | and |\.\.)\(-?\d+\.\d,-?\d+\.\d\)",
    r"(?<=ellipse) \([\d.]+ and [\d.]+\)",
]


class TextFile(SingleFileSnapshotExtension):
    _write_mode = WriteMode.TEXT
    file_extension = "txt"


def without_geometry(document):
    def unquoted(svg):
        return svg[0].replace('\\"', '"').replace("\\n", "\n")

    document = re.sub(r'(?<=bytes\(")<svg.*?</svg>', unquoted, document)
    return re.sub("|".join(GEOMETRY), "", document)


def test_every_kind_has_a_problem():
    assert set(KINDS) >= set(registry.KINDS) and len(KINDS) >= 9


@pytest.mark.parametrize("form", [*READERS, "ascii"])
@pytest.mark.parametrize("kind", KINDS)
def test_solution(kind, form, snapshot):
    document = printed(kind, form)
    if form in PREAMBLES:
        document = without_geometry(re.sub(PREAMBLES[form], "", document, count=1, flags=re.S))
    assert document == snapshot(extension_class=TextFile)


@pytest.mark.parametrize("form", PREAMBLES)
def test_preamble(form, snapshot):
    [preamble] = {re.search(PREAMBLES[form], printed(kind, form), re.S)[0] for kind in KINDS}
    assert preamble == snapshot(extension_class=TextFile)
