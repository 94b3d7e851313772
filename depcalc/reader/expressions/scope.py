"""What the names in one problem mean."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

from ...algebra.analysis.limits import is_singular, limit_in_parameters
from ...algebra.numbers import constant, evaluate, magnitude, sample
from ...algebra.shaping import watching
from ...algebra.signs import cancelled, taking_as_shares
from ...derivation.expr import (
    FALSE,
    INF,
    NONE,
    PI,
    RATE,
    TIME,
    TRUE,
    ZERO,
    Dim,
    Expr,
    Num,
    Sym,
    T,
    is_logical,
    rounded,
)
from ...derivation.text import plain_text
from ...derivation.walk import deep, inputs_of, is_opaque, with_values
from ...runtime.limits import require
from ...worksheet.clock import SECONDS, Clock
from ...worksheet.display import Display
from ...worksheet.plan import Plan
from ..errors import Place, Unanswerable, located, refusal
from ..trail import Trail
from ..yaml.nodes import Node, Pairs, Scalar, scalar
from .evaluator import Evaluator, Locals
from .parser import parse, unknown_function
from .quantity import Answer, Quantity
from .syntax import Literal, Operation, Reference, Syntax, canonical, names_in, references
from .units import KnownUnit, describe, find_unit

_CONSTANTS = {"pi": PI, "inf": INF, "infinity": INF, "infinite": INF, "true": TRUE, "false": FALSE}
_LONG = 5000  # nodes; a longer formula in symbols is derived, not typed, and has no 0/0
_EXAMPLES = {
    "a time": "8 h",
    "a rate": "0.001/h",
    "an amount of data": "10 kB",
    "a bandwidth": "100 Mbit/s",
}


class Host:
    """Answers for the measures, labels and other problems that expressions mention. This one knows of none."""

    def measure_names(self) -> list[str]:
        return []

    def is_measure(self, name: str) -> bool:
        return False

    def outranks(self, name: str, arguments: bool) -> bool:
        """Whether a question means a measure by this name, even if a parameter or a symbol has it too."""
        return False

    def label(self, name: str, place: Place) -> Answer | None:
        """The answer to the earlier question with this label, if there is one."""
        return None

    def is_label(self, name: str) -> bool:
        return False

    def asked(self) -> Collection[tuple[str, int]]:
        """The problem's own measures that its questions name, each with its number of arguments."""
        return ()

    def measure(self, reference: Reference, own: bool, names: Locals) -> Answer:
        raise Unanswerable("an answer cannot refer to a measure", "Give a number or a formula.")

    def lender(self, id: str) -> Lender:
        """Another problem as a unit of this one."""
        raise NotImplementedError


class Lender(Protocol):
    """A problem that stands for a unit of another, in whose names and unit of time it answers."""

    def measure(self, name: str, timed: bool) -> Expr: ...

    def recovers(self) -> bool: ...

    def unit_data(self) -> Mapping[str, Expr]: ...


@dataclass(frozen=True)
class Deferred:
    """A parameter whose formula is read elsewhere, once it is needed."""

    source: Scalar
    read: Callable[[], Quantity]


Definition = Node | Quantity | Deferred


class Scope:
    """`pinned` are the parameters whose values are known to shape the model. Their values stand for their names."""

    def __init__(
        self,
        node: Pairs,
        parameters: Mapping[str, Definition],
        clock: Clock,
        host: Host,
        pinned: set[Sym] | None = None,
    ) -> None:
        self.node, self.parameters, self.clock, self.host = node, parameters, clock, host
        self.pinned = set() if pinned is None else pinned
        self.stale = False  # a name was pinned after it had gone into a formula, so the work must be done again
        self._in_formulas: set[Expr] = set()
        self._shaping = False
        self.work = Plan(Display(clock))
        self.values: dict[str, Quantity] = {}  # the parameters that were used
        self.symbols: dict[str, Place] = {}  # names without a value, and where each first stood
        self.counts: set[str] = set()  # names that occur within a count
        self.shares: set[Expr] = set()  # symbols that the data show to be at most 1
        self.dims: dict[str, Dim] = {}  # what a name without a unit was used as
        self.conventions = self.work.conventions
        self.other_names: set[str] = set()  # such as a net's places
        self.reads_units = True
        self.stepwise = False  # t counts steps
        self._units: dict[str, Place] = {}
        self._bare_times = False
        self._trail = Trail("circular definition", "Give one of these names a value.")
        self._declared: dict[tuple[str, ...], dict[str, None]] = {}

    def declared(self, sections: tuple[str, ...]) -> dict[str, None]:
        """The names that are keys under some of the problem's sections."""
        if sections not in self._declared:
            groups = [
                group for section in sections if isinstance(group := self.node.get(section), Pairs)
            ]
            self._declared[sections] = {
                canonical(key.text.strip()): None for g in groups for key, _ in g.pairs
            }
        return self._declared[sections]

    def parse(self, source: Scalar, names: Locals | None = None, measures: bool = False) -> Syntax:
        def is_name(name: str) -> bool:
            if name in (names or ()):
                return True
            return name in self.parameters and not (
                measures and self.host.outranks(name, arguments=True)
            )

        return parse(
            source, is_name, self.host.is_measure if measures else lambda _: False, self.reads_units
        )

    def answer(self, source: Scalar, names: Locals | None = None) -> Answer:
        """The value of a question."""
        with self.in_force():
            answer = Evaluator(self, source, True).answer(
                self.parse(source, names, True), names or {}
            )
        return self._continued(answer, source) if isinstance(answer, Quantity) else answer

    def _continued(self, quantity: Quantity, source: Scalar) -> Quantity:
        """The value, or its limit where the formula reads 0/0 at the parameters' values."""
        expr = quantity.expr
        if expr.free and (expr.bulk > _LONG or is_opaque(expr, deep)) or not is_singular(expr):
            return quantity
        if (value := limit_in_parameters(expr)) is None:
            with located(source.place):
                evaluate(expr, sample(expr.free))
            return quantity
        self.work.warn(
            f"{source.place}: `{source.text}` reads 0/0 at these values, so its limit is taken"
        )
        return replace(quantity, expr=value)

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Work on this problem: what is known of its symbols holds, and its values are watched."""
        with watching(self.pin), taking_as_shares(self.shares):
            yield

    @property
    def display(self) -> Display:
        return Display(self.clock, self.work.usual)

    def warn(self, text: str) -> None:
        self.work.warn(text)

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

    def quantity(
        self,
        node: Node,
        dim: Dim | None = None,
        names: Locals | None = None,
        measures: bool = False,
    ) -> Quantity:
        """The value of an expression, which must have the dimension `dim` if one is given."""
        source = scalar(node)
        tree = self.parse(source, names, measures)
        with self.in_force():
            quantity = Evaluator(self, source, measures).quantity(tree, names or {})
        quantity = self._continued(replace(quantity, expr=cancelled(quantity.expr)), source)
        if dim is not None:
            if not quantity.fits(dim):
                raise WrongDimension(source, quantity.dim, dim)
            self._infer(tree, quantity, dim)
            if dim.time and quantity.bare and not quantity.expr.free and quantity.expr is not ZERO:
                self._bare_times = True
                self.conventions[
                    f"a time without a unit is in {self.clock.word}s, a rate per {self.clock.word}"
                ] = None
        if not quantity.expr.free:
            with located(source.place):
                evaluate(quantity.expr)
        return quantity

    def resolve(
        self, reference: Reference, source: Scalar, measures: bool, names: Locals
    ) -> Answer:
        name, place = reference.path[-1], source.at(reference.offset)
        if len(reference.path) > 1:
            return self.host.measure(reference, measures, names)
        taken = self.spelling(name) or name in self.symbols
        if measures and self.host.is_label(name):
            self._warn_of_label(name, place)
        if measures and taken and self.host.outranks(name, reference.args is not None):
            self.work.warn(measure_wins(name))
            return self.host.measure(reference, True, names)
        if reference.args is None and (known := self.spelling(name)):
            self._check_letter(known, place)
            return self._in_question(known, self.parameter(known), measures)
        if (
            measures
            and self.host.is_measure(name)
            and (reference.args is not None or name not in self.symbols)
        ):
            return self.host.measure(reference, True, names)
        if reference.args is not None:
            raise Unanswerable(
                *unknown_function(name, self.host.measure_names() if measures else [])
            )
        if name == "t":
            return Quantity(T, T.dim or NONE, slack=1)
        if name in _CONSTANTS:
            return Quantity(_CONSTANTS[name], bare=True)
        if measures and (earlier := self.host.label(name, place)) is not None:
            return earlier
        if len(name) > 1 and (unit := find_unit(name)) and unit.text:
            return Evaluator(self, source, False).literal(
                Literal(Fraction(1), Fraction(1), 1, 0, ((name, unit, 1),))
            )
        self.symbols.setdefault(name, place)
        self._check_letter(name, place)
        return self._in_question(name, Quantity(Sym(name), bare=True, slack=1), measures)

    def _warn_of_label(self, name: str, place: Place) -> None:
        if name in self.parameters or self.host.is_measure(name) and name not in self.symbols:
            winner = (
                "parameter"
                if name in self.parameters and not self.host.outranks(name, False)
                else "measure"
            )
            self.work.warn(
                f"{place}: `{name}` is the {winner} here, and not the earlier answer with that label"
            )

    def check_bare(self, number: Quantity, dim: Dim, shown_in: str, source: Scalar) -> None:
        """Warn of a number without a unit beside a time or a rate that is shown in another unit than it is read in."""
        if not number.bare or number.expr.free or not dim.time or shown_in in ("", self.clock.name):
            return
        if isinstance(size := magnitude(evaluate(number.expr)), float) or not size:
            return
        text, other = plain_text(rounded(size)), Clock(shown_in)
        read, meant = (
            f"{text} {c.word}s" if dim.time > 0 else f"{text} per {c.word}"
            for c in (self.clock, other)
        )
        unit = other.base_unit(dim).removeprefix("1")
        self.work.warn(
            f"{source.place}: {text} has no unit, so it is read as {read}, and not as {meant}; "
            f"if you mean that, write {text} {unit}"
        )

    def gives_a_time(self, name: str) -> bool:
        """Whether the name is a parameter that has a unit of time, or that a question sets."""
        if name not in self.parameters:
            return False
        return not isinstance(self.parameters[name], Scalar) or self.given(name).dim == TIME

    def spelling(self, name: str) -> str | None:
        """The parameter that a name stands for; D₁ is D_1 or D1, whichever is declared."""
        if name in self.parameters:
            return name
        stem = name.rstrip("0123456789")
        other = stem.removesuffix("_") if stem.endswith("_") else stem + "_"
        return (
            other + name[len(stem) :]
            if stem != name and other + name[len(stem) :] in self.parameters
            else None
        )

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

    def given(self, name: str) -> Quantity:
        """A parameter under its name."""
        if name in self.values:
            return self.values[name]
        given = self.parameters[name]
        if not isinstance(given, Quantity):
            with self._trail.entering(
                name, (given.source if isinstance(given, Deferred) else given).place
            ) as depth:
                require("nesting", depth / 10, "the chain of definitions")
                given = given.read() if isinstance(given, Deferred) else self.quantity(given)
        if not given.expr.free and not is_logical(given.expr):
            symbol = Sym(name, given.expr, None if given.bare else given.dim)
            given = replace(given, expr=symbol, slack=max(given.slack, given.bare))
        self.values[name] = given
        return given

    def _in_question(self, name: str, quantity: Quantity, question: bool) -> Quantity:
        dim = self.dims.get(name, NONE)
        return (
            Quantity(quantity.expr, dim, slack=1)
            if question and quantity.bare and dim != NONE
            else quantity
        )

    def note_unit(self, word: str, unit: KnownUnit, place: Place) -> None:
        if self.host.is_label(word):
            self.work.warn(
                f"{place}: after a number, `{word}` is a unit and not the label; write 2*{word} for a product"
            )
        if unit.convention:
            self.conventions[unit.convention] = None
        if unit.text:
            self._units.setdefault(word, place)
            if word in self.parameters or word in self.symbols or word in self.other_names:
                self._check_letter(word, place)

    def settle_units(self) -> None:
        """Show results in the unit of the data, where that is longer than the second and no number lacks a unit."""
        used = [unit.text for word in self._units if (unit := find_unit(word)) and unit.dim.time]
        if (
            used
            and self.clock.name == "s"
            and not self._bare_times
            and all(SECONDS.get(u, 0) > 1 for u in used)
        ):
            self.work.usual = min(used, key=SECONDS.__getitem__)

    def _check_letter(self, name: str, place: Place) -> None:
        if name in self._units:
            unit = find_unit(name)
            spelled = {
                "s": "seconds",
                "h": "hours",
                "d": "days",
                "year": "years",
                "B": "bytes",
            }.get(unit.text if unit else "")
            remedy = f"Write 2*{name} for a product" + (
                f", or 2 {spelled} for the unit." if spelled else ", or rename it."
            )
            raise refusal(
                self._units[name], f"`{name}` is both a unit and a name in this problem", remedy
            )

    def note_count(self, *trees: Syntax) -> None:
        """Record that the names in these expressions, and those that define them, are whole numbers."""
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

    def _infer(self, tree: Syntax, quantity: Quantity, dim: Dim) -> None:
        """Work out the dimension of the one name without a unit in a product."""
        factors = tree.args if isinstance(tree, Operation) and tree.name == "*" else (tree,)
        loose = []
        for factor in factors:
            inverse = isinstance(factor, Operation) and factor.name == "inverse"
            inner = factor.args[0] if isinstance(factor, Operation) and inverse else factor
            if isinstance(inner, Reference) and len(inner.path) == 1:
                name = inner.path[0]
                if name in self.symbols or name in self.values and self.values[name].bare:
                    loose.append((name, -1 if inverse else 1))
        if dim == RATE and len(loose) > 1:
            loose = [(name, sign) for name, sign in loose if name.startswith(("lambda", "mu"))]
        elif quantity.slack > 1:
            return
        if len(loose) == 1:
            self.dims.setdefault(loose[0][0], NONE.times(dim.times(quantity.dim, -1), loose[0][1]))


def measure_wins(name: str) -> str:
    return (
        f"`{name}` is a measure and also a name in the problem: the model's keys mean the name, and a question means "
        "the measure. Rename it to ask for its own value"
    )


def as_number(parameter: Expr, dim: Dim) -> Expr:
    """A parameter's value. A plain number loses its %, so that it combines with other numbers."""
    value = with_values(parameter) if parameter.bulk < 20 else constant(parameter)
    return constant(value) if dim == NONE and isinstance(value, Num) and value.unit else value


class WrongDimension(Unanswerable):
    def __init__(self, source: Scalar, found: Dim, wanted: Dim) -> None:
        example = _EXAMPLES.get(describe(wanted))
        remedy = f"Give it a unit such as in {example}." if example else "Remove the unit."
        super().__init__(
            f"`{source.text}` is {describe(found)}, but {describe(wanted)} belongs here", remedy
        )
        self.inverse = found.times(wanted) == NONE
