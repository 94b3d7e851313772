"""The steps of a search, each as a derivation of its own."""

from collections.abc import Sequence
from dataclasses import replace

from ...derivation.derived import Derived
from ...derivation.expr import INF, NONE, ZERO, Expr, Named, Num, Sym
from ...derivation.steps import Cell
from ...derivation.walk import nodes, substitute, surface
from ...reader.expressions.quantity import Quantity
from .finding import Finder
from .rearranging import Rearranged
from .scan import ScanResult
from .trials import Trial, comparisons, measured_sides

_SIGNS = {"<=": "≤", ">=": "≥", "==": "="}
_COLUMNS = 4


def rearrangement(finder: Finder, algebra: Rearranged, unknown: Sym) -> Derived[None]:
    """`unknown` is the name with its value, so that each line can be checked."""
    work, stages, condition = finder.context.sheet(), algebra.stages, algebra.condition
    work.step("search.rearrange", f"Rearrange for {finder.name}", "Undo one operation at a time.")
    if any(relation != stages[0][1] for _, relation, _ in stages):
        work.extend(" A negative factor or a reciprocal turns the inequality round.")
    if finder.whole:
        work.extend(" Then take the nearest whole number that fits.")
    lines = [(condition.args[0], condition.name, condition.args[1]), *stages]
    for left, relation, right in dict.fromkeys(lines):
        sides = (substitute(side, {algebra.unknown: unknown}) for side in (left, right))
        work.equation(*sides, relation=_SIGNS.get(relation, relation))
    _, relation, right = stages[-1]
    if not right.free and not isinstance(right, Num):
        forms = [work.put_in(right)] if right.size < 40 else []
        for form in dict.fromkeys([*forms, work.number(right, finder.trials.dim)]):
            if form is not right:
                work.equation(unknown, form, relation=_SIGNS.get(relation, relation))
    return work.done(None)


def root_taking(finder: Finder, algebra: Rearranged) -> Derived[None]:
    work, (left, right) = finder.context.sheet(), algebra.condition.args
    work.step("search.rearrange", f"Solve for {finder.name}", "Set ", left, " equal to ")
    work.extend(right, ", and take the positive root that the question asks for.")
    return work.done(None)


def bracket(finder: Finder, found: ScanResult) -> Derived[None]:
    """A table of the trials on both sides of the answer."""
    work = finder.context.sheet()
    work.step("search.bracket", f"Search for {finder.name}")
    work.say("Try values until the condition changes.", f" It is: {finder.task.expression.text}.")
    columns = _columns(found.bracket)
    rows: list[list[Cell]] = []
    for trial in found.bracket:
        values: list[Cell] = [""] * len(columns)
        if trial.condition:
            tests = comparisons(trial.condition)
            values = [work.value(tests[i].args[j]) for i, j in columns]
        rows.append([finder.trials.number(trial.x), *values, _verdict(trial, finder.is_equation)])
    work.table([Sym(finder.name), *columns.values(), "condition"], rows)
    if not finder.whole and not found.edge:
        work.say("Interpolating again and again between the two narrows the interval to 13 digits.")
    return work.done(None)


def _columns(trials: Sequence[Trial]) -> dict[tuple[int, int], Cell]:
    """A heading for each side that is no plain number, by the comparison and the side in it."""
    tests = [comparisons(trial.condition) for trial in trials if trial.condition is not None]
    if len({len(test) for test in tests}) != 1:
        return {}
    columns = [
        ((i, j), _heading(side))
        for i, test in enumerate(tests[-1])
        for j, side in enumerate(test.args)
        if not isinstance(side, Num)
    ]
    return dict(columns[:_COLUMNS])


def _heading(side: Expr) -> Cell:
    """A measure without the arguments that differ from row to row."""
    if isinstance(side, Named):
        return replace(side, args=())
    if side.size < 12 and not any(isinstance(n, Named) and n.args for n in nodes(side, surface)):
        return side
    return "value"


def _verdict(trial: Trial, is_equation: bool) -> str:
    if trial.error:
        return "no answer"
    if not is_equation:
        return "holds" if trial.holds else "fails"
    if not trial.margin:
        return "equal"
    return "left is larger" if trial.margin > 0 else "left is smaller"


def check(finder: Finder, unknown: Sym, condition: Expr) -> Derived[None]:
    """The sides of the condition at the value found."""
    work = finder.context.sheet()
    work.step("search.check", "Check", "With ", unknown, " = ", work.value(unknown), ":")
    for side in dict.fromkeys(measured_sides(condition)):
        work.equation(side, work.value(side))
    return work.done(None)


def number_found(finder: Finder, result: Named, holds: bool) -> Derived[Quantity]:
    """`holds` says whether the condition does at this very value."""
    work, goal = finder.context.sheet(), finder.goal
    what = "solution for" if goal == "solve" else goal
    work.step("search.answer", f"The {what} {finder.name}")
    if not holds and not finder.is_equation:
        side = "above" if goal == "smallest" else "below"
        work.say(f"This is the boundary: the condition holds just {side} it.")
    return work.done(Quantity(work.state(result, work.value(result)), result.dim or NONE))


def formula_found(finder: Finder, result: Named) -> Derived[Quantity]:
    work = finder.context.sheet()
    work.step("search.answer", f"The solution for {finder.name}")
    work.say("This holds wherever the formula is positive.")
    return work.done(Quantity(work.state(result), result.dim or NONE))


def no_limit(finder: Finder, found: ScanResult) -> Derived[Quantity]:
    work, name, goal = finder.context.sheet(), finder.name, finder.goal
    side, value = ("large", INF) if goal == "largest" else ("small", ZERO)
    extreme = finder.trials.text(found.value)
    text = f"the condition still holds at {name} = {extreme}, the most extreme value tried"
    work.warn(f"{text}, so it sets no limit on how {side} {name} may be")
    work.step("search.answer", f"The {goal} {name}", f"There is no {goal} value: {text}.")
    result = work.state(Named(name, "", value, finder.trials.dim, by_user=True))
    return work.done(Quantity(result, result.dim or NONE))
