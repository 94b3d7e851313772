"""Blocks and repair policies in words."""

from ...derivation.expr import ONE, ZERO
from ...derivation.steps import Piece
from ...worksheet.sheet import joined, listed
from ..components.component import Component
from .structure.assembly import Assembly, Part, Policy, blocks_in, components_in

_ACRONYMS = ("cpu", "gpu", "ram", "lan", "psu", "ssd", "ups")


def plural(name: str) -> str:
    if len(name) == 1 or not name[-1].isalpha():
        return name
    if name.endswith(("s", "x", "ch", "sh")):
        return name + "es"
    return name[:-1] + "ies" if name.endswith("y") and name[-2] not in "aeiou" else name + "s"


def counted(count: int, name: str) -> str:
    word = name.upper() if name in _ACRONYMS else name
    return (
        f"{count} {word}"
        if count == 1
        else f"{count} × {word}"
        if plural(word) == word
        else f"{count} {plural(word)}"
    )


def title_of(part: Part) -> str:
    return "the system" if part.name == "sys" else part.name or "the block"


def _members(block: Assembly) -> list[Piece]:
    if len(block.members) == 1 and not isinstance(count := block.members[0][1], int):
        return [count, f" copies of {title_of(block.members[0][0])}"]

    def text(member: Part, count: object) -> str:
        if isinstance(member, Assembly) and not member.name:
            inner = "".join(piece for piece in _members(member) if isinstance(piece, str))
            return inner if count == 1 else f"{count} groups of {inner}"
        return counted(count, member.name) if isinstance(count, int) and count > 1 else member.name

    return [joined([text(member, count) for member, count in block.members])]


def describe(block: Assembly) -> list[Piece]:
    """When the block works."""
    core = block.members[0][0]
    if block.scheme == "voting" and block.rule == "series" and isinstance(core, Assembly):
        voter, voters = block.members[1]
        needs = (
            f"the {title_of(voter)} must work too"
            if voters == 1
            else f"all {counted(block.counted[1][1], title_of(voter))} must work too"
        )
        return [*describe(core), f" In series with that, {needs}."]
    text: list[Piece] = [f"RAID {block.raid[0]}. "] if block.raid else []
    members = _members(block)
    match block.rule:
        case "series":
            text += [
                "In series: ",
                *members,
                " must all work."
                if block.members[0][1] != 1 or len(block.members) > 1
                else " must work.",
            ]
        case "parallel":
            text += ["In parallel: of ", *members, ", one must work."]
        case "k_of_n":
            text += ["A majority vote: of " if block.scheme == "voting" else "Of ", *members]
            text.append(
                ", all must work." if block.k == block.size else f", at least {block.k} must work."
            )
        case "simplex":
            text += [
                "Of ",
                *members,
                ", each failure retires a good one too, until a last one works alone.",
            ]
        case "standby":
            text += [
                "Standby: of ",
                *members,
                f", {block.k} must work, and the spares take over in order. ",
            ]
            waiting = {ZERO: ["does not fail."], ONE: ["fails as fast as an active unit."]}
            text += [
                "A waiting spare ",
                *waiting.get(block.dormancy, ["fails at ", block.dormancy, " times the rate."]),
            ]
            if block.dormancy is not ONE and not all(
                isinstance(member, Component) for member, _ in block.members
            ):
                text += [" A member that is down ages like a waiting spare."]
        case _:
            text += [
                "It works while all units of one path do."
                if block.scheme == "paths"
                else "It works while working units link `in` to `out`."
            ]
    if len(block.coverage) == 1:
        text += [
            " While a spare is left, a failure is handled with probability ",
            block.coverage[0],
            "; else the block fails.",
        ]
    elif block.coverage:
        text += [
            " While a spare is left, the first failure and those after it are handled with the probabilities "
        ]
        text += [*listed(block.coverage), "; an unhandled one fails the block."]
    return text


def _policy(policy: Policy) -> str:
    crews = f"{policy.crews} repair crew{'s' * (policy.crews != 1)}"
    if policy.priority and policy.crews:
        who = f"all types share {crews}, pre-emptively in the order {', '.join(policy.priority)}"
    elif policy.restores_all:
        who = "each type of unit has its own repair"
    else:
        who = (
            f"each type of unit has {crews}"
            if policy.crews
            else "every unit has a repair crew of its own"
        )
    clauses = [who]
    clauses += ["one repair restores all failed units of its type"] * policy.restores_all
    clauses += ["repair runs only while the block is down"] * policy.when_down
    return "; ".join(clauses)


def assumptions(part: Part, purpose: str) -> list[Piece]:
    """The repair policy behind a derived chain."""
    if purpose == "reliability":
        return ["Nothing is repaired. "]
    policy = isinstance(part, Assembly) and part.policy or Policy()
    text: list[Piece] = [f"Repair: {_policy(policy)}. "]
    for inner in blocks_in(part):
        if inner.policy and inner is not part:
            stop = "; nothing in it fails while it is down" * inner.policy.fail_stop
            text.append(f"Within {title_of(inner)}, {_policy(inner.policy)}{stop}. ")
        if inner.recovery_rate is not None and purpose == "availability":
            text += [
                f"After an unhandled failure {title_of(inner)} stands still, and recovers at rate ",
                inner.recovery_rate,
                ". ",
            ]
    if never := [
        component.name for component in components_in(part) if component.repair_rate is None
    ]:
        text.append(
            f"Without repair data, {joined(never)} {'is' if len(never) == 1 else 'are'} never repaired. "
        )
    if purpose == "availability":
        text.append(
            "Nothing fails while the block is down. "
            if policy.fail_stop
            else "Units go on failing while the block is down. "
        )
    elif purpose == "safety":
        text.append(
            "Nothing fails while the block is down. A failure that brings it down is a safe stop if it is "
            "detected, and "
            "otherwise unsafe, as is a repair that ends while it is down and restores no unit. "
        )
    else:
        text.append(
            "Only the first failure of the block matters, so its down states are merged into F. "
        )
    return text
