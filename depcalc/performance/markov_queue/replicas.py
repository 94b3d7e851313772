"""Replicas of a queue, and servers that fail: each measure averaged over the number that work.

Failures are taken to be so rare that the queue settles between them, and the number that work is
binomial (the performability of Menascé, Almeida and Dowdy, Performance by Design). A measure costs
one solution of the queue for each number.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ...algebra.shaping import vanishes
from ...derivation.derived import Derived
from ...derivation.expr import NONE, ONE, RATE, ZERO, Expr, Named, Series, add, call, lift, mul
from ...reader.errors import Unanswerable
from ...runtime.limits import require
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet, abridged, gap
from .methods import choose_method
from .schema import OneClassSpec
from .solution.base import QueueSolution
from .solution.rates import Setup

QueueMeasure = Callable[[QueueSolution], Derived[Expr]]
NOTHING_FAILS = ("nothing fails in this queue", "Add `failures: {mttf: ..., mttr: ...}`.")
_TERMS = 6  # a longer sum is printed by its general term
_TOTAL = "total"


class Farm:
    """The queue with all units working is derived in full; the others give a row in a table."""

    def __init__(self, work: Worksheet, spec: OneClassSpec, setup: Setup) -> None:
        """The choice of a method for the full queue is written on `work`."""
        self.display, self.spec, self.setup = Display(work.clock, work.usual), spec, setup
        self.units = spec.replicas or setup.servers or 1
        self.noun = "replicas" if spec.replicas else "servers"
        self.intact = self._solve(work, self.units)

    def _solve(self, work: Worksheet, working: int) -> QueueSolution:
        spec, setup = self.spec, self.setup
        if spec.replicas or spec.failures:
            work.step("queue.working", f"With {working} {self.noun} working")
        if spec.replicas:
            work.say("The arrivals are split evenly, and each replica is a queue of its own.")
            share = setup.arrival / working
            if not share.free:
                share = work.define("λ", "each", share, RATE, role="given")
            setup = replace(setup, arrival=share)
        elif working != self.units:
            capacity = spec.room.capacity(working) if spec.room else None
            setup = replace(setup, servers=working, capacity=capacity)
        return choose_method(work, setup)

    @cached_property
    def _by_working(self) -> dict[int, QueueSolution]:
        """From all units down to one. Only the derivations of the first are ever cited."""
        fewer = range(self.units - 1, 0, -1)
        degraded = {i: self._solve(Worksheet(self.display), i) for i in fewer}
        return {self.units: self.intact, **degraded}

    @cached_property
    def _weights(self) -> Derived[list[Named]]:
        """qᵢ for i from 0 to the number of units."""
        work, n, failures = Worksheet(self.display), self.units, self.spec.failures
        if failures is None:
            raise Unanswerable(*NOTHING_FAILS)
        require("sweep", n, f"the number of {self.noun} that may fail")
        work.step("queue.weights", f"How many {self.noun} work")
        work.say(
            "Each is up with probability A, independently of the others, "
            "so the number i that work is binomial."
        )
        share_up = failures.mttf / (failures.mttf + failures.mttr)
        up = work.define("A", "", share_up, note="MTTF/(MTTF + MTTR)")
        ways = [call("binomial", n, i) if 0 < i < n else ONE for i in range(n + 1)]
        weights = [
            Named("q", str(i), mul([ways[i], up**i, (1 - up) ** (n - i)])) for i in range(n + 1)
        ]
        for weight in filter(None, abridged(weights[::-1], 8)):
            work.state(weight)
        return work.done(weights)

    @cached_property
    def availability(self) -> Derived[Expr]:
        work = Worksheet(self.display)
        nobody = work.use(self._weights)[0]
        work.step("queue.availability", "Availability")
        work.say(f"The service is up while any of the {self.noun} is.")
        return work.done(work.define("A", "service", 1 - nobody))

    @cached_property
    def stable(self) -> Derived[Expr]:
        if not self.spec.failures:
            return self.intact.stable
        work = Worksheet(self.display)
        verdicts = {i: queue.stable.value for i, queue in self._by_working.items()}
        weights = work.use(self._weights)
        work.step("queue.average", "Stability")
        work.say(f"The queue must be stable with any number of {self.noun} working.")
        return work.done(call("and", *(v for i, v in verdicts.items() if not vanishes(weights[i]))))

    def measure(self, name: str, read: QueueMeasure, *, adds_up: bool) -> Derived[Expr]:
        """A measure that `adds_up` is the total over the replicas, and not that of each."""

        def of(queue: QueueSolution, working: int) -> Derived[Expr]:
            if adds_up and self.spec.replicas:
                return self._total(read(queue), working)
            return read(queue)

        if not self.spec.failures:
            return of(self.intact, self.units)
        work = Worksheet(self.display)
        intact = work.use(of(self.intact, self.units))
        degraded = {i: of(q, i).value for i, q in self._by_working.items() if i < self.units}
        like = intact if isinstance(intact, Named) else Named(name, "", ZERO)
        return work.done(self._write_average(work, like, {self.units: intact, **degraded}))

    def _total(self, of_each: Derived[Expr], working: int) -> Derived[Expr]:
        work = Worksheet(self.display)
        each = work.use(of_each)
        if not isinstance(each, Named):
            return of_each
        work.step("queue.replicas", "Total over the replicas")
        return work.done(work.define(each.base, _sub(each.sub, _TOTAL), working * each, each.dim))

    def _write_average(self, work: Worksheet, like: Named, values: dict[int, Expr]) -> Expr:
        """The mean of `values`, which are by the number that work, with a name `like` theirs."""
        weights = work.use(self._weights)
        sub = "" if like.sub == _TOTAL else like.sub

        def named(index: str, value: Expr) -> Named:
            return Named(like.base, _sub(sub, index), value, like.dim or NONE, args=like.args)

        rows = {i: named(str(i), value) for i, value in values.items()}
        work.step("queue.average", f"Average over the {self.noun} that work")
        work.say("The same steps for each number i give:")
        table = [
            (str(i), work.value(weights[i]), work.value(row.value if row.free else row))
            for i, row in rows.items()
        ]
        weight, general = Named("q", "i", ZERO), replace(like, sub=_sub(sub, "i"))
        work.table(("i", weight, general), [row or gap(3) for row in abridged(table)])
        work.say(
            "Weight each row by qᵢ/(1 − q₀), its probability given that the service is up at all."
        )
        total = add(weights[i] * row for i, row in rows.items() if not vanishes(weights[i]))
        if self.units > _TERMS:
            total = Series("i", ONE, lift(self.units), weight * general, total)
        return work.state(named("mean", total / (1 - weights[0])))


def _sub(own: str, added: str) -> str:
    return f"{own},{added}".strip(",")
