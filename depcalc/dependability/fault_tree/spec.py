"""A fault tree as the problem states it, and the Boolean functions that it stands for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..boolean.functions import Formula, Gate, Var
from ..components.spec import ComponentSpec

GateKind = Literal["and", "or", "at_least", "not", "xor"]


@dataclass(frozen=True)
class GateSpec:
    """An input is the name of an event or a gate, or else a gate written in its place."""

    name: str
    kind: GateKind
    inputs: tuple[GateInput, ...]
    k: int = 1  # for `at_least`


GateInput = str | GateSpec


@dataclass(frozen=True)
class FaultTreeSpec:
    """Each of the named `gates` comes after those that are its inputs."""

    events: tuple[ComponentSpec, ...]
    gates: tuple[tuple[str, GateInput], ...]
    top: GateInput

    def formulas(self) -> tuple[Formula, dict[str, Formula]]:
        """The top event, and each event and gate by its name."""
        named: dict[str, Formula] = {event.name: Var(event.name) for event in self.events}

        def formula(given: GateInput) -> Formula:
            if isinstance(given, str):
                return named[given]
            inputs = tuple([formula(inner) for inner in given.inputs])
            if given.kind == "not" or given.kind == "xor":
                return Gate(given.kind, inputs, name=given.name)
            needed = {"and": len(inputs), "or": 1, "at_least": given.k}[given.kind]
            return Gate("at_least", inputs, needed, given.name)

        for name, gate in self.gates:
            named[name] = formula(gate)
        return formula(self.top), named
