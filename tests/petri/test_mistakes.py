"""Mistakes that change a net, in one transition or in all."""

import json

import pytest

from tests.support import solve_text

# Two units with a crew each: the chain 2 ⇄ 1 ⇄ 0, which goes down at 2 and 1 and up at 3 and 6.
PAIR = """kind: petri
places: {up: 2, failed: 0}
transitions:
  fail: {rate: up, from: up, to: failed}
  mend: {rate: failed * 3, from: failed, to: up}"""
REPLICAS = """kind: petri
parameters: {lambda: 1}
submodels:
  unit:
    places: {up: 1}
    transitions:
      fail: {rate: 2 lambda, from: up}
      mend: {rate: 3, to: up, inhibit: up}
system: {replicate: unit, n: 2}"""


def all_down(failures, repairs):
    """The last state of a birth-death chain of three states."""
    one, two = failures[0] / repairs[0], failures[0] * failures[1] / (repairs[0] * repairs[1])
    return two / (1 + one + two)


@pytest.mark.parametrize(
    "net, answer",
    [
        (PAIR, all_down((1, 1), (3, 6))),
        (PAIR, all_down((2, 1), (3, 3))),
        (PAIR, all_down((1, 1), (3, 3))),
        (REPLICAS, (1 / (1 + 3)) ** 2),
    ],
    ids=["failures", "repairs", "both", "in every replica"],
)
def test_rate_of_one_unit(net, answer):
    text = f"{net}\nanswers:\n  probability(up == 0): {answer:.6f}"
    result = solve_text(text, "--format", "json", command="check")
    (mark,) = json.loads(result.stdout)["problems"][0]["results"]
    assert (mark["verdict"], mark.get("mistake")) == ("wrong", "rate_of_one_unit")
