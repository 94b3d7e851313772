"""What an exercise sheet says of a problem: its data and its questions, and nothing derived."""

from contextlib import suppress
from dataclasses import replace

from ...derivation.expr import Sym
from ...derivation.steps import Equation, Step
from ...reader.errors import InputError, located
from ...reader.expressions.syntax import Reference
from ...reader.yaml.nodes import Scalar
from ...worksheet.display import Display
from ...worksheet.plan import Plan, steps_of
from ...worksheet.sheet import Worksheet
from ..questions import Question
from ..session import Context


def meaning(context: Context, question: Question) -> str:
    """In words, the measure that a question consists of."""
    if not isinstance(question.node, Scalar):
        return ""
    with suppress(InputError):
        if isinstance(tree := context.scope.parse(question.node, measures=True), Reference):
            measure = context.model_class.find(tree.path[-1])
            if measure and tree.path[-1] not in context.scope.parameters:
                return measure.meaning_with(len(tree.args or ()))
    return ""


def setting_steps(context: Context, searched: set[str]) -> tuple[Step, ...]:
    display = Display(context.scope.clock)
    data, facts = Worksheet(display), Worksheet(display)
    if not context.is_readable():  # it needs a value for what the questions look for
        context = context.varied(dict.fromkeys(searched, Scalar("3", context.problem.node.place)))
        example = ", ".join(f"{name} = 3" for name in sorted(searched))
        data.step("given", "Unknown", f"What follows is described for {example}, as an example.")
    model, scope = context.model(), context.scope
    data.step("given", "Given")
    for name in dict.fromkeys([*context.problem.own, *scope.values]):
        if name not in scope.parameters or name in searched:
            continue
        with located(context.problem.node.place):
            value = scope.given(name).expr
        if isinstance(value, Sym) and value.value:
            data.equation(value, value.value)
        else:
            data.equation(Sym(name, value), value)
    facts.step("assumptions", "Assumptions")
    model.complete_statement(facts)
    plan = Plan(context.problem.id)
    plan.use(context.description)
    described = [_underived(s) for s in plan.steps() if s.is_description and not s.source]
    steps = (*steps_of(data.done(None)), *described, *steps_of(facts.done(None)))
    return steps or (Step("given", "Given", ()),)


def _underived(step: Step) -> Step:
    """The step without the equations that work something out."""
    kept = (b for b in step.blocks if not isinstance(b, Equation) or len(b.sides) == 2)
    return replace(step, blocks=tuple(kept))
