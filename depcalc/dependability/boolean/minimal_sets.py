"""Cut sets and path sets, in a step and as an answer."""

from ...reader.expressions.quantity import Listed, Listing
from ...worksheet.sheet import Worksheet, abridged
from .notation import braces

_SHOWN = 40


def show_sets(work: Worksheet, sets: list[list[str]]) -> None:
    """Add the sets to the step at hand, by their size."""
    for size in sorted({len(names) for names in sets}):
        group = [braces(names) for names in sets if len(names) == size]
        shown = ", ".join(text or "…" for text in abridged(group, _SHOWN))
        count = "One set" if len(group) == 1 else f"{len(group):,} sets"
        work.say(f"{count} of order {size}: {shown}")


def as_listing(sets: list[list[str]]) -> Listing:
    shown = ", ".join(map(braces, sets[:_SHOWN]))
    if len(sets) > _SHOWN:
        shown += f" and {len(sets) - _SHOWN:,} more"
    return Listing(Listed.SETS, sets, shown or "none")
