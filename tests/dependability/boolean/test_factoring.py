"""Common factors, against truth tables."""

import itertools
import random

from depcalc.dependability.boolean.factoring import factored
from depcalc.dependability.boolean.functions import Var, all_of, any_of, holds, is_read_once

EVENTS = "abcde"
CASES = [set(case) for size in range(6) for case in itertools.combinations(EVENTS, size)]


def sum_of(products):
    return any_of(all_of(map(Var, product)) for product in products)


def test_factoring_keeps_the_function():
    rng, found = random.Random(1), 0
    for _ in range(300):
        formula = sum_of(rng.sample(EVENTS, rng.randint(1, 3)) for _ in range(rng.randint(1, 5)))
        if (product := factored(formula)) is not None:
            found += not is_read_once(formula)
            assert is_read_once(product)
            assert all(holds(product, case) == holds(formula, case) for case in CASES)
    assert found > 20


def test_a_majority_has_no_such_factors():
    assert factored(sum_of(["ab", "ac", "bc"])) is None
