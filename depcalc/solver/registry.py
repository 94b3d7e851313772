"""The registry of kinds. A kind's module is imported when a problem first needs it."""

from importlib import import_module
from typing import TYPE_CHECKING

from ..reader.errors import refusal, suggestion
from ..reader.yaml.nodes import keyword, scalar

if TYPE_CHECKING:
    from ..model.base import Model
    from ..reader.document import Problem

KINDS = {
    "blocks": "dependability.blocks.kind.Blocks",
    "fault_tree": "dependability.fault_tree.kind.FaultTree",
    "markov": "markov.kind.Markov",
    "petri": "petri.kind.Petri",
    "queue": "performance.markov_queue.kind.Queue",
    "network": "performance.network.kind.Network",
    "transfer": "performance.transfer.kind.Transfer",
    "laws": "performance.laws.kind.Laws",
    "calculation": "model.calculation.kind.Calculation",
}


def model_class(kind: str) -> "type[Model]":
    module, _, name = KINDS[kind].rpartition(".")
    return getattr(import_module(f"depcalc.{module}"), name)


def kind_of(problem: "Problem") -> str:
    if (given := problem.node.get("kind")) is None:
        raise refusal(problem.node.place, "the key `kind` is missing", f"Add `kind`, one of: {', '.join(KINDS)}.")
    if (kind := keyword(scalar(given).text)) not in KINDS:
        raise refusal(given.place, f"unknown kind `{scalar(given).text}`", suggestion(kind, KINDS))
    return kind
