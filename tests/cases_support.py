"""Compares depcalc's JSON with the expectations of an acceptance case."""

import math

from tests.oracles import formula_at


def _agrees(value, expected):
    if isinstance(expected, list) and expected and isinstance(expected[0], list):
        member = frozenset if isinstance(expected[0][0], str) else tuple
        return len(value) == len(expected) and set(map(member, value)) == set(map(member, expected))
    if isinstance(expected, list):
        return len(value) == len(expected) and all(map(_agrees, value, expected))
    if isinstance(expected, bool | str) or not isinstance(value, int | float):
        return value == expected
    keeps_complement = not 0.99 < expected < 1 or math.isclose(1 - value, 1 - expected, rel_tol=1e-6, abs_tol=1e-15)
    return keeps_complement and math.isclose(value, expected, rel_tol=1e-8)


def _meets(result, entry):
    if "verdict" in entry:
        return result["verdict"] == entry["verdict"] and bool(result["hint"] or not entry.get("hint"))
    if "value" in entry:
        return _agrees(result["value"], entry["value"])
    found = [(formula_at(result["expression"], **point["at"]), point["value"]) for point in entry["points"]]
    return all(math.isclose(*pair, rel_tol=1e-7) for pair in found)


def mismatches(output, expected):
    results = {(problem["id"], r["label"]): r for problem in output["problems"] for r in problem["results"]}
    pairs = [(results[entry["problem"], entry["label"]], entry) for entry in expected]
    return [(result, entry) for result, entry in pairs if result.get("error") or not _meets(result, entry)]
