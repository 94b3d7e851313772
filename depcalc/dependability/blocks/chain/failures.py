"""The failures that can happen in a state of a block."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ....algebra.shaping import vanishes
from ....derivation.expr import ONE, Expr, complement, lift, mul
from ...components.component import Component
from ..structure.assembly import Assembly
from .states import LOST, BlockState, Condition, Inspector


class UnitFailure(NamedTuple):
    rate: Expr
    state: BlockState  # to which it leads
    component: Component
    uncovered: bool = False


@dataclass(frozen=True)
class Failures:
    """Unless `with_repair`, a block that is down is lost, whatever state its members are in."""

    inspector: Inspector
    with_repair: bool

    def of(self, block: Assembly, state: BlockState) -> Iterator[UnitFailure]:
        is_up = self.inspector.is_up
        was_up = is_up(block, state)
        stops_when_down = self.with_repair and block.policy is not None and block.policy.fail_stop
        if state.condition is not Condition.NORMAL or (stops_when_down and not was_up):
            return
        for slot, ((member, _), weight) in enumerate(zip(block.slots, self._exposed(block, state))):
            if vanishes(weight):
                continue
            if isinstance(member, Component):
                after = state.with_entry(slot, state.failed(slot) + 1)
                failure = UnitFailure(weight * member.needed_failure_rate(), after, member)
                yield from self._handled(block, failure, needs_cover=was_up)
                continue
            for inner, count in state.copies(slot):
                for failure in self.of(member, inner):
                    fell = is_up(member, inner) and not is_up(member, failure.state)
                    outer = failure._replace(
                        rate=mul([count, weight, failure.rate]),
                        state=state.with_moved(slot, inner, failure.state),
                    )
                    yield from self._handled(block, outer, needs_cover=was_up and fell)

    def _exposed(self, block: Assembly, state: BlockState) -> list[Expr]:
        """For each slot, how many of its units can fail, or how hard its blocks are worked."""
        working = self.inspector.working(block, state)
        if block.rule == "simplex":
            return [lift(max(0, 2 * working[0] - block.size))]
        members = [member for member, _ in block.slots]
        if block.rule != "standby":
            return [ONE if isinstance(m, Assembly) else lift(n) for m, n in zip(members, working)]
        weights, vacant = [], block.k
        for member, n in zip(members, working):
            active = min(n, vacant)
            vacant -= active
            ageing = 1 if isinstance(member, Assembly) else n
            weights.append(active + (ageing - active) * block.dormancy)
        return weights

    def _handled(
        self, block: Assembly, failure: UnitFailure, *, needs_cover: bool
    ) -> Iterator[UnitFailure]:
        """Split a member's failure by the block's coverage."""
        if not self.inspector.is_up(block, failure.state):
            yield failure if self.with_repair else failure._replace(state=LOST)
            return
        if not (needs_cover and block.coverage):
            yield failure
            return
        coverage = block.covered(block.size - sum(self.inspector.working(block, failure.state)))
        assert coverage is not None
        if not vanishes(coverage):
            yield failure._replace(rate=failure.rate * coverage)
        if not vanishes(1 - coverage):
            stalled = BlockState(Condition.RECOVERING, failure.state.entries)
            yield failure._replace(
                rate=failure.rate * complement(coverage),
                state=stalled if self.with_repair else LOST,
                uncovered=True,
            )
