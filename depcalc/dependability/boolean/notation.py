"""Boolean functions as text: + for OR, · for AND, and a prime for NOT."""

import itertools
import math
from collections.abc import Iterable, Sequence

from .functions import Formula, Gate, Var, gates_in, is_coherent, uses

Product = tuple[str, ...]  # of events and negated events
NOT = "′"
_WRITTEN_EVENTS = 40
_WRITTEN_CHOICES = 10


def as_sum(products: Iterable[Product]) -> str:
    return " + ".join("·".join(product) or "1" for product in products) or "0"


def braces(names: Sequence[str]) -> str:
    return "{" + ", ".join(names) + "}"


def notation_for(formula: Formula) -> str:
    negation = "" if is_coherent(formula) else f", and X{NOT} for NOT X"
    return f"Write + for OR and · for AND{negation}."


def is_short(formula: Formula) -> bool:
    """Whether it is fit to be written in a line or three."""
    return sum(uses(formula).values()) <= _WRITTEN_EVENTS and len(gates_in(formula)) <= 40


def written(formula: Formula, *, by_name: bool = False) -> str:
    """The function of gates and events. With `by_name`, an inner gate is given by its name."""

    def inner(part: Formula) -> str:
        if by_name and isinstance(part, Gate) and part.name:
            return part.name
        return written(part)

    if not isinstance(formula, Gate):
        return formula.name if isinstance(formula, Var) else str(int(formula is True))
    texts = [inner(part) for part in formula.inputs]
    if formula.kind == "not":
        return (f"({texts[0]})" if {" ", "·"} & set(texts[0]) else texts[0]) + NOT
    if formula.kind == "xor":
        return " XOR ".join(map(_as_factor, texts))
    if formula.k == 1:
        return " + ".join(f"({text})" if "XOR" in _outside(text) else text for text in texts)
    if math.comb(len(texts), formula.k) > _WRITTEN_CHOICES:
        return f"(at least {formula.k} of {', '.join(texts)})"
    return as_sum(itertools.combinations(map(_as_factor, texts), formula.k))


def _outside(text: str) -> str:
    """What stands outside all brackets."""
    depth, kept = 0, []
    for character in text:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth == 0:
            kept.append(character)
    return "".join(kept)


def _as_factor(text: str) -> str:
    return f"({text})" if " " in _outside(text) else text
