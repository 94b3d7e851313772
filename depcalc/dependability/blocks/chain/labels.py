"""The states of a block's chain, labelled and explained as a student would."""

from collections.abc import Iterator, Sequence

from ...components.describe import counted, in_prose
from ..structure.assembly import Assembly
from .states import BlockState, ChainState, Condition, Ending

_LABEL_NUMBERS = 6
_COPIES_IN_A_LABEL = 9
_ENDINGS = {Ending.FAILED: "failed", Ending.UNSAFE: "unsafe"}


def labels_of(block: Assembly, states: Sequence[ChainState]) -> list[str]:
    """How many units of each kind work or, where that is long or ambiguous, running numbers."""
    labels = [_label(block, state) for state in states]
    is_long = any(label.count(",") >= _LABEL_NUMBERS for label in labels)
    if is_long or len(set(labels)) < len(labels):
        return [s.value if isinstance(s, Ending) else str(i) for i, s in enumerate(states)]
    return labels


def _label(block: Assembly, state: ChainState) -> str:
    if isinstance(state, Ending):
        return state.value
    return ",".join(_numbers(block, state)).replace(",r", "r")


def _numbers(block: Assembly, state: BlockState) -> Iterator[str]:
    if state.condition is Condition.LOST:
        yield "×"
        return
    for slot, (member, count) in enumerate(block.slots):
        if isinstance(member, Assembly):
            for inner, copies in state.copies(slot):
                yield from list(_numbers(member, inner)) * min(copies, _COPIES_IN_A_LABEL)
        else:
            yield str(_in_use(block, count, state.failed(slot)))
    if state.condition is Condition.RECOVERING:
        yield "r"


def _in_use(block: Assembly, count: int, failed: int) -> int:
    return max(0, count - 2 * failed) if block.rule == "simplex" else count - failed


def meaning_of(block: Assembly, state: ChainState) -> str:
    if isinstance(state, Ending):
        return _ENDINGS[state]
    if state.condition is Condition.LOST:
        return "failed"
    texts = []
    for slot, (member, count) in enumerate(block.slots):
        if isinstance(member, Assembly):
            for inner, copies in state.copies(slot):
                text = meaning_of(member, inner)
                texts.append(text if count == 1 else _of_copies(member, copies, text))
        elif count == 1:
            texts.append(f"{in_prose(member.name)} {'down' if state.failed(slot) else 'up'}")
        else:
            texts.append(counted(_in_use(block, count, state.failed(slot)), member.name))
    if state.condition is Condition.RECOVERING:
        texts.append("recovering")
    return ", ".join(texts)


def _of_copies(block: Assembly, copies: int, meaning: str) -> str:
    inside = f"({meaning})" if "," in meaning else meaning
    return f"{counted(copies, block.name or 'group')} with {inside}"
