"""Takes the common factors out of a Boolean function, so that no event repeats."""

import math
from collections.abc import Callable, Sequence

from .bdd import DecisionDiagram
from .functions import Formula, Var, all_of, any_of, is_coherent, uses

_MOST_EVENTS, _MOST_SETS = 16, 64


def factored(formula: Formula) -> Formula | None:
    """The same function with each event once, if it is small and has such a form.

    Its minimal products are split into groups that share no event, which gives a sum, or their
    events into groups of which each meets all others, which gives a product (Golumbic, Mintz and
    Rotics, "Factoring and recognition of read-once functions", 2006). A split compares every two
    events in every product.
    """
    order = list(uses(formula))
    if len(order) > _MOST_EVENTS or not is_coherent(formula):
        return None
    diagram = DecisionDiagram(formula)
    family = diagram.minimal_sets(diagram.root)
    if diagram.count(family) > _MOST_SETS:
        return None
    return _split({frozenset(names) for names in diagram.sets(family)}, order)


def _split(products: set[frozenset[str]], order: Sequence[str]) -> Formula | None:
    events = [name for name in order if any(name in product for product in products)]
    if len(events) <= 1:
        return Var(events[0]) if events else bool(products)

    def meet(a: str, b: str) -> bool:
        return any(a in product and b in product for product in products)

    is_sum = len(groups := _groups(events, meet)) > 1
    if not is_sum:
        groups = _groups(events, lambda a, b: not meet(a, b))
    shares = [{product & group for product in products if product & group} for group in groups]
    if not is_sum:
        is_complete = all(product & group for product in products for group in groups)
        if len(groups) == 1 or not is_complete or math.prod(map(len, shares)) != len(products):
            return None
    found = [formula for share in shares if (formula := _split(share, order)) is not None]
    if len(found) < len(shares):
        return None
    return any_of(found) if is_sum else all_of(found)


def _groups(events: list[str], linked: Callable[[str, str], bool]) -> list[frozenset[str]]:
    """The connected components, in the order of their first events."""
    groups, rest = [], list(events)
    while rest:
        group = [rest.pop(0)]
        for member in group:
            group += [other for other in rest if linked(member, other)]
            rest = [other for other in rest if other not in group]
        groups.append(frozenset(group))
    return groups
