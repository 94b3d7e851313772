"""From the reachability graph to the chain of the tangible markings: in floats, or in formulas for a small net."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...algebra.rational import shortest
from ...algebra.shaping import settle, vanishes
from ...derivation.expr import ONE, ZERO, Expr, add, lift
from ...derivation.walk import inputs_of, substitute
from ...markov.chain import Chain, closure
from ...reader.errors import InputError, refusal
from ..net import places_in, tokens
from .explore import StateSpace, successors

if TYPE_CHECKING:
    from ...markov.numeric.analysis import SparseChain

Array = np.ndarray[Any, Any]


def _trap(space: StateSpace, states: Any) -> InputError:
    markings = space.store.unpack(np.asarray(states)[:1000])
    transitions = list(
        dict.fromkeys(one.instance.transition for one in space.firing.enabled(markings)[0])
    )
    names, first = (
        ", ".join(f"`{t.name}`" for t in transitions),
        space.firing.layout.describe(markings[:, 0].tolist()),
    )
    cause = (
        f"immediate transitions fire for ever in a loop with no exit, so time never passes: {names}, from the "
        f"marking {first}"
    )
    return refusal(
        transitions[0].at, cause, "Give one of them a `rate`, or add a way out of the loop."
    )


@dataclass(frozen=True)
class Firing:
    """An arc of a small net's reachability graph."""

    source: int
    target: int
    transition: str
    rate: Expr  # or weight


def _note_vanishing_rates(space: StateSpace, markings: Array) -> None:
    """The explorer leaves out what has the rate 0. Where a parameter's value makes it so, that value shapes the net."""
    for instance in space.firing.layout.instances:
        transition = instance.transition
        for formula in filter(
            inputs_of, [transition.rate, *(case.probability for case in transition.cases)]
        ):
            places = sorted(places_in(formula))
            for counts in set(
                map(tuple, markings[[instance.columns[place] for place in places]].T.tolist())
            ):
                vanishes(
                    settle(
                        substitute(
                            formula, {tokens(place): lift(n) for place, n in zip(places, counts)}
                        )
                    )
                )


def firings(space: StateSpace) -> list[Firing]:
    layout, markings = space.firing.layout, space.store.unpack(slice(None))
    _note_vanishing_rates(space, markings)
    index = {tuple(marking): i for i, marking in enumerate(markings.T.tolist())}
    found = []
    for enabled in space.firing.enabled(markings)[0]:
        transition, columns = enabled.instance.transition, enabled.instance.columns
        for outcome in space.firing.outcomes(enabled, markings):
            formula = transition.rate * (outcome.case.probability if outcome.case else ONE)
            copies = np.broadcast_to(outcome.copies, len(outcome.where)).tolist()
            for source, new, count in zip(
                outcome.where.tolist(), successors([outcome], markings, layout).T.tolist(), copies
            ):
                values: dict[Expr, Expr] = {
                    tokens(name): lift(int(markings[c, source])) for name, c in columns.items()
                }
                found.append(
                    Firing(
                        source,
                        index[tuple(new)],
                        transition.name,
                        count * settle(substitute(formula, values)),
                    )
                )
    return sorted(found, key=lambda firing: firing.source)


def exact_chain(
    space: StateSpace, arcs: list[Firing], labels: list[str]
) -> tuple[Chain, dict[str, list[Expr]]]:
    """The chain, and how often each transition fires in each of its states, per unit of time."""
    size, vanishing = space.store.count, space.vanishing.tolist()
    behind: list[list[int]] = [[] for _ in range(size)]
    rows: dict[int, dict[int | str, Expr]] = {i: {} for i in range(size)} | {
        -1: {0: ONE}
    }  # −1 is the start
    for arc in arcs:
        behind[arc.target].append(arc.source)
        for key in (arc.target, arc.transition):
            rows[arc.source][key] = (
                shortest(rows[arc.source].get(key, ZERO) + arc.rate)
                if key in rows[arc.source]
                else arc.rate
            )
    tangible = [i for i in range(size) if not vanishing[i]]
    if len(leaving := set(closure(tangible, behind))) < size:
        raise _trap(space, [i for i in range(size) if i not in leaving])
    for state in (i for i in range(size) if vanishing[i]):
        row = rows.pop(state)
        row.pop(state, None)
        total = add(weight for key, weight in row.items() if isinstance(key, int))
        shares = {key: shortest(weight / total) for key, weight in row.items()}
        for other in rows.values():
            if (into := other.pop(state, None)) is not None:
                for key, share in shares.items():
                    other[key] = shortest(other.get(key, ZERO) + into * share)
    place = {state: i for i, state in enumerate(tangible)}
    moves = [
        (place[i], place[j], rate)
        for i in tangible
        for j, rate in rows[i].items()
        if isinstance(j, int)
    ]
    initial = {place[j]: p for j, p in rows[-1].items() if isinstance(j, int)}
    names = dict.fromkeys(arc.transition for arc in arcs)
    return Chain.of([labels[i] for i in tangible], moves, initial), {
        n: [rows[i].get(n, ZERO) for i in tangible] for n in names
    }


class FloatChain:
    def __init__(self, space: StateSpace) -> None:
        from scipy import sparse

        from ...markov.numeric.analysis import SparseChain
        from ...markov.numeric.gth import without_loops

        self.space, size = space, space.store.count
        self._rates = without_loops(
            sparse.csr_array((space.rates, space.targets, space.starts), shape=(size, size))
        )
        self._rates.sum_duplicates()  # SciPy's graph routines can hang on two entries for one arc
        rates, initial = self._rates, np.zeros(size)
        initial[0] = 1
        if space.vanishing.any():
            self._check_exits()
            whole, _ = self._bypass(np.zeros(size))
            rates, initial = whole[:-1][:, :-1], whole[[-1]].toarray().ravel()[:-1]
        self.chain: SparseChain = SparseChain(rates, initial)

    def _check_exits(self) -> None:
        from ...markov.numeric.analysis import SparseChain

        start = np.zeros(self.space.store.count)
        start[0] = 1
        classes = SparseChain(self._rates, start).classes
        timeless = (classes >= 0) & ~np.isin(classes, classes[~self.space.vanishing])
        if timeless.any():
            raise _trap(self.space, np.flatnonzero(timeless))

    def _bypass(self, gains: Array) -> tuple[Any, Array]:
        """The vanishing markings removed, with one more state at the end that leads to the initial marking."""
        from scipy import sparse

        from ...markov.numeric.gth import bypass

        start = sparse.csr_array(([1.0], [0], [0, 1]), shape=(1, len(gains)))
        whole = sparse.vstack([self._rates, start], format="csr")
        whole.resize(len(gains) + 1, len(gains) + 1)
        return bypass(whole, np.append(gains, 0), np.append(self.space.vanishing, False))

    def firing_rates(self, name: str) -> Array:
        """How often the transitions of this name fire in each tangible marking, per unit of time."""
        space, gains = self.space, np.zeros(self.space.store.count)
        for first, markings in space.batches():
            for enabled in space.firing.enabled(markings, name)[0]:
                if enabled.instance.transition.name == name:
                    gains[first + enabled.where] += enabled.rate
        return (
            self._bypass(gains)[1][:-1] if gains[space.vanishing].any() else gains[~space.vanishing]
        )
