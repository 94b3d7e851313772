"""What an exercise sheet says of a problem: its data and its questions, and nothing derived."""

from contextlib import suppress
from dataclasses import replace

from ...derivation.expr import Sym
from ...derivation.steps import Equation, Step
from ...reader.errors import InputError, located
from ...reader.expressions.syntax import Reference
from ...reader.yaml.nodes import Scalar
from ...worksheet.display import Display
from ...worksheet.plan import Plan
from ..names.settings import Override
from ..questions import Question
from ..session import Context


def meaning(context: Context, question: Question) -> str:
    """In words, the measure that a question consists of."""
    with suppress(InputError):
        if isinstance(question.node, Scalar) and isinstance(
            tree := context.scope.parse(question.node, measures=True), Reference
        ):
            measure = context.model_class.find(tree.path[-1])
            if measure and tree.path[-1] not in context.scope.parameters:
                return measure.meaning_with(len(tree.args or ()))
    return ""


def setting_steps(context: Context, searched: set[str]) -> tuple[Step, ...]:
    data, facts = Plan(Display(context.scope.clock)), Plan(Display(context.scope.clock))
    try:
        model = context.model()
    except InputError:  # it cannot be built without a value for what the questions look for
        trial: dict[str, Override] = {
            name: Scalar("3", context.problem.node.place) for name in searched
        }
        context = context.varied(trial)
        model = context.model()
        data.step(
            "given",
            "Unknown",
            f"What follows is described for {', '.join(f'{name} = 3' for name in sorted(searched))}, as an example.",
        )
    data.step("given", "Given")
    for name in dict.fromkeys([*context.problem.own, *context.scope.values]):
        with located(context.problem.node.place):
            value = (
                context.scope.given(name).expr
                if name in context.scope.parameters and name not in searched
                else None
            )
        if value is not None:
            data.equation(
                *(
                    (value, value.value)
                    if isinstance(value, Sym) and value.value
                    else (Sym(name, value), value)
                )
            )
    facts.step("assumptions", "Assumptions")
    model.complete_statement(facts)
    described = [step for step in context.work.steps() if step.id.endswith(".model")]
    described = [
        replace(
            s, blocks=tuple(b for b in s.blocks if not isinstance(b, Equation) or len(b.sides) == 2)
        )
        for s in described
    ]
    return (*data.steps(), *described, *facts.steps()) or (Step("given", "Given", ()),)
