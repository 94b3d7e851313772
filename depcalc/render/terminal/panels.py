"""Tables and drawings in the terminal, side by side where they fit."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest

from ..formulas.glyphs import padded, width

_GUTTER = 4


@dataclass(frozen=True)
class TextPanel:
    lines: list[str]
    is_drawing: bool = False

    @property
    def width(self) -> int:
        return max(map(width, self.lines))


def _joined(left: TextPanel, right: TextPanel) -> TextPanel:
    """The lower of the two stands at the middle of the other."""
    height = max(len(left.lines), len(right.lines))
    columns = ([""] * ((height - len(p.lines) + 1) // 2) + p.lines for p in (left, right))
    lines = [padded(a, left.width + _GUTTER) + b for a, b in zip_longest(*columns, fillvalue="")]
    return TextPanel(lines, left.is_drawing and right.is_drawing)


def packed(panels: Iterable[TextPanel], room: int) -> list[str]:
    """Two tables never stand side by side, since they would read as one."""
    rows: list[TextPanel] = []
    for panel in (panel for panel in panels if panel.lines):
        may_join = rows and (panel.is_drawing or rows[-1].is_drawing)
        if may_join and rows[-1].width + _GUTTER + panel.width <= room:
            rows[-1] = _joined(rows[-1], panel)
        else:
            rows.append(panel)
    return [line for row in rows for line in ("", *row.lines)][1:]
