"""Input past a limit is refused, with the way to raise it."""

import json
import re

import pytest

from tests.support import close, refusal, solve_text

ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))
CALCULATE = "kind: calculation\nfind:\n  q: "
CYCLE = """
kind: petri
places: {a: 500, b: 0}
transitions: {x: {rate: 1, from: a, to: b}}
find: [states]
"""


@pytest.mark.parametrize(
    "limit, text, options",
    [
        ("file_size", "# " + "x" * 5_000_000, []),
        ("nesting", "a: " + "[" * 5000, []),
        ("nesting", CALCULATE + "(" * 5000 + "1" + ")" * 5000, []),
        ("nodes", ALIASES, []),
        ("exponent", CALCULATE + "9^9^9^9", []),
        ("count", "kind: queue\narrival_rate: 1\nservice_time: 1\nservers: 1e12", []),
        ("sum", CALCULATE + "sum(i, i, 1, 1e9)", []),
        ("sweep", CALCULATE + "{value: x, sweep: {x: {from: 0, to: 1, points: 900000}}}", []),
        ("states", CYCLE, ["--max-states", "100"]),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_limits_are_named_with_the_way_to_raise_them(limit, text, options):
    message = refusal(text, *options)
    assert f"`{limit}`" in message and re.search(r"--limit|--max-states", message)


def test_symbolic_work_falls_back_to_numbers():
    text = """
        kind: markov
        parameters: {a: 1, b: 2, c: 4}
        transitions: {x -> y: a, y -> z: b, z -> x: c}
        find: [probability(x)]
    """
    result = solve_text(text, "--limit", "symbolic=1", "--format", "json")
    assert json.loads(result.stdout)["problems"][0]["results"][0]["value"] == close(4 / 7)
