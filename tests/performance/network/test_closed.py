"""Closed networks, against their chains and the product form."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from tests.oracles import birth_death, reachable, stationary
from tests.support import close, results, solve_text, values


@pytest.mark.parametrize("method", ["mva", "convolution"])
@pytest.mark.parametrize("seed", range(15))
def test_closed_networks_against_the_chain(seed, method):
    rng = random.Random(seed)
    population = rng.randint(1, 7)
    ring = [
        (rng.randint(1, 9) / 10, population),
        *((rng.randint(1, 9) / 10, rng.choice([1, 1, 2, 3])) for _ in "abc"),
    ]

    def moves(state):
        for i, (time, servers) in enumerate(ring):
            yield (
                tuple(n - (j == i) + (j == (i + 1) % 4) for j, n in enumerate(state)),
                min(state[i], servers) / time,
            )

    states, generator = reachable((population, 0, 0, 0), moves)
    jobs = stationary(generator) @ np.array(states)
    throughput = jobs[0] / ring[0][0]
    expected = {"throughput": throughput, "response_time": jobs[1:].sum() / throughput}
    expected |= {f"{name}.in_system": n for name, n in zip("abc", jobs[1:])}
    expected |= {f"{name}.residence_time": n / throughput for name, n in zip("abc", jobs[1:])}
    stations = {
        name: {"demand": time, "servers": servers} for name, (time, servers) in zip("abc", ring[1:])
    }
    network = {
        "kind": "network",
        "population": population,
        "think_time": ring[0][0],
        "stations": stations,
    }
    assert values(network | {"method": method, "find": list(expected)}) == close(expected)


@pytest.mark.parametrize("seed", range(10))
def test_two_classes_against_the_product_form(seed):
    rng = random.Random(seed)
    sizes, demands = (
        [rng.randint(1, 5) for _ in "AB"],
        [[rng.randint(1, 9) for _ in "AB"] for _ in "xyz"],
    )

    def constant(a, b):
        total = 0
        for xa, ya, xb, yb in product(range(a + 1), range(a + 1), range(b + 1), range(b + 1)):
            if xa + ya <= a and xb + yb <= b:
                split = zip(demands, (xa, ya, a - xa - ya), (xb, yb, b - xb - yb))
                total += math.prod(math.comb(i + j, i) * d[0] ** i * d[1] ** j for d, i, j in split)
        return total

    a, b = sizes
    expected = {
        "A.throughput": constant(a - 1, b) / constant(a, b),
        "B.throughput": constant(a, b - 1) / constant(a, b),
    }
    stations = {name: {"demand": dict(zip("AB", row))} for name, row in zip("xyz", demands)}
    classes = {name: {"population": size} for name, size in zip("AB", sizes)}
    assert values(
        {"kind": "network", "classes": classes, "stations": stations, "find": list(expected)}
    ) == close(expected)


@pytest.mark.parametrize("population", [60, 400, 3000])
def test_many_servers_keep_their_digits(population):
    p = birth_death(
        [Fraction(population - k, 2) for k in range(population)],
        [min(k + 1, 32) for k in range(population)],
    )
    expected = {
        "throughput": sum(min(k, 32) * x for k, x in enumerate(p)),
        "cpu.in_system": sum(k * x for k, x in enumerate(p)),
    }
    network = {"kind": "network", "population": population, "think_time": 2, "find": list(expected)}
    found = values(network | {"stations": {"cpu": {"demand": 1, "servers": 32}}})
    assert found == close({label: float(value) for label, value in expected.items()})


def test_schweitzer_is_labelled_as_an_approximation():
    network = """
        kind: network
        population: 9
        method: schweitzer
        stations: {a: 1, b: 2}
        find: [throughput]
    """
    assert results(network)["throughput"]["approximate"] is True
    assert "≈" in solve_text(network).stdout
