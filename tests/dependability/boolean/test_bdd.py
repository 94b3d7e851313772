"""Decision diagrams of random functions, against enumeration of all states."""

import random
from fractions import Fraction

import pytest

from depcalc.algebra.numbers import evaluate
from depcalc.dependability.boolean.bdd import DecisionDiagram
from depcalc.dependability.boolean.functions import Gate, Var, holds
from depcalc.derivation.expr import lift
from tests.dependability.enumeration import chance, minimal

CHANCES = {name: Fraction(i, 7) for i, name in enumerate("abcde", 1)}


def random_function(rng, depth):
    if depth == 0:
        return Var(rng.choice("abcde"))
    inputs = tuple(random_function(rng, rng.randrange(depth)) for _ in range(3))
    return Gate("at_least", inputs, k=rng.randint(1, 3))


def occurs(formula, state):
    if isinstance(formula, Var):
        return formula.name in state
    return sum(occurs(inner, state) for inner in formula.inputs) >= formula.k


@pytest.mark.parametrize("seed", range(15))
def test_probability_and_minimal_sets(seed):
    formula = random_function(random.Random(seed), depth=3)
    diagram = DecisionDiagram(formula)
    total = diagram.total(diagram.root, {name: lift(p) for name, p in CHANCES.items()})
    assert evaluate(total) == chance(lambda state: occurs(formula, state), CHANCES)
    cuts = minimal(lambda state: occurs(formula, state), CHANCES)
    assert set(map(frozenset, diagram.sets(diagram.minimal_sets(diagram.root)))) == cuts
    assert minimal(lambda state: holds(formula, state), CHANCES) == cuts
