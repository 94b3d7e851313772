"""Tables and matrices in the terminal.

rich's `Table` is not used: it breaks the formulas in a narrow cell at the wrong places.
"""

from itertools import zip_longest

from ...derivation.steps import Matrix, Table
from ..formulas.glyphs import glued, padded, width, wrapped
from ..formulas.text_math import TextMath
from ..options import column_groups

_GAP = "  "
_WRAPPED_WIDTH = 22  # a wider column is wrapped before the table is cut into several


def _total(sizes: list[int]) -> int:
    return sum(sizes) + len(_GAP) * (len(sizes) - 1)


def _column_sizes(rows: list[list[str]], room: int) -> list[int]:
    """The widest column gives way, one cell at a time, until all fit."""
    sizes = [max(1, *map(width, column)) for column in zip(*rows)]
    while _total(sizes) > room and max(sizes) > 1:
        widest = sizes.index(max(sizes))
        sizes[widest] = min(sizes[widest] - 1, room)
    return sizes


def _row_lines(row: list[str], sizes: list[int]) -> list[str]:
    cells = [wrapped(text, size) for text, size in zip(row, sizes)]
    return [
        _GAP.join(map(padded, parts, sizes)).rstrip() for parts in zip_longest(*cells, fillvalue="")
    ]


def column_lines(rows: list[list[str]], room: int) -> list[str]:
    """Rows in columns, with no rule."""
    sizes = _column_sizes(rows, room)
    return [line for row in rows for line in _row_lines(row, sizes)]


def _ruled(rows: list[list[str]], math: TextMath, room: int) -> list[str]:
    """The rule below the first row spans the text, and reaches the last column if that is empty."""
    sizes = _column_sizes(rows, room)
    header = _row_lines(rows[0], sizes)
    body = [line for row in rows[1:] for line in _row_lines(row, sizes)]
    length = max(_total([*sizes[:-1], 1]), *map(width, header + body))
    return [*header, math.plain("─") * length, *body]


def table_lines(table: Table, math: TextMath, room: int) -> list[str]:
    """A table of too many columns is cut into several."""
    rows = [[math.prose(cell, glue=True) for cell in row] for row in (table.header, *table.rows)]
    sizes = [min(_WRAPPED_WIDTH, max(map(width, column))) + len(_GAP) for column in zip(*rows)]
    lines: list[str] = []
    for group in column_groups(sizes, room + len(_GAP)):
        if lines:
            lines.append("")
        lines += _ruled([[row[i] for i in group] for row in rows], math, room)
    return lines


def matrix_lines(matrix: Matrix, math: TextMath, room: int) -> list[str]:
    """A matrix in brackets with its labels, or if that is too wide, a list of its entries."""
    labels = [math.plain(label) for label in matrix.labels]
    cells = [[math.inline(entry) for entry in row] for row in matrix.rows]
    sizes = [max(map(width, column)) for column in zip(labels, *cells)]
    side = max(map(width, labels))
    before = len("Q = ") + side + len(" [ ")
    if before + _total(sizes) + len(" ]") > room:
        header = [f"row of {matrix.name}", "entries by column; the others are 0"]
        entries = [[label, _entries(row, labels)] for label, row in zip(labels, cells)]
        return column_lines([header, *entries], room)
    lines = [" " * before + _centred(labels, sizes)]
    for i, (label, row) in enumerate(zip(labels, cells)):
        left, right = tuple(math.plain(_brackets(i, len(cells))))
        name = f"{matrix.name} = " if i == (len(cells) - 1) // 2 else "    "
        indent = " " * (side - width(label))
        lines.append(f"{name}{indent}{label} {left} {_centred(row, sizes)} {right}")
    return lines


def _entries(row: list[str], labels: list[str]) -> str:
    entries = [glued(f"{label}: {text}") for label, text in zip(labels, row) if text != "0"]
    return ";  ".join(entries) or "all 0"


def _centred(row: list[str], sizes: list[int]) -> str:
    return _GAP.join(
        padded(" " * ((size - width(text) + 1) // 2) + text, size) for text, size in zip(row, sizes)
    )


def _brackets(line: int, count: int) -> str:
    if count == 1:
        return "[]"
    if line == 0:
        return "⎡⎤"
    return "⎣⎦" if line == count - 1 else "⎢⎥"
