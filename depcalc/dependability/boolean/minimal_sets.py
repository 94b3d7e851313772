"""Cut sets and path sets as an answer."""

from ...reader.expressions.quantity import Listed, Listing
from ...worksheet.sheet import Worksheet, abridged

_SHOWN = 40


def braces(names: list[str]) -> str:
    return "{" + ", ".join(names) + "}"


def list_sets(work: Worksheet | None, sets: list[list[str]]) -> Listing:
    """The sets as an answer; they are also added to the current step, by their size."""
    for size in sorted({len(names) for names in sets}) if work else ():
        group = [braces(names) for names in sets if len(names) == size]
        assert work is not None
        work.say(
            f"Of order {size} ({len(group):,}): {', '.join(text or '…' for text in abridged(group, _SHOWN))}"
        )
    shown = ", ".join(map(braces, sets[:_SHOWN])) + f" and {len(sets) - _SHOWN:,} more" * (
        len(sets) > _SHOWN
    )
    return Listing(Listed.SETS, sets, shown or "none")
