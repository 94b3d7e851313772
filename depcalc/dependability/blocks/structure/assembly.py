"""A system as nested blocks. Equal members are held once, with their count."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ....derivation.expr import ZERO, Expr
from ....reader.errors import Place, refusal
from ...boolean.functions import Formula
from ...components.component import Component

Rule = Literal["series", "parallel", "k_of_n", "simplex", "standby", "logic"]


@dataclass(frozen=True)
class Policy:
    """How a block is repaired. No number of crews means one for each unit."""

    crews: int | None = None
    priority: tuple[str, ...] = ()
    restores_all: bool = False
    when_down: bool = False
    fail_stop: bool = False


@dataclass(frozen=True, eq=False)
class Assembly:
    """`scheme` is what the user wrote, and `rule` says when the block works. An unnamed block is part of another."""

    name: str
    scheme: str
    rule: Rule
    members: tuple[tuple[Part, int | Expr], ...]
    place: Place
    k: int = 1
    coverage: tuple[Expr, ...] = ()
    recovery_rate: Expr | None = None
    dormancy: Expr = ZERO
    policy: Policy | None = None
    logic: Formula | None = None  # for the rule `logic`, over the `labels` of the members
    labels: tuple[str, ...] = ()
    raid: tuple[str, int, Part] | None = None  # level, disks and their type

    @cached_property
    def counted(self) -> tuple[tuple[Part, int], ...]:
        """The members, where their counts must be numbers."""
        for _, count in self.members:
            if not isinstance(count, int):
                cause = "this measure needs the number of units, which has no value"
                raise refusal(self.place, cause, "Give it one under `parameters`, or with --set.")
        return self.members  # type: ignore[return-value]

    @cached_property
    def size(self) -> int:
        return sum(count for _, count in self.counted)

    @property
    def needed(self) -> int:
        return self.size if self.rule == "series" else self.k

    @cached_property
    def inventory(self) -> dict[Component, None]:
        return {
            component: None for member, _ in self.members for component in components_in(member)
        }

    @cached_property
    def tied(self) -> frozenset[Component]:
        """The shared units on which more than one member depends."""
        uses: Counter[Component] = Counter()
        for member, count in self.members:
            uses.update({c: 1 if count == 1 else 2 for c in components_in(member) if c.shared})
        return frozenset(component for component, count in uses.items() if count > 1)

    def covered(self, failed: int) -> Expr | None:
        """The coverage of the failure that leaves this many members failed."""
        return self.coverage[min(failed, len(self.coverage)) - 1] if self.coverage else None


Part = Component | Assembly


def components_in(part: Part) -> dict[Component, None]:
    return part.inventory if isinstance(part, Assembly) else {part: None}


def blocks_in(part: Part) -> list[Assembly]:
    """Each block once, inner ones first."""
    found: dict[Assembly, None] = {}

    def visit(node: Part) -> None:
        if isinstance(node, Assembly) and node not in found:
            for member, _ in node.members:
                visit(member)
            found[node] = None

    visit(part)
    return list(found)
