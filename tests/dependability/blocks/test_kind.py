"""Block formulas and derived chains, against chains that are built here unit by unit."""

import math
import random
from operator import itemgetter

import numpy as np
import pytest
from scipy.linalg import expm

from tests.oracles import at_least, birth_death, mean_time_in, reachable, stationary
from tests.support import close, refusal, values

RATES = {"a": (0.3, 2), "b": (0.1, 0.7), "c": (0.5, 5)}
COMPONENTS = {
    name: {"failure_rate": failure, "repair_rate": repair}
    for name, (failure, repair) in RATES.items()
}


def random_block(rng, units, depth):
    """A block and a test of whether it works. Its units are appended to `units`."""
    if depth == 0 or len(units) >= 4:
        units.append(rng.choice("abc"))
        return units[-1], itemgetter(len(units) - 1)
    members = [random_block(rng, units, rng.randrange(depth)) for _ in range(rng.randint(2, 3))]
    scheme = rng.choice(["series", "parallel", "k_of_n"])
    k = {"series": len(members), "parallel": 1, "k_of_n": 2}[scheme]
    block = {scheme: [member for member, _ in members]} | ({"k": k} if scheme == "k_of_n" else {})
    return block, lambda state: sum(works(state) for _, works in members) >= k


def unit_chain(units, works, crews=math.inf, fail_stop=False):
    def moves(state):
        for i, name in enumerate(units):
            failed = sum(not up for up, other in zip(state, units) if other == name)
            failure, repair = RATES[name]
            rate = (
                failure * (works(state) or not fail_stop)
                if state[i]
                else repair * min(1, crews / failed)
            )
            yield (*state[:i], not state[i], *state[i + 1 :]), rate

    states, generator = reachable((True,) * len(units), moves)
    return generator, np.array([works(state) for state in states])


@pytest.mark.parametrize("seed", range(25))
def test_formulas_against_the_chain(seed):
    units = []
    system, works = random_block(random.Random(seed), units, 3)
    repaired, up = unit_chain(units, works)
    unrepaired, still_up = unit_chain(units, works, crews=0)
    expected = {
        "reliability(1.5)": expm(unrepaired * 1.5)[0] @ still_up,
        "mttf": mean_time_in(unrepaired, np.flatnonzero(still_up)),
        "unavailability": stationary(repaired) @ ~up,
        "availability(1.5)": expm(repaired * 1.5)[0] @ up,
        "mttf_with_repair": mean_time_in(repaired, np.flatnonzero(up)),
    }
    found = values(
        {"kind": "blocks", "components": COMPONENTS, "system": system, "find": list(expected)}
    )
    assert found == close(expected, 1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_repair_policies_against_the_chain(seed):
    rng, units = random.Random(seed), []
    system, works = random_block(rng, units, 2)
    system["repair"] = {"crews": rng.randint(1, 2), "fail_stop": rng.random() < 0.5}
    generator, up = unit_chain(units, works, **system["repair"])
    inside = np.flatnonzero(up)
    expected = {
        "unavailability": stationary(generator) @ ~up,
        "reliability_with_repair(2)": expm(generator[np.ix_(inside, inside)] * 2)[0].sum(),
    }
    found = values(
        {"kind": "blocks", "components": COMPONENTS, "system": system, "find": list(expected)}
    )
    assert found == close(expected, 1e-8)


@pytest.mark.parametrize(
    "n, active, dormancy, coverage", [(2, 1, 0, 1), (3, 1, 0.25, 1), (4, 2, 0, 0.9), (3, 1, 1, 0.8)]
)
def test_standby_against_the_chain(n, active, dormancy, coverage):
    def moves(left):
        if left >= active:
            rate = 0.3 * (active + dormancy * (left - active))
            yield from [(left - 1, rate * coverage), (active - 1, rate * (1 - coverage))]

    states, generator = reachable(n, moves)
    up = np.array(states) >= active
    system = {"standby": "a", "n": n, "active": active, "dormancy": dormancy, "coverage": coverage}
    expected = {
        "reliability(4)": expm(generator * 4)[0] @ up,
        "mttf": mean_time_in(generator, np.flatnonzero(up)),
    }
    found = values(
        {"kind": "blocks", "components": COMPONENTS, "system": system, "find": list(expected)}
    )
    assert found == close(expected)


def test_equal_units_are_counted():
    system = {"k_of_n": "a", "k": 350, "n": 400, "repair": {"crews": 60}}
    chances = birth_death(
        [(400 - k) * 0.3 for k in range(400)], [min(k + 1, 60) * 2 for k in range(400)]
    )
    expected = {
        "reliability(0.4)": at_least(350, 400, math.exp(-0.12)),
        "mttf": sum(1 / (0.3 * k) for k in range(350, 401)),
        "availability": float(sum(chances[:51])),
    }
    found = values(
        {"kind": "blocks", "components": COMPONENTS, "system": system, "find": list(expected)}
    )
    assert found == close(expected)


def test_weibull_units_in_series():
    found = values("""
        kind: blocks
        components: {bearing: {weibull: {shape: 2, scale: 1000 h}}}
        system: {series: bearing, n: 4}
        find: [mttf, hazard(100 h)]
    """)
    assert list(found.values()) == close([500 * math.gamma(1.5), 4 * 2 * 100 / 1000**2])


@pytest.mark.parametrize(
    "system, words",
    [
        ("{k_of_n: a, k: 4, n: 3}", "k"),
        ("{graph: {a: [in, x]}}", "path"),
        ("{parallel: a, n: 2, coverage: 1.5}", "more than 1"),
        ("{raid: a, level: 7, n: 4}", "7"),
    ],
)
def test_impossible_blocks_are_refused_at_their_line(system, words):
    message = refusal(
        f"kind: blocks\ncomponents: {{a: {{mttf: 5 h}}}}\nsystem: {system}"
    ).splitlines()[0]
    assert message.startswith("<stdin>:3:") and words in message.split(": ", 1)[1]
