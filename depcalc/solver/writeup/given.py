"""The first step of a solution."""

from ...derivation.expr import Expr, Num, Sym
from ...derivation.steps import Step
from ...worksheet.display import Display
from ...worksheet.plan import steps_of
from ...worksheet.sheet import Worksheet, abridged
from ..session import Context

_LISTED = 24


def given_step(context: Context) -> tuple[Step, ...]:
    """The parameters and the conventions that the derivation has used."""
    scope = context.scope
    work = Worksheet(Display(scope.clock))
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
    if conventions := context.plan.conventions:
        work.say(f"Conventions: {'; '.join(conventions)}.")
    return steps_of(work.done(None), work)


def _worked_out(display: Display, parameter: Sym, definition: Expr) -> list[Expr]:
    if isinstance(definition, Num):
        return [definition]
    if definition.size > 40:
        return [definition, display.value(parameter)]
    return [definition, display.put_in(definition), display.value(parameter)]
