"""MVA against convolution, the chain and the product form."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from tests.oracles import birth_death, reachable, stationary
from tests.support import close, refusal, results, solve_text, values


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


@pytest.mark.parametrize("seed", range(10))
def test_open_networks_against_jackson_and_little(seed):
    rng = random.Random(seed)
    routing = np.array([[rng.randint(1, 25) / 100 for _ in "abc"] for _ in "abc"])
    loads = 2 * np.linalg.solve(np.eye(3) - routing.T, [1, 0, 0]) * 0.1
    jobs = sum(loads / (1 - loads))
    expected = {
        "in_system": jobs,
        "response_time": jobs / 2,
        "max_throughput": 2 / loads.max(),
        "b.utilization": loads[1],
    }
    network = {
        "kind": "network",
        "arrival_rate": 2,
        "stations": {name: {"service_time": 0.1} for name in "abc"},
        "routing": {"in": {"a": 1}}
        | {name: dict(zip("abc", row.tolist())) for name, row in zip("abc", routing)},
    }
    assert values(network | {"find": list(expected)}) == close(expected)


def test_schweitzer_is_labelled_as_an_approximation():
    network = "kind: network\npopulation: 9\nmethod: schweitzer\nstations: {a: 1, b: 2}\nfind: [throughput]"
    assert results(network)["throughput"]["approximate"] is True
    assert "≈" in solve_text(network).stdout


def test_overload_names_the_station():
    text = solve_text(
        "kind: network\narrival_rate: 5\nstations: {cpu: 0.1, slow_disk: 0.2}\nfind: [response_time]"
    ).stdout
    assert "∞" in text and any(
        "slow_disk" in line and "saturated" in line for line in text.splitlines()
    )


@pytest.mark.parametrize("row, words", [("{a: 0.7, b: 0.6}", "1.3"), ("{a: 1}", "never")])
def test_bad_routing_is_refused_at_its_line(row, words):
    message = refusal(f"""
        kind: network
        arrival_rate: 1
        stations: {{a: {{service_time: 0.1}}, b: {{service_time: 0.1}}}}
        routing: {{in: {{a: 0.5, b: 0.5}}, a: {row}}}
    """)
    assert message.startswith("<stdin>:4:") and words in message.splitlines()[0]


def test_laws_say_what_is_missing():
    message = refusal(
        "kind: laws\nthroughput: 2\nstations: {disk: {visits: 3}}\nfind: [disk.utilization]"
    )
    assert "service_time" in message or "demand" in message


def test_laws_warn_of_contradictions_and_answer():
    result = solve_text(
        "kind: laws\nperiod: 10\ncompletions: 50\nthroughput: 6\nfind: [throughput]"
    )
    assert result.exit_code == 0 and "contradict" in result.stdout + result.stderr


def test_a_closed_class_that_avoids_the_saturated_station():
    found = values("""
        kind: network
        classes: {A: {population: 2}, P: {arrival_rate: 2}, B: {population: 2}}
        stations: {a: {demand: {A: 1, P: 1}}, b: {demand: {A: 1, B: 0.5}}}
        find: [A.response_time, P.response_time, a.utilization, bottleneck, B.throughput]
    """)
    assert list(found.values()) == ["inf", "inf", 2, "a", 2]


def test_a_station_may_have_a_rate():
    network = {
        "kind": "network",
        "arrival_rate": 1,
        "stations": {"a": {"service_rate": 3}, "b": {"service_rate": 2}},
    }
    assert values(network | {"find": {"r": "R", "worst": {"rank": "R"}}}) == {
        "r": 1.5,
        "worst": ["b", "a"],
    }
