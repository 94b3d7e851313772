"""Queues of limited size, against their chains and Little's law."""

import random

import pytest
from scipy.stats import gamma

from tests.oracles import birth_death
from tests.support import close, refusal, values


@pytest.mark.parametrize("seed", range(30))
def test_finite_queues_against_the_chain(seed):
    rng = random.Random(seed)
    servers, arrival, service = rng.randint(1, 4), rng.randint(1, 9), rng.randint(1, 5)
    capacity = servers + rng.choice([0, 1, 3, 40])
    population = capacity + rng.randint(0, 3) if seed % 2 else None
    offered = [arrival * (population - k if population else 1) for k in range(capacity + 1)]
    p = birth_death(offered[:-1], [min(k + 1, servers) * service for k in range(capacity)])
    throughput = sum(rate * chance for rate, chance in zip(offered[:-1], p))
    expected = {
        "throughput": throughput,
        "in_system": sum(k * chance for k, chance in enumerate(p)),
        "utilization": throughput / service / servers,
        "full_probability": p[-1],
        "loss_fraction": offered[-1] * p[-1] / (throughput + offered[-1] * p[-1]),
        "waiting_time": sum(offered[k] * p[k] * (k - servers + 1) for k in range(servers, capacity))
        / (throughput * servers * service),
        "waiting_time_cdf(0.5)": sum(
            offered[k]
            * p[k]
            * (gamma.cdf(0.5 * servers * service, k - servers + 1) if k >= servers else 1)
            for k in range(capacity)
        )
        / throughput,
    }
    source = (
        {"population": population, "think_time": f"1/{arrival}"}
        if population
        else {"arrival_rate": arrival}
    )
    queue = {
        "kind": "queue",
        **source,
        "service_rate": service,
        "servers": servers,
        "capacity": capacity,
    }
    found = values(queue | {"find": [*expected, "response_time", "in_queue"]})
    assert found.pop("response_time") * found["throughput"] == close(found["in_system"])
    assert found.pop("in_queue") == close(found["waiting_time"] * found["throughput"])
    assert found == close({label: float(value) for label, value in expected.items()})


def test_erlang_b_for_thousands_of_servers():
    blocking = 1.0
    for k in range(1, 5001):
        blocking = 4900 * blocking / (k + 4900 * blocking)
    queue = {
        "kind": "queue",
        "arrival_rate": 4900,
        "service_time": 1,
        "servers": 5000,
        "waiting_room": 0,
    }
    assert values(queue | {"find": ["loss_fraction"]}) == close({"loss_fraction": blocking})


@pytest.mark.parametrize(
    "last, words", [("capacity: 2", "capacity"), ("population: 5", "population")]
)
def test_contradictions_are_refused(last, words):
    message = refusal(
        f"kind: queue\narrival_rate: 1\nservice_time: 1\nservers: 3\n{last}"
    ).splitlines()[0]
    assert message.startswith("<stdin>:5:") and words in message
