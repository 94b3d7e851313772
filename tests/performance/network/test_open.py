"""Open and mixed networks, against the traffic equations and under overload."""

import random

import numpy as np
import pytest

from tests.support import close, refusal, solve_text, values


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


def test_overload_names_the_station():
    text = solve_text("""
        kind: network
        arrival_rate: 5
        stations: {cpu: 0.1, slow_disk: 0.2}
        find: [response_time]
    """).stdout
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
