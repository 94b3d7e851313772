"""Works out a value before the line that puts it in, if the solution has not printed it yet.

That happens where a quantity was found in symbols, or where a changed copy repeats no formula.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ...derivation.expr import Expr, Named, Num
from ...derivation.mapping import formulas_of
from ...derivation.steps import Block, Equation, Step
from ...derivation.walk import in_full, is_input, is_opaque, nodes, surface
from ..display import Display

_LONGEST = 70  # nodes of a formula that is worked out
_MOST = 6  # lines before one equation


def with_origins(steps: Sequence[Step], display: Display) -> tuple[Step, ...]:
    """Only the problem's own steps are changed, since another's may be in another unit of time."""
    printed = {Fraction(0), Fraction(1)}
    worked: set[Expr] = set()

    def missing(formulas: Sequence[Expr]) -> Iterator[Equation]:
        for name in (in_full(node) for formula in formulas for node in nodes(formula, surface)):
            if isinstance(name, Named) and name not in worked and _can_be_worked_out(name):
                worked.add(name)
                form, value = display.final(name), display.value(name)
                if isinstance(value, Num) and value.value not in printed and form not in formulas:
                    yield from missing([form])
                    yield _line(display, name, form)

    def completed(block: Block, step: Step) -> Iterator[Block]:
        if block.full or step.full:
            yield block
            return
        if isinstance(block, Equation) and _puts_in_values(block) and not step.source:
            lines = list(missing(block.sides[1:]))
            yield from lines if len(lines) <= _MOST else ()
        formulas = block.sides[-1:] if isinstance(block, Equation) else formulas_of([block])
        printed.update(formula.value for formula in formulas if isinstance(formula, Num))
        if isinstance(block, Equation) and isinstance(block.sides[-1], Num):
            worked.add(block.sides[0])
        yield block

    return tuple(
        replace(step, blocks=tuple(new for block in step.blocks for new in completed(block, step)))
        for step in steps
    )


def _puts_in_values(equation: Equation) -> bool:
    return len(equation.sides) > 2 and isinstance(equation.sides[-1], Num)


def _can_be_worked_out(name: Named) -> bool:
    form = name.short or name.value
    is_formula = 1 < form.size <= _LONGEST and not is_opaque(form)
    return is_formula and not name.free and not is_input(name)


def _line(display: Display, name: Named, form: Expr) -> Equation:
    sides = dict.fromkeys((name, form, display.put_in(form), display.value(name)))
    return Equation(tuple(sides))
