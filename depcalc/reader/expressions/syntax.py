"""The parsed form of an expression, and the spelling of names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from ...derivation.greek import GREEK
from ..yaml.nodes import Scalar
from .units import KnownUnit

_LETTER_NAMES = {letter: name for name, letter in GREEK.items()} | {
    "µ": "mu",
    "ϵ": "epsilon",
    "ϕ": "phi",
    "ς": "sigma",
}
_GREEK = "".join(_LETTER_NAMES)
SUPERSCRIPTS, _SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"
_PLAIN = rf"[^\W{_GREEK}{SUPERSCRIPTS}{_SUBSCRIPTS}_]"
_SUFFIX = rf"(?:_(?:\{{\w+\}}|[{_GREEK}]|{_PLAIN}*)|[{_SUBSCRIPTS}]+)"
NAME = re.compile(rf"(?:[{_GREEK}][0-9]*|(?![0-9]){_PLAIN}+|(?=_)){_SUFFIX}*")


def canonical(name: str) -> str:
    """One spelling for λ_p, λₚ and lambda_p."""
    if name.isascii() and "{" not in name:
        return name
    name = re.sub(f"[{_SUBSCRIPTS}]+", lambda m: "_" + unicodedata.normalize("NFKC", m[0]), name)
    return "".join(
        _LETTER_NAMES.get(c, c) for c in unicodedata.normalize("NFC", name) if c not in "{}"
    )


def names_in(text: str) -> set[str]:
    """Whatever in a text could be a name."""
    return {canonical(match[0]) for match in NAME.finditer(text) if match[0]}


@dataclass(frozen=True)
class Literal:
    """A number with its unit.

    `step` is the place value of its last digit, and `digits` counts the significant ones.
    """

    value: Fraction
    step: Fraction
    digits: int
    offset: int
    units: tuple[tuple[str, KnownUnit, int], ...] = ()  # as written, what it is, and its power


@dataclass(frozen=True)
class Reference:
    """A name, or a measure with its owners and its arguments as they were written."""

    path: tuple[str, ...]
    offset: int
    args: tuple[Scalar, ...] | None = None


@dataclass(frozen=True)
class Operation:
    name: str
    args: tuple[Syntax, ...]
    offset: int


Syntax = Literal | Reference | Operation


def references(tree: Syntax) -> Iterator[Reference]:
    stack = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, Reference):
            yield node
        elif isinstance(node, Operation):
            stack += reversed(node.args)
