"""Safety: the chance that a block has had no unsafe failure, though it may have stopped."""

from collections.abc import Iterator

from ...derivation.expr import complement
from ...derivation.steps import Piece
from ..components.component import Component
from .chain.derive_chain import Behaviour, ChainMove
from .chain.states import BlockState, Ending
from .describe import repair_assumptions
from .purpose import Survival
from .structure.assembly import Assembly, Part


class Safety(Survival):
    """Even one unit takes a chain: it works, it has stopped safely, or it is unsafe."""

    measure, letter = "safety", "S"
    mean_measure, mean_letters, bad_event = "mttuf", "MTTUF", "is unsafe"
    timed_measures = ("safety",)
    mean_falls_back_on_chain = False  # in one chain, a member that stops would halt the others
    tells_safe_from_unsafe = True

    def needs_chain(self, part: Part) -> bool:
        if isinstance(part, Component):
            return part.source is None
        return part.scheme != "series" or part.policy is not None or bool(part.tied)

    def block_remark(self, block: Assembly) -> list[Piece]:
        return [" Each member's safety is taken alone, and the results are multiplied."]

    def moves(self, block: Behaviour, state: BlockState) -> Iterator[ChainMove]:
        is_stopped = not block.is_up(state)
        for rate, after, unit, uncovered in () if is_stopped else block.failures(state):
            if uncovered:
                yield rate, Ending.UNSAFE
            elif block.is_up(after):
                yield rate, after
            else:
                yield rate * unit.detection, after
                yield rate * complement(unit.detection), Ending.UNSAFE
        for rate, after, futile in block.restorations(state):
            yield rate, Ending.UNSAFE if futile and is_stopped else after

    def assumptions(self, part: Part) -> list[Piece]:
        return [
            *repair_assumptions(part),
            "Nothing fails while the block is down. "
            "A failure that brings it down is a safe stop if it is detected, and otherwise unsafe, "
            "as is a repair that ends while it is down and restores no unit. ",
        ]


SAFETY = Safety()
