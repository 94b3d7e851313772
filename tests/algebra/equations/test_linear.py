"""Sparse linear equations, against sympy."""

import random

import pytest
import sympy

from depcalc.algebra.equations.linear import SparseEquation, solve
from depcalc.algebra.rational import Field
from tests.algebra.reference import X, to_sympy, x

SIZE = 4


def system(seed):
    """Diagonally dominant equations, both as rows and as sympy's matrix and right side."""
    rng, field = random.Random(seed), Field([X])
    matrix, right, rows = sympy.eye(SIZE) * (x + 20), sympy.zeros(SIZE, 1), {}
    for i in range(SIZE):
        others = {j: rng.randint(1, 5) for j in rng.sample(range(SIZE), 3) if j != i}
        right[i] = constant = rng.randint(1, 9)
        for j, factor in others.items():
            matrix[i, j] = -factor
        rows[i] = SparseEquation(
            field(X + 20), field.number(constant), {j: field.number(a) for j, a in others.items()}
        )
    return rows, matrix, right


@pytest.mark.parametrize("seed", range(4))
def test_the_solution_and_every_recorded_equation_are_true(seed):
    rows, matrix, right = system(seed)
    values, record = solve(rows)
    found = sympy.Matrix([to_sympy(values[i].expr()) for i in range(SIZE)])
    for point in (1, 7):
        assert found.subs(x, point) == matrix.subs(x, point).LUsolve(right)
    assert sorted(step.unknown for step in record) == list(range(SIZE))
    for step in record:
        for i, row in {step.unknown: step.solved, **step.changed}.items():
            total = sum((a * values[j] for j, a in row.others.items()), row.constant)
            assert not row.own * values[i] - total


def test_an_unknown_that_needs_no_other_is_solved_first():
    field = Field([X])
    one = field.number(1)
    values, record = solve(
        {0: SparseEquation(one, one, {1: one}), 1: SparseEquation(field(X), one, {})}
    )
    assert [step.unknown for step in record] == [1, 0]
    assert to_sympy(values[1].expr()) == 1 / x
