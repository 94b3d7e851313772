"""The registry of kinds. A kind's module is imported when a problem first needs it."""

from importlib import import_module
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import TYPE_CHECKING

from ..reader.errors import refusal, suggestion
from ..reader.yaml.nodes import keyword, scalar

if TYPE_CHECKING:
    from ..model.base import Model
    from ..reader.document import WrittenProblem

KINDS = {
    "blocks": "depcalc.dependability.blocks.kind.Blocks",
    "fault_tree": "depcalc.dependability.fault_tree.kind.FaultTree",
    "markov": "depcalc.markov.kind.Markov",
    "petri": "depcalc.petri.kind.Petri",
    "queue": "depcalc.performance.markov_queue.kind.Queue",
    "network": "depcalc.performance.network.kind.Network",
    "transfer": "depcalc.performance.transfer.kind.Transfer",
    "laws": "depcalc.performance.laws.kind.Laws",
    "calculation": "depcalc.model.calculation.kind.Calculation",
}


def model_class(kind: str) -> "type[Model]":
    module, _, name = KINDS[kind].rpartition(".")
    return getattr(import_module(module), name)


def template_of(kind: str) -> Traversable:
    """The file that `depcalc new` prints. It lies beside the kind's module, which is not run."""
    package = KINDS[kind].rsplit(".", 2)[0]
    return files(package) / "template.yaml"


def kind_of(problem: "WrittenProblem") -> str:
    if (given := problem.node.get("kind")) is None:
        raise refusal(
            problem.node.place,
            "the key `kind` is missing",
            f"Add `kind`, one of: {', '.join(KINDS)}.",
        )
    if (kind := keyword(scalar(given).text)) not in KINDS:
        raise refusal(given.place, f"unknown kind `{scalar(given).text}`", suggestion(kind, KINDS))
    return kind
