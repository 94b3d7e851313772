"""The rules of a worked solution that a program can check. Each yields the faults of a problem."""

import math
import re

from depcalc.algebra.numbers import evaluate
from depcalc.derivation.expr import Named, Num, Sym
from depcalc.derivation.mapping import formulas_of
from depcalc.derivation.results import Sheet
from depcalc.derivation.steps import Equation
from depcalc.derivation.text import plain_text
from depcalc.derivation.walk import is_input, nodes, surface
from depcalc.render.json_output import problem_data
from depcalc.render.options import Options
from depcalc.render.terminal.layout import Terminal
from depcalc.solver.registry import KINDS, model_class
from tests.solutions import calculator

LONGEST_SIDE, LONGEST_PROBLEM = 160, 450
PROGRAM_WORDS = {name for kind in KINDS for name in model_class(kind).MEASURES if "_" in name}


def _steps(problem):
    return problem_data(problem, "", Options())["steps"]


def printed_equations(problem):
    blocks = (block for step in _steps(problem) for block in step["content"])
    return [_sides(block["text"]) for block in blocks if block["type"] == "equation"]


def _sides(text):
    """The text, cut at each = that is not within brackets."""
    sides = []
    for part in re.split(" [=≈] ", text):
        if sides and sum(map(sides[-1].count, "([")) > sum(map(sides[-1].count, ")]")):
            sides[-1] += f" = {part}"
        else:
            sides.append(part)
    return sides


def recomputed(problem):
    """Each equation with the values of its sides that have only numbers."""
    for sides in printed_equations(problem):
        if not re.search("[<>≤≥≠]", "".join(sides)):
            values = [calculator.value(side) for side in sides]
            yield " = ".join(sides), [value for value in values if value is not None]


def each_line_holds_on_a_calculator(problem):
    for text, values in recomputed(problem):
        if not all(math.isclose(v, values[-1], rel_tol=5e-5, abs_tol=1e-15) for v in values):
            yield text


def no_side_mixes_units(problem):
    for sides in printed_equations(problem):
        yield from (s for s in sides if any(len(found) > 1 for found in calculator.units_in(s)))


def numbers_are_worked_in_numbers(problem):
    if all(outcome.value is not None for outcome in problem.outcomes):
        yield from (s for e in printed_equations(problem) for s in e if len(s) > LONGEST_SIDE)


def no_word_is_of_the_program(problem):
    for step in _steps(problem):
        texts = [block["text"] for block in step["content"] if block["type"] == "text"]
        for text in (step["title"], *step.get("section", {}).values(), *texts):
            if "`" in text or not PROGRAM_WORDS.isdisjoint(re.findall(r"\w+", text)):
                yield text


def a_problem_is_short(problem):
    lines = len(list(Terminal(Options()).sheet(Sheet("", "", (problem,)))))
    if lines > LONGEST_PROBLEM:
        yield f"{lines} lines"


def _shown(problem):
    for step in problem.steps:
        if not step.full:
            yield step, [block for block in step.blocks if not block.full]


def _names(formulas):
    found = (node for formula in formulas for node in nodes(formula, surface))
    return [node for node in found if isinstance(node, Named | Sym)]


def a_symbol_has_one_value_in_a_step(problem):
    for step, blocks in _shown(problem):
        values = {}
        for name in _names(formulas_of(b for b in blocks if isinstance(b, Equation))):
            if not name.free:
                letters = _key(name)
                value = float(evaluate(name))
                if not math.isclose(values.setdefault(letters, value), value, rel_tol=1e-7):
                    yield f"{letters} in {step.title}"


def no_value_is_used_before_it_is_found(problem):
    """A name's value is put in only after it has been a result, or has stood in a table."""
    known = {"0", "1"}
    for step, blocks in _shown(problem):
        for block in blocks:
            formulas = formulas_of([block])
            if isinstance(block, Equation):
                rest = block.sides[1:]
                formulas = rest[-1:]
                if isinstance(rest[-1], Num) and len(rest) > 1:
                    is_worked_here = len(rest) > 2 and isinstance(rest[0], Named)
                    for name in _names(rest[1:] if is_worked_here else rest):
                        if not is_input(name) and not name.free and _digits(name) not in known:
                            yield f"{plain_text(name)} in {step.title}"
            known.update(_digits(f) for f in formulas if isinstance(f, Num))


def _digits(formula):
    return f"{float(evaluate(formula)):.7g}"


def _key(name):
    return plain_text(name), tuple(map(plain_text, getattr(name, "args", ())))


def each_question_has_its_section(problem):
    sections = list(dict.fromkeys(step.section for step in problem.steps if step.section))
    answered = [outcome.label for outcome in problem.outcomes if not outcome.error]
    if [section.question for section in sections if section.question in answered] != answered:
        yield f"sections for {[section.question for section in sections]}"


RULES = (
    each_line_holds_on_a_calculator,
    no_side_mixes_units,
    numbers_are_worked_in_numbers,
    no_word_is_of_the_program,
    a_problem_is_short,
    a_symbol_has_one_value_in_a_step,
    no_value_is_used_before_it_is_found,
    each_question_has_its_section,
)


def faults(sheet):
    return [
        f"{problem.id}: {rule.__name__}: {fault}"
        for problem in sheet.problems
        for rule in RULES
        for fault in rule(problem)
    ]
