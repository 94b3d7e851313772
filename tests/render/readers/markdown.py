"""Reads the formulas of a Markdown document, whose mathematics is LaTeX."""

import re

from tests.render.readers.arithmetic import Page
from tests.render.readers.latex import add_display, formula


def _cell(source):
    """The formula with which a cell starts, or else its text."""
    if match := re.match(r"(\$`[^`]*`\$ ?)+", source):
        return formula(re.sub(r"\$`|`\$", "", match[0]))
    return source


def read(document):
    page = Page()
    for block in re.findall(r"```math\n(.*?)\n```", document, re.S):
        source = block.partition(r" \qquad ")[0]
        boxed = re.fullmatch(r"\\boxed\{(.*)\}", source, re.S)
        for equation in (boxed[1] if boxed else source).split(r"\\[4pt]"):
            add_display(page, re.sub(r" &&\\text\{.*\}", "", equation))
    for table in re.findall(r"^\| --- .*\n((?:\|.*\n)+)", document, re.M):
        for line in table.splitlines():
            page.rows.append([_cell(cell) for cell in line[2:-2].split(" | ")])
    return page
