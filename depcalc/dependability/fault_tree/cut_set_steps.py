"""Shows the Boolean reduction of a fault tree to its minimal cut sets."""

import itertools
import math

from ...worksheet.sheet import Worksheet
from ..boolean.bdd import DecisionDiagram
from ..boolean.functions import Formula, Gate, Var, parts
from ..boolean.minimal_sets import list_sets

_PRODUCTS = 24
_GATES = 12
_LISTED = 2000
Products = list[tuple[str, ...]]


def _sum(products: Products) -> str:
    return " + ".join("·".join(product) for product in products)


def _gate_by_gate(root: Formula) -> list[str] | None:
    """Each gate as a sum of products, multiplied out and then reduced; None if that is long."""
    gates = [part for part in parts(root) if isinstance(part, Gate)]
    if len(gates) > _GATES or any(
        g.kind != "at_least" or math.comb(len(g.inputs), g.k) > _PRODUCTS for g in gates
    ):
        return None
    sums: dict[Formula, Products] = {
        part: [(part.name,)] for part in parts(root) if isinstance(part, Var)
    }
    lines = []
    for gate in gates:
        choices = list(itertools.combinations(gate.inputs, gate.k))
        if sum(math.prod(len(sums[inner]) for inner in choice) for choice in choices) > _PRODUCTS:
            return None
        expanded = [
            sum(terms, ())
            for choice in choices
            for terms in itertools.product(*(sums[i] for i in choice))
        ]
        distinct = list(
            {frozenset(product): tuple(dict.fromkeys(product)) for product in expanded}.values()
        )
        sums[gate] = sorted(
            (p for p in distinct if not any(set(q) < set(p) for q in distinct)), key=len
        )
        by_inputs = [tuple(getattr(inner, "name", "") for inner in choice) for choice in choices]
        forms = [
            by_inputs,
            expanded,
            *([sums[gate]] if sorted(sums[gate]) != sorted(expanded) else []),
        ]
        lines.append(" = ".join(dict.fromkeys([gate.name, *map(_sum, forms)])))
    return lines


def show_reduction(work: Worksheet, root: Formula, diagram: DecisionDiagram, cuts: int) -> None:
    work.step("tree.cut_sets", "Minimal cut sets")
    if lines := _gate_by_gate(root):
        work.say(
            "In Boolean algebra, with + for OR and · for AND, multiply out and use X·X = X and X + X·Y = X."
        )
        for line in lines:
            work.say(line)
    else:
        work.say("They are read off the tree's binary decision diagram.")
    if any(isinstance(part, Gate) and part.kind != "at_least" for part in parts(root)):
        work.say(
            "With NOT or XOR, a cut set is a least set of events that causes the top event while no other occurs."
        )
    if (count := diagram.count(cuts)) <= _LISTED:
        list_sets(work, diagram.sets(cuts))
    else:
        work.say(f"There are {count:,}, too many to list here.")
