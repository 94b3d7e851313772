"""Gives a formula its name, its argument and its short form."""

from dataclasses import replace

from ..algebra.analysis.exponentials import expand, written
from ..algebra.rational import simplify
from ..derivation.expr import Expr, Named, T

# In nodes: the largest formulas that are tried, and the longest results that are kept.
_SIMPLIFIED_BULK, _SIMPLIFIED_SIZE = 400, 40
_EXPANDED_BULK, _EXPANDED_SIZE = 2000, 90
_EXPANDED_TERMS = 7


def arguments_of(value: Expr) -> tuple[Expr, ...]:
    """What a name for this formula has in parentheses: t, or nothing."""
    return (T,) if T in value.free else ()


def finished(name: Named, value: Expr) -> Named:
    """The quantity with its argument t and, where one is short, its multiplied-out form."""
    if T in value.free:
        return replace(name, value=value, args=(T,), short=_expanded(value))
    return replace(name, value=value, short=_simplified(value))


def _simplified(value: Expr) -> Expr | None:
    if not value.free or value.bulk >= _SIMPLIFIED_BULK:
        return None
    short = simplify(value)
    is_shorter = short is not value and short.size < min(_SIMPLIFIED_SIZE, value.bulk)
    return short if is_shorter else None


def _expanded(value: Expr) -> Expr | None:
    terms = expand(value) if value.bulk < _EXPANDED_BULK else None
    if terms is None or len(terms) > _EXPANDED_TERMS:
        return None
    expanded = written(terms)
    fits = expanded is not value and expanded.size <= min(_EXPANDED_SIZE, 2 * value.bulk)
    return expanded if fits else None
