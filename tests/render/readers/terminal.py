"""Reads formulas from a grid of characters, with their stacked fractions and tall brackets."""

import re

from tests.render.readers.arithmetic import Page, quotient
from tests.render.readers.json_text import formula

# A tall bracket is told by its piece on the baseline and the piece above that.
TALL = {"⎜⎛": "(", "⎟⎞": ")", "││": "|", "⎢⎡": "⌈", "⎥⎤": "⌉", "⎢⎢": "⌊", "⎥⎥": "⌋"}
RULE = "(?<=    )─+(?=    |$)"  # of a table, which may have a drawing beside it


def _flattened(above, line, below):
    def piece(match):
        start, end = match.span()
        if match[0][0] == "─":
            return quotient(above[start:end].strip(), below[start:end].strip())
        return TALL[match[0] + above[start]]

    def exponent(match):
        """That of a tall bracket stands on the line above."""
        return above[match.start() : match.end()].ljust(len(match[0]))

    line = re.sub("(?<=[⎟│⎥]) +", exponent, line.ljust(len(above)))
    without_note = re.split(r"(?<=\S)  ", line)[0]
    return formula(re.sub("─+|[⎜⎟│⎢⎥]", piece, without_note).strip())


def _cells(line):
    return [formula(cell) for cell in re.split("  +", line.strip())]


def read(document):
    page, table = Page(), None
    lines = [re.sub("^    │(.*)│$", r"     \1", line) for line in document.splitlines()]
    for above, line, below in zip(["", *lines], lines, [*lines[1:], ""]):
        if rule := re.search(RULE, line):
            table = slice(*rule.span())
        elif line in ("Answers", ""):
            table = slice(None) if line else None
        elif table:
            page.rows += [_cells(line[table])] if line[table].strip() else []
        elif match := re.search(r"\S ([⎡⎢⎣]) (.*) [⎤⎥⎦]$", line):
            if match[1] == "⎡":
                page.matrices.append([])
            page.matrices[-1].append(_cells(match[2]))
        elif re.match(" {6,}([=+−] |·)", line):
            page.equations[-1] += _flattened(above, line, below)
        elif re.match(r" {6,}\S.* = ", line):
            page.equations.append(_flattened(above, line, below))
    return page
