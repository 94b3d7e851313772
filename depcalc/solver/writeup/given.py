"""The first step of a solution."""

from dataclasses import replace

from ...derivation.expr import Expr, Num, Sym
from ...derivation.steps import Paragraph, Piece, Step
from ...worksheet.display import Display
from ...worksheet.finish.units import OneUnit
from ...worksheet.plan import steps_of
from ...worksheet.sheet import Worksheet, abridged
from ..session import Context

_LISTED = 24


def given_step(context: Context) -> tuple[Step, ...]:
    """The parameters and the conventions that the derivation has used."""
    scope = context.scope
    work = Worksheet(scope.display)
    work.step("given", "Given")
    for name in abridged(list(scope.values), _LISTED):
        if name is None:
            work.say("…")
            continue
        symbol = scope.values[name].expr
        if isinstance(symbol, Sym) and symbol.value is not None and symbol.name == name:
            work.equation(symbol, *_worked_out(work, symbol, symbol.value))
        elif symbol.free:
            work.equation(Sym(name, symbol), symbol)
    if conventions := scope.conventions:
        work.say(f"Conventions: {'; '.join(conventions)}.")
    return steps_of(work.done(None))


def with_conversions(steps: tuple[Step, ...], unit: OneUnit) -> tuple[Step, ...]:
    """The steps, the first of which converts the data that are not in the working unit."""
    pairs = unit.conversions()
    if not pairs:
        return steps
    text: list[Piece] = [f"Work in {unit.in_words()}: "]
    for pair in abridged(pairs, _LISTED):
        text += ["…", ", "] if pair is None else [pair[0], " = ", pair[1], ", "]
    sentence = Paragraph((*text[:-1], "."))
    if steps[0].id == "given":
        return (replace(steps[0], blocks=(*steps[0].blocks, sentence)), *steps[1:])
    return (Step("given", "Given", (sentence,)), *steps)


def _worked_out(display: Display, parameter: Sym, definition: Expr) -> list[Expr]:
    if isinstance(definition, Num):
        return [definition]
    if definition.size > 40:
        return [definition, display.value(parameter)]
    return [definition, display.put_in(definition), display.value(parameter)]
