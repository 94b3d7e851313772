"""The sheet on which a solver writes. A quantity is computed by defining it, so the steps are the computation."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeVar

from ..derivation.diagrams import Diagram
from ..derivation.expr import NONE, ZERO, Call, Curve, Dim, Expr, Named, Num, Series, Sym, T, Unit, is_logical
from ..derivation.steps import Block, Cell, Equation, Figure, Paragraph, Piece, Step, Table, Tag
from ..derivation.walk import deep, fold, inputs_of, is_input, is_opaque, nodes, rebuild, substitute, surface, unfold
from .clock import Clock
from .limits import is_singular, limit_at
from .numbers import constant, evaluate
from .rational import simplify
from .shaping import vanishes
from .signs import cancelled, is_zero

LONG = 260  # nodes; a longer formula is printed only with --steps full
_TOO_LONG = 20_000
_PUT_IN = 70
_LINES = 24
R = TypeVar("R")


@dataclass
class _Draft:
    id: str
    title: str
    full: bool
    blocks: list[Block] = field(default_factory=list)


class Worksheet:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.usual: str | None = None  # a longer unit of time, if the problem's data are all in one
        self.warnings: list[str] = []
        self._drafts: list[_Draft] = []
        self._written: set[Hashable] = set()

    def step(self, id: str, title: str, *text: Piece, full: bool = False) -> None:
        """Begin a step."""
        self._drafts.append(_Draft(id, title, full))
        if text:
            self.say(*text)

    def add(self, block: Block) -> None:
        self._drafts[-1].blocks.append(block)

    def say(self, *text: Piece, full: bool = False) -> None:
        self.add(Paragraph(text, full))

    def lead(self, *text: Piece) -> None:
        """Put a paragraph at the start of the current step."""
        self._drafts[-1].blocks.insert(0, Paragraph(text))

    def extend(self, *text: Piece) -> None:
        """Continue the paragraph just written, or else begin one."""
        blocks = self._drafts[-1].blocks
        if blocks and isinstance(last := blocks[-1], Paragraph):
            blocks[-1] = replace(last, text=last.text + text)
        elif text:
            self.say(text[0].lstrip() if isinstance(text[0], str) else text[0], *text[1:])

    def is_repeat(self, key: Hashable) -> bool:
        """Whether this was asked before, so that a thing is shown only once."""
        known = key in self._written
        self._written.add(key)
        return known

    def is_at(self, id: str, title: str) -> bool:
        """Whether the current step is this one."""
        return bool(self._drafts) and (self._drafts[-1].id, self._drafts[-1].title) == (id, title)

    def draw(self, diagram: Diagram, caption: str = "") -> None:
        self.add(Figure(diagram, caption))

    def table(self, header: Sequence[Cell], rows: Iterable[Sequence[Cell]], full: bool = False) -> None:
        self.add(Table(tuple(header), tuple(map(tuple, rows)), full))

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def equation(
        self, *sides: Expr, relation: str = "=", tagged: bool = False, note: Sequence[Piece] = (), full: bool = False
    ) -> Tag:
        """Write the sides, leaving out repetitions and those too long to read."""
        tag = Tag()
        distinct = list(dict.fromkeys(sides))
        short = [side for side in distinct if side.size <= LONG]
        if len(short) > 1 and short[0] is distinct[0]:
            self.add(Equation(tuple(short), relation, tag if tagged else None, tuple(note), full=full))
        if len(short) < len(distinct):
            notice = Paragraph(("Formulas too long to read are left out; --steps full or JSON has them.",))
            if not full and notice not in self._drafts[-1].blocks:
                self.add(notice)
            long = [side for side in distinct[1:] if LONG < side.size <= _TOO_LONG]
            if long and distinct[0].size <= _TOO_LONG:
                self.add(Equation((distinct[0], *long), relation, full=True))
        return tag

    def number(self, expr: Expr, dim: Dim | None = NONE) -> Expr:
        """The value as one number in a readable unit, or the formula itself while symbols remain."""
        if expr.free:
            return expr
        if isinstance(expr, Num) and expr.unit is not None:
            return expr
        value = constant(expr)
        if not isinstance(value, Num) or (unit := self.clock.readable(value.value, dim, self.usual)) is None:
            return value
        return in_unit(value, unit)

    def value(self, quantity: Expr) -> Expr:
        """A named quantity's number, or its formula while symbols remain."""
        if not isinstance(quantity, Named | Sym):
            return self.number(quantity)
        if quantity.free:
            return self.final(quantity)
        inner: Expr = quantity
        if isinstance(quantity, Named) and isinstance(quantity.short, Num) and quantity.short.unit:
            return quantity.short
        while (meaning := inner.meaning()) is not None:
            inner = meaning
        return inner if isinstance(inner, Num) and inner.unit else self.number(quantity, quantity.dim)

    def put_in(self, formula: Expr) -> Expr:
        """The formula with the value of each name in its place."""

        def combine(node: Expr, parts: list[Expr]) -> Expr:
            if isinstance(node, Named | Sym) and not node.free:
                return self.value(node)
            return rebuild(node, parts, tidy=False)

        return fold(formula, combine, surface)

    def final(self, quantity: Expr) -> Expr:
        """A named quantity's simplified form if that can be read, else its definition."""
        if not isinstance(quantity, Named):
            return quantity
        return quantity.short if quantity.short is not None and quantity.short.size <= LONG else quantity.value

    def state(
        self, quantity: Named, *forms: Expr, note: Sequence[Piece] = (), full: bool = False, relation: str = "="
    ) -> Named:
        """Write name = forms = values put in = result. Without forms, the quantity's own two are written."""
        own = (quantity.value, quantity.short or quantity.value)
        sides = [form for form in dict.fromkeys(forms or own) if not is_opaque(form)]
        if not quantity.free and not is_logical(quantity):
            number = self.value(quantity)
            plain = [side for side in sides[::-1] if side.size <= _PUT_IN and not _has_limits(side)]
            if plain and not isinstance(sides[-1], Num):
                sides.append(
                    self.put_in(
                        min((s for s in plain if s.size > 1 or s is sides[-1]), key=lambda s: s.size, default=plain[0])
                    )
                )
            while sides and isinstance(last := sides[-1], Num) and not (last.unit or _simple_fraction(last)):
                sides.pop()
            if not (sides and isinstance(last := sides[-1], Num) and last.unit):
                sides.append(number)
        self.equation(quantity, *sides, note=note, full=full, relation=relation)
        self._written.add(quantity)
        return quantity

    def define(
        self, base: str, sub: str, formula: Expr, dim: Dim | None = NONE, note: str = "", role: str = ""
    ) -> Named:
        """Name a formula and work it out: to a number, or to its simplest form while symbols remain."""
        return self.work_out(Named(base, sub, formula, dim, role=role), note)

    def work_out(self, quantity: Named, note: str = "") -> Named:
        if quantity.free and not (value := cancelled(quantity.value)).free:
            return self.state(replace(quantity, value=value), quantity.value, value, note=(note,) if note else ())
        if quantity.free and T not in quantity.free:
            simple, written = simplify(quantity.value), unfold(quantity.value)
            if simple.size < written.size or written is not quantity.value and simple.size <= min(60, 2 * written.size):
                quantity = replace(quantity, short=simple)
        return self.state(quantity, note=(note,) if note else ())

    def given(self, base: str, sub: str, value: Expr, dim: Dim = NONE) -> Expr:
        """A datum under a name. A name of the user's, or a formula in symbols, stands for itself."""
        if vanishes(value):
            return ZERO
        if is_input(value) or value.free:
            return value
        return Named(base, sub, value, dim, role="given")

    def at(self, function: Expr, time: Expr) -> Expr:
        """A function of t at one time, with the values of the named functions that it is made of."""
        if time is T:
            return function
        result = substitute(function, {T: time})
        if result in self._written or not isinstance(result, Named) or result is function:
            return result
        self.step(
            "evaluate", "Put in the time", "At ", T, " = ", self.value(time) if isinstance(time, Sym) else time, ":"
        )
        if _is_singular_at(function, time) and (value := limit_at(function, T, time)) is not None:
            self.extend(" the formula has no value there, so take its limit as t falls to that time.")
            limit = replace(result, value=value, short=None, guard=None, absorbs=inputs_of(result))
            return self.state(limit, note=("limit",))
        own = nodes(function, lambda node: () if isinstance(node, Named) and node.role == "borrowed" else deep(node))
        parts = [n for n in own if isinstance(n, Named) and T in n.free and n is not function]
        for part in parts if len(parts) <= _LINES and not result.free else ():
            value = substitute(part, {T: time})
            if isinstance(value, Named) and value not in self._written:
                self.state(value, self._for_numbers(value))
        if not time.free:
            curves = [node for node in nodes(result) if isinstance(node, Curve)]
            for method in dict.fromkeys(c.source.method(Fraction(evaluate(c.time))) for c in curves):
                self.say(method)
        return self.state(result, self.final(result) if result.free else self._for_numbers(result))

    def _for_numbers(self, quantity: Named) -> Expr:
        """The form to put numbers into: the definition, if its named parts have just been given theirs."""
        parts = [n for n in nodes(quantity.value, surface) if isinstance(n, Named) and not is_input(n)]
        known = quantity.role != "borrowed" and all(part in self._written for part in parts)
        return quantity.value if known else self.final(quantity)

    def box(self, quantity: Expr, answer: Expr, relation: str) -> bool:
        """Mark the answer, if the current step has the equation that defines it."""
        blocks = self._drafts[-1].blocks if self._drafts else []
        found = [
            (i, b) for i, b in enumerate(blocks) if isinstance(b, Equation) and not b.full and b.sides[0] is quantity
        ]
        if not found:
            return False
        place, last = found[-1]
        if last.boxed:
            return True
        rest = last.sides[:-1] if last.sides[-1] is answer and (quantity.free or len(last.sides) == 2) else last.sides
        boxed = Equation((quantity, answer), relation, boxed=True, note=last.note if len(rest) < 2 else ())
        blocks[place : place + 1] = [replace(last, sides=rest), boxed] if len(rest) > 1 else [boxed]
        return True

    @contextmanager
    def tentatively(self) -> Iterator[None]:
        """Take back what was written if the block fails."""
        count, written = len(self._drafts), set(self._written)
        length = len(self._drafts[-1].blocks) if count else 0
        try:
            yield
        except Exception:
            del self._drafts[count:]
            if count:
                del self._drafts[-1].blocks[length:]
            self._written = written
            raise

    def include(self, steps: Iterable[Step], prefix: str = "") -> None:
        """Copy in steps from another sheet."""
        for step in steps:
            self._drafts.append(_Draft(step.id, prefix + step.title, step.full, list(step.blocks)))

    def steps(self) -> tuple[Step, ...]:
        return tuple(Step(d.id, d.title, tuple(d.blocks), d.full) for d in self._drafts if d.blocks)


def in_unit(number: Num, unit: Unit) -> Num:
    return replace(number, style="rounded" if number.rough else "decimal", unit=unit)


def _is_singular_at(function: Expr, time: Expr) -> bool:
    """Only t = 0 hides a singularity from substitution. A formula in symbols is tried only if that is quick."""
    value = substitute(function, {T: time})
    if value.free and (value.bulk > _TOO_LONG or is_opaque(value, deep)):
        return False
    return is_singular(function, {T: time}) if is_zero(time) else is_singular(value)


def _has_limits(formula: Expr) -> bool:
    """Whether it has a sum or an integral, into which no numbers can be put."""
    return any(isinstance(n, Series) or isinstance(n, Call) and n.name == "integral" for n in nodes(formula, surface))


def _simple_fraction(number: Num) -> bool:
    return number.style == "fraction" and 1 < number.value.denominator <= 1000


def abridged(rows: Sequence[R], most: int = 14) -> list[R | None]:
    """The rows, or the first and last few with None for the gap."""
    return list(rows) if len(rows) <= most else [*rows[: most // 2], None, *rows[-3:]]


def gap(columns: int) -> tuple[Cell, ...]:
    return ("…",) * columns


def listed(items: Sequence[Piece], word: str = "and") -> list[Piece]:
    """a, b and c"""
    pieces: list[Piece] = []
    for i, item in enumerate(items):
        pieces += [item] if i == 0 else [f" {word} " if i == len(items) - 1 else ", ", item]
    return pieces


def joined(items: Sequence[str], word: str = "and", most: int = 12) -> str:
    shown = list(items) if len(items) <= most else [*items[: most - 2], f"{len(items) - most + 2} more"]
    return "".join(map(str, listed(shown, word)))
