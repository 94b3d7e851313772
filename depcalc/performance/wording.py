"""Phrases that the kinds share: whose measure is meant, with how many jobs, and cases."""

from collections.abc import Sequence

from ..derivation.expr import Call, Expr
from ..derivation.steps import Piece
from ..derivation.walk import nodes, substitute, surface
from ..model.measure import Measure

_PREPOSITIONS = {
    "in_system": "at",
    "response_time": "at",
    "residence_time": "at",
    "service_time": "at",
    "demand": "at",
    "completions": "at",
    "visits": "to",
}


def whose(measure: str, station: str = "", job_class: str = "") -> str:
    """What follows the words of a measure: " at disk for class B", or " of class A"."""
    if not station:
        return f" of class {job_class}" if job_class else ""
    place = f" {_PREPOSITIONS.get(measure, 'of')} {station}"
    return f"{place} for class {job_class}" if job_class else place


def counted(count: str, noun: str) -> str:
    return f"1 {noun}" if count == "1" else f"{count} {noun}s"


def with_population(measure: Measure, args: Sequence[str], owner: str, noun: str) -> str:
    """A measure whose only argument, if it has one, is a number of jobs or users."""
    words = measure.in_words((), owner)
    return f"{words} with {counted(args[0], noun)}" if args else words


def _choice(formula: Expr) -> Call | None:
    found = (n for n in nodes(formula, surface) if isinstance(n, Call) and n.name == "if")
    return max(found, key=lambda node: node.size, default=None)


def has_cases(formula: Expr) -> bool:
    return _choice(formula) is not None


def in_cases(formula: Expr, index: Expr) -> list[Piece]:
    """A formula in `index` for a sentence: "200 for k < 8, and 100 from there on"."""
    text: list[Piece] = []
    are_steps = True
    while (choice := _choice(formula)) is not None:
        condition, then, otherwise = choice.args
        first, formula = (substitute(formula, {choice: case}) for case in (then, otherwise))
        if has_cases(first):
            text += ["(", *in_cases(first, index), ")"]
        else:
            text.append(first)
        are_steps = are_steps and _is_upper_limit(condition, index)
        joint = ", then " if are_steps else ", otherwise "
        text += [" for ", condition, joint if has_cases(formula) else ", and "]
    if not text:
        return [formula]
    return [*text, formula, " from there on" if are_steps else " otherwise"]


def _is_upper_limit(condition: Expr, index: Expr) -> bool:
    if not isinstance(condition, Call) or condition.name not in ("<", "<="):
        return False
    left, right = condition.args
    return left is index and index not in nodes(right, surface)
