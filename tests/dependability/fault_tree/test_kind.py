"""Fault trees, against enumeration of all their states."""

import math
import random

import pytest

from tests.dependability.enumeration import chance, minimal
from tests.oracles import at_least
from tests.support import close, refusal, values


def random_gate(rng, names, depth, kinds):
    if depth == 0:
        name = names.pop()
        return name, lambda state: name in state
    kind = rng.choice(kinds)
    pool = rng.sample("abcdefg", 3)
    count = {"not": 1, "xor": 2, "at_least": 3}.get(kind, rng.randint(2, 3))
    inputs, tests = zip(
        *(random_gate(rng, pool, rng.randrange(depth), kinds) for _ in range(count))
    )
    wanted = {"and": {count}, "or": {1, 2, 3}, "at_least": {2, 3}, "not": {0}, "xor": {1}}[kind]
    gate = (
        {"at_least": 2, "of": inputs}
        if kind == "at_least"
        else {kind: inputs[0] if kind == "not" else inputs}
    )
    return gate, lambda state: sum(test(state) for test in tests) in wanted


def tree(top, chances, find):
    return {
        "kind": "fault_tree",
        "events": {n: {"probability": p} for n, p in chances.items()},
        "top": top,
        "find": find,
    }


@pytest.mark.parametrize("seed", range(30))
def test_coherent_trees(seed):
    rng = random.Random(seed)
    top, occurs = random_gate(rng, [], 3, ["and", "or", "at_least"])
    chances = {name: rng.randint(1, 60) / 100 for name in "abcdefg"}
    cuts, total = minimal(occurs, chances), chance(occurs, chances)
    event = min(min(cut) for cut in cuts)
    given, without = (chance(occurs, chances | {event: p}) for p in (1, 0))
    expected = {
        "probability": total,
        "rare_event": sum(math.prod(chances[name] for name in cut) for cut in cuts),
        f"birnbaum({event})": given - without,
        f"criticality({event})": (given - without) * chances[event] / total,
        f"raw({event})": given / total,
        f"fussell_vesely({event})": chance(
            lambda s: any(event in c and c <= s for c in cuts), chances
        )
        / total,
    }
    found = values(tree(top, chances, ["cut_sets", *expected]))
    assert set(map(frozenset, found.pop("cut_sets"))) == cuts
    assert found == close(expected)


@pytest.mark.parametrize("seed", range(20))
def test_trees_with_negation(seed):
    rng = random.Random(seed)
    top, occurs = random_gate(rng, [], 3, ["and", "or", "not", "xor"])
    chances = {name: rng.randint(1, 60) / 100 for name in "abcdefg"}
    assert values(tree(top, chances, ["probability"]))["probability"] == close(
        chance(occurs, chances)
    )


def test_the_probability_does_not_need_the_cut_sets():
    """Some 10⁴⁰ cut sets, with one event in every branch."""
    chances = {f"e{i}": 0.1 for i in range(200)} | {"power": 0.001}
    top = {"at_least": 40, "of": [{"or": [f"e{i}", "power"]} for i in range(200)]}
    assert values(tree(top, chances, ["probability"]))["probability"] == close(
        0.001 + 0.999 * at_least(40, 200, 0.1)
    )


@pytest.mark.parametrize(
    "gates, words",
    [("{g: {or: [a, h]}, h: {and: [a, g]}}", "g → h → g"), ("{g: {or: [a, b]}}", "unknown event")],
)
def test_bad_gates_are_refused_at_their_line(gates, words):
    events = "kind: fault_tree\nevents: {a: {probability: 0.1}}"
    message = refusal(f"{events}\ngates: {gates}\ntop: {{or: [g, a]}}")
    assert message.startswith("<stdin>:3:") and words in message
