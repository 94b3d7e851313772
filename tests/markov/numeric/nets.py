"""Nets of independent parts, whose answers are products."""

import math


def independent(parts, find, **keys):
    """Each part is (units, failure rate, repair rate), with a crew for each unit."""
    places, transitions = {}, {}
    for i, (units, failure, repair) in enumerate(parts):
        places |= {f"up{i}": units, f"down{i}": 0}
        transitions[f"fail{i}"] = {"rate": f"{failure} * up{i}", "from": f"up{i}", "to": f"down{i}"}
        transitions[f"mend{i}"] = {
            "rate": f"{repair} * down{i}",
            "from": f"down{i}",
            "to": f"up{i}",
        }
    return {"kind": "petri", "places": places, "transitions": transitions, "find": find, **keys}


def down(failure, repair, time=math.inf):
    return failure / (failure + repair) * -math.expm1(-(failure + repair) * time)


SHAPES = {
    "dense": [(7, 0.1, 1), (6, 0.3, 2), (5, 1e-3, 0.1)],
    "line": [(5000, 1, 1.5)],
    "plane": [(70, 1, 2), (80, 0.03, 0.05)],
    "large plane": [(260, 1, 2), (230, 0.4, 0.1)],
    "wide": [(5, 0.1 * i, 1) for i in range(1, 7)],
    "stiff": [(4, 10.0**-i, 3 * 10.0**-i) for i in range(6)],
    "rare": [(4, 1e-5 * i, 1 / i) for i in range(1, 7)],
}
