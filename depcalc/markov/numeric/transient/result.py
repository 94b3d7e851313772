"""What a transient method returns."""

from dataclasses import dataclass
from typing import Protocol

from ...arrays import Array
from ..sparse_chain import SparseChain


@dataclass(frozen=True)
class WeightedSums:
    """For each row of weights, Σ weights[i]·Pᵢ(t) or its integral."""

    values: Array
    error: float  # relative
    method: str  # in words
    proven: bool = False


class StiffMethod(Protocol):
    """A method whose cost hardly grows with the fastest rate."""

    def __call__(
        self, chain: SparseChain, weights: Array, time: float, accumulated: bool
    ) -> WeightedSums: ...
