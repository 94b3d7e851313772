"""Follows an error through: an answer may be wrong only because an earlier one is."""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra.signs import is_zero
from ..derivation.expr import Expr, Named, T, call
from ..derivation.walk import nodes, substitute
from ..reader.expressions.quantity import Quantity
from .comparing import matches
from .student_answer import StudentAnswer


def follow(entry: StudentAnswer, wrong: list[StudentAnswer]) -> bool:
    """Whether the answer is right but for other wrong answers that it builds on."""
    if entry.written is None or not isinstance(truth := entry.case.truth, Quantity):
        return False
    if not entry.written.quantity.fits(truth.dim):
        return False
    slips = [
        (other, dict(_carried(other, entry)))
        for other in wrong
        if other is not entry and other.origin is not entry
    ]
    slips = [(other, changes) for other, changes in slips if changes]
    together = {line: value for _, changes in slips for line, value in changes.items()}
    for other, changes in slips + [(first, together) for first, _ in slips[: len(slips) > 1]]:
        if matches(entry.written, substitute(truth.expr, changes), entry.standard, closeness=1e-9):
            entry.origin, entry.mistake = other.origin or other, "follow_through"
            where = f" in problem {entry.origin.case.context.problem.id}" * (
                entry.origin.case.context.problem.id != entry.case.context.problem.id
            )
            first = (
                "which is the first slip"
                if entry.origin is other
                else f"but the first slip is in {entry.origin.label}"
            )
            entry.hints = [
                f"This follows correctly from your earlier answer to {other.label}, {first}{where}."
            ]
            return True
    return False


def _carried(slip: StudentAnswer, entry: StudentAnswer) -> Iterator[tuple[Expr, Expr]]:
    """The lines of an answer's derivation that a wrong answer stands for, each with the student's value."""
    if (
        slip.written is None
        or not isinstance(source := slip.case.truth, Quantity)
        or not isinstance(truth := entry.case.truth, Quantity)
    ):
        return
    line, mine = source.expr, slip.written.quantity.expr
    owners = [[mention.path[:-1] for mention in e.case.mentions] for e in (slip, entry)]
    if slip.case.context.problem.id == entry.case.context.problem.id and owners[0] == owners[1]:
        measures = slip.case.measure, entry.case.measure
        if (
            measures
            in (
                ("reliability", "mttf"),
                ("safety", "mttuf"),
                ("reliability_with_repair", "mttf_with_repair"),
            )
            and T in line.free
        ):
            yield truth.expr, call("integral", mine)
        elif (measures[0] == f"un{measures[1]}" or measures[1] == f"un{measures[0]}") and is_zero(
            line + truth.expr - 1
        ):
            yield truth.expr, 1 - mine
    for node in nodes(truth.expr) if isinstance(line, Named) else ():
        if isinstance(node, Named) and isinstance(line, Named) and node.base == line.base:
            if (
                node.value is line.value
                and node is not truth.expr
                and (node is line or slip.case.context is not entry.case.context)
            ):
                yield node, mine
            elif (
                line.args == (T,)
                and len(node.args) == 1
                and node.args != (T,)
                and substitute(line, {T: node.args[0]}) is node
            ):
                yield node, substitute(mine, {T: node.args[0]})
