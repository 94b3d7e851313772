"""Finds a place that grows without bound, by proof where possible and else by a limit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...algebra.numbers import evaluate, magnitude
from ...derivation.expr import Add, Div, Expr, Mul, Sym
from ...derivation.walk import nodes
from ...reader.errors import refusal
from ...reader.schema.amounts import is_negative
from ...runtime.limits import LimitError, limit
from ..composition import Layout
from ..net import Transition, places_in
from .firing import Outcome
from .store import Store

Array = np.ndarray[Any, Any]
_ANCESTORS = 3000
_REMEDY = "Bound it with an `inhibit` arc or a `when` guard, or use `kind: queue`."


def _grows_with_tokens(rate: Expr) -> bool:
    """Whether more tokens surely keep the rate positive."""
    if not places_in(rate):
        return not is_negative(rate)
    if isinstance(rate, Div):
        return _grows_with_tokens(rate.top) and _grows_with_tokens(rate.bottom)
    return (
        isinstance(rate, Sym)
        or isinstance(rate, Add | Mul)
        and all(map(_grows_with_tokens, rate.operands()))
    )


def _sensitive(transition: Transition) -> set[str]:
    """The places whose further tokens could change what the transition does."""
    formulas = [
        *transition.formulas(),
        *[transition.rate] * (not _grows_with_tokens(transition.rate)),
    ]
    return set(transition.inhibit).union(*map(places_in, formulas))


class Growth:
    """Remembers how each state was first reached."""

    def __init__(self, layout: Layout, store: Store) -> None:
        self.layout, self.store = layout, store
        self.transitions = list(dict.fromkeys(instance.transition for instance in layout.instances))
        self._number = {transition: i for i, transition in enumerate(self.transitions)}
        self._parents, self._causes = np.zeros(1024, np.int32), np.zeros(1024, np.int16)
        closed = [
            n
            for t in self.transitions
            for f in (t.rate, *t.formulas())
            for n in nodes(f)
            if not n.free and not n.operands()
        ]
        self._allowed = (
            sum(layout.initial)
            + limit("tokens")
            + int(max((v for n in closed if (v := magnitude(evaluate(n))) < 1e9), default=0))
        )

    def record(self, outcomes: list[Outcome], sources: Array, states: Array, known: int) -> None:
        if self.store.count > len(self._parents):
            self._parents = np.resize(self._parents, 2 * self.store.count)
            self._causes = np.resize(self._causes, 2 * self.store.count)
        new = np.flatnonzero(states >= known)
        causes = np.repeat(
            [self._number[o.instance.transition] for o in outcomes],
            [len(o.where) for o in outcomes],
        )
        self._parents[states[new]], self._causes[states[new]] = sources[new], causes[new]

    def make_room(self, largest: Mapping[int, int], markings: Array, first: int) -> None:
        for column, tokens in largest.items():
            if tokens > self._allowed:
                error = LimitError(
                    "tokens", f"the place `{self.layout.names[column]}` seems unbounded, and"
                )
                raise refusal(self.layout.places[column], str(error), f"{_REMEDY} {error.remedy}")
        for column in self.store.make_room(largest):
            if largest[column] > self.layout.initial[column] + 2:
                self._try_proof(first + int(np.argmax(markings[column])))

    def _try_proof(self, state: int) -> None:
        """A sequence that only adds tokens, to places that it is blind to, can fire for ever (Karp and Miller)."""
        line = [state]
        while line[-1] and len(line) < _ANCESTORS:
            line.append(int(self._parents[line[-1]]))
        markings = self.store.unpack(np.array(line))
        immediate = [t for t in self.transitions if t.priority is not None]
        watched = set[str]().union(*(_sensitive(t) | places_in(t.rate) for t in immediate))
        fired: dict[Transition, None] = {}
        for back in range(1, len(line)):
            if (transition := self.transitions[self._causes[line[back - 1]]]) not in fired:
                fired[transition] = None
                watched |= _sensitive(transition)
            gain = markings[:, 0] - markings[:, back]
            grown = [int(column) for column in np.flatnonzero(gain)] if gain.min() >= 0 else []
            names = {self.layout.names[column] for column in grown}
            if (
                grown
                and watched.isdisjoint(names)
                and not any(names.intersection(t.takes) for t in immediate)
            ):
                sequence = ", ".join(t.name for t in reversed(fired))
                place = self.layout.names[grown[0]]
                cause = f"the place `{place}` is unbounded: firing {sequence} again and again fills it without limit"
                raise refusal(self.layout.places[grown[0]], cause, _REMEDY)

    def largest(self, markings: Array) -> str:
        gains = markings.max(axis=1) - self.layout.initial
        column = int(np.argmax(gains))
        return f"`{self.layout.names[column]}` has grown most, to {int(markings[column].max())} tokens; is it bounded?"
