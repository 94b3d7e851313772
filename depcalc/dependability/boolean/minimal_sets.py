"""Cut sets and path sets, in a step and as an answer."""

from ...reader.expressions.quantity import Listed, Listing
from ...worksheet.sheet import Worksheet, abridged

_SHOWN = 40


def _braces(names: list[str]) -> str:
    return "{" + ", ".join(names) + "}"


def show_sets(work: Worksheet, sets: list[list[str]]) -> None:
    """Add the sets to the step at hand, by their size."""
    for size in sorted({len(names) for names in sets}):
        group = [_braces(names) for names in sets if len(names) == size]
        shown = ", ".join(text or "…" for text in abridged(group, _SHOWN))
        work.say(f"Of order {size} ({len(group):,}): {shown}")


def as_listing(sets: list[list[str]]) -> Listing:
    shown = ", ".join(map(_braces, sets[:_SHOWN]))
    if len(sets) > _SHOWN:
        shown += f" and {len(sets) - _SHOWN:,} more"
    return Listing(Listed.SETS, sets, shown or "none")
