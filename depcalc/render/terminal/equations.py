"""Equations in the terminal: lined up with their notes and numbers, or in a box."""

from ...derivation.steps import Equation
from ..formulas.glyphs import padded, width, wrapped
from ..formulas.text_math import TextBlock, TextMath, beside

_NUMBER_WIDTH = 6  # left free for an equation's number
_FRAME_WIDTH = 4  # a bar and a space on each side

_Halves = list[tuple[TextBlock, TextBlock]]  # each line, left and right of the relations' column


def equations_lines(equations: list[Equation], math: TextMath, room: int) -> list[str]:
    """Consecutive equations, with their relations in one column where there is room."""
    sizes = [room if equation.tag is None else room - _NUMBER_WIDTH for equation in equations]
    laid_out = [math.rows(equation, size) for equation, size in zip(equations, sizes)]
    common_column = max(rows[0][0].width for rows in laid_out)
    follows_fraction = False
    lines: list[str] = []
    for equation, rows, size in zip(equations, laid_out, sizes):
        column = max(left.width for left, _ in rows)
        if all(common_column + right.width <= size for _, right in rows):
            column = max(column, common_column)
        if lines and (follows_fraction or _is_stacked(rows[0])):
            lines.append("")
        follows_fraction = _is_stacked(rows[-1])
        own, baseline = _joined(rows, column)
        lines += _marked(own, baseline, _mark(equation, math), room)
    return lines


def _is_stacked(halves: tuple[TextBlock, TextBlock]) -> bool:
    return any(len(half.lines) > 1 for half in halves)


def boxed_lines(equation: Equation, math: TextMath, room: int) -> list[str]:
    rows = math.rows(equation, room - _FRAME_WIDTH)
    lines, _ = _joined(rows, column=max(left.width for left, _ in rows))
    lines = [line.rstrip() for line in lines]
    inner = max(map(width, lines))
    edge, bar = "─" * (inner + 2), math.plain("│")
    note = wrapped(math.prose(equation.note), room) if equation.note else []
    return [
        math.plain(f"╭{edge}╮"),
        *(f"{bar} {padded(line, inner)} {bar}" for line in lines),
        math.plain(f"╰{edge}╯"),
        *note,
    ]


def _joined(rows: _Halves, column: int) -> tuple[list[str], int]:
    """The lines of one equation, and which of them is the baseline of its last row."""
    lines: list[str] = []
    baseline, previous_tall = 0, False
    for left, right in rows:
        block = beside(TextBlock((" " * (column - left.width),)), left, right)
        tall = len(block.lines) > 1
        if tall and previous_tall:
            lines.append("")
        baseline = len(lines) + block.base
        lines += block.lines
        previous_tall = tall
    return lines, baseline


def _mark(equation: Equation, math: TextMath) -> str:
    """The equation's note and number."""
    number = math.prose((equation.tag,)) if equation.tag else ""
    return "  ".join(part for part in (math.prose(equation.note), number) if part)


def _marked(lines: list[str], baseline: int, mark: str, room: int) -> list[str]:
    """The mark goes to the right edge: on the baseline if it fits there, and else below."""
    if not mark:
        return lines
    formula = lines[baseline].rstrip()
    if width(formula) + 2 + width(mark) > room:
        return lines + [" " * (room - width(line)) + line for line in wrapped(mark, room)]
    return [*lines[:baseline], padded(formula, room - width(mark)) + mark, *lines[baseline + 1 :]]
