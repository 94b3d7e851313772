"""Graphs of units, against enumeration of all their states."""

import random

import pytest

from tests.dependability.enumeration import chance, minimal
from tests.support import close, values


@pytest.mark.parametrize("seed", range(25))
def test_graphs(seed):
    rng = random.Random(seed)
    links = {"a": ["in", "x"], "b": ["x", "out"]} | {
        n: rng.sample(["in", "x", "y", "z", "out"], 2) for n in "cdefg"
    }
    chances = {name: rng.randint(50, 99) / 100 for name in links}

    def connected(working):
        reached = {"in"}
        for _ in links:
            reached |= {
                end for name in working if reached & set(links[name]) for end in links[name]
            }
        return "out" in reached

    components = {name: {"reliability": p} for name, p in chances.items()}
    find = ["reliability", "path_sets", "cut_sets"]
    found = values(
        {"kind": "blocks", "components": components, "system": {"graph": links}, "find": find}
    )
    assert found["reliability"] == close(chance(connected, chances))
    assert set(map(frozenset, found["path_sets"])) == minimal(connected, links)
    assert set(map(frozenset, found["cut_sets"])) == minimal(
        lambda cut: not connected(set(links) - cut), links
    )
