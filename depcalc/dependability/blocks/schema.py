"""Reads the redundancy schemes of `kind: blocks` into blocks."""

from __future__ import annotations

from collections import Counter
from dataclasses import fields as attributes
from dataclasses import replace
from typing import Any

from ...derivation.expr import INF, RATE, ZERO, Expr
from ...reader.errors import Place, located, refusal
from ...reader.schema.amounts import PROBABILITY, Amount, Count
from ...reader.schema.shapes import (
    Choice,
    Declared,
    Either,
    Fields,
    Flag,
    ListOf,
    MapOf,
    Nested,
    Record,
    Text,
)
from ...reader.trail import Trail
from ...reader.yaml.nodes import Scalar
from ...runtime.limits import require
from ..boolean.functions import Var, all_of, any_of, connection
from ..components.component import Component
from .describe import plural
from .structure.assembly import Assembly, Part, Policy, components_in

_NAME = Declared("a component or subsystem", "components", "subsystems")
_INNER = Nested("block", lambda: BLOCK)
_MEMBERS = ListOf(_INNER)
_REPAIR = Record(
    {
        "crews": (Count(unlimited=True), "crews for each component type"),
        "priority": (
            ListOf(Declared("a component", "components")),
            "one pool of crews serves the types in this order",
        ),
        "restores": (
            Choice(("one", "all")),
            "`all`: one repair restores all failed units of a type",
        ),
        "starts": (
            Choice(("at_once", "when_down")),
            "`when_down`: repair runs only while the block is down",
        ),
        "fail_stop": (Flag(), "true: nothing fails while the block is down"),
    }
)
_OPTIONS = {
    "series": (),
    "parallel": ("coverage",),
    "k_of_n": ("coverage", "k"),
    "voting": ("coverage", "voter", "voters", "simplex"),
    "standby": ("coverage", "active", "dormancy"),
    "raid": ("coverage", "level"),
    "paths": (),
    "graph": (),
}
BLOCK: Either = Either(
    _NAME,
    Record(
        {
            "series": (_MEMBERS, "works while all members do"),
            "parallel": (_MEMBERS, "works while one member does"),
            "k_of_n": (_MEMBERS, "works while k members do"),
            "voting": (_MEMBERS, "works while a majority and all voters do"),
            "standby": (_MEMBERS, "works while `active` members do; spares are used in order"),
            "raid": (_MEMBERS, "an array of n disks"),
            "paths": (ListOf(ListOf(_NAME)), "works while all units of one path do"),
            "graph": (
                MapOf(ListOf(Text()), key=_NAME),
                "each unit links two nodes; works while `in` reaches `out`",
            ),
            "n": (Count(symbolic=True), "the number of copies of the one member"),
            "k": (Count(), "how many members must work"),
            "voter": (_INNER, "the voter"),
            "voters": (Count(0), "how many voters, all needed"),
            "simplex": (Flag(), "true: a failure retires one good unit too"),
            "active": (Count(), "how many members are in use"),
            "dormancy": (
                PROBABILITY,
                "a spare's failure rate as a share of an active one's: 0 cold, 1 hot",
            ),
            "level": (
                Choice(("0", "1", "4", "5", "6", "10", "01", "1+0", "0+1")),
                "the RAID level",
            ),
            "coverage": (
                ListOf(PROBABILITY),
                "the chance that a failure is handled; a list goes by failures",
            ),
            "recovery_rate": (
                Amount(RATE, positive=True),
                "the rate of recovery from an uncovered failure",
            ),
            "repair": (_REPAIR, "the repair policy"),
        }
    ),
)


class SchemeReader:
    def __init__(self, components: dict[str, Component], subsystems: Fields) -> None:
        self.components, self.subsystems = components, subsystems
        self.named: dict[str, Part] = dict(components)
        self._trail = Trail("the subsystem contains itself", "Break the cycle.")
        self._anonymous: dict[Any, Assembly] = {}
        self._taken = {*components, *subsystems, "sys"}

    def part(self, given: Scalar | Fields, name: str = "") -> Part:
        if isinstance(given, Scalar):
            return self.lookup(given.text, given.place)
        block = self._block(given, name)
        if name:
            return block
        key = tuple(
            getattr(block, field.name)
            for field in attributes(Assembly)
            if field.name not in ("place", "name")
        )
        if key not in self._anonymous:
            inline = block.scheme == "series" and len(block.members) == 1 and block.policy is None
            stem = (
                plural(first.name)
                if len(block.members) == 1 and (first := block.members[0][0]).name
                else block.scheme
            )
            self._anonymous[key] = replace(block, name="" if inline else self._fresh(stem))
        return self._anonymous[key]

    def lookup(self, name: str, place: Place) -> Part:
        if name not in self.named:
            with self._trail.entering(name, place) as depth:
                with located(place):
                    require("nesting", depth / 10, "the nesting of subsystems")
                self.named[name] = self.part(self.subsystems[name], name)
        return self.named[name]

    def _fresh(self, stem: str) -> str:
        name, number = stem, len(self._anonymous)
        while name in self._taken:
            number += 1
            name = f"{stem}{number}"
        self._taken.add(name)
        return name

    def _block(self, fields: Fields, name: str) -> Assembly:
        scheme = fields.one_of(*_OPTIONS, required=True) or ""
        foreign = {option for options in _OPTIONS.values() for option in options} - set(
            _OPTIONS[scheme]
        )
        fields.forbid(sorted(foreign), f"to `{scheme}`")
        if "coverage" not in fields:
            fields.forbid(["recovery_rate"], "without `coverage`")
        if scheme in ("paths", "graph"):
            fields.forbid(["n"], f"to `{scheme}`")
            block = self._network(fields, scheme)
        else:
            members = self._members(fields, scheme)
            coverage, recovery = tuple(fields.get("coverage", ())), fields.get("recovery_rate")
            block = Assembly("", scheme, "parallel", members, fields.place, 1, coverage, recovery)
            block = getattr(self, f"_{scheme}")(block, fields)
        return replace(block, name=name, scheme=scheme, policy=self._policy(fields, block))

    def _members(self, fields: Fields, scheme: str) -> tuple[tuple[Part, int | Expr], ...]:
        parts = [self.part(member) for member in fields[scheme]]
        if len(parts) == 1:
            if "n" not in fields and scheme != "series":
                raise fields.refuse(
                    scheme,
                    f"`{scheme}` has only one member",
                    "Add `n`, the number of copies, or list more.",
                )
            return ((parts[0], fields.get("n", 1)),)
        if fields.get("n", len(parts)) != len(parts):
            raise fields.refuse(
                "n",
                f"`n` differs from the {len(parts)} members listed",
                "Remove it, or give one member.",
            )
        if scheme != "standby":
            return tuple(Counter(parts).items())
        runs: list[tuple[Part, int]] = []
        for part in parts:
            runs.append((part, runs.pop()[1] + 1 if runs and runs[-1][0] is part else 1))
        return tuple(runs)

    def _series(self, block: Assembly, fields: Fields) -> Assembly:
        return replace(block, rule="series")

    def _parallel(self, block: Assembly, fields: Fields) -> Assembly:
        return block

    def _k_of_n(self, block: Assembly, fields: Fields) -> Assembly:
        if "k" not in fields:
            raise refusal(
                fields.place, "the key `k` is missing", "Add `k`: how many members must work."
            )
        return replace(block, rule="k_of_n", k=_at_most_n(block, fields, "k"))

    def _standby(self, block: Assembly, fields: Fields) -> Assembly:
        return replace(
            block,
            rule="standby",
            k=_at_most_n(block, fields, "active"),
            dormancy=fields.get("dormancy", ZERO),
        )

    def _voting(self, block: Assembly, fields: Fields) -> Assembly:
        if fields.get("simplex") and len(block.members) > 1:
            raise fields.refuse(
                "simplex", "`simplex` needs equal members", "Give one member with `n`."
            )
        core = (
            replace(block, rule="simplex")
            if fields.get("simplex")
            else replace(block, rule="k_of_n", k=block.size // 2 + 1)
        )
        if "voter" not in fields:
            fields.forbid(["voters"], "without `voter`")
        if "voter" not in fields or fields.get("voters") == 0:
            return core
        return Assembly(
            "",
            "voting",
            "series",
            ((core, 1), (self.part(fields["voter"]), fields.get("voters", 1))),
            block.place,
        )

    def _raid(self, block: Assembly, fields: Fields) -> Assembly:
        if "level" not in fields:
            raise refusal(
                fields.place, "the key `level` is missing", "Add `level`: 0, 1, 4, 5, 6, 10 or 01."
            )
        if len(block.members) > 1:
            raise fields.refuse(
                "raid", "an array is made of equal disks", "Give one member with `n`."
            )
        level, n, disk = fields["level"].replace("+", ""), block.size, block.members[0][0]
        mirrored, least = level in ("1", "10", "01"), {"0": 1, "6": 3}.get(level, 2)
        if n < least or mirrored and n % 2:
            need = "an even number of" if mirrored else f"at least {least}"
            raise fields.refuse(
                "n", f"RAID {level} needs {need} disks, but n is {n}", "Correct `n` or `level`."
            )
        if level == "0":
            fields.forbid(["coverage"], "to RAID 0, which has no spare")
            array = replace(block, rule="series")
        elif level == "01":
            stripe = Assembly(
                self._fresh("stripe"), "series", "series", ((disk, n // 2),), block.place
            )
            array = replace(block, members=((stripe, 2),))
        elif mirrored and n > 2:
            pair = replace(block, name=self._fresh("pair"), scheme="parallel", members=((disk, 2),))
            array = Assembly("", "raid", "series", ((pair, n // 2),), block.place)
        else:
            array = (
                block
                if mirrored
                else replace(block, rule="k_of_n", k=n - (2 if level == "6" else 1))
            )
        return replace(array, raid=(level, n, disk))

    def _network(self, fields: Fields, scheme: str) -> Assembly:
        if scheme == "paths":
            places = {unit.text: unit.place for path in fields["paths"] for unit in path}
            logic = any_of(all_of(Var(unit.text) for unit in path) for path in fields["paths"])
        else:
            links: Fields = fields["graph"]
            places = links.places
            for name, ends in links.items():
                if len(ends) != 2 or ends[0].text == ends[1].text:
                    raise links.refuse(
                        name, f"`{name}` must link two different nodes", f"Write {name}: [in, x]."
                    )
            terminal = {"in": "in", "out": "out"}
            edges = [
                (*(terminal.get(e.text.lower(), e.text) for e in ends), Var(name))
                for name, ends in links.items()
            ]
            if (logic := connection(edges, keep=True)) is False:
                raise fields.refuse(
                    "graph", "no path leads from `in` to `out`", "Link the nodes `in` and `out`."
                )
        members = tuple((self.lookup(name, place), 1) for name, place in places.items())
        return Assembly(
            "", scheme, "logic", members, fields.place, logic=logic, labels=tuple(places)
        )

    def _policy(self, fields: Fields, block: Assembly) -> Policy | None:
        if (repair := fields.get("repair")) is None:
            return None
        inside = [component.name for component in components_in(block)]
        order = [name.text for name in repair.get("priority", ())]
        for name in repair.get("priority", ()):
            if name.text not in inside or order.count(name.text) > 1:
                problem = "is listed twice" if name.text in inside else "is not in this block"
                raise refusal(name.place, f"`{name.text}` {problem}", "Remove it from `priority`.")
        crews = repair.get("crews", 1 if order else INF)
        return Policy(
            None if crews is INF else crews,
            (*order, *(name for name in inside if name not in order)) if order else (),
            repair.get("restores") == "all",
            repair.get("starts") == "when_down",
            repair.get("fail_stop", False),
        )


def _at_most_n(block: Assembly, fields: Fields, key: str) -> int:
    if (k := fields.get(key, 1)) > block.size:
        raise fields.refuse(
            key, f"{key} is {k}, but there are only {block.size} members", f"Make {key} at most n."
        )
    return k
