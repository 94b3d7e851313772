"""Finds and names the station with the largest load, in two passes over the stations."""

from collections.abc import Mapping, Sequence

from ..algebra.signs import sign
from ..derivation.expr import Dim, Expr, add
from ..reader.errors import Unanswerable
from ..reader.expressions.quantity import Listed, Listing
from ..reader.schema.amounts import needs_values
from ..worksheet.sheet import Worksheet, joined

_COMPARED = 8  # the most stations whose loads are listed


def _excesses(loads: Mapping[str, Expr]) -> dict[str, Expr]:
    """Each load less one that no other is known to exceed."""
    leader = next(iter(loads))
    for name, load in loads.items():
        if sign(load - loads[leader]) == 1:
            leader = name
    return {name: load - loads[leader] for name, load in loads.items()}


def largest(loads: Mapping[str, Expr]) -> list[str]:
    """The stations that have the largest load; none if that depends on a symbol."""
    sides = {name: sign(excess) for name, excess in _excesses(loads).items()} if loads else {}
    if any(side not in (0, -1) for side in sides.values()):
        return []
    return [name for name, side in sides.items() if side == 0]


def name_bottleneck(leaders: Sequence[str], proviso: str = "") -> str:
    verb = "is the bottleneck" if len(leaders) == 1 else "are the bottlenecks"
    return f"So {joined(leaders)} {verb}{proviso}."


def find_bottleneck(work: Worksheet, loads: Mapping[str, Expr], what: str, dim: Dim) -> Listing:
    """Write which station has the largest load. `what` says what the loads are."""
    if not loads:
        raise Unanswerable(
            "every station is a pure delay, so none is a bottleneck",
            "Add a station at which jobs queue.",
        )
    if not (leaders := largest(loads)):
        unclear = (excess for excess in _excesses(loads).values() if sign(excess) not in (0, -1))
        raise needs_values(add(unclear), "the bottleneck")
    first, *tied = leaders
    work.step("network.bottleneck", "Bottleneck")
    work.say(f"The station with the largest {what} saturates first. The largest is ")
    work.extend(work.number(loads[first], dim), f" at {joined(leaders)}")
    others = [name for name in loads if name not in leaders]
    for i, name in enumerate(others if len(others) < _COMPARED else []):
        joint = " and " if i == len(others) - 1 else ", "
        work.extend(joint if i else ", against ", work.number(loads[name], dim), f" at {name}")
    work.extend(f". {name_bottleneck(leaders)}")
    return Listing(Listed.NAME, first, first, tuple(tied))
