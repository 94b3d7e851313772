"""Puts the working of a problem into one unit of time, and into bytes.

Only the look of a number changes. Data stay as they were written where they are stated, and an
answer is in the unit that its reader would choose.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ...derivation.expr import NONE, RATE, TIME, Dim, Expr, Named, Num, Series, Sym, T, Unit
from ...derivation.mapping import formulas_of, in_block, in_outcome, in_prose, replacing
from ...derivation.results import Outcome
from ...derivation.steps import Block, Equation, Step, Table
from ...derivation.walk import nodes, surface
from ..clock import SECONDS, Clock
from ..display import LONG, in_unit
from .dimensions import Mismatch, agreed, dimension

_SMALL_ANSWER = Fraction(1, 10)  # in the data's unit; below this, a shorter unit reads better


class OneUnit:
    """The unit for these steps: that of their data, unless some number is printed without one.

    Such a number is in the clock's unit, and so is a symbol.
    """

    def __init__(self, steps: Sequence[Step], clock: Clock, keeps_clock: bool) -> None:
        self.clock = clock
        blocks = [block for step in steps for block in step.blocks]
        printed = _printed(formulas_of(blocks))
        self._data_units = {
            word
            for node in printed
            if (unit := _unit_of(node)) and unit.is_written
            for word in re.findall(r"\w+", unit.text)
            if word in SECONDS
        }
        self.usual = clock.name if keeps_clock else self._usual()
        self.time = self.usual
        if self.time != clock.name and _has_bare_numbers(blocks, printed):
            self.time = clock.name
        self._converted: dict[Expr, Expr] = {}
        self._stated: set[Expr] = set()
        self._working = replacing(lambda node: self._in_working_unit(node, data_too=True))
        self._stating = replacing(lambda node: self._in_working_unit(node, data_too=False))
        self._answering = replacing(self._in_answer_unit)

    def _usual(self) -> str:
        """The clock's unit if the data lie around it, else the nearest of theirs, from seconds."""
        names = sorted(self._data_units, key=SECONDS.__getitem__)
        if not names or SECONDS[names[0]] <= self.clock.seconds <= SECONDS[names[-1]]:
            return self.clock.name
        nearest = names[0] if SECONDS[names[0]] > self.clock.seconds else names[-1]
        return nearest if SECONDS[nearest] >= 1 else "s"

    def _in_working_unit(self, node: Expr, data_too: bool) -> Expr | None:
        if isinstance(node, Series):
            return replace(node, term=self._working(node.term))
        if not isinstance(node, Num) or (unit := node.unit) is None:
            return None
        if unit.dim == NONE:  # a percentage
            return replace(node, unit=None) if data_too else node
        working = self.clock.unit(unit.dim, self.time)
        converted = in_unit(node, working)
        if unit.is_written and unit.scale != working.scale:
            self._converted[node] = converted
        return converted if data_too or not unit.is_written else node

    def _in_answer_unit(self, node: Expr) -> Expr | None:
        if not isinstance(node, Num) or (unit := _unit_of(node)) is None:
            return None
        if unit.is_written or unit.dim not in (TIME, RATE):
            return node
        usual = self.clock.unit(unit.dim, self.usual)
        readable = self.clock.readable(node.value, unit.dim, self.usual) or usual
        is_near = _SMALL_ANSWER <= abs(node.value) / usual.scale < 1
        return in_unit(
            node, usual if is_near and readable.text not in self._data_units else readable
        )

    def in_step(self, step: Step) -> Step:
        blocks = tuple(self._in_block(block, step) for block in step.blocks)
        section = step.section
        if section is not None and section.lead:
            section = replace(section, lead=in_prose(section.lead, self._stating))
        return replace(step, blocks=blocks, section=section)

    def _in_block(self, block: Block, step: Step) -> Block:
        if not isinstance(block, Equation):
            is_working = isinstance(block, Table) or step.id == "answer"
            is_working &= not step.is_description and step.id != "sweep"
            return in_block(block, self._working if is_working else self._stating)
        if block.boxed and isinstance(block.sides[-1], Num):
            return self._boxed(block)
        sides = [self._working(side) for side in block.sides]
        datum = block.sides[1]
        is_datum = isinstance(datum, Num) and datum.unit is not None and datum.unit.is_written
        if is_datum and block.relation == "=" and _is_name(block.sides[0]):
            sides.insert(1, datum)
            self._stated.add(datum)
        block = replace(block, sides=_distinct(sides))
        return block if _numbers_agree(block) else self._without_units(block)

    def _boxed(self, box: Equation) -> Equation:
        """The answer in its own unit, after the working one where converting takes a calculator."""
        *left, value = box.sides
        working, answer = self._working(value), self._answering(value)
        units = [_unit_of(number) for number in (working, answer)]
        is_plain = not (units[0] and units[1]) or _is_power_of_ten(units[0].scale / units[1].scale)
        numbers = (answer,) if is_plain else (working, answer)
        return replace(box, sides=(*map(self._working, left), *numbers))

    def _without_units(self, equation: Equation) -> Equation:
        """A line in which some times or rates have no unit has none at all, and names it beside."""

        def bare(node: Expr) -> Expr | None:
            return replace(node, unit=None) if isinstance(node, Num) and _unit_of(node) else None

        unit = _unit_of(equation.sides[-1])
        note = equation.note
        if unit is not None:
            words = _in_words(unit.dim, self.clock)
            note = (*note, f", {words}") if note else (words,)
        return replace(
            equation, sides=_distinct(list(map(replacing(bare), equation.sides))), note=note
        )

    def in_outcome(self, outcome: Outcome) -> Outcome:
        shown = in_outcome(
            outcome, self._answering if _is_numeric(outcome) else self._stating
        ).shown
        remark = outcome.remark
        if isinstance(remark, tuple) and remark and _looks_alike(remark[-1], shown):
            remark = remark[:-2]
        return replace(outcome, shown=shown, remark=remark)

    def conversions(self) -> list[tuple[Expr, Expr]]:
        """The data that the steps have in another unit, and do not convert where they stand."""
        return [pair for pair in self._converted.items() if pair[0] not in self._stated]

    def in_words(self) -> str:
        dims = [unit.dim for datum, _ in self.conversions() if (unit := _unit_of(datum))]
        words = [f"{Clock(self.time).word}s"] if any(dim.time for dim in dims) else []
        return " and ".join([*words, "bytes"] if any(dim.data for dim in dims) else words)


def _unit_of(node: Expr) -> Unit | None:
    """The unit of a number that has a dimension."""
    return node.unit if isinstance(node, Num) and node.unit and node.unit.dim != NONE else None


def _is_name(side: Expr) -> bool:
    return isinstance(side, Named | Sym)


def _is_numeric(outcome: Outcome) -> bool:
    return not isinstance(outcome.shown, Expr) or isinstance(outcome.shown, Num)


def _looks_alike(first: object, second: object) -> bool:
    if not (isinstance(first, Num) and isinstance(second, Num) and first.unit and second.unit):
        return first is second
    return (first.value, first.unit.text) == (second.value, second.unit.text)


def _distinct(sides: list[Expr]) -> tuple[Expr, ...]:
    """Without a side that repeats the one before it; an equation keeps two."""
    kept = [side for i, side in enumerate(sides) if not i or not _looks_alike(side, sides[i - 1])]
    return tuple(kept if len(kept) > 1 else sides)


def _is_power_of_ten(ratio: Fraction) -> bool:
    return f"{ratio.numerator}{ratio.denominator}".replace("0", "") == "11"


def _in_words(dim: Dim, clock: Clock) -> str:
    known = {TIME: f"in {clock.word}s", RATE: f"per {clock.word}"}
    return known.get(dim, f"in {clock.base_unit(dim)}")


def _printed(formulas: list[Expr]) -> set[Expr]:
    """Every part that can be seen, the arguments of functions included."""
    seen: set[Expr] = set()

    def parts(node: Expr) -> Sequence[Expr]:
        if node in seen:
            return ()
        return node.args if isinstance(node, Named) else surface(node)

    for formula in formulas:
        if formula.size <= LONG:
            seen.update(list(nodes(formula, parts)))
    return seen


def _has_bare_numbers(blocks: Sequence[Block], printed: set[Expr]) -> bool:
    if any(isinstance(node, Sym) and node.value is None and node is not T for node in printed):
        return True
    equations = (block for block in blocks if isinstance(block, Equation))
    return not all(_agree(side for side in e.sides if side.size <= LONG) for e in equations)


def _numbers_agree(equation: Equation) -> bool:
    """Whether the dimensions hold in the sides with numbers put in, of which one has a unit."""
    sides = [side for side in equation.sides if side.size <= LONG]
    parts = {side: list(nodes(side, surface)) for side in sides}
    if not any(_unit_of(node) for side in sides for node in parts[side]):
        return True
    return _agree(side for side in sides if not any(map(_is_name, parts[side])))


def _agree(sides: Iterator[Expr]) -> bool:
    try:
        agreed(map(dimension, sides))
    except Mismatch:
        return False
    return True
