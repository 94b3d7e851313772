"""Closed forms on random chains, against dense linear algebra."""

import math
import random

import numpy as np
import pytest
from scipy.linalg import expm

import depcalc
from tests.oracles import formula_at, mean_time_in, stationary
from tests.support import close, values


def random_chain(rng, size):
    """An irreducible chain, as {(source, target): rate}. Few distinct rates repeat its poles."""
    arcs = [(i, (i + 1) % size) for i in range(size)]
    arcs += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, size))]
    return {arc: rng.choice([1, 1, 2, 3, 0.5]) for arc in arcs}


def generator_of(rates, size):
    generator = np.zeros((size, size))
    for (i, j), rate in rates.items():
        generator[i, j] = rate
    return generator - np.diag(generator.sum(axis=1))


def problem(rates, size, find, **keys):
    transitions = {f"s{i} -> s{j}": rate for (i, j), rate in rates.items()}
    return {
        "kind": "markov",
        "transitions": transitions,
        "down": [f"s{size - 1}"],
        "find": find,
        **keys,
    }


@pytest.mark.parametrize("seed", range(40))
def test_measures_against_the_matrix_exponential(seed):
    rng = random.Random(seed)
    size = rng.choice([2, 3, 4, 5, 6, 9, 30, 90])
    rates = random_chain(rng, size)
    generator, time = generator_of(rates, size), size / 2
    steady, absorbing = stationary(generator), generator.copy()
    absorbing[-1] = 0
    integral = expm(np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]]) * time)[
        0, size:
    ]
    expected = {
        f"probability(s1, {time})": expm(generator * time)[0, 1],
        f"availability({time})": expm(generator * time)[0, :-1].sum(),
        f"reliability({time})": expm(absorbing * time)[0, :-1].sum(),
        f"interval_availability({time})": integral[:-1].sum() / time,
        "unavailability": steady[-1],
        "mttf": mean_time_in(generator, range(size - 1)),
        "failure_frequency": steady[:-1] @ generator[:-1, -1],
    }
    assert values(problem(rates, size, list(expected))) == close(expected, 1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_formulas_against_numbers(seed):
    rng = random.Random(seed)
    size, point = rng.randint(2, 4), {"a": 0.7, "b": 1.9, "t": 1.3}
    names = {arc: rng.choice("ab") for arc in random_chain(rng, size)}
    rates = {
        arc: (rng.randint(1, 3), name) for arc, name in names.items() if seed % 2 or arc[0] < arc[1]
    }
    generator = generator_of({arc: k * point[name] for arc, (k, name) in rates.items()}, size)
    written = {arc: f"{k}*{name}" for arc, (k, name) in rates.items()}
    expected = {"mttf": mean_time_in(generator, range(size - 1))}
    if seed % 2:
        expected["unavailability"] = stationary(generator)[-1]
    if size <= 3 or not seed % 2:
        expected["unavailability(t)"] = expm(generator * point["t"])[0, -1]
    answers = depcalc.solve(problem(written, size, list(expected)))["1"].answers
    assert {answer.label: formula_at(answer.expression, **point) for answer in answers} == close(
        expected
    )


@pytest.mark.parametrize("seed", range(10))
def test_discrete_time_against_matrix_powers(seed):
    rng = random.Random(seed)
    size = rng.choice([2, 3, 5, 40, 90])
    chances = {arc: rate / 25 for arc, rate in random_chain(rng, size).items()}
    step = np.eye(size) + generator_of(chances, size)
    expected = {
        "probability(s1, 7)": np.linalg.matrix_power(step, 7)[0, 1],
        "probability(s0)": stationary(step - np.eye(size))[0],
        "mttf": mean_time_in(step - np.eye(size), range(size - 1)),
    }
    assert values(problem(chances, size, list(expected), time="discrete")) == close(expected)


def test_a_reducible_chain_ends_where_chance_takes_it():
    found = values("""
        kind: markov
        transitions: {start -> a: 1, start -> x: 3, a -> b: 2, b -> a: 6}
        find: [probability(a), probability(x), mean_time_to(x), "mean_time_to(a, x)"]
    """)
    assert list(found.values()) == [close(1 / 4 * 3 / 4), close(3 / 4), "inf", close(1 / 4)]


def test_a_tiny_probability_keeps_its_digits():
    chain = {
        "kind": "markov",
        "transitions": {f"{i} -> {i + 1}": "1e-6" for i in range(5)},
        "down": ["5"],
    }
    erlang = math.exp(-1e-6) * sum(1e-6**k / math.factorial(k) for k in range(5, 9))
    assert values(chain | {"find": {"f": "unreliability(1)"}}) == close({"f": erlang})


def test_quadratic_and_cubic_factors_together():
    rates = {(0, 1): 1, (1, 0): 1, (1, 2): 1, (2, 3): 1, (3, 4): 2, (4, 2): 1, (4, 5): 1}
    expected = {"unreliability(2)": expm(generator_of(rates, 6) * 2)[0, -1]}
    assert values(problem(rates, 6, list(expected))) == close(expected)
