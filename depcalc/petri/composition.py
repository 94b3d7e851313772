"""Replicate and join: lays all copies of all nets out on the columns of one marking."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..reader.errors import Collector, Place, located, refusal, suggestion
from ..reader.expressions.scope import Scope
from ..reader.expressions.syntax import canonical
from ..reader.schema.amounts import Count
from ..reader.schema.shapes import Declared, Either, Fields, ListOf, Nested, Record, Text
from ..reader.trail import Trail
from ..reader.yaml.nodes import Scalar
from ..runtime.limits import require
from .net import NET_KEYS, Net, NetReader, Transition

_MEMBER = Nested("submodel", lambda: SUBMODEL)
SUBMODEL: Either = Either(
    Declared("a submodel", "submodels"),
    Record(
        NET_KEYS
        | {
            "replicate": (_MEMBER, "the submodel to copy"),
            "n": (Count(), "the number of copies"),
            "join": (ListOf(_MEMBER), "the submodels to put side by side"),
            "share": (ListOf(Text(), empty=True), "the places that are one for all members"),
        }
    ),
)


@dataclass(frozen=True, eq=False)
class Composition:
    name: str
    members: tuple[Net | Composition, ...]
    copies: int  # of its one member; 0 for a join
    shared: Mapping[str, int]  # with their initial tokens


@dataclass(frozen=True, eq=False)
class Replicas:
    """`count` blocks of `width` columns from `start`, whose order does not matter."""

    start: int
    width: int
    count: int


@dataclass(frozen=True, eq=False)
class Instance:
    """A transition in one copy of its net. `copies` says which replica it is in, at each level."""

    transition: Transition
    columns: Mapping[str, int]
    copies: tuple[tuple[int, int], ...]  # an index into Layout.replicas, and the replica's number


@dataclass
class Layout:
    names: list[str] = field(default_factory=list)
    initial: list[int] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    replicas: list[Replicas] = field(default_factory=list)  # outer ones first

    def describe(self, marking: list[int]) -> str:
        shown = [
            f"{name} = {count}"
            for name, count in zip(self.names, marking)
            if count or len(marking) <= 8
        ]
        return f"({', '.join(shown[:24])}{', …' * (len(shown) > 24)})"


class ModelReader:
    def __init__(self, scope: Scope, submodels: Fields) -> None:
        self.scope, self.submodels = scope, submodels
        self.models: dict[str, Net | Composition] = {}
        self._trail = Trail("the submodel contains itself", "Break the cycle.")

    def read_all(self, system: Scalar | Fields) -> Net | Composition:
        errors = Collector()
        for name in self.submodels:
            with errors.collecting():
                self.read(Scalar(name, self.submodels.at(name)))
        errors.check()
        return self.read(system, "system")

    def read(self, given: Scalar | Fields, name: str = "") -> Net | Composition:
        if isinstance(given, Fields):
            kind = given.one_of("places", "replicate", "join") or "places"
            if kind == "places":
                given.forbid(["n", "share"], "to a net")
                return NetReader(self.scope, name, given).read()
            return self._compose(given, name, kind)
        if (name := given.text) not in self.models:
            with self._trail.entering(name, given.place) as depth:
                with located(given.place):
                    require("nesting", depth, "the nesting of submodels")
                self.models[name] = self.read(self.submodels[name], name)
        return self.models[name]

    def _compose(self, fields: Fields, name: str, kind: str) -> Composition:
        fields.forbid(["transitions", *["n"] * (kind == "join")], f"to `{kind}`")
        if kind == "replicate" and "n" not in fields:
            raise fields.refuse(
                "replicate", "the key `n` is missing", "Add `n`, the number of copies."
            )
        members = tuple(map(self.read, fields["join"] if kind == "join" else [fields["replicate"]]))
        shared = {}
        for written in fields.get("share", ()):
            place = canonical(written.text)
            starts = {
                member.name: _offered(member)[place]
                for member in members
                if place in _offered(member)
            }
            if not starts:
                known = [offered for member in members for offered in _offered(member)]
                remedy = f"A composition offers only the places that it shares itself. {suggestion(place, known, '')}"
                raise refusal(
                    written.place, f"no member offers the place `{place}`", remedy.strip()
                )
            if (
                len(
                    counts := {
                        _offered(member)[place] for member in members if place in _offered(member)
                    }
                )
                > 1
            ):
                listed = ", ".join(f"{count} in {member}" for member, count in starts.items())
                cause = f"the shared place `{place}` starts with different counts: {listed}"
                raise refusal(written.place, cause, "Give it the same initial tokens everywhere.")
            shared[place] = counts.pop()
        return Composition(name, members, fields.get("n", 0), shared)


def _offered(model: Net | Composition) -> Mapping[str, int]:
    return model.places if isinstance(model, Net) else model.shared


def lay_out(system: Net | Composition, at: Place) -> Layout:
    layout = Layout()

    def visit(
        model: Net | Composition, outer: Mapping[str, int], copies: tuple[tuple[int, int], ...]
    ) -> None:
        columns = {}
        for name, count in _offered(model).items():
            columns[name] = outer.get(name, len(layout.names))
            if name not in outer:
                layout.names.append(name)
                layout.initial.append(count)
                layout.places.append(model.places.at(name) if isinstance(model, Net) else at)
        require("places", max(len(layout.names), len(layout.instances) / 10), "the composed net")
        if isinstance(model, Net):
            layout.instances += [
                Instance(transition, columns, copies) for transition in model.transitions
            ]
        elif not model.copies:
            for member in model.members:
                visit(member, columns, copies)
        else:
            start, index = len(layout.names), len(layout.replicas)
            layout.replicas.append(Replicas(start, 0, 0))
            for number in range(model.copies):
                visit(model.members[0], columns, (*copies, (index, number)))
            layout.replicas[index] = Replicas(
                start, (len(layout.names) - start) // model.copies, model.copies
            )

    visit(system, {}, ())
    return layout
