"""Seeded random formulas go through every printer, and are read back to the value they had."""

import json
import math
import random
from fractions import Fraction
from functools import cache

import pytest

from depcalc.derivation.expr import ZERO, Add, Call, Div, Mul, Named, Num, Pow, Series, Sym, lift
from depcalc.derivation.results import Outcome, Sheet, Worked
from depcalc.derivation.steps import Equation, Matrix, Step, Table
from depcalc.render.export import export
from depcalc.render.json_output import sheets_data
from depcalc.render.options import Options
from tests.render.formats import READERS, source_for_pdf
from tests.render.readers.arithmetic import sides, value

NAMES = {"x": 0.7, "y": 1.9, "λ": 0.31, "μ_1": 2.3, "R_cpu": 0.83, "load": 1.37}
LEAVES = [
    (Sym("x"), NAMES["x"]),
    (Sym("y"), NAMES["y"]),
    (Sym("lambda"), NAMES["λ"]),
    (Sym("mu1"), NAMES["μ_1"]),
    (Named("R", "cpu", ZERO), NAMES["R_cpu"]),
    (Sym("load"), NAMES["load"]),
    *((lift(number), float(number)) for number in (2, 3, -1, -4, Fraction(2, 3), Fraction(-5, 7))),
    *((Num(Fraction(text), "decimal"), float(text)) for text in ("0.25", "-1.5", "3.5e-5", "2e7")),
]
FUNCTIONS = {"exp": math.exp, "ln": math.log, "sqrt": math.sqrt, "abs": abs}
COUNT = 120


def grow(rng, depth):
    """A formula built of nodes that tidy nothing, and its value in plain floats."""
    if depth == 0:
        return rng.choice(LEAVES)
    (left, a), (right, b) = grow(rng, depth - 1), grow(rng, rng.randrange(depth))
    name, n = rng.choice(list(FUNCTIONS)), rng.choice([-2, 2, 3])
    k = Sym("k")
    choices = [
        lambda: (Add((left, right)), a + b),
        lambda: (Add((right, Mul((lift(-1), left)))), b - a),
        lambda: (Mul((left, right)), a * b),
        lambda: (Mul((right, left)), a * b),
        lambda: (Div(left, right), a / b),
        lambda: (Div(right, left), b / a),
        lambda: (Pow(left, lift(n)), a**n),
        lambda: (Pow(left, right), math.pow(a, b)),
        lambda: (Call(name, (left,)), FUNCTIONS[name](a)),
        lambda: (Call("max", (left, right)), max(a, b)),
        lambda: (
            Series("k", lift(2), lift(n + 6), Div(left, Call("factorial", (k,))), ZERO),
            sum(a / math.factorial(i) for i in range(2, n + 7)),
        ),
    ]
    formula, number = rng.choice(choices)()
    if not 1e-9 < abs(number) < 1e9:
        raise ValueError("too near 0 or infinity for floats to be a reference")
    return formula, number


@cache
def formulas(depths):
    rng, found = random.Random(1), []
    while len(found) < COUNT:
        try:
            found.append(grow(rng, rng.choice(depths)))
        except (ValueError, ArithmeticError):
            continue
    return [formula for formula, _ in found], [number for _, number in found]


def read_back(form, blocks=(), outcomes=()):
    """The terminal is wide, for its reader does not join the lines of a broken cell or fraction."""
    steps = (Step("random", "Formulas", tuple(blocks)),)
    sheets = [Sheet("-", "", (Worked("1", "calculation", steps=steps, outcomes=tuple(outcomes)),))]
    options = Options(width=2000)
    if form == "json":
        return READERS[form](json.dumps(sheets_data(sheets, options)))
    with source_for_pdf():
        return READERS[form](export(sheets, form, options)[0].decode())


def check(texts, expected):
    assert len(texts) == len(expected) == COUNT
    for text, number in zip(texts, expected):
        assert value(text, NAMES) == pytest.approx(number, rel=1e-6, abs=0), text


@pytest.mark.parametrize("form", READERS)
def test_in_equations(form):
    trees, expected = formulas((1, 2, 3, 4, 6))
    page = read_back(form, [Equation((Sym("z"), tree)) for tree in trees])
    check([sides(equation)[1] for equation in page.equations], expected)


@pytest.mark.parametrize("form", READERS)
def test_in_tables(form):
    trees, expected = formulas((1, 2, 3, 4))
    page = read_back(form, [Table(("name", "value"), tuple(("z", tree) for tree in trees))])
    check([row[1] for row in page.rows], expected)


@pytest.mark.parametrize("form", [form for form in READERS if form != "json"])
def test_in_the_table_of_answers(form):
    trees, expected = formulas((1, 2, 3))
    page = read_back(form, outcomes=[Outcome("z", shown=tree) for tree in trees])
    check([row[1] for row in page.rows], expected)


@pytest.mark.parametrize("form", READERS)
def test_in_matrices(form):
    trees, expected = formulas((1, 2))
    rows = [tuple(trees[i : i + 2]) for i in range(0, COUNT, 2)]
    matrices = [Matrix("Q", ("a", "b"), tuple(rows[i : i + 2])) for i in range(0, len(rows), 2)]
    page = read_back(form, matrices)
    check([entry for matrix in page.matrices for row in matrix for entry in row], expected)
