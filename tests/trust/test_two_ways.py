"""One problem, said in two ways, has one answer. TRUST_ROUNDS=200 tries more problems."""

import math
import os
import re
from fractions import Fraction
from itertools import pairwise

import pytest
import yaml

import depcalc
from depcalc.algebra.numbers import Undefined, evaluate, sample
from depcalc.derivation.expr import Expr, Sym, lift
from depcalc.derivation.steps import Equation
from depcalc.derivation.text import plain_text, program_text
from depcalc.derivation.walk import inputs_of, substitute, with_values
from depcalc.reader.document import read_document
from depcalc.reader.errors import OUR_FAULT
from depcalc.solver.registry import model_class
from depcalc.solver.run import solve_document
from tests.oracles import formula_at
from tests.trust.models import KINDS, Datum, random_model

ROUNDS = int(os.environ.get("TRUST_ROUNDS", "6"))
HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1, "d": 24, "year": 8760}


@pytest.fixture(
    params=[(kind, seed) for kind in KINDS for seed in range(ROUNDS)],
    ids=lambda p: f"{p[0]}-{p[1]}",
)
def model(request):
    return random_model(*request.param)


def texts(data):
    return {name: datum.text() for name, datum in data.items()}


def inline(model, data=None, unit="h"):
    body, find = model.spelled(
        {name: f"({text})" for name, text in texts(data or model.data).items()}
    )
    return {**body, "time_unit": unit, "find": find}


def named(model, values, names=None):
    """The problem with names for its data, of which those in `values` have one."""
    names = {name: name for name in model.data} | (names or {})
    body, find = model.spelled(names)
    parameters = {names[name]: text for name, text in values.items()}
    return {**body, "time_unit": "h", "parameters": parameters or None, "find": find}


def answers(problem, **options):
    found = {
        a.label: a for a in depcalc.solve(problem, steps="answers", **options).problems[-1].answers
    }
    assert not [answer.error for answer in found.values() if OUR_FAULT in (answer.error or "")]
    return found


def number(value):
    return math.inf if value == "inf" else value


def numbers(problem, **options):
    return {label: number(answer.value) for label, answer in answers(problem, **options).items()}


def same(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-14)


def elsewhere(model):
    """Other values, of no special kind, for all the data."""

    def moved(datum, i):
        if datum.role == "count":
            return datum.value + 1
        return (
            Fraction(37 + 3 * i, 100)
            if datum.role == "share"
            else datum.value * Fraction(103 + i, 100)
        )

    return {
        name: Datum(datum.role, moved(datum, i))
        for i, (name, datum) in enumerate(model.data.items())
    }


def test_inline_as_parameters_and_by_set(model):
    expected = numbers(inline(model))
    assert any(value is not None for value in expected.values())
    assert numbers(named(model, texts(model.data))) == same(expected)
    assert numbers(named(model, {}), parameters=texts(model.data)) == same(expected)
    assert numbers(named(model, texts(elsewhere(model))), parameters=texts(model.data)) == same(
        expected
    )


def test_by_with_and_in_a_sweep(model):
    """The first name is swept, and the others follow it by formulas."""
    expected, values = numbers(inline(model)), texts(model.data)
    swept, *others = model.data
    problem = named(model, texts(elsewhere(model)))
    follow = {
        name: f"({values[name]}) + 0 * {name} + ({values[name]}) * ({swept} != {values[swept]})"
        for name in others
    }
    by_with = {
        label: {"value": question, "with": values} for label, question in problem["find"].items()
    }
    in_sweep = {
        label: {"value": question, "with": follow or None, "sweep": {swept: [values[swept]]}}
        for label, question in problem["find"].items()
    }
    for find, unwrap in ((by_with, number), (in_sweep, lambda row: number(row[0]))):
        for label, answer in answers({**problem, "find": find}).items():
            if "does not depend on" not in (answer.error or ""):
                assert (answer.value and unwrap(answer.value)) == same(expected[label]), (
                    label,
                    answer.error,
                )


def at_values(expression, data):
    """None where the formula reads 0/0, as at equal rates, or has cases."""
    try:
        return formula_at(expression, **{name: float(datum.value) for name, datum in data.items()})
    except (ZeroDivisionError, SyntaxError):
        return None


def test_in_symbols_and_then_substituted(model):
    """At 0, 1 and equal rates too, wherever the formula is defined and the queue is stable."""
    expected = numbers(inline(model))
    for symbols in (list(model.data)[::2], list(model.data)[1::2]):
        given = {
            n: datum.text()
            for n, datum in model.data.items()
            if n not in symbols or datum.role == "count"
        }
        for label, answer in answers(named(model, given)).items():
            if (
                answer.value == 0 and expected[label] == 1
            ):  # safety is 1 only if no failure goes unnoticed
                assert "every rate to be above 0" in " ".join(
                    str(depcalc.solve(named(model, given))).split()
                )
            elif answer.value is not None and expected[label] is not None and answer.value != "inf":
                assert answer.value == same(expected[label]), label
            elif answer.expression not in (None, "inf") and expected[label] not in (None, math.inf):
                value = at_values(answer.expression, model.data)
                assert value is None or value == same(expected[label]), (label, answer.expression)


def worked(problem):
    return solve_document(
        read_document(yaml.safe_dump(problem, sort_keys=False), "random")
    ).sheet.problems[0]


def test_an_answer_holds_at_other_values_of_its_names(model):
    other = elsewhere(model)
    for label, answer in answers(named(model, texts(model.data))).items():
        if moved := {
            name: other[name]
            for name in re.findall(r"\w+", answer.expression or "")
            if name in other
        }:
            expected = numbers(inline(model, model.data | moved))[label]
            value = at_values(answer.expression, moved) if "inf" not in answer.expression else None
            assert value is None or expected == math.inf or value == same(expected), (
                label,
                answer.expression,
            )


def test_a_printed_answer_in_symbols_holds_at_other_values_of_its_names(model):
    other = elsewhere(model)
    symbol = next((name for name, datum in model.data.items() if datum.role != "count"), None)
    given = {name: text for name, text in texts(model.data).items() if name != symbol}
    for outcome in worked(named(model, given)).outcomes:
        if not isinstance(outcome.shown, Expr) or not outcome.shown.free or outcome.shown.rough:
            continue
        names = [
            node for node in inputs_of(outcome.shown) | outcome.shown.free if isinstance(node, Sym)
        ]
        expected = numbers(
            inline(model, model.data | {name.name: other[name.name] for name in names})
        )[outcome.label]
        if expected not in (None, math.inf):
            formula = with_values(
                substitute(outcome.shown, {name: lift(other[name.name].value) for name in names})
            )
            value = at_values(
                program_text(formula), {}
            )  # in complex numbers, since a root may be imaginary
            assert value is None or value == same(expected), plain_text(outcome.shown)


def test_every_printed_equation_holds_at_other_values_of_its_names(model):
    """But for the names whose values have been put in, as the derivation then says."""
    other = elsewhere(model)
    steps = [step for step in worked(named(model, texts(model.data))).steps if step.id != "given"]
    equations = [
        b for step in steps for b in step.blocks if isinstance(b, Equation) and b.relation == "="
    ]
    assert equations or model.body["kind"] == "calculation"
    for equation in equations:
        sides = [side for side in equation.sides if inputs_of(side) and not side.rough]
        put_in = {node for side in sides for name in side.absorbed for node in inputs_of(name)}
        names = {
            n for side in sides for n in inputs_of(side) if isinstance(n, Sym) and n not in put_in
        }
        moved = [
            substitute(side, {name: lift(other[name.name].value) for name in names})
            for side in sides
        ]
        try:
            point = sample(frozenset().union(*(side.free for side in moved)))
            values = [float(evaluate(side, point)) for side in moved]
        except Undefined:
            continue
        assert all(a == same(b) for a, b in pairwise(values)), " = ".join(
            map(plain_text, equation.sides)
        )


def test_parameters_renamed_to_measures_and_letters(model):
    """Data in a question keep their names, since there a measure's name means the measure."""
    measures = [
        *model_class(model.body["kind"]).MEASURES,
        "MTTF",
        "rho",
        "lambda",
        "mu",
        "Pi",
        "D_a",
        "lambda_a",
        "T",
    ]
    asked = [word for word in re.findall(r"\w+", str(model.find)) if word in measures]
    choices = dict.fromkeys([*asked, *model.rng.sample(measures, len(measures))])
    names = dict(zip((name for name in model.data if f"${name}" not in str(model.find)), choices))
    assert numbers(named(model, texts(model.data), names)) == same(numbers(inline(model)))


def test_another_time_unit(model):
    expected, unit = answers(inline(model)), model.rng.choice(["s", "min", "d", "year"])
    for label, answer in answers(inline(model, unit=unit)).items():
        scale = HOURS[unit] ** {"h": 1, "1/h": -1}.get(expected[label].unit, 0)
        assert (answer.value and number(answer.value) * scale) == same(
            number(expected[label].value)
        ), label


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
def test_a_subsystem_inline_and_by_model(seed):
    model = random_model("blocks", seed)
    model.find = [
        "reliability(1 h)",
        "mttf",
        "availability",
        "availability(1 h)",
        "mttf_with_repair",
        "hazard(2 h)",
    ]
    model.body["subsystems"]["core"] = model.pick(model.body["subsystems"]["core"], "a")
    whole = named(model, texts(model.data))
    whole["system"] = model.pick(
        {"series": ["core", "b"]}, {"parallel": ["core", "b"]}, {"parallel": "core", "n": 2}
    )
    inner = {**whole, "id": "inner", "system": "core", "time_unit": model.pick("h", "min", "year")}
    outer = {
        **whole,
        "subsystems": None,
        "components": {"core": {"model": "inner"}, "b": whole["components"]["b"]},
    }
    expected, found = numbers(whole), answers({"problems": [inner, outer]})
    refused = {
        label for label, answer in found.items() if "cannot be part of" in (answer.error or "")
    }
    assert refused <= {"q4"}
    assert {label: a.value for label, a in found.items() if label not in refused} == same(
        {label: value for label, value in expected.items() if label not in refused}
    )
