"""One net: places, and transitions whose parts are formulas in the places."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..derivation.expr import NONE, RATE, Expr, Sym, T
from ..reader.errors import Place

Arcs = Mapping[str, Expr]  # for some places, a number of tokens


def tokens(name: str) -> Sym:
    """The number of tokens in a place, as it stands in formulas."""
    return Sym(name, None, NONE)


def impulses(name: str) -> Sym:
    """The firings of a transition per unit of time, as they stand in a reward."""
    return Sym(name, None, RATE)


def places_in(expr: Expr) -> set[str]:
    return {symbol.name for symbol in expr.free if symbol.dim == NONE}


def symbols_in(expr: Expr) -> frozenset[Sym]:
    """The names without a value, other than places and transitions."""
    return frozenset(symbol for symbol in expr.free if symbol.dim is None or symbol is T)


@dataclass(frozen=True)
class TokenUpdate:
    place: str
    value: Expr
    adds: bool  # the value is added to the place's tokens, and does not replace them


@dataclass(frozen=True)
class Conditional:
    test: Expr
    then: tuple[Statement, ...]
    otherwise: tuple[Statement, ...]


Statement = TokenUpdate | Conditional


@dataclass(frozen=True)
class Effect:
    """What a firing does once it has taken its tokens: always, or in one of its cases."""

    probability: Expr
    gives: Arcs
    statements: tuple[Statement, ...]


@dataclass(frozen=True, eq=False)
class Transition:
    name: str
    at: Place
    rate: Expr  # or the weight
    priority: int | None  # None if it is timed
    takes: Arcs
    inhibit: Arcs
    guard: Expr | None
    effect: Effect
    cases: tuple[Effect, ...]
    units: int = 1  # the 2 of a rate that is written 2λ

    @property
    def is_timed(self) -> bool:
        return self.priority is None

    def formulas(self) -> Iterator[Expr]:
        """Whatever it reads, apart from its rate."""
        yield from (*self.takes.values(), *self.inhibit.values())
        if self.guard is not None:
            yield self.guard
        for effect in (self.effect, *self.cases):
            yield from (effect.probability, *effect.gives.values())
            pending = list(effect.statements)
            for statement in pending:
                if isinstance(statement, Conditional):
                    yield statement.test
                    pending += [*statement.then, *statement.otherwise]
                else:
                    yield statement.value
                    if not statement.adds:
                        yield tokens(statement.place)


@dataclass(frozen=True, eq=False)
class Net:
    name: str
    places: Mapping[str, int]  # with their initial tokens
    declared_at: Mapping[str, Place]  # where the file has each of them
    transitions: tuple[Transition, ...]
