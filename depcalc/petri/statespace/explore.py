"""Builds the reachability graph breadth first, a whole frontier at a time, lumping as it goes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...runtime.limits import LimitError, limit
from ...runtime.progress import report
from ..composition import Layout
from .boundedness import Growth
from .firing import Firing, Outcome
from .store import Store
from .symmetry import sort_replicas

Array = np.ndarray[Any, Any]


@dataclass(frozen=True)
class StateSpace:
    """State 0 is the initial marking. The arcs are in CSR form, with weights in the rows of vanishing markings."""

    firing: Firing
    store: Store
    vanishing: Array
    starts: Array
    targets: Array
    rates: Array

    def batches(self) -> Iterator[tuple[int, Array]]:
        """All markings, a manageable number at a time, each batch with the number of its first."""
        size = batch_size(self.firing.layout)
        return (
            (first, self.store.unpack(slice(first, first + size)))
            for first in range(0, self.store.count, size)
        )


def batch_size(layout: Layout) -> int:
    outcomes = sum(max(1, len(instance.transition.cases)) for instance in layout.instances)
    return max(
        16,
        min(
            16_384, 4_000_000 // (len(layout.names) * (outcomes // 2 + 1 if layout.replicas else 1))
        ),
    )


class _Growing:
    """An array that is extended in place, so that it is never held twice."""

    def __init__(self, dtype: Any) -> None:
        self.array, self.size = np.zeros(256, dtype), 0

    def more(self, count: int) -> Array:
        self.size += count
        if self.size > len(self.array):
            self.array.resize(self.size + self.size // 8, refcheck=False)
        return self.array[self.size - count : self.size]

    def done(self) -> Array:
        self.array.resize(self.size, refcheck=False)
        return self.array


def successors(outcomes: list[Outcome], markings: Array, layout: Layout) -> Array:
    """The markings that the outcomes lead to, one after the other, with their replicas sorted."""
    new, end = markings[:, np.concatenate([outcome.where for outcome in outcomes])], 0
    new = np.ascontiguousarray(new)
    for outcome in outcomes:
        start, end = end, end + len(outcome.where)
        for column, amount in outcome.changes.items():
            new[column, start:end] += amount
    sort_replicas(new, layout)
    return new


def _keys(
    outcomes: list[Outcome], markings: Array, first: int, store: Store, growth: Growth
) -> Array:
    """The packed successors. Without replicas, a change of tokens is just an addition to the packed word."""
    layout = growth.layout
    if layout.replicas:
        new = successors(outcomes, markings, layout)
        growth.make_room(dict(enumerate(new.max(axis=1).tolist())), markings, first)
        return store.pack(new)
    most, largest = markings.max(axis=1).tolist(), dict[int, int]()
    for outcome in outcomes:
        for column, amount in outcome.changes.items():
            if np.ndim(amount) or (most[column] + int(amount)).bit_length() > store.bits[column]:
                largest[column] = max(
                    largest.get(column, 0), int((markings[column][outcome.where] + amount).max())
                )
    growth.make_room(largest, markings, first)
    keys, end = store.keys[:, first + np.concatenate([outcome.where for outcome in outcomes])], 0
    keys = np.ascontiguousarray(keys)
    for outcome in outcomes:
        start, end, sums = end, end + len(outcome.where), [0] * store.words
        for column, amount in outcome.changes.items():
            sums[store.word[column]] += amount << store.shift[column]
        for word, total in enumerate(sums):
            keys[word, start:end] += total
    return keys


def explore(layout: Layout) -> StateSpace:
    firing, store = Firing(layout), Store(layout.initial)
    store.numbers(store.pack(np.array(layout.initial, np.int64)[:, None]))
    growth, size, done = Growth(layout, store), batch_size(layout), 0
    vanishing, degrees, targets, rates = (
        _Growing(bool),
        _Growing(np.int32),
        _Growing(np.int32),
        _Growing(float),
    )
    while done < store.count:
        markings = store.unpack(slice(done, done + size))
        enabled, vanishing.more(markings.shape[1])[:] = firing.enabled(markings)
        outcomes = [outcome for one in enabled for outcome in firing.outcomes(one, markings)]
        counts = degrees.more(markings.shape[1])
        if outcomes:
            known, sources = store.count, np.concatenate([outcome.where for outcome in outcomes])
            states = store.numbers(_keys(outcomes, markings, done, store, growth))
            growth.record(outcomes, sources + done, states, known)
            counts[:] = np.bincount(sources, minlength=len(counts))
            free, end = np.cumsum(counts) - counts, 0
            new_targets, new_rates = targets.more(len(states)), rates.more(len(states))
            for outcome in outcomes:
                start, end, slots = end, end + len(outcome.where), free[outcome.where]
                new_targets[slots], new_rates[slots], free[outcome.where] = (
                    states[start:end],
                    outcome.rate,
                    slots + 1,
                )
        done += markings.shape[1]
        report("Exploring markings", store.count)
        if store.count > limit("states"):
            raise LimitError("states", f"the state space ({growth.largest(markings)})")
    store.close()
    starts = np.concatenate([[0], np.cumsum(degrees.done())])
    return StateSpace(
        firing,
        store,
        vanishing.done(),
        starts.astype(np.int32 if starts[-1] < 2**31 else np.int64),
        targets.done(),
        rates.done(),
    )
