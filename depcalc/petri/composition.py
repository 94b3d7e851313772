"""Replicate and join: lays all copies of all nets out on the columns of one marking.

Reference: Sanders and Meyer, "Reduced base model construction methods for stochastic activity
networks", 1991.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from ..reader.errors import Place
from ..runtime.limits import require
from .net import Net, Transition


@dataclass(frozen=True, eq=False)
class Composition:
    name: str
    members: tuple[Submodel, ...]
    copies: int  # of its one member; 0 for a join
    shared: Mapping[str, int]  # with their initial tokens


Submodel = Net | Composition


def offered(model: Submodel) -> Mapping[str, int]:
    """The places that a composition around it can share, with their initial tokens."""
    return model.places if isinstance(model, Net) else model.shared


def models_in(system: Submodel) -> list[Submodel]:
    """The system and each of its submodels once, outer ones first."""
    found = [system]
    for model in found:
        if isinstance(model, Composition):
            found += [member for member in dict.fromkeys(model.members) if member not in found]
    return found


def nets_in(system: Submodel) -> list[Net]:
    return [model for model in models_in(system) if isinstance(model, Net)]


def with_transitions(system: Submodel, new: Mapping[Transition, Transition]) -> Submodel:
    """The system with some transitions replaced, in every copy of their nets."""

    @cache
    def changed(model: Submodel) -> Submodel:
        if isinstance(model, Net):
            return replace(model, transitions=tuple(new.get(t, t) for t in model.transitions))
        return replace(model, members=tuple(map(changed, model.members)))

    return changed(system)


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
    copies: tuple[tuple[int, int], ...]  # an index into `replicas`, and the replica's number


@dataclass
class MarkingLayout:
    """For each column, the name of its place, its initial tokens and where the file has it."""

    names: list[str] = field(default_factory=list)
    initial: list[int] = field(default_factory=list)
    declared_at: list[Place] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    replicas: list[Replicas] = field(default_factory=list)  # outer ones first

    def transitions(self) -> dict[str, Transition]:
        return {instance.transition.name: instance.transition for instance in self.instances}

    def describe(self, marking: list[int]) -> str:
        shown = [
            f"{name} = {count}"
            for name, count in zip(self.names, marking)
            if count or len(marking) <= 8
        ]
        if len(shown) > 24:
            shown[24:] = ["…"]
        return f"({', '.join(shown)})"


def lay_out(system: Submodel, at: Place) -> MarkingLayout:
    """`at` stands for where the file has the places that compositions share."""
    layout = MarkingLayout()

    def visit(
        model: Submodel, outer: Mapping[str, int], copies: tuple[tuple[int, int], ...]
    ) -> None:
        columns = {}
        for name, count in offered(model).items():
            columns[name] = outer.get(name, len(layout.names))
            if name not in outer:
                layout.names.append(name)
                layout.initial.append(count)
                layout.declared_at.append(model.declared_at[name] if isinstance(model, Net) else at)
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
            layout.replicas.append(Replicas(start, width=0, count=0))  # before the inner ones
            for number in range(model.copies):
                visit(model.members[0], columns, (*copies, (index, number)))
            width = (len(layout.names) - start) // model.copies
            layout.replicas[index] = Replicas(start, width, model.copies)

    visit(system, {}, ())
    return layout
