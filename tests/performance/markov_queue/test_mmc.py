"""M/M/c, against a long chain and at the edge of overload."""

import math
from fractions import Fraction

import pytest

from tests.support import close, values


@pytest.mark.parametrize("servers, arrival", [(1, 0.5), (2, 1.2), (7, 5), (3000, 2500)])
def test_unbounded_queues_against_a_long_chain(servers, arrival):
    logs = [0.0]
    for k in range(1, servers + 400):
        logs.append(logs[-1] + math.log(arrival / min(k, servers)))
    top = max(logs)
    weights = [math.exp(log - top) for log in logs]
    jobs = sum(k * weight for k, weight in enumerate(weights)) / sum(weights)
    expected = {
        "in_system": jobs,
        "response_time": jobs / arrival,
        "wait_probability": sum(weights[servers:]) / sum(weights),
    }
    queue = {
        "kind": "queue",
        "arrival_rate": arrival,
        "service_time": 1,
        "servers": servers,
        "find": list(expected),
    }
    assert values(queue) == close(expected, 1e-8)


def test_a_utilization_of_exactly_one_is_overload():
    queue = {
        "kind": "queue",
        "arrival_rate": 10,
        "service_time": Fraction(1, 10),
        "find": ["stable", "response_time"],
    }
    assert values(queue) == {"stable": False, "response_time": "inf"}
