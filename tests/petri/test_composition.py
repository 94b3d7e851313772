"""Lumped nets against flat ones, and against products of independent parts."""

import math
import random

import pytest

import depcalc
from tests.oracles import at_least
from tests.support import ROOT, close, refusal, values


def member(rng):
    """A function that gives a cyclic net under a suffix. Its stages compete for `pool`."""
    tokens, rates, chance = (
        rng.randint(1, 2),
        [rng.randint(1, 9) for _ in range(3)],
        rng.randint(1, 9) / 10,
    )
    grab = rng.choice([{"weight": rng.randint(1, 3)}, {"rate": 4}])

    def net(suffix):
        idle, wait, busy = (name + suffix for name in ("idle", "wait", "busy"))
        cases = [{"probability": chance, "to": idle}, {"probability": f"1 - {chance}", "to": wait}]
        transitions = {
            "ask": {"rate": f"{rates[0]} * {idle}", "from": idle, "to": wait},
            "grab": {**grab, "from": [wait, "pool"], "to": busy},
            "done": {
                "rate": f"{rates[1]} + {rates[2]} * pool",
                "from": busy,
                "to": "pool",
                "cases": cases,
            },
        }
        places = {idle: tokens, wait: 0, busy: 0, "pool": 2}
        return {
            "places": places,
            "transitions": {name + suffix: body for name, body in transitions.items()},
        }

    return net


@pytest.mark.parametrize("seed", range(16))
def test_lumped_and_flat_nets_agree(seed):
    rng = random.Random(seed)
    first, second, inner, outer = member(rng), member(rng), rng.randint(1, 2), 2 if seed % 2 else 1
    inner += outer == 1
    submodels = {
        "a": first("_a"),
        "b": second("_b"),
        "many": {"replicate": "a", "n": inner, "share": ["pool"]},
        "group": {"join": ["many", "b"], "share": ["pool"]},
    }
    copies = [first(f"_a{i}") for i in range(inner * outer)] + [
        second(f"_b{i}") for i in range(outer)
    ]
    flat = {
        key: {k: v for copy in copies for k, v in copy[key].items()}
        for key in ("places", "transitions")
    }

    def measures(waiting, done):
        find = {
            "p": "probability(pool == 0)",
            "n": f"expected({waiting}, 0.3)",
            "v": f"variance({waiting})",
        }
        return {
            "kind": "petri",
            "up": f"{waiting} < 2",
            "find": find | {"x": done, "m": "mttf", "states": "states"},
        }

    system = {"replicate": "group", "n": outer, "share": ["pool"]}
    lumped = values(
        {"submodels": submodels, "system": system} | measures("wait_a", "throughput(done_b)")
    )
    waiting = "+".join(f"wait_a{i}" for i in range(inner * outer))
    whole = values(
        flat | measures(waiting, "+".join(f"throughput(done_b{i})" for i in range(outer)))
    )
    assert lumped.pop("states") < whole.pop("states")
    assert lumped == close(whole, 1e-8)


def shipped(name, label):
    solution = depcalc.solve(ROOT / "problems" / f"{name}.yaml", steps="answers")
    return {
        problem.id: a.value for problem in solution for a in problem.answers if a.label == label
    }


def test_the_database_figures_that_differ_from_the_paper():
    disk, board = math.exp(-840 / 6000), math.exp(-840 / 2000)

    def blocks(disks, controllers):
        return (
            at_least(3, disks, disk) ** 6
            * at_least(1, controllers, board) ** 2
            * at_least(1, 2, board)
        )

    found = shipped("ultrasan-database", "reliability(5 weeks)")
    assert [
        found[id] for id in ("without_repair", "spare_disks", "spare_disks_and_controllers")
    ] == close([blocks(4, 2), blocks(5, 2), blocks(5, 3)])


def test_the_omega_figure_that_differs_from_the_paper():
    def side(rate):
        switch, unit = math.exp(-1000 * 0.00001012), math.exp(-1000 * rate)
        groups = [math.comb(4, g) * switch**g * (1 - switch) ** (4 - g) for g in range(5)]
        return sum(chance * at_least(4, 4 * g, unit) for g, chance in enumerate(groups))

    found = shipped("ultrasan-omega-network", "reliability(1000 h)")["k4"]
    assert 1 - found == close(1 - side(0.0000689) * side(0.0002241), 1e-6)


def test_a_shared_place_starts_with_one_count():
    message = refusal("""
        kind: petri
        submodels:
          a: {places: {p: 1}, transitions: {x: {rate: 1, from: p}}}
          b: {places: {p: 2}, transitions: {y: {rate: 1, from: p}}}
        system: {join: [a, b], share: [p]}
    """)
    assert message.startswith("<stdin>:5:") and "`p`" in message
