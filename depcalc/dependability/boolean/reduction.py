"""Shows the Boolean reduction of a function to its minimal products.

This is the bottom-up substitution of Vesely et al., Fault Tree Handbook (NUREG-0492, 1981). The
products can grow exponentially with the gates, so only a small function is reduced in writing.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...worksheet.sheet import Worksheet, abridged, gap, joined
from .bdd import DecisionDiagram
from .functions import Formula, Gate, Links, Var, gates_in, is_coherent, parts
from .notation import NOT, Product, as_sum, is_short, notation_for, written

_PRODUCTS = 36
_GATES, _COUNTED_GATES = 12, 60
_NAMED = 6  # products in one remark
ReductionRow = tuple[str, str]  # what is done, and what comes of it


def dual(formula: Formula) -> Formula:
    """Of coherent gates: true where the function is false, with each event read as its opposite."""
    new: dict[Formula, Formula] = {}
    for part in parts(formula):
        new[part] = part
        if isinstance(part, Gate):
            inner = tuple(new[x] for x in part.inputs)
            new[part] = replace(part, inputs=inner, k=len(inner) - part.k + 1)
    return new[formula]


def show_reduction(work: Worksheet, formula: Formula, name: str) -> bool:
    """Add the reduction to the step at hand, if it is short. `name` is that of the whole."""
    lines = _by_gates(formula, name) if is_coherent(formula) else _with_negations(formula, name)
    if lines is None:
        return False
    work.explain(notation_for(formula))
    work.explain(
        "Multiply out, then reduce by idempotence (X·X = X and "
        "X + X = X) and absorption (X + X·Y = X). Each product that is left is a minimal set."
    )
    work.table(("step", "result"), lines)
    return True


def show_counts(work: Worksheet, formula: Formula, diagram: DecisionDiagram | None) -> None:
    """Add the method to the step at hand, with each named gate's counts if `diagram` has them."""
    work.say(
        "Each gate or block is multiplied out into a sum of products, from the bottom up, and a "
        "product that contains another is dropped (X + X·Y = X). There are too many to write, so "
        "this is done on a binary decision diagram, in which products share their common parts."
    )
    gates = gates_in(formula)
    if diagram is None or not is_coherent(formula) or not 0 < len(gates) <= _COUNTED_GATES:
        return
    counts = {p: diagram.count(diagram.minimal_sets(diagram.node_of[p])) for p in parts(formula)}
    rows = [
        (
            gate.name,
            f"{_multiplied([counts[x] for x in gate.inputs], gate.k):,}",
            f"{counts[gate]:,}",
        )
        for gate in gates
    ]
    work.table(("gate", "products", "minimal"), [row or gap(3) for row in abridged(rows)])


def _multiplied(sizes: Sequence[int], k: int) -> int:
    """How many products come of all choices of k among sums of these sizes."""
    if k == len(sizes):
        return math.prod(sizes)
    totals = [1] + [0] * k
    for size in sizes:
        totals = [1, *(total + size * before for total, before in zip(totals[1:], totals))]
    return totals[k]


def _choices(sums: Sequence[list[Product]], k: int) -> list[Product] | None:
    """At least k of these sums, multiplied out; None if that is long."""
    if max(math.comb(len(sums), k), _multiplied([len(s) for s in sums], k)) > _PRODUCTS:
        return None
    return [
        sum(terms, ())
        for choice in itertools.combinations(sums, k)
        for terms in itertools.product(*choice)
    ]


def _by_gates(root: Formula, name: str) -> list[ReductionRow] | None:
    """Each named gate in turn. One without a name is written out within the gate above it."""
    gates = gates_in(root)
    named = [gate for gate in gates if gate.name or gate is root]
    if len(named) > _GATES or len(gates) > 4 * _GATES:
        return None
    sums: dict[Formula, list[Product]] = {}
    reduced: dict[Formula, Formula] = {}
    lines: list[ReductionRow] = []
    for part in parts(root):
        if isinstance(part, Links):
            return None
        if not isinstance(part, Gate):
            sums[part] = [(part.name,)] if isinstance(part, Var) else []
            continue
        if (products := _choices([sums[inner] for inner in part.inputs], part.k)) is None:
            return None
        sums[part] = products
        if part in named:
            label = name if part is root else part.name
            substituted = replace(part, inputs=tuple(reduced.get(x, x) for x in part.inputs))
            sums[part], steps = _reduce(products)
            lines += _forms(label, written(part, by_name=True), written(substituted), products)
            lines += [*steps, ("so", f"{label} = {as_sum(sums[part])}")] if steps else []
            reduced[part] = _as_formula(sums[part])
    return lines or [("as given", f"{name} = {written(root)}")]


def _forms(
    name: str, own: str, substituted: str, products: list[Product]
) -> Iterator[ReductionRow]:
    yield "write", f"{name} = {own}"
    if substituted != own:
        yield "substitute", f"= {substituted}"
    if as_sum(products) != substituted:
        yield "multiply out", f"= {as_sum(products)}"


def _as_formula(products: list[Product]) -> Formula:
    terms = (Gate("at_least", tuple(map(Var, product)), len(product)) for product in products)
    return Gate("at_least", tuple(terms))


def _reduce(products: list[Product]) -> tuple[list[Product], list[ReductionRow]]:
    """The minimal products, the shortest first, and what each rule has done."""
    lines: list[ReductionRow] = []
    single = [tuple(dict.fromkeys(product)) for product in products]
    if changed := [f"{as_sum([a])} = {as_sum([b])}" for a, b in zip(products, single) if a != b]:
        lines.append(("idempotence", joined(list(dict.fromkeys(changed)), most=_NAMED)))
    equal: dict[frozenset[str], list[Product]] = {}
    for product in single:
        equal.setdefault(frozenset(product), []).append(product)
    if repeated := [as_sum(group[:1]) for group in equal.values() if len(group) > 1]:
        lines.append(("idempotence", f"drop the repeats of {joined(repeated, most=_NAMED)}"))
    absorbed: dict[Product, list[str]] = {}
    for product in sorted((group[0] for group in equal.values()), key=len):
        if (smaller := next((p for p in absorbed if set(p) < set(product)), None)) is None:
            absorbed[product] = []
        else:
            absorbed[smaller].append(as_sum([product]))
    lines += [
        ("absorption", f"{as_sum([product])} removes {joined(gone, most=2 * _NAMED)}")
        for product, gone in absorbed.items()
        if gone
    ]
    return list(absorbed), lines


def _with_negations(root: Formula, name: str) -> list[ReductionRow] | None:
    """A product causes the event while no other occurs, so its negated events are left out."""
    if not is_short(root) or (products := _products(root, True)) is None:
        return None
    lines = [("write", f"{name} = {written(root)}")]
    if as_sum(products) != written(root):
        lines.append(("multiply out", f"= {as_sum(products)}"))
    if void := [p for p in products if any(event + NOT in p for event in p)]:
        lines.append(
            (f"X·X{NOT} = 0", f"removes {joined([as_sum([p]) for p in void], most=_NAMED)}")
        )
    plain = [tuple(e for e in p if not e.endswith(NOT)) for p in products if p not in void]
    lines.append((f"drop each X{NOT}", as_sum(plain)))
    least, steps = _reduce(plain)
    return [*lines, *steps, ("leaving", as_sum(least))] if steps else lines


def _products(formula: Formula, value: bool) -> list[Product] | None:
    """The ways in which the function has this value, by De Morgan's laws; None if many."""
    if not isinstance(formula, Gate):
        assert isinstance(formula, Var)
        return [(formula.name if value else formula.name + NOT,)]
    first, *rest = formula.inputs
    if formula.kind == "not":
        return _products(first, not value)
    if formula.kind == "xor":
        others = replace(formula, inputs=tuple(rest)) if len(rest) > 1 else rest[0]
        cases = [
            Gate("at_least", (_is(first, case), _is(others, case != value)), 2)
            for case in (True, False)
        ]
        return _products(Gate("at_least", tuple(cases)), True)
    sums = [found for x in formula.inputs if (found := _products(x, value)) is not None]
    if len(sums) < len(formula.inputs):
        return None
    return _choices(sums, formula.k if value else len(sums) - formula.k + 1)


def _is(formula: Formula, value: bool) -> Formula:
    return formula if value else Gate("not", (formula,))
