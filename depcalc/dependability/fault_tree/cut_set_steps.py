"""Shows the Boolean reduction of a fault tree to its minimal cut sets."""

import itertools
import math

from ...derivation.derived import Derived
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..boolean.bdd import DecisionDiagram
from ..boolean.functions import Formula, Var, gates_in, is_coherent, uses
from ..boolean.minimal_sets import show_sets

_PRODUCTS = 24
_GATES = 12
_LISTED = 2000
Products = list[tuple[str, ...]]


def reduction(
    display: Display, root: Formula, diagram: DecisionDiagram, cuts: int
) -> Derived[None]:
    """The way to the family `cuts`: by hand for a small tree, and else by its diagram."""
    work = Worksheet(display)
    work.step("tree.cut_sets", "Minimal cut sets")
    if lines := _gate_by_gate(root):
        work.say(
            "In Boolean algebra, with + for OR and · for AND, "
            "multiply out and use X·X = X and X + X·Y = X."
        )
        for line in lines:
            work.say(line)
    else:
        work.say("They are read off the tree's binary decision diagram.")
    if not is_coherent(root):
        work.say(
            "With NOT or XOR, a cut set is a least set of events "
            "that causes the top event while no other occurs."
        )
    if (count := diagram.count(cuts)) <= _LISTED:
        show_sets(work, diagram.sets(cuts))
    else:
        work.say(f"There are {count:,}, too many to list here.")
    return work.done(None)


def _gate_by_gate(root: Formula) -> list[str] | None:
    """Each gate as a sum of products, multiplied out and then reduced; None if that is long.

    This is the bottom-up substitution of Vesely et al., Fault Tree Handbook (NUREG-0492, 1981).
    The products can grow exponentially with the gates, so it is tried on small trees only.
    """
    gates = gates_in(root)
    if len(gates) > _GATES or not is_coherent(root):
        return None
    if any(math.comb(len(gate.inputs), gate.k) > _PRODUCTS for gate in gates):
        return None
    sums: dict[Formula, Products] = {Var(name): [(name,)] for name in uses(root)}
    names: dict[Formula, str] = {Var(name): name for name in uses(root)}
    lines = []
    for gate in gates:
        choices = list(itertools.combinations(gate.inputs, gate.k))
        if sum(math.prod(len(sums[inner]) for inner in choice) for choice in choices) > _PRODUCTS:
            return None
        expanded = [
            sum(terms, ())
            for choice in choices
            for terms in itertools.product(*(sums[inner] for inner in choice))
        ]
        sums[gate], names[gate] = _reduced(expanded), gate.name
        forms = [[tuple(names[inner] for inner in choice) for choice in choices], expanded]
        if sorted(sums[gate]) != sorted(expanded):
            forms.append(sums[gate])
        lines.append(" = ".join(dict.fromkeys([gate.name, *map(_as_sum, forms)])))
    return lines


def _reduced(products: Products) -> Products:
    """By X·X = X and X + X·Y = X, with the shortest products first."""
    distinct = {frozenset(product): tuple(dict.fromkeys(product)) for product in products}
    least = [
        product
        for events, product in distinct.items()
        if not any(other < events for other in distinct)
    ]
    return sorted(least, key=len)


def _as_sum(products: Products) -> str:
    return " + ".join("·".join(product) for product in products)
