"""Compares answers that are names, rankings, cut sets or markings."""

from __future__ import annotations

from ..reader.errors import refusal
from ..reader.expressions.quantity import Listing
from ..reader.expressions.syntax import canonical
from ..reader.yaml.nodes import Node, scalar
from .student_notation import final_part, read_entries, read_sets
from .variants import SolvedQuestion


def listing_objection(node: Node, truth: Listing, case: SolvedQuestion) -> str | None:
    """None if the answer is this one; else what can be said without giving it away."""
    value = truth.value
    if isinstance(value, str):
        accepted = {name.lower() for name in (value, *truth.equals)}
        text = final_part(scalar(node)).text
        named = {canonical(word).lower() for word in text.split()} & {
            name.lower() for name in case.context.model().parts()
        }
        return None if canonical(text).lower() in accepted or named and named <= accepted else ""
    if value is None:
        raise refusal(
            node.place, "this question has no answer to compare with", "Give its symbols values."
        )
    if value and isinstance(value[0], str):
        order = [
            canonical(name.strip())
            for item in read_entries(node)
            for name in scalar(item).text.split(">")
        ]
        return None if order == value else "The order is not right."
    if value and value[0] and isinstance(value[0][0], float):
        raise refusal(
            node.place,
            "a whole distribution cannot be checked",
            "Check single values, with `cdf` or `probability`.",
        )
    ordered = "markings" in case.measure
    right = {tuple(map(str, group)) if ordered else tuple(sorted(group)) for group in value}
    names = {name for group in right for name in group} | set(
        case.context.scope.declared(("events", "components"))
    )
    given = read_sets(node, set() if ordered else names, ordered)
    extra, missing, noun = given - right, len(right - given), "marking" if ordered else "set"
    hints = [f"{missing} {noun}{'s are' if missing > 1 else ' is'} missing."] * bool(missing)
    for group in sorted(extra)[:3]:
        text = f"({' '.join(group)})" if ordered else "{" + ", ".join(group) + "}"
        larger = not ordered and any(set(group) > set(other) for other in right)
        hints.append(f"{text} is not minimal." if larger else f"{text} does not belong.")
    return " ".join(hints) or None
