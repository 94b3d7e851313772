"""The chain that each purpose derives for a duplex, against chains written out by hand."""

import pytest

from depcalc.algebra.numbers import evaluate
from depcalc.dependability.blocks.availability import AVAILABILITY
from depcalc.dependability.blocks.chain.derive_chain import derive_chain
from depcalc.dependability.blocks.reliability import RELIABILITY, RELIABILITY_WITH_REPAIR
from depcalc.dependability.blocks.safety import SAFETY
from depcalc.dependability.blocks.structure.assembly import Assembly, Policy
from depcalc.dependability.components.component import Component
from depcalc.dependability.components.spec import ComponentSpec
from depcalc.derivation.expr import lift
from depcalc.reader.errors import Place

HERE = Place("test", 1, 1)
UNIT = Component(
    spec=ComponentSpec("unit", HERE),
    failure_rate=lift(4),
    repair_rate=lift(100),
    detection=lift(3) / 4,
    repair_coverage=lift(9) / 10,
)


def duplex(policy=None):
    members = ((UNIT, 2),)
    return Assembly(scheme="parallel", rule="parallel", members=members, place=HERE, policy=policy)


def arcs(purpose, policy=None):
    chain = derive_chain(duplex(policy), purpose).chain
    return {
        f"{chain.labels[i]}→{chain.labels[j]}": evaluate(rate)
        for i, row in enumerate(chain.rates)
        for j, rate in row.items()
    }


def test_reliability_ends_with_the_first_failure_of_the_block():
    assert arcs(RELIABILITY) == {"2→1": 8, "1→F": 4}
    assert arcs(RELIABILITY_WITH_REPAIR) == {"2→1": 8, "1→F": 4, "1→2": 100}


@pytest.mark.parametrize(
    "policy, repairs",
    [
        (None, {"1→2": 100, "0→1": 200}),
        (Policy(crews=1), {"1→2": 100, "0→1": 100}),
        (Policy(restores_all=True), {"1→2": 100, "0→2": 100}),
        (Policy(crews=1, when_down=True), {"0→1": 100}),
    ],
)
def test_availability_follows_the_repair_policy(policy, repairs):
    assert arcs(AVAILABILITY, policy) == {"2→1": 8, "1→0": 4} | repairs


def test_safety_parts_safe_stops_from_unsafe_failures():
    failures = {"2→1": 8, "1→0": 3, "1→U": 1}
    assert arcs(SAFETY, Policy(crews=1)) == failures | {"1→2": 90, "0→1": 90, "0→U": 10}
    derived = derive_chain(duplex(), SAFETY)
    assert derived.meanings == ["2 × unit up", "1 × unit up", "0 × unit up: safe stop", "unsafe"]
    assert derived.good == [True, True, True, False]
