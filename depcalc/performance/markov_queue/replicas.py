"""Replicas of a queue, and servers that fail: each measure averaged over the number that work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ...algebra.shaping import vanishes
from ...derivation.expr import NONE, ONE, RATE, ZERO, Dim, Expr, Named, Series, add, call, lift, mul
from ...reader.schema.shapes import Fields
from ...runtime.limits import require
from ...worksheet.display import Display
from ...worksheet.plan import Plan
from ...worksheet.sheet import abridged, gap
from .solution.base import Setup, Solution

TOTALS = ("throughput", "in_system", "in_queue", "loss_rate")
_TERMS = 6


class Farm:
    """The queue with all units working is derived in full; the others only give their row in a table."""

    def __init__(
        self, work: Plan, fields: Fields, setup: Setup, solve: Callable[[Plan, Setup], Solution]
    ) -> None:
        self.work, self.fields, self.setup, self._solve = work, fields, setup, solve
        self.replicated = "replicas" in fields
        self.units: int = fields["replicas"] if self.replicated else setup.servers or 1
        self.noun = "replicas" if self.replicated else "servers"
        self._solutions: dict[int, Solution] = {}

    def solution(self, working: int) -> Solution:
        if working not in self._solutions:
            work = self.work if working == self.units else Plan(Display(self.work.clock))
            setup = self.setup
            if self.replicated or "failures" in self.fields:
                work.step("queue.working", f"With {working} {self.noun} working")
            if self.replicated:
                work.say("The arrivals are split evenly, and each replica is a queue of its own.")
                share = setup.arrival / working
                setup = replace(
                    setup,
                    arrival=share
                    if share.free
                    else work.define("λ", "each", share, RATE, role="given"),
                )
            elif working != self.units:
                room = self.fields.get("waiting_room")
                setup = replace(
                    setup,
                    servers=working,
                    capacity=working + room if isinstance(room, int) else setup.capacity,
                )
            self._solutions[working] = self._solve(work, setup)
        return self._solutions[working]

    @cached_property
    def weights(self) -> list[Named]:
        """qᵢ for i from 0 to the number of units."""
        work, n, given = self.work, self.units, self.fields["failures"]
        require("sweep", n, f"the number of {self.noun} that may fail")
        work.step(
            "queue.weights",
            f"How many {self.noun} work",
            "Each is up with probability A, independently of the others, ",
        )
        work.extend("so the number i that work is binomial.")
        up = work.define(
            "A", "", given["mttf"] / (given["mttf"] + given["mttr"]), note="MTTF/(MTTF + MTTR)"
        )
        ways = [call("binomial", n, i) if 0 < i < n else ONE for i in range(n + 1)]
        weights = [
            Named("q", str(i), mul([ways[i], up**i, (1 - up) ** (n - i)])) for i in range(n + 1)
        ]
        for weight in filter(None, abridged(weights[::-1], 8)):
            work.state(weight)
        return weights

    def measure(self, name: str, read: Callable[[Solution], Expr]) -> Expr:
        full = self._total(name, read, self.units)
        if "failures" not in self.fields:
            return full
        counts = range(self.units, 0, -1)
        values = [full, *(self._total(name, read, i) for i in counts[1:])]
        weights, work = self.weights, self.work
        if name == "stable":
            work.step(
                "queue.average",
                "Stability",
                f"The queue must be stable with any number of {self.noun} working.",
            )
            return call(
                "and", *(value for i, value in zip(counts, values) if not vanishes(weights[i]))
            )
        like = full if isinstance(full, Named) else Named(name, "", ZERO)
        dim: Dim = like.dim or NONE
        sub = "" if like.sub == "total" else like.sub
        rows = [
            Named(like.base, f"{sub},{i}".strip(","), value, dim, like.args)
            for i, value in zip(counts, values)
        ]
        work.step(
            "queue.average",
            f"Average over the {self.noun} that work",
            "The same steps for each number i give:",
        )
        table = [
            (str(i), work.value(weights[i]), work.value(row if not row.free else row.value))
            for i, row in zip(counts, rows)
        ]
        general = replace(like, sub=f"{sub},i".strip(","))
        work.table(
            ("i", Named("q", "i", ZERO), general), [row or gap(3) for row in abridged(table)]
        )
        work.say(
            "Weight each row by qᵢ/(1 − q₀), its probability given that the service is up at all."
        )
        total = add(weights[i] * row for i, row in zip(counts, rows) if not vanishes(weights[i]))
        if self.units > _TERMS:
            total = Series("i", ONE, lift(self.units), Named("q", "i", ZERO) * general, total)
        return work.state(
            Named(like.base, f"{sub},mean".strip(","), total / (1 - weights[0]), dim, like.args)
        )

    def _total(self, name: str, read: Callable[[Solution], Expr], working: int) -> Expr:
        solution = self.solution(working)
        value = read(solution)
        if not self.replicated or name not in TOTALS or not isinstance(value, Named):
            return value
        solution.work.step("queue.replicas", "Total over the replicas")
        return solution.work.define(
            value.base, f"{value.sub},total".strip(","), working * value, value.dim
        )

    def availability(self) -> Expr:
        nobody = self.weights[0]
        self.work.step(
            "queue.availability",
            "Availability",
            f"The service is up while any of the {self.noun} is.",
        )
        return self.work.define("A", "service", 1 - nobody)
