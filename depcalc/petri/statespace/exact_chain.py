"""The reachability graph of a small net, and the chain of its tangible markings, in formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra.rational import shortest
from ...algebra.shaping import settle, vanishes
from ...derivation.expr import ONE, ZERO, Expr, add, lift
from ...derivation.walk import inputs_of, substitute
from ...markov.arrays import Array
from ...markov.chain import Chain, closure
from ..net import places_in, tokens
from .explore import StateSpace, successors
from .store import ALL

# A marking's rates or weights: by the marking that they lead to, and again by transition name.
_Exits = dict[int | str, Expr]
_START = -1  # leads to the initial marking


@dataclass(frozen=True)
class ReachabilityArc:
    source: int
    target: int
    transition: str
    rate: Expr  # or weight


@dataclass(frozen=True)
class ExactChain:
    chain: Chain
    firing_rates: Mapping[str, list[Expr]]  # of each transition that can fire, in each state


def _in_marking(formula: Expr, counts: Mapping[str, int]) -> Expr:
    return settle(substitute(formula, {tokens(place): lift(n) for place, n in counts.items()}))


def _note_zero_rates(space: StateSpace, markings: Array) -> None:
    """The explorer leaves out a rate of 0, so a parameter that makes it 0 shapes the net."""
    for instance in space.rule.layout.instances:
        transition = instance.transition
        formulas = [transition.rate, *(case.probability for case in transition.cases)]
        for formula in filter(inputs_of, formulas):
            places = sorted(places_in(formula))
            columns = [instance.columns[place] for place in places]
            for counts in set(map(tuple, markings[columns].T.tolist())):
                vanishes(_in_marking(formula, dict(zip(places, counts))))


def reachability_arcs(space: StateSpace) -> list[ReachabilityArc]:
    """Every firing in every marking, with its rate as a formula."""
    rule, markings = space.rule, space.store.unpack(ALL)
    _note_zero_rates(space, markings)
    index = {tuple(marking): i for i, marking in enumerate(markings.T.tolist())}
    arcs = []
    for enabled in rule.enabled(markings)[0]:
        transition, columns = enabled.instance.transition, enabled.instance.columns
        for firing in rule.fire(enabled, markings):
            formula = transition.rate * (firing.case.probability if firing.case else ONE)
            sources = firing.where.tolist()
            targets = successors([firing], markings, rule.layout).T.tolist()
            copies = np.broadcast_to(firing.copies, len(sources)).tolist()
            for source, target, count in zip(sources, targets, copies):
                counts = {place: int(markings[i, source]) for place, i in columns.items()}
                rate = count * _in_marking(formula, counts)
                arcs.append(ReachabilityArc(source, index[tuple(target)], transition.name, rate))
    return sorted(arcs, key=lambda arc: arc.source)


def exact_chain(
    space: StateSpace, arcs: Sequence[ReachabilityArc], labels: Sequence[str]
) -> ExactChain:
    """The chain of the tangible markings.

    Method: the vanishing markings are removed one by one; what led to one passes on to where it
    leads, in proportion to the weights. Cost: at most v·n² operations on formulas, for v vanishing
    markings among n. Reference: Ajmone Marsan, Balbo, Conte, Donatelli and Franceschinis,
    "Modelling with Generalized Stochastic Petri Nets", 1995.
    """
    tangible = np.flatnonzero(~space.vanishing).tolist()
    _check_exits(space, arcs, tangible)
    rows: dict[int, _Exits] = {i: {} for i in range(space.store.count)}
    rows[_START] = {0: ONE}
    for arc in arcs:
        row = rows[arc.source]
        for key in (arc.target, arc.transition):
            row[key] = shortest(row[key] + arc.rate) if key in row else arc.rate
    for state in np.flatnonzero(space.vanishing).tolist():
        _remove(state, rows)
    number = {state: i for i, state in enumerate(tangible)}
    moves = [
        (number[i], number[j], rate)
        for i in tangible
        for j, rate in rows[i].items()
        if isinstance(j, int)
    ]
    initial = {number[j]: p for j, p in rows[_START].items() if isinstance(j, int)}
    names = dict.fromkeys(arc.transition for arc in arcs)
    return ExactChain(
        chain=Chain.of([labels[i] for i in tangible], moves, initial),
        firing_rates={name: [rows[i].get(name, ZERO) for i in tangible] for name in names},
    )


def _check_exits(space: StateSpace, arcs: Sequence[ReachabilityArc], tangible: list[int]) -> None:
    sources: list[list[int]] = [[] for _ in range(space.store.count)]
    for arc in arcs:
        sources[arc.target].append(arc.source)
    leaving = set(closure(tangible, sources))
    if timeless := [i for i in range(space.store.count) if i not in leaving]:
        raise space.trap(np.array(timeless))


def _remove(state: int, rows: dict[int, _Exits]) -> None:
    row = rows.pop(state)
    row.pop(state, None)
    total = add(weight for key, weight in row.items() if isinstance(key, int))
    shares = {key: shortest(weight / total) for key, weight in row.items()}
    for other in rows.values():
        if (into := other.pop(state, None)) is not None:
            for key, share in shares.items():
                other[key] = shortest(other.get(key, ZERO) + into * share)
