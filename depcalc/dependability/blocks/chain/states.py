"""The states of a block and the moves between them, from its scheme and its repair policy.

Equal members are counted, never told apart: a state says how many units of each kind have failed, and how many
equal inner blocks are in each of their own states.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from ....algebra.shaping import vanishes
from ....derivation.expr import ONE, Expr, complement, lift, mul
from ...boolean.functions import holds
from ...components.component import Component
from ..structure.assembly import Assembly, Policy

NORMAL, RECOVERING, LOST = 0, 1, 2


class State(NamedTuple):
    """`entries` has, for each member, its number failed or, for blocks, sorted pairs of a state and a count."""

    mode: int
    entries: tuple[Any, ...]


class Failure(NamedTuple):
    rate: Expr
    state: State
    component: Component
    uncovered: bool


Move = tuple[Expr, State, bool]  # rate, new state, and whether it is a repair that restored nothing


def _moved(
    entry: tuple[tuple[State, int], ...], old: State, new: State
) -> tuple[tuple[State, int], ...]:
    counts = Counter(dict(entry))
    counts.update({old: -1})
    counts.update({new: 1})
    return tuple(sorted((+counts).items()))


def _placed(i: int, state: State, entry: Any) -> State:
    return _with(state, i, entry)


def _replaced(i: int, inner: State, state: State, new: State) -> State:
    return _with(state, i, _moved(state.entries[i], inner, new))


def _with(state: State, index: int, entry: Any) -> State:
    return State(state.mode, (*state.entries[:index], entry, *state.entries[index + 1 :]))


@dataclass
class Machine:
    """`repairs` is false for reliability, and `imperfect` true for safety, where a repair can go wrong."""

    repairs: bool
    imperfect: bool = False

    def __post_init__(self) -> None:
        self._up: dict[tuple[Assembly, State], bool] = {}

    @staticmethod
    def slots(block: Assembly) -> list[tuple[Component | Assembly, int]]:
        """The members. Equal blocks in standby are kept apart, since their order matters."""
        apart = block.rule == "standby"
        return [
            slot
            for member, count in block.counted
            for slot in (
                [(member, 1)] * count
                if apart and isinstance(member, Assembly)
                else [(member, count)]
            )
        ]

    def start(self, block: Assembly) -> State:
        return State(
            NORMAL,
            tuple(
                ((self.start(m), n),) if isinstance(m, Assembly) else 0
                for m, n in self.slots(block)
            ),
        )

    def working(self, block: Assembly, state: State) -> list[int]:
        """For each member, how many work."""
        return [
            sum(n for inner, n in entry if self.is_up(member, inner))
            if isinstance(member, Assembly)
            else count - entry
            for (member, count), entry in zip(self.slots(block), state.entries)
        ]

    def is_up(self, block: Assembly, state: State) -> bool:
        if state.mode != NORMAL:
            return False
        if (block, state) not in self._up:
            working = self.working(block, state)
            if block.logic is not None:
                up = holds(block.logic, {label for label, n in zip(block.labels, working) if n})
            else:
                up = (
                    2 * sum(working) > block.size
                    if block.rule == "simplex"
                    else sum(working) >= block.needed
                )
            self._up[block, state] = up
        return self._up[block, state]

    def _exposed(self, block: Assembly, state: State) -> list[Expr]:
        """For each member, the weight of those that can fail: how many units, or how hard a block is worked."""
        slots, working = self.slots(block), self.working(block, state)
        if block.rule == "simplex":
            return [lift(max(0, 2 * working[0] - block.size))]
        if block.rule != "standby":
            return [
                ONE if isinstance(member, Assembly) else lift(n)
                for (member, _), n in zip(slots, working)
            ]
        weights, vacant = [], block.k
        for (member, _), n in zip(slots, working):
            active = min(n, vacant)
            vacant -= active
            weights.append(
                active + ((1 if isinstance(member, Assembly) else n) - active) * block.dormancy
            )
        return weights

    def failures(self, block: Assembly, state: State) -> Iterator[Failure]:
        was_up = self.is_up(block, state)
        if (
            state.mode != NORMAL
            or not was_up
            and self.repairs
            and block.policy
            and block.policy.fail_stop
        ):
            return
        for i, ((member, _), weight) in enumerate(
            zip(self.slots(block), self._exposed(block, state))
        ):
            entry = state.entries[i]
            if vanishes(weight):
                continue
            if isinstance(member, Component):
                failure = Failure(weight * member.rate(), _with(state, i, entry + 1), member, False)
                yield from self._handled(block, failure, was_up)
                continue
            for inner, count in entry:
                for failure in self.failures(member, inner):
                    fell = self.is_up(member, inner) and not self.is_up(member, failure.state)
                    outer = _with(state, i, _moved(entry, inner, failure.state))
                    failure = failure._replace(rate=mul([count, weight, failure.rate]), state=outer)
                    yield from self._handled(block, failure, was_up and fell)

    def _handled(self, block: Assembly, failure: Failure, member_fell: bool) -> Iterator[Failure]:
        """Split a member's failure by the block's coverage."""
        lost = State(LOST, ())
        if not self.is_up(block, failure.state):
            yield failure if self.repairs else failure._replace(state=lost)
        elif (
            member_fell
            and (c := block.covered(block.size - sum(self.working(block, failure.state))))
            is not None
        ):
            stalled = State(RECOVERING, failure.state.entries) if self.repairs else lost
            if not vanishes(c):
                yield failure._replace(rate=failure.rate * c)
            if not vanishes(1 - c):
                yield failure._replace(
                    rate=failure.rate * complement(c), state=stalled, uncovered=True
                )
        else:
            yield failure

    def restorations(self, block: Assembly, state: State, policy: Policy | None) -> Iterator[Move]:
        """The repairs under this block's policy and under those inside it, and the ends of recoveries."""
        if state.mode != NORMAL:
            if block.recovery_rate is not None:
                yield block.recovery_rate, State(NORMAL, state.entries), False
            return
        if policy and not (policy.when_down and self.is_up(block, state)):
            yield from self._repairs(block, state, policy)
        for i, (member, _) in enumerate(self.slots(block)):
            for inner, count in state.entries[i] if isinstance(member, Assembly) else ():
                assert isinstance(member, Assembly)
                for rate, new, futile in self.restorations(member, inner, member.policy):
                    yield (
                        count * rate,
                        _with(state, i, _moved(state.entries[i], inner, new)),
                        futile,
                    )

    def _inner(self, block: Assembly, state: State) -> Iterator[tuple[int, Assembly, State, int]]:
        """The inner blocks whose units are left to the crews of the block around them."""
        for i, (member, _) in enumerate(self.slots(block)):
            if isinstance(member, Assembly) and member.policy is None:
                yield from (
                    (i, member, inner, n) for inner, n in state.entries[i] if inner.mode == NORMAL
                )

    def _single_repairs(
        self, block: Assembly, state: State
    ) -> Iterator[tuple[Component, int, State]]:
        """For each distinct failed unit: its type, how many are like it, and the state once it is repaired."""
        for i, (member, _) in enumerate(self.slots(block)):
            if (
                isinstance(member, Component)
                and state.entries[i]
                and member.repair_rate is not None
            ):
                yield member, state.entries[i], _with(state, i, state.entries[i] - 1)
        for i, inner_block, inner, count in self._inner(block, state):
            for component, n, new in self._single_repairs(inner_block, inner):
                yield component, count * n, _with(state, i, _moved(state.entries[i], inner, new))

    def _repairs(self, block: Assembly, state: State, policy: Policy) -> Iterator[Move]:
        singles = list(self._single_repairs(block, state))
        failed: Counter[Component] = Counter()
        for component, count, _ in singles:
            failed[component] += count
        pool = policy.crews
        for component in sorted(
            failed, key=lambda c: policy.priority.index(c.name) if policy.priority else 0
        ):
            wanted = 1 if policy.restores_all else failed[component]
            busy = wanted if pool is None else min(wanted, pool)
            if policy.priority and pool is not None:
                pool -= busy
            rate, success = (
                component.repair_rate or ONE,
                component.repair_coverage if self.imperfect else ONE,
            )
            if busy and policy.restores_all:
                for (new, restored), ways in self._outcomes(
                    block, state, component, success is ONE
                ).items():
                    chance = success**restored * complement(success) ** (
                        failed[component] - restored
                    )
                    yield mul([ways, rate, chance]), new, restored == 0
            elif busy:
                for unit, count, new in singles:
                    if unit is component:
                        yield mul([Fraction(busy * count, wanted), rate, success]), new, False
                if success is not ONE:
                    yield mul([busy, rate, complement(success)]), state, True

    def _outcomes(
        self, block: Assembly, state: State, component: Component, perfect: bool
    ) -> Counter[tuple[State, int]]:
        """In how many ways a repair of all units of a type ends in each state, with so many restored."""
        results = Counter({(state, 0): 1})

        def extend(choices: Counter[tuple[Any, int]], apply: Callable[[State, Any], State]) -> None:
            nonlocal results
            combined: Counter[tuple[State, int]] = Counter()
            for (old, done), ways in results.items():
                for (choice, more), times in choices.items():
                    combined[apply(old, choice), done + more] += ways * times
            results = combined

        for i, (member, _) in enumerate(self.slots(block)):
            if member is component and (failed := state.entries[i]):
                counts = [failed] if perfect else range(failed, -1, -1)
                choices = Counter({(failed - r, r): math.comb(failed, r) for r in counts})
                extend(choices, partial(_placed, i))
        for i, inner_block, inner, count in self._inner(block, state):
            inner_choices = self._outcomes(inner_block, inner, component, perfect)
            for _ in range(count):
                extend(inner_choices, partial(_replaced, i, inner))
        return results
