"""Brings the solution of a varied copy of a problem into the problem's own."""

from contextlib import suppress

from ..derivation.derived import Derived
from ..reader.errors import InputError, located
from ..reader.expressions.quantity import Result
from .session import Context
from .writeup.reuse import by_earlier_formula
from .writeup.typed import in_print


def adopt(context: Context, copy: Context, setting: str = "", result: Result | None = None) -> None:
    """Cite what the copy has derived. `setting` says what is changed in it, as in "With n = 3".

    If an earlier formula gives the copy's `result`, the values are put into that instead.
    """
    if copy is context:
        return
    context.note_use_of(copy)
    if (shortcut := by_earlier_formula(context, copy, result)) is None:
        parts = (copy.description, *copy.session.cited)
        context.cite(Derived(None, parts, setting=in_print(setting)))
    else:
        context.cite(shortcut)
    lead_in = f"{setting[0].lower()}{setting[1:]}: " if setting else ""
    for source in copy.with_sources():
        for warning in source.scope.warnings:
            if warning not in context.scope.warnings:
                context.scope.warn(lead_in + warning)
        context.scope.conventions.update(source.scope.conventions)
    for name in copy.scope.values:
        if name in context.scope.parameters and copy.definition(name) is context.definition(name):
            with suppress(InputError), located(context.problem.node.place):
                context.scope.given(name)  # lists it under "Given", with the value that it has here
