"""Brings the solution of a varied copy of a problem into the problem's own."""

from contextlib import suppress
from dataclasses import replace

from ..derivation.derived import Derived, Draft
from ..reader.errors import InputError, located
from .session import Context


def adopt(context: Context, copy: Context, prefix: str = "") -> None:
    """Cite what the copy has derived, with `prefix` before each title and each warning."""
    context.note_use_of(copy)
    context.cite(_quoted(context, copy, prefix))
    for name in copy.scope.values:
        if name in context.scope.parameters and copy.definition(name) is context.definition(name):
            with suppress(InputError), located(context.problem.node.place):
                context.scope.given(name)  # lists it under "Given", with the value that it has here


def _quoted(context: Context, copy: Context, prefix: str) -> Derived[None]:
    """The steps and warnings of the copy that the problem does not have already."""
    known = {(step.id, step.blocks) for c in context.with_sources() for step in c.plan.steps()}
    drafts = [
        Draft(replace(step, title=prefix + step.title), shared={}, quoted=True)
        for step in copy.steps()
        if (step.id, step.blocks) not in known
    ]
    plans = [source.plan for source in copy.with_sources()]
    lead_in = prefix[:1].lower() + prefix[1:]
    warnings = [
        lead_in + warning
        for plan in plans
        for warning in plan.warnings
        if warning not in context.plan.warnings
    ]
    conventions = [convention for plan in plans for convention in plan.conventions]
    return Derived(None, tuple(drafts), tuple(warnings), tuple(conventions))
