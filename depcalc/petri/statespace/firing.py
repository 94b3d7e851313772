"""Fires transitions on whole arrays of markings, one column for each marking."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...derivation.expr import Expr
from ...reader.errors import refusal
from ..composition import Instance, Layout
from ..net import Arcs, Branch, Case, Statement, symbols_in
from .compiler import compile_formula, whole_numbers
from .symmetry import multiplicities

Array = np.ndarray[Any, Any]


@dataclass
class Enabled:
    """An instance with the markings in which it can fire. It stands for `copies` equal replicas there."""

    instance: Instance
    where: Array
    rate: Any  # or weight; a number or an array, with the copies counted
    copies: Any


@dataclass
class Outcome:
    """Where firing leads: `changes` gives what is added to some columns, as a number or an array."""

    instance: Instance
    case: Case | None
    where: Array
    rate: Any
    copies: Any
    changes: dict[int, Any]


class _View:
    """Some of the markings as one instance sees them, with the changes made so far."""

    def __init__(
        self, firing: Firing, instance: Instance, markings: Array, where: Array | None
    ) -> None:
        self.firing, self.instance, self.markings, self.where = firing, instance, markings, where
        self.changes: dict[int, Any] = {}

    def __call__(self, name: str) -> Array:
        column = self.instance.columns[name]
        tokens = self.markings[column] if self.where is None else self.markings[column][self.where]
        return tokens + self.changes[column] if column in self.changes else tokens

    def of(self, formula: Expr) -> Any:
        return self.firing.compiled(formula)(self)

    def change(self, name: str, amount: Any) -> None:
        column = self.instance.columns[name]
        self.changes[column] = self.changes.get(column, 0) + amount

    def part(self, chosen: Array | None) -> _View:
        """A copy, for the markings at the `chosen` positions if any are."""
        where = (
            self.where if chosen is None else chosen if self.where is None else self.where[chosen]
        )
        view = _View(self.firing, self.instance, self.markings, where)
        view.changes = {column: _pick(amount, chosen) for column, amount in self.changes.items()}
        return view

    def refuse(self, wrong: Any, cause: str | Callable[[int], str], remedy: str) -> None:
        """Stop at the first marking where `wrong` holds."""
        if np.any(wrong) and (self.where is None or len(self.where)):
            i, transition = int(np.argmax(wrong)), self.instance.transition
            marking = self.firing.layout.describe(
                self.markings[:, i if self.where is None else self.where[i]].tolist()
            )
            words = cause if isinstance(cause, str) else cause(i)
            raise refusal(
                transition.at, f"`{transition.name}` {words} in the marking {marking}", remedy
            )

    def whole(self, formula: Expr, active: Any = True, least: float = 0) -> Any:
        value = self.of(formula)
        count, wrong = whole_numbers(value)
        if wrong is not False or not isinstance(count, int) or count < least:
            kind = "a negative or fractional" if least == 0 else "a fractional"
            self.refuse(
                (wrong | (count < least)) & active,
                lambda i: f"has {kind} number of tokens, {_at(value, i):g},",
                "Correct the formula, or add a guard.",
            )
        return count


def _pick(value: Any, chosen: Array | None) -> Any:
    return value if chosen is None or np.ndim(value) == 0 else value[chosen]


def _at(value: Any, i: int) -> float:
    return float(value if np.ndim(value) == 0 else value[i])


class Firing:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.compiled = cache(compile_formula)
        self.levels = sorted(
            {i.transition.priority for i in layout.instances} - {None}, reverse=True
        )  # type: ignore[type-var]

    def enabled(self, markings: Array, only: str = "") -> tuple[list[Enabled], Array]:
        """What can fire, and which markings are vanishing. `only` leaves out the timed transitions of other names."""
        found: list[Enabled] = []
        vanishing = np.zeros(markings.shape[1], bool)
        counts = [multiplicities(markings, replicas) for replicas in self.layout.replicas]
        with np.errstate(all="ignore"):
            for level in (*self.levels, None):
                open_ = ~vanishing if vanishing.any() else None
                for instance in self.layout.instances:
                    wanted = instance.transition.priority == level and (
                        level is not None or only in ("", instance.transition.name)
                    )
                    if wanted and (one := self._enabled(instance, markings, open_, counts)):
                        found.append(one)
                        vanishing[one.where] = level is not None
        return found, vanishing

    def _enabled(
        self, instance: Instance, markings: Array, open_: Array | None, counts: list[Array]
    ) -> Enabled | None:
        transition, copies, able = instance.transition, 1, True if open_ is None else open_
        for group, number in instance.copies:
            copies = copies * counts[group][number]
        if instance.copies and not (able := able & (copies > 0)).any():  # type: ignore[union-attr]
            return None
        view = _View(self, instance, markings, None)
        if transition.guard is not None:
            able = able & np.asarray(view.of(transition.guard), bool)
        for name, count in transition.takes.items():
            able = able & (view(name) >= view.whole(count, able))
        for name, count in transition.inhibit.items():
            able = able & (view(name) < view.whole(count, able))
        where = np.flatnonzero(np.broadcast_to(able, markings.shape[1]))
        if not len(where):
            return None
        rate = self._chance(
            view.part(where), transition.rate, "rate" if transition.priority is None else "weight"
        )
        if np.ndim(rate) == 0 and not rate:
            return None
        if np.ndim(rate) and not rate.all():
            where, rate = where[rate > 0], rate[rate > 0]
        copies = _pick(copies, where)
        return Enabled(instance, where, rate * copies, copies) if len(where) else None

    @staticmethod
    def _chance(view: _View, formula: Expr, what: str) -> Any:
        value = view.of(formula)
        if symbols_in(formula):
            return np.abs(value)
        if np.ndim(value) or not 0 <= value < np.inf:
            wrong = np.logical_not((value >= 0) & (value < np.inf))

            def cause(i: int) -> str:
                return (
                    f"has a negative {what}, {_at(value, i):g},"
                    if _at(value, i) < 0
                    else f"has no finite {what}"
                )

            view.refuse(wrong, cause, "Correct the formula, or add a guard.")
        return value

    def outcomes(self, enabled: Enabled, markings: Array) -> Iterator[Outcome]:
        transition = enabled.instance.transition
        old = _View(self, enabled.instance, markings, enabled.where)
        with np.errstate(all="ignore"):
            new = old.part(None)
            for name, count in transition.takes.items():
                new.change(name, -old.whole(count))
            self._apply(transition.effect.gives, transition.effect.statements, old, new)
            found = [] if transition.cases else [self._outcome(enabled, None, new, None, 1)]
            chances = [
                self._chance(old, case.probability, "case probability") for case in transition.cases
            ]
            if transition.cases:
                total = sum(old.of(case.probability) for case in transition.cases)
                cause = lambda i: (
                    f"has cases whose probabilities sum to {_at(total, i):.10g}, not 1,"
                )  # noqa: E731
                old.refuse(np.abs(total - 1) > 1e-11, cause, "Make them sum to 1 in every marking.")
            for case, chance in zip(transition.cases, chances):
                if np.any(chance):
                    chosen = None if np.all(chance) else np.flatnonzero(chance)
                    view = new.part(chosen)
                    self._apply(case.gives, case.statements, old.part(chosen), view)
                    found.append(self._outcome(enabled, case, view, chosen, chance))
        return iter(found)

    def _apply(
        self, gives: Arcs, statements: tuple[Statement, ...], old: _View, new: _View
    ) -> None:
        for name, count in gives.items():
            new.change(name, old.whole(count))
        self._run(statements, new, True)

    def _run(self, statements: tuple[Statement, ...], view: _View, active: Any) -> None:
        for statement in statements:
            if isinstance(statement, Branch):
                test = np.asarray(view.of(statement.test), bool)
                self._run(statement.then, view, active & test)
                self._run(statement.otherwise, view, active & ~test)
            elif np.any(active):
                value = view.whole(statement.value, active, -np.inf)
                view.change(
                    statement.place,
                    (value if statement.adds else value - view(statement.place)) * active,
                )

    def _outcome(
        self, enabled: Enabled, case: Case | None, view: _View, chosen: Array | None, chance: Any
    ) -> Outcome:
        instance = enabled.instance
        if instance.transition.effect.statements or case and case.statements:
            for name, column in instance.columns.items():
                if column in view.changes:
                    cause = f"leaves a negative number of tokens in `{name}` when it fires"
                    view.refuse(view(name) < 0, cause, "Add a guard.")
        assert view.where is not None
        return Outcome(
            instance,
            case,
            view.where,
            _pick(enabled.rate * chance, chosen),
            _pick(enabled.copies, chosen),
            view.changes,
        )
