"""Text with sub- and superscripts, as runs that each format sets in its own way."""

import re
import unicodedata
from typing import NamedTuple

from .boxes import CLOSERS, Atom, Box, BoxRow, Fence, Frac, Scripted, Stack
from .glyphs import LOWERED, RAISED, printable

_MARKED = re.compile(rf"([{RAISED}]+)|([{LOWERED}]+)|\^\(([^()]*)\)|\^(\d+|a\b)|(?<=\bD)_(max)\b")


class Run(NamedTuple):
    text: str
    level: int = 0  # 1 above the line, −1 below
    italic: bool = False


def prose_runs(text: str) -> list[Run]:
    """The derivation's own sentences, in which qᵢ and e^(−at) are mathematics and `name` is a key."""
    text = re.sub(r"`([^`\n]+)`", r"‘\1’", printable(text))
    runs, end = [], 0
    for match in _MARKED.finditer(text):
        inner = (
            unicodedata.normalize("NFKC", match[1] or match[2])
            if match[1] or match[2]
            else match[3] or match[4] or match[5] or ""
        )
        runs += [Run(text[end : match.start()]), Run(inner, -1 if match[2] or match[5] else 1)]
        end = match.end()
    return [run for run in (*runs, Run(text[end:])) if run.text]


def box_runs(box: Box, level: int = 0) -> list[Run]:
    """A formula on one line."""
    match box:
        case Atom(text, kind):
            return [
                Run(
                    f" {text} "
                    if kind in ("operator", "relation") and not level
                    else printable(text),
                    level,
                    kind == "letter",
                )
            ]
        case BoxRow(items) | Stack(items):
            return [run for item in items for run in box_runs(item, level)]
        case Frac(top, bottom):
            return box_runs(BoxRow((Fence(top), Atom("/", "sign"), Fence(bottom))), level)
        case Fence(inner, left):
            return [
                Run("√(" if left == "√" else left, level),
                *box_runs(inner, level),
                Run(CLOSERS[left], level),
            ]
    assert isinstance(box, Scripted)
    scripts = [
        run
        for part, side in ((box.sub, -1), (box.sup, 1))
        if part
        for run in box_runs(part, level or side)
    ]
    return box_runs(box.base, level) + scripts


def text_ems(text: str) -> float:
    """A generous estimate of the width of a text in a serif font, in ems."""
    narrow, wide = "ijltfr.,;:()/·′ !|", "mwMW%"
    return sum(
        0.34
        if c in narrow
        else 1.0
        if unicodedata.east_asian_width(c) in "WF"
        else 0.88
        if c in wide
        else 0.75
        if c.isupper() or c in "−+=×≤≥"
        else 0.54
        for c in text
    )


def runs_ems(runs: list[Run]) -> float:
    return sum(text_ems(run.text) * (0.75 if run.level else 1) for run in runs)


def box_ems(box: Box) -> float:
    match box:
        case Atom(text, kind):
            return text_ems(text) + {
                "operator": 0.48,
                "relation": 0.6,
                "times": 0.3,
                "letter": 0.05,
            }.get(kind, 0)
        case BoxRow(items):
            return sum(map(box_ems, items))
        case Stack(rows):
            return max(map(box_ems, rows))
        case Frac(top, bottom):
            return max(box_ems(top), box_ems(bottom)) + 0.3
        case Fence(inner):
            return box_ems(inner) + 1
    assert isinstance(box, Scripted)
    return (
        box_ems(box.base)
        + 0.72 * max(box_ems(part) if part else 0 for part in (box.sub, box.sup))
        + 0.05
    )


def is_tall(box: Box) -> bool:
    if isinstance(box, BoxRow):
        return any(map(is_tall, box.items))
    return (
        is_tall(box.inner)
        if isinstance(box, Fence)
        else is_tall(box.base)
        if isinstance(box, Scripted)
        else not isinstance(box, Atom)
    )
