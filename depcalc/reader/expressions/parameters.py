"""A problem's parameters: each is read once, and goes into formulas by name or by value."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ...algebra.numbers import constant
from ...derivation.expr import (
    NONE,
    TIME,
    Dim,
    Expr,
    Num,
    Sym,
    is_logical,
)
from ...derivation.walk import inputs_of, with_values
from ...runtime.limits import require
from ..trail import Trail
from ..yaml.nodes import Node, Scalar
from .quantity import Quantity
from .syntax import Syntax, names_in, references


@dataclass(frozen=True)
class Deferred:
    """A parameter whose formula is read elsewhere, once it is needed."""

    source: Scalar
    read: Callable[[], Quantity]


Definition = Node | Quantity | Deferred


class ParameterTable(ABC):
    """The parameters, and which of them shape the model.

    Those are `pinned`: their values stand for their names. If a name is pinned after it has gone
    into a formula, the table is `stale`, and the work must be done again.
    """

    def __init__(self, parameters: Mapping[str, Definition], pinned: set[Sym] | None) -> None:
        self.parameters = parameters
        self.pinned = set() if pinned is None else pinned
        self.stale = False
        self.values: dict[str, Quantity] = {}  # the parameters that were used
        self.counts: set[str] = set()  # names that occur within a count
        self._in_formulas: set[Expr] = set()
        self._shaping = False
        self._trail = Trail("circular definition", "Give one of these names a value.")

    @abstractmethod
    def quantity(self, node: Node) -> Quantity:
        """The value of an expression."""

    def spelling(self, name: str) -> str | None:
        """The parameter that a name stands for; D₁ is D_1 or D1, whichever is declared."""
        if name in self.parameters:
            return name
        stem = name.rstrip("0123456789")
        if not (digits := name[len(stem) :]):
            return None
        other = stem.removesuffix("_") + digits if stem.endswith("_") else f"{stem}_{digits}"
        return other if other in self.parameters else None

    def given(self, name: str) -> Quantity:
        """A parameter under its name."""
        if name in self.values:
            return self.values[name]
        given = self.parameters[name]
        if not isinstance(given, Quantity):
            source = given.source if isinstance(given, Deferred) else given
            with self._trail.entering(name, source.place) as depth:
                require("nesting", depth / 10, "the chain of definitions")
                given = given.read() if isinstance(given, Deferred) else self.quantity(given)
        if not given.expr.free and not is_logical(given.expr):
            symbol = Sym(name, given.expr, None if given.bare else given.dim)
            slack = max(given.slack, 1) if given.bare else given.slack
            given = replace(given, expr=symbol, slack=slack)
        self.values[name] = given
        return given

    def parameter(self, name: str) -> Quantity:
        """A parameter as it goes into formulas: by its name, unless its value shapes the model."""
        given = self.given(name)
        if not isinstance(symbol := given.expr, Sym) or symbol.value is None:
            return given
        for inner in inputs_of(symbol) if self._shaping else ():
            if isinstance(inner, Sym):
                self.pin(inner)
        if symbol in self.pinned:
            return replace(given, expr=as_number(symbol, given.dim))
        self._in_formulas.add(symbol)
        return given

    def gives_a_time(self, name: str) -> bool:
        """Whether the name is a parameter that has a unit of time, or that a question sets."""
        if name not in self.parameters:
            return False
        return not isinstance(self.parameters[name], Scalar) or self.given(name).dim == TIME

    def pin(self, parameter: Sym) -> None:
        self.pinned.add(parameter)
        self.stale |= parameter in self._in_formulas

    @contextmanager
    def shaping(self) -> Iterator[None]:
        """Read expressions whose values shape the model, such as counts."""
        before, self._shaping = self._shaping, True
        try:
            yield
        finally:
            self._shaping = before

    def note_count(self, *trees: Syntax) -> None:
        """Record that the names in these expressions, and those behind them, are whole numbers."""
        pending = [
            reference.path[0]
            for tree in trees
            for reference in references(tree)
            if len(reference.path) == 1
        ]
        while pending:
            if (name := pending.pop()) not in self.counts:
                self.counts.add(name)
                pending += self.names_behind(name)

    def names_behind(self, name: str) -> set[str]:
        """Whatever could be a name in a parameter's definition."""
        definition = self.parameters.get(name)
        source = definition.source if isinstance(definition, Deferred) else definition
        return names_in(source.text) if isinstance(source, Scalar) else set()


def as_number(parameter: Expr, dim: Dim) -> Expr:
    """A parameter's value. A plain number loses its %, so that it combines with other numbers."""
    value = with_values(parameter) if parameter.bulk < 20 else constant(parameter)
    return constant(value) if dim == NONE and isinstance(value, Num) and value.unit else value
