"""The measures of a net."""

import math

from tests.support import close, values


def test_rewards_of_one_repairable_unit():
    up = lambda t: 3 / 4 + math.exp(-4 * t) / 4  # noqa: E731
    uptime = lambda t: 3 / 4 * t + (1 - math.exp(-4 * t)) / 16  # noqa: E731
    expected = {
        "expected(cost)": 5 / 4 + 7 * 3 / 4,
        "accumulated(cost, 2)": 5 * (2 - uptime(2)) + 7 * uptime(2),
        "averaged(works, 1, 2)": uptime(2) - uptime(1),
        "firings(fail, 2)": uptime(2),
        "variance(works, 0.5)": up(0.5) * (1 - up(0.5)),
        "cdf(works, 0, 0.5)": 1 - up(0.5),
    }
    transitions = {
        "fail": {"rate": 1, "from": "works"},
        "mend": {"rate": 3, "to": "works", "inhibit": "works"},
    }
    net = {
        "kind": "petri",
        "places": {"works": 1},
        "transitions": transitions,
        "find": list(expected),
    }
    assert values(net | {"rewards": {"cost": "5 * (1 - works) + 7 * fail"}}) == close(expected)
