"""Boolean functions of events. Fault trees and block diagrams of any shape are both these."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal


@dataclass(frozen=True)
class Var:
    name: str


@dataclass(frozen=True, eq=False)
class Gate:
    """True if at least `k` inputs are; `not` and `xor` (an odd number) ignore k.

    `assumed` has the events that were under it, and have been set to true or false.
    """

    kind: Literal["at_least", "not", "xor"]
    inputs: tuple[Formula, ...]
    k: int = 1
    name: str = ""
    assumed: tuple[tuple[str, bool], ...] = ()

    @property
    def negates(self) -> bool:
        """Whether an input that turns true can turn it false."""
        return self.kind != "at_least"

    @cached_property
    def uses(self) -> Counter[str]:
        total: Counter[str] = Counter()
        for formula in self.inputs:
            total.update(uses(formula))
        return total


@dataclass(frozen=True, eq=False)
class Links:
    """True if the links that are true connect the nodes `in` and `out`."""

    edges: tuple[Edge, ...]


Formula = bool | Var | Gate | Links
Edge = tuple[str, str, Formula]  # two nodes, and the link between them
_ABSORBED_INPUTS = 50  # absorption compares every two inputs, so wider gates go without


def inputs(formula: Formula) -> Sequence[Formula]:
    if isinstance(formula, Links):
        return [link for *_, link in formula.edges]
    return formula.inputs if isinstance(formula, Gate) else ()


def uses(formula: Formula) -> Counter[str]:
    """How often each event occurs, in the order of first occurrence."""
    if isinstance(formula, Links):
        return Gate("at_least", tuple(inputs(formula))).uses
    if isinstance(formula, Gate):
        return formula.uses
    return Counter([formula.name] if isinstance(formula, Var) else [])


def parts(formula: Formula) -> list[Formula]:
    """Each part once, inputs first."""
    found: dict[Formula, None] = {}

    def visit(node: Formula) -> None:
        if node not in found:
            for inner in inputs(node):
                visit(inner)
            found[node] = None

    visit(formula)
    return list(found)


def gates_in(formula: Formula) -> list[Gate]:
    """Each gate once, inputs first."""
    return [part for part in parts(formula) if isinstance(part, Gate)]


def is_coherent(formula: Formula) -> bool:
    """Whether it has no NOT and no XOR."""
    return not any(gate.negates for gate in gates_in(formula))


def is_read_once(formula: Formula) -> bool:
    """Whether the inputs of every gate are independent, so that gate formulas hold."""
    return max(uses(formula).values(), default=0) <= 1 and not any(
        isinstance(part, Links) for part in parts(formula)
    )


def at_least(k: int, formulas: Iterable[Formula]) -> Formula:
    """The gate, with constants, repetitions and absorbed inputs (A + AB = A) taken out."""
    given = list(formulas)
    k -= sum(formula is True for formula in given)
    rest: list[Formula] = [formula for formula in given if not isinstance(formula, bool)]
    if k <= 0 or k > len(rest):
        return k <= 0
    if k in (1, len(rest)):
        is_or = k == 1
        rest = list(dict.fromkeys(rest))
        if len(rest) <= _ABSORBED_INPUTS:
            rest = _unabsorbed(rest, under_or=is_or)
        k = 1 if is_or else len(rest)
    return rest[0] if len(rest) == 1 else Gate("at_least", tuple(rest), k)


def _unabsorbed(formulas: list[Formula], *, under_or: bool) -> list[Formula]:
    """The inputs of an OR or an AND, but for those whose operands include another's."""
    sets = [_operands(formula, of_and=under_or) for formula in formulas]
    return [
        formula
        for i, (formula, own) in enumerate(zip(formulas, sets))
        if own not in sets[:i] and not any(other < own for other in sets)
    ]


def _operands(formula: Formula, *, of_and: bool) -> frozenset[Formula]:
    if isinstance(formula, Gate) and not formula.negates:
        needed = len(formula.inputs) if of_and else 1
        if formula.k == needed:
            return frozenset(formula.inputs)
    return frozenset([formula])


def any_of(formulas: Iterable[Formula]) -> Formula:
    return at_least(1, formulas)


def all_of(formulas: Iterable[Formula]) -> Formula:
    given = list(formulas)
    return at_least(len(given), given)


def negation(formula: Formula) -> Formula:
    return not formula if isinstance(formula, bool) else Gate("not", (formula,))


def connection(edges: Iterable[Edge], *, keep: bool = False) -> Formula:
    """Whether `in` reaches `out`. Unless `keep`, links in series and in parallel are merged."""
    merged: dict[str, str] = {}

    def root(node: str) -> str:
        while node in merged:
            node = merged[node]
        return node

    given: list[Edge] = [(a, b, link) for a, b, link in edges if link is not False]
    for a, b, link in given:
        if link is True and root(a) != root(b):
            if {root(a), root(b)} == {"in", "out"}:
                return True
            kept, gone = (root(a), root(b)) if root(a) in ("in", "out") else (root(b), root(a))
            merged[gone] = kept
    links = [(root(a), root(b), link) for a, b, link in given if root(a) != root(b)]
    reached = reached_nodes(links)
    if "out" not in reached:
        return False
    links = [edge for edge in links if edge[0] in reached]
    while not keep and len(shorter := _merge_links(links)) < len(links):
        links = shorter
    return links[0][2] if len(links) == 1 and not keep else Links(tuple(links))


def _merge_links(links: list[Edge]) -> list[Edge]:
    """One round of series-parallel reduction: all parallel links, then one node of low degree."""
    beside: dict[tuple[str, ...], list[Formula]] = {}
    for a, b, link in links:
        beside.setdefault(tuple(sorted((a, b))), []).append(link)
    links = [(a, b, any_of(group)) for (a, b), group in beside.items()]
    degrees = Counter(node for a, b, _ in links for node in (a, b) if node not in ("in", "out"))
    if (node := next((node for node, degree in degrees.items() if degree <= 2), None)) is None:
        return links
    touching = [edge for edge in links if node in edge[:2]]
    ends = [a if b == node else b for a, b, _ in touching]
    joined = [(ends[0], ends[1], all_of(link for *_, link in touching))] if len(ends) == 2 else []
    return [edge for edge in links if node not in edge[:2]] + joined


def reached_nodes(links: Sequence[Edge]) -> set[str]:
    """The nodes that the links connect to `in`."""
    neighbours: dict[str, list[str]] = {}
    for a, b, _ in links:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    reached, queue = {"in"}, ["in"]
    for node in queue:
        queue += [n for n in dict.fromkeys(neighbours.get(node, ())) if n not in reached]
        reached.update(neighbours.get(node, ()))
    return reached


def replaced(formula: Formula, change: Callable[[Var], Formula]) -> Formula:
    """The formula with its events replaced, and simplified. A gate that remains keeps its name."""
    new: dict[Formula, Formula] = {}
    fixed: list[tuple[str, bool]] = []
    for part in parts(formula):
        inner = [new[x] for x in inputs(part)]
        if isinstance(part, Links):
            new[part] = connection((a, b, link) for (a, b, _), link in zip(part.edges, inner))
        elif not isinstance(part, Gate):
            new[part] = change(part) if isinstance(part, Var) else part
        elif part.kind == "at_least":
            new[part] = at_least(part.k, inner)
        else:
            new[part] = _parity(inner, negated=part.kind == "not")
        result = new[part]
        if isinstance(part, Var) and isinstance(result, bool):
            fixed.append((part.name, result))
        elif isinstance(part, Gate) and isinstance(result, Gate) and result not in inner:
            own = [pair for pair in fixed if pair[0] in part.uses] if part.name else []
            new[part] = replace(result, name=part.name, assumed=(*part.assumed, *own))
    return new[formula]


def _parity(formulas: list[Formula], *, negated: bool) -> Formula:
    """Whether an odd number of them are true, with the constants taken out."""
    rest = [formula for formula in formulas if not isinstance(formula, bool)]
    odd: Formula = False
    if rest:
        odd = Gate("xor", tuple(rest)) if len(rest) > 1 else rest[0]
    constants_flip = formulas.count(True) % 2 == 1
    return negation(odd) if constants_flip != negated else odd


def given(formula: Formula, name: str, value: bool) -> Formula:
    return replaced(formula, lambda event: value if event.name == name else event)


def holds(formula: Formula, true: Collection[str]) -> bool:
    return replaced(formula, lambda event: event.name in true) is True
