"""Blank sheets, and solutions reduced to what a test compares."""

from depcalc.derivation.expr import Sym, lift
from depcalc.derivation.steps import Equation
from depcalc.derivation.text import plain_text
from depcalc.worksheet.clock import Clock
from depcalc.worksheet.display import Display
from depcalc.worksheet.plan import Plan
from depcalc.worksheet.sheet import Worksheet

HOURS = Display(Clock("h"))
A, B = Sym("a", lift(2)), Sym("b", lift(3))


def sheet(id=None, *text, **options):
    """A blank sheet, or one on which a step is begun."""
    work = Worksheet(HOURS)
    if id:
        work.step(id, id.title(), *text, **options)
    return work


def planned(*derivations):
    plan = Plan()
    for derived in derivations:
        plan.use(derived)
    return plan


def line(block):
    if not isinstance(block, Equation):
        return "".join(map(str, block.text))
    text = f" {block.relation} ".join(map(plain_text, block.sides))
    return f"[{text}]" if block.boxed else text


def outline(plan):
    """The id and the lines of each step. A boxed equation is in brackets."""
    return [(step.id, [line(block) for block in step.blocks]) for step in plan.steps()]


def lines(work):
    """What one sheet prints."""
    return [text for _, texts in outline(planned(work.done(None))) for text in texts]
