"""Availability: the chance that a block works, however often it has been down before."""

from collections.abc import Iterator

from ...derivation.expr import Expr
from ...derivation.steps import Piece
from ..components.component import Component
from .chain.derive_chain import Behaviour, ChainMove
from .chain.states import BlockState
from .describe import repair_assumptions
from .purpose import Purpose
from .structure.assembly import Assembly, Part, as_block


class Availability(Purpose):
    """Members are independent as long as each unit has a crew, and none waits for another."""

    measure, letter = "availability", "A"

    def needs_chain(self, part: Part) -> bool:
        return isinstance(part, Assembly) and (part.policy is not None or part.is_dynamic)

    def of_unit(self, unit: Component, *, steady: bool) -> Expr:
        return unit.availability(steady=steady)

    def unit_remark(self, unit: Component, *, steady: bool) -> list[Piece]:
        if unit.repair_rate is None:
            return []
        if steady:
            formula = "MTTF/(MTTF + MTTR) = μ/(λ + μ)"
        else:
            formula = "μ/(λ + μ), plus a term that dies away"
        return [f"A unit with a crew of its own is up with probability {formula}."]

    def check_unit(self, unit: Component) -> None:
        super().check_unit(unit)
        unit.check_repairable()

    def needs_recovery_rate(self, inner: Assembly, whole: Assembly) -> bool:
        return True

    def moves(self, block: Behaviour, state: BlockState) -> Iterator[ChainMove]:
        for failure in block.failures(state):
            yield failure.rate, failure.state
        for restoration in block.restorations(state):
            yield restoration.rate, restoration.state

    def assumptions(self, part: Part) -> list[Piece]:
        policy = as_block(part).policy
        if policy and policy.fail_stop:
            while_down = "Nothing fails while the block is down. "
        else:
            while_down = "Units go on failing while the block is down. "
        return [*repair_assumptions(part, with_recovery=True), while_down]


AVAILABILITY = Availability()
