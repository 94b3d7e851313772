"""Derives a block's Markov chain, with its states labelled as a student would label them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from ....algebra.shaping import vanishes
from ....derivation.expr import ONE, Expr, complement
from ....markov.chain import Chain
from ....reader.errors import refusal
from ....runtime.limits import require
from ....runtime.progress import report
from ...components.component import Component
from ..describe import counted
from ..structure.assembly import Assembly, Part, Policy, blocks_in, components_in
from ..structure.flatten import check_static, structure_function
from .states import LOST, RECOVERING, Machine, State

Purpose = Literal["reliability", "reliability_with_repair", "availability", "safety"]
_FAILED, _UNSAFE = "F", "U"
_LABEL_NUMBERS = 6


@dataclass(frozen=True)
class Derived:
    chain: Chain
    up: list[bool]
    unsafe: list[bool] | None
    meanings: list[str]


def derive_chain(part: Part, purpose: Purpose) -> Derived:
    block = _as_block(part, purpose)
    machine = Machine(repairs=purpose != "reliability", imperfect=purpose == "safety")
    states: list[State | str] = [machine.start(block)]
    index, moves = {states[0]: 0}, []
    for i, state in enumerate(states):
        for rate, target in (
            _moves(machine, block, state, purpose) if isinstance(state, State) else ()
        ):
            if target not in index:
                if vanishes(rate):
                    continue
                index[target] = len(states)
                states.append(target)
            moves.append((i, index[target], rate))
        require("listed_states", len(states), "the block's Markov chain")
        if i % 500 == 499:
            report("Deriving the chain", i)
    up = [isinstance(state, State) and machine.is_up(block, state) for state in states]
    order = sorted(range(len(states)), key=lambda i: (isinstance(states[i], str), not up[i]))
    place = {old: new for new, old in enumerate(order)}
    states = [states[i] for i in order]
    labels = _labels(block, states)
    chain = Chain.of(labels, [(place[i], place[j], rate) for i, j, rate in moves], {0: ONE})
    meanings = [_meaning(block, state, up[old], purpose) for state, old in zip(states, order)]
    return Derived(
        chain,
        [up[i] for i in order],
        [s == _UNSAFE for s in states] if purpose == "safety" else None,
        meanings,
    )


def _as_block(part: Part, purpose: Purpose) -> Assembly:
    """The part as a block whose members share no unit, once it is sure that a chain can describe it."""
    block = (
        part
        if isinstance(part, Assembly)
        else Assembly(part.name, "series", "series", ((part, 1),), part.fields.place)
    )
    inner = blocks_in(block)
    for component in components_in(block):
        if component.model and component.failure_rate is None:
            cause = (
                f"this measure needs the block's Markov chain, and `{component.name}` cannot be part of it, "
                f"since problem {component.model.text} is not one unit with constant rates"
            )
            raise refusal(
                component.model.place,
                cause,
                "Give it rates of its own, or put it in series with the block.",
            )
        component.rate()
        if purpose == "availability":
            component.check_repairable()
    for member in inner:
        if member.rule == "simplex" and isinstance(member.members[0][0], Assembly):
            raise refusal(
                member.place,
                "this measure needs `simplex` of single units",
                "Give the module a failure rate.",
            )
        matters = (
            purpose == "availability"
            or purpose == "reliability_with_repair"
            and not _is_vital(block, member)
        )
        if member.coverage and member.recovery_rate is None and matters:
            cause = "with `coverage`, this measure depends on how soon the block recovers from an uncovered failure"
            raise refusal(member.place, cause, "Add `recovery_rate` to the block.")
    if not any(member.tied for member in inner):
        return block

    def check(member: Assembly) -> None:
        check_static(member)
        if member.policy and member is not block and purpose != "reliability":
            raise shared_under_repair(member)

    logic, units = structure_function(block, lambda _: False, check)
    return replace(
        block,
        rule="logic",
        members=tuple((unit, 1) for unit in units.values()),
        logic=logic,
        labels=tuple(units),
    )


def shared_under_repair(block: Assembly) -> Exception:
    cause = "this block has its own `repair`, but shares a unit with another block"
    return refusal(block.place, cause, "Move `repair` to the block that contains both.")


def _is_vital(root: Part, block: Assembly) -> bool:
    """Whether the block's failure is always the root's."""
    if root is block or not isinstance(root, Assembly) or block not in blocks_in(root):
        return True
    return root.rule == "series" and all(_is_vital(member, block) for member, _ in root.members)


def _moves(
    machine: Machine, block: Assembly, state: State, purpose: Purpose
) -> Iterator[tuple[Expr, State | str]]:
    up = machine.is_up(block, state)
    for rate, new, component, uncovered in (
        machine.failures(block, state) if up or purpose == "availability" else ()
    ):
        if purpose == "safety" and uncovered:
            yield rate, _UNSAFE
        elif purpose == "availability" or machine.is_up(block, new):
            yield rate, new
        elif purpose == "safety":
            yield rate * component.detection, new
            yield rate * complement(component.detection), _UNSAFE
        else:
            yield rate, _FAILED
    if purpose != "reliability":
        for rate, new, futile in machine.restorations(block, state, block.policy or Policy()):
            yield rate, _UNSAFE if futile and not up else new


def _numbers(block: Assembly, state: State) -> Iterator[str]:
    """How many units of each kind work."""
    if state.mode == LOST:
        yield "×"
    for (member, count), entry in zip(Machine.slots(block), state.entries):
        if isinstance(member, Component):
            yield str(max(0, count - 2 * entry) if block.rule == "simplex" else count - entry)
        else:
            yield from (
                text
                for inner, n in entry
                for _ in range(min(n, 9))
                for text in _numbers(member, inner)
            )
    if state.mode == RECOVERING:
        yield "r"


def _labels(block: Assembly, states: list[State | str]) -> list[str]:
    labels = [
        state if isinstance(state, str) else ",".join(_numbers(block, state)).replace(",r", "r")
        for state in states
    ]
    if len(set(labels)) < len(labels) or any(
        label.count(",") >= _LABEL_NUMBERS for label in labels
    ):
        return [state if isinstance(state, str) else str(i) for i, state in enumerate(states)]
    return labels


def _contents(block: Assembly, state: State) -> str:
    if state.mode == LOST:
        return "failed"
    texts = []
    for (member, count), entry in zip(Machine.slots(block), state.entries):
        if isinstance(member, Assembly):
            for inner, n in entry:
                text = _contents(member, inner)
                inside = f"({text})" if "," in text else text
                texts.append(
                    f"{counted(n, member.name or 'group')} with {inside}" if count > 1 else text
                )
        elif count == 1:
            texts.append(
                f"{counted(1, member.name).removeprefix('1 ')} {'down' if entry else 'up'}"
            )
        else:
            texts.append(
                counted(
                    max(0, count - 2 * entry) if block.rule == "simplex" else count - entry,
                    member.name,
                )
            )
    return ", ".join(texts) + ", recovering" * (state.mode == RECOVERING)


def _meaning(block: Assembly, state: State | str, up: bool, purpose: Purpose) -> str:
    if isinstance(state, str):
        return "unsafe" if state == _UNSAFE else "failed"
    return _contents(block, state) + (": safe stop" if purpose == "safety" and not up else "")
