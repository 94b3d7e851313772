"""The keys of `kind: petri`, and the nets and compositions that they describe."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

from ..derivation.expr import NONE, ONE, RATE, Dim, Expr, lift
from ..markov.schema import units_in
from ..reader.errors import Collector, Place, located, refusal, suggestion
from ..reader.expressions.quantity import Quantity
from ..reader.expressions.scope import Scope
from ..reader.expressions.syntax import canonical
from ..reader.schema.amounts import Count
from ..reader.schema.shapes import (
    Declared,
    Either,
    Fields,
    ListOf,
    MapOf,
    Nested,
    Record,
    Shape,
    Text,
)
from ..reader.trail import Trail
from ..reader.yaml.nodes import Scalar
from ..runtime.limits import require
from .composition import Composition, Submodel, lay_out, offered
from .formulas import marking_formula, place_names, reward_formula
from .net import Conditional, Effect, Net, Statement, TokenUpdate, Transition

_ARCS = Either(ListOf(Text(), empty=True), MapOf(Text(), identifiers=True))
_STATEMENTS = ListOf(Nested("statement", lambda: STATEMENT), empty=True)
STATEMENT: Either = Either(
    Text(),
    Record(
        {
            "if": (Text(), "a condition"),
            "then": (_STATEMENTS, "if it holds"),
            "else": (_STATEMENTS, "if not"),
        },
        required=("if",),
    ),
)
_EFFECTS: dict[str, tuple[Shape, str]] = {
    "to": (_ARCS, "the places that get tokens: a place, a list, or {place: count}"),
    "do": (_STATEMENTS, "statements such as `p = 0` or `p += 1`"),
}
_CASE = Record({"probability": (Text(), "of this outcome")} | _EFFECTS, required=("probability",))
_TRANSITION = Record(
    {
        "rate": (Text(), "of a timed transition: the total rate in the marking"),
        "weight": (Text(), "of an immediate transition"),
        "priority": (Count(0), "of an immediate transition; higher first, and 1 unless given"),
        "from": (_ARCS, "the places that must give tokens"),
        "inhibit": (_ARCS, "the places that disable it, at that count or more"),
        "when": (Text(), "a guard"),
        "cases": (ListOf(_CASE), "outcomes"),
    }
    | _EFFECTS,
    one_of=(("rate", "weight"),),
)
_NET_KEYS: dict[str, tuple[Shape, str]] = {
    "places": (MapOf(Count(0), identifiers=True), "each with its initial tokens"),
    "transitions": (MapOf(_TRANSITION), "each with a `rate` or a `weight`"),
}
_MEMBER = Nested("submodel", lambda: SUBMODEL)
SUBMODEL: Either = Either(
    Declared("a submodel", "submodels"),
    Record(
        _NET_KEYS
        | {
            "replicate": (_MEMBER, "the submodel to copy"),
            "n": (Count(), "the number of copies"),
            "join": (ListOf(_MEMBER), "the submodels to put side by side"),
            "share": (ListOf(Text(), empty=True), "the places that are one for all members"),
        }
    ),
)
SCHEMA = Record(
    _NET_KEYS
    | {
        "submodels": (MapOf(SUBMODEL), "named nets and compositions"),
        "system": (SUBMODEL, "the submodel or composition to solve"),
        "up": (Text(), "the condition under which the system works"),
        "down": (Text(), "the condition under which it does not"),
        "unsafe": (Text(), "the condition under which it is down and unsafe"),
        "rewards": (
            MapOf(Text(), identifiers=True),
            "named rewards; a transition's name counts its firings",
        ),
    },
    one_of=(("places", "system"),),
)
_ASSIGNMENT = re.compile(
    r"(?P<place>[^=+\-−:<>!]+?)\s*(?:(?P<sign>[+\-−]?|:)=(?!=)|(?P<by_one>\+\+|--)$)"
)


class Health(Enum):
    """What a condition says of the system, by the key that gives it."""

    UP = "up"
    DOWN = "down"
    UNSAFE = "unsafe"


@dataclass(frozen=True)
class PetriSpec:
    system: Submodel
    conditions: Mapping[Health, Expr]
    rewards: Mapping[str, Quantity]
    at: Place
    system_at: Place


def read_net(fields: Fields, scope: Scope) -> PetriSpec:
    system = _system(fields, scope)
    layout = lay_out(system, fields.at("system"))
    places = place_names(layout.names)
    fields.one_of("up", "down")
    conditions = {
        health: marking_formula(scope, fields[health.value], places)
        for health in Health
        if health.value in fields
    }
    rewards = {
        name: reward_formula(scope, source, layout)
        for name, source in fields.get("rewards", {}).items()
    }
    return PetriSpec(system, conditions, rewards, at=fields.place, system_at=fields.at("system"))


def _system(fields: Fields, scope: Scope) -> Submodel:
    if "system" not in fields and "submodels" not in fields:
        return _NetReader(scope, "", fields).read()
    fields.forbid(list(_NET_KEYS), "beside `system` and `submodels`")
    if "system" not in fields:
        raise fields.refuse(
            "submodels", "the key `system` is missing", "Name the submodel to solve."
        )
    submodels = fields.get("submodels", Fields(fields.place))
    return _SubmodelReader(scope, submodels).read_all(fields["system"])


class _SubmodelReader:
    def __init__(self, scope: Scope, submodels: Fields) -> None:
        self.scope, self.submodels = scope, submodels
        self.models: dict[str, Submodel] = {}
        self._trail = Trail("the submodel contains itself", "Break the cycle.")

    def read_all(self, system: Scalar | Fields) -> Submodel:
        """The system, after every submodel has been checked, whether it is used or not."""
        errors = Collector()
        for name in self.submodels:
            with errors.collecting():
                self._named(Scalar(name, self.submodels.at(name)))
        errors.check()
        return self._submodel(system, "system")

    def _submodel(self, given: Scalar | Fields, name: str = "") -> Submodel:
        if isinstance(given, Scalar):
            return self._named(given)
        if given.one_of("places", "replicate", "join") in ("replicate", "join"):
            return self._composition(given, name)
        given.forbid(["n", "share"], "to a net")
        return _NetReader(self.scope, name, given).read()

    def _named(self, given: Scalar) -> Submodel:
        if (name := given.text) not in self.models:
            with self._trail.entering(name, given.place) as depth:
                with located(given.place):
                    require("nesting", depth, "the nesting of submodels")
                self.models[name] = self._submodel(self.submodels[name], name)
        return self.models[name]

    def _composition(self, fields: Fields, name: str) -> Composition:
        if "join" in fields:
            fields.forbid(["transitions", "n"], "to `join`")
            members = tuple(map(self._submodel, fields["join"]))
        else:
            fields.forbid(["transitions"], "to `replicate`")
            if "n" not in fields:
                raise fields.refuse(
                    "replicate", "the key `n` is missing", "Add `n`, the number of copies."
                )
            members = (self._submodel(fields["replicate"]),)
        shared = {
            canonical(place.text): _shared_tokens(place, members)
            for place in fields.get("share", ())
        }
        return Composition(name, members, copies=fields.get("n", 0), shared=shared)


def _shared_tokens(written: Scalar, members: Sequence[Submodel]) -> int:
    """The initial tokens of a shared place, on which the members must agree."""
    place = canonical(written.text)
    starts = [
        (member.name, offered(member)[place]) for member in members if place in offered(member)
    ]
    if not starts:
        known = [name for member in members for name in offered(member)]
        remedy = "A composition offers only the places that it shares itself. "
        remedy += suggestion(place, known, "")
        raise refusal(written.place, f"no member offers the place `{place}`", remedy.strip())
    if len({count for _, count in starts}) > 1:
        listed = ", ".join(f"{count} in {member}" for member, count in dict(starts).items())
        cause = f"the shared place `{place}` starts with different counts: {listed}"
        raise refusal(written.place, cause, "Give it the same initial tokens everywhere.")
    return starts[0][1]


class _NetReader:
    def __init__(self, scope: Scope, name: str, fields: Fields) -> None:
        self.scope, self.name, self.fields = scope, name, fields
        for key, (_, meaning) in _NET_KEYS.items():
            if key not in fields:
                raise refusal(
                    fields.place, f"the key `{key}` is missing", f"Add `{key}`: {meaning}."
                )
        self.places: Fields = fields["places"]
        self.names = place_names(self.places)

    def read(self) -> Net:
        self.scope.other_names.update(self.names)
        errors, transitions = Collector(), []
        declared_at = {place: self.places.at(place) for place in self.places}
        for place, at in declared_at.items():
            if place in self.scope.parameters:
                errors.add(at, f"`{place}` is both a place and a parameter", "Rename one.")
        for name, fields in self.fields["transitions"].items():
            with errors.collecting():
                transitions.append(self._transition(name, fields))
        errors.check()
        return Net(self.name, dict(self.places), declared_at, tuple(transitions))

    def _transition(self, name: str, fields: Fields) -> Transition:
        if fields.one_of("rate", "weight", required=True) == "rate":
            fields.forbid(["priority"], "to a timed transition")
            rate, priority = self._formula(fields["rate"], RATE, symbolic=True), None
            units = units_in(self.scope.parse(fields["rate"], self.names))
        else:
            rate = self._formula(fields["weight"], symbolic=True)
            priority, units = fields.get("priority", 1), 1
        return Transition(
            name=name,
            at=fields.place,
            rate=rate,
            priority=priority,
            takes=self._arcs(fields.get("from", [])),
            inhibit=self._arcs(fields.get("inhibit", [])),
            guard=self._formula(fields["when"]) if "when" in fields else None,
            effect=self._effect(fields),
            cases=tuple(map(self._effect, fields.get("cases", ()))),
            units=units,
        )

    def _formula(self, source: Scalar, dim: Dim = NONE, symbolic: bool = False) -> Expr:
        return marking_formula(self.scope, source, self.names, dim=dim, symbolic=symbolic)

    def _place(self, text: str, at: Place) -> str:
        if (name := canonical(text.strip())) not in self.places:
            raise refusal(at, f"unknown place `{text}`", suggestion(name, self.places))
        return name

    def _arcs(self, given: list[Scalar] | Fields) -> dict[str, Expr]:
        if isinstance(given, Fields):
            for count in given.values():
                self.scope.note_count(self.scope.parse(count, self.names))
            return {
                self._place(name, given.at(name)): self._formula(count)
                for name, count in given.items()
            }
        names = [self._place(item.text, item.place) for item in given]
        return {name: lift(names.count(name)) for name in names}

    def _effect(self, fields: Fields) -> Effect:
        probability = ONE
        if "probability" in fields:
            probability = self._formula(fields["probability"], symbolic=True)
        gives = self._arcs(fields.get("to", []))
        return Effect(probability, gives, self._statements(fields.get("do", [])))

    def _statements(self, given: list[Scalar | Fields]) -> tuple[Statement, ...]:
        return tuple(
            self._conditional(item) if isinstance(item, Fields) else self._assignment(item)
            for item in given
        )

    def _conditional(self, fields: Fields) -> Conditional:
        return Conditional(
            test=self._formula(fields["if"]),
            then=self._statements(fields.get("then", [])),
            otherwise=self._statements(fields.get("else", [])),
        )

    def _assignment(self, source: Scalar) -> TokenUpdate:
        if (match := _ASSIGNMENT.match(source.text)) is None:
            cause = f"cannot read the statement `{source.text}`"
            raise refusal(source.place, cause, "Write p = 0, p += 1 or p -= 1.")
        if match["by_one"]:
            sign, value = match["by_one"][0], ONE
        else:
            sign, value = match["sign"], self._formula(source.part(match.end()))
        place = self._place(match["place"], source.place)
        if sign in ("", ":"):
            return TokenUpdate(place, value, adds=False)
        return TokenUpdate(place, value if sign == "+" else -value, adds=True)
