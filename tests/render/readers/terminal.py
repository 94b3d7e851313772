"""Reads formulas from a grid of characters, with their stacked fractions and tall brackets."""

import re

from tests.render.readers.arithmetic import Page, quotient
from tests.render.readers.json_text import formula

# A tall bracket is told by its piece on the baseline and the piece above that.
TALL = {"⎜⎛": "(", "⎟⎞": ")", "││": "|", "⎢⎡": "⌈", "⎥⎤": "⌉", "⎢⎢": "⌊", "⎥⎥": "⌋"}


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
    page, in_table = Page(), False
    lines = [re.sub("^    │(.*)│$", r"     \1", line) for line in document.splitlines()]
    for above, line, below in zip(["", *lines], lines, [*lines[1:], ""]):
        if re.fullmatch(" +─+|Answers", line) or not line:
            in_table = bool(line)
        elif in_table:
            page.rows.append(_cells(line))
        elif match := re.search(r"\S ([⎡⎢⎣]) (.*) [⎤⎥⎦]$", line):
            if match[1] == "⎡":
                page.matrices.append([])
            page.matrices[-1].append(_cells(match[2]))
        elif re.match(" {6,}([=+−] |·)", line):
            page.equations[-1] += _flattened(above, line, below)
        elif re.match(r" {6,}\S.* = ", line):
            page.equations.append(_flattened(above, line, below))
    return page
