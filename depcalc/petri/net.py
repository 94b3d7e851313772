"""One net as the file gives it: places, and transitions whose parts are formulas in the places."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass

from ..algebra.shaping import decides
from ..derivation.expr import COMPARISONS, NONE, ONE, RATE, Call, Dim, Expr, Sym, T, add
from ..derivation.walk import nodes
from ..reader.errors import Collector, Place, located, nearest, refusal, suggestion
from ..reader.expressions.quantity import Quantity
from ..reader.expressions.scope import Scope
from ..reader.expressions.syntax import canonical
from ..reader.schema.amounts import Count, needs_values
from ..reader.schema.shapes import Either, Fields, ListOf, MapOf, Nested, Record, Shape, Text
from ..reader.yaml.nodes import Scalar

_ARCS = Either(ListOf(Text(), empty=True), MapOf(Text(), identifiers=True))
_STATEMENTS = ListOf(Nested("statement", lambda: STATEMENT), empty=True)
STATEMENT: Either = Either(
    Text(),
    Record(
        {
            "if": (Text(), "a condition"),
            "then": (_STATEMENTS, "if it holds"),
            "else": (_STATEMENTS, "if not"),
        },
        ("if",),
    ),
)
_EFFECTS: dict[str, tuple[Shape, str]] = {
    "to": (_ARCS, "the places that get tokens: a place, a list, or {place: count}"),
    "do": (_STATEMENTS, "statements such as `p = 0` or `p += 1`"),
}
_TRANSITION = Record(
    {
        "rate": (Text(), "of a timed transition: the total rate in the marking"),
        "weight": (Text(), "of an immediate transition"),
        "priority": (Count(0), "of an immediate transition; higher first, and 1 unless given"),
        "from": (_ARCS, "the places that must give tokens"),
        "inhibit": (_ARCS, "the places that disable it, at that count or more"),
        "when": (Text(), "a guard"),
        "cases": (
            ListOf(
                Record({"probability": (Text(), "of this outcome")} | _EFFECTS, ("probability",))
            ),
            "outcomes",
        ),
    }
    | _EFFECTS
)
NET_KEYS: dict[str, tuple[Shape, str]] = {
    "places": (MapOf(Count(0), identifiers=True), "each with its initial tokens"),
    "transitions": (MapOf(_TRANSITION), "each with a `rate` or a `weight`"),
}
_ASSIGNMENT = re.compile(r"([^=+\-−:<>!]+?)\s*(?:([+\-−]?|:)=(?!=)|(\+\+|--)$)")

Arcs = Mapping[str, Expr]


def tokens(name: str) -> Sym:
    """The number of tokens in a place, as it stands in formulas."""
    return Sym(name, None, NONE)


def places_in(expr: Expr) -> set[str]:
    return {symbol.name for symbol in expr.free if symbol.dim == NONE}


def symbols_in(expr: Expr) -> frozenset[Sym]:
    return frozenset(symbol for symbol in expr.free if symbol.dim is None or symbol is T)


_LESSER = re.compile(r"\bmin\(\s*([^\W\d]\w*)\s*,\s*([^\W\d]\w*)\s*\)")
_THRESHOLD = re.compile(
    r"(?:^|\band|\bor)\s*([^\W\d]\w*)\s*[<>=≤≥]+\s*([^\W\d]\w*)\s*(?=$|and\b|or\b)"
)


@dataclass(frozen=True)
class Assignment:
    place: str
    value: Expr
    adds: bool


@dataclass(frozen=True)
class Branch:
    test: Expr
    then: tuple[Statement, ...]
    otherwise: tuple[Statement, ...]


Statement = Assignment | Branch


@dataclass(frozen=True)
class Case:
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
    effect: Case
    cases: tuple[Case, ...]

    def formulas(self) -> Iterator[Expr]:
        """Whatever it reads, apart from its rate."""
        yield from (*self.takes.values(), *self.inhibit.values(), *filter(None, [self.guard]))
        for case in (self.effect, *self.cases):
            yield from (case.probability, *case.gives.values())
            pending = list(case.statements)
            for statement in pending:
                if isinstance(statement, Branch):
                    yield statement.test
                    pending += [*statement.then, *statement.otherwise]
                else:
                    yield statement.value
                    yield from [] if statement.adds else [tokens(statement.place)]


@dataclass(frozen=True, eq=False)
class Net:
    name: str
    places: Fields
    transitions: tuple[Transition, ...]


class NetReader:
    def __init__(self, scope: Scope, name: str, fields: Fields) -> None:
        self.scope, self.name, self.fields = scope, name, fields
        for key in NET_KEYS:
            if key not in fields:
                raise refusal(
                    fields.place, f"the key `{key}` is missing", f"Add `{key}`: {NET_KEYS[key][1]}."
                )
        self.places: Fields = fields["places"]
        self.names = {place: Quantity(tokens(place), bare=True) for place in self.places}
        scope.other_names.update(self.names)

    def read(self) -> Net:
        errors, transitions = Collector(), []
        for place in self.places:
            if place in self.scope.parameters:
                errors.add(
                    self.places.at(place),
                    f"`{place}` is both a place and a parameter",
                    "Rename one.",
                )
        for name, fields in self.fields["transitions"].items():
            with errors.collecting():
                transitions.append(self._transition(name, fields))
        errors.check()
        return Net(self.name, self.places, tuple(transitions))

    def _formula(self, source: Scalar, dim: Dim = NONE, symbolic: bool = False) -> Expr:
        return marking_formula(self.scope, source, self.names, dim, symbolic)

    def _place(self, text: str, at: Place) -> str:
        if (name := canonical(text.strip())) not in self.places:
            raise refusal(at, f"unknown place `{text}`", suggestion(name, self.places))
        return name

    def _arcs(self, given: list[Scalar] | Fields | None) -> dict[str, Expr]:
        if isinstance(given, Fields):
            for count in given.values():
                self.scope.note_count(self.scope.parse(count, self.names))
            return {
                self._place(name, given.at(name)): self._formula(count)
                for name, count in given.items()
            }
        names = [self._place(item.text, item.place) for item in given or ()]
        return {name: add([ONE] * names.count(name)) for name in names}

    def _statements(self, given: list[Scalar | Fields] | None) -> tuple[Statement, ...]:
        statements: list[Statement] = []
        for item in given or ():
            if isinstance(item, Fields):
                statements.append(
                    Branch(
                        self._formula(item["if"]),
                        self._statements(item.get("then")),
                        self._statements(item.get("else")),
                    )
                )
            elif match := _ASSIGNMENT.match(item.text):
                sign = match[2] or match[3] or ":"
                value = ONE if match[3] else self._formula(item.part(match.end()))
                statements.append(
                    Assignment(
                        self._place(match[1], item.place),
                        value if sign[0] in "+:" else -value,
                        sign != ":",
                    )
                )
            else:
                raise refusal(
                    item.place,
                    f"cannot read the statement `{item.text}`",
                    "Write p = 0, p += 1 or p -= 1.",
                )
        return tuple(statements)

    def _case(self, fields: Fields) -> Case:
        probability = (
            self._formula(fields["probability"], symbolic=True) if "probability" in fields else ONE
        )
        return Case(probability, self._arcs(fields.get("to")), self._statements(fields.get("do")))

    def _transition(self, name: str, fields: Fields) -> Transition:
        timed = fields.one_of("rate", "weight", required=True) == "rate"
        fields.forbid(["priority"] * timed, "to a timed transition")
        return Transition(
            name,
            fields.place,
            self._formula(fields["rate"], RATE, True)
            if timed
            else self._formula(fields["weight"], NONE, True),
            None if timed else fields.get("priority", 1),
            self._arcs(fields.get("from")),
            self._arcs(fields.get("inhibit")),
            self._formula(fields["when"]) if "when" in fields else None,
            self._case(fields),
            tuple(map(self._case, fields.get("cases", ()))),
        )


def _token_counts(text: str, places: Mapping[str, Quantity]) -> list[str]:
    """The names that are compared with a place, and so count tokens."""
    pairs = [
        pair
        for pair in _THRESHOLD.findall(text) + _LESSER.findall(text)
        if any(n in places for n in pair)
    ]
    return [name for pair in pairs for name in map(canonical, pair) if name not in places]


def marking_formula(
    scope: Scope,
    source: Scalar,
    names: Mapping[str, Quantity],
    dim: Dim | None = NONE,
    symbolic: bool = False,
) -> Expr:
    """A formula in the places. Even if it may be `symbolic`, no symbol may decide which markings exist."""
    with located(source.place):
        with nullcontext() if symbolic else scope.shaping():
            expr = scope.quantity(source, dim, names).expr
        scope.counts.update(_token_counts(source.text, names))
        deciding = [
            n
            for n in nodes(expr)
            if isinstance(n, Call) and n.name in (*COMPARISONS, "min", "max", "ceil", "floor")
        ]
        for part in [T] if T in expr.free else deciding if symbolic else [expr]:
            decides(part)
            if unknown := sorted(symbols_in(part), key=lambda symbol: symbol.name):
                error = needs_values(add(unknown), "this")
                close = nearest(unknown[0].name, names, 0.7)
                error.remedy = f"Did you mean the place `{close}`?" if close else error.remedy
                raise error
    return expr
