"""The chain of a large net's tangible markings, in floats."""

import numpy as np
from scipy import sparse

from ...markov.arrays import Array, SparseMatrix
from ...markov.numeric.gth import bypass, without_loops
from ...markov.numeric.sparse_chain import SparseChain
from .explore import StateSpace


class FloatChain:
    """The vanishing markings are removed by `bypass`, which says how and at what cost."""

    def __init__(self, space: StateSpace) -> None:
        self.space, size = space, space.store.count
        self._rates = without_loops(
            sparse.csr_array((space.rates, space.targets, space.starts), shape=(size, size))
        )
        self._rates.sum_duplicates()  # SciPy's graph routines can hang on two entries for one arc
        rates, initial = self._rates, np.zeros(size)
        initial[0] = 1
        if space.vanishing.any():
            self._check_exits(initial)
            whole, _ = self._bypass(np.zeros(size))
            rates, initial = whole[:-1][:, :-1], whole[[-1]].toarray().ravel()[:-1]
        self.chain = SparseChain(rates, initial)

    def _check_exits(self, initial: Array) -> None:
        classes = SparseChain(self._rates, initial).classes
        timeless = (classes >= 0) & ~np.isin(classes, classes[~self.space.vanishing])
        if timeless.any():
            raise self.space.trap(np.flatnonzero(timeless))

    def _bypass(self, gains: Array) -> tuple[SparseMatrix, Array]:
        """Remove the vanishing markings. One more state, the last, leads to the initial one."""
        start = sparse.csr_array(([1.0], [0], [0, 1]), shape=(1, len(gains)))
        whole = sparse.vstack([self._rates, start], format="csr")
        whole.resize(len(gains) + 1, len(gains) + 1)
        return bypass(whole, np.append(gains, 0), np.append(self.space.vanishing, False))

    def firing_rates(self, name: str) -> Array:
        """How often transitions of this name fire in each tangible marking, per unit of time."""
        space, gains = self.space, np.zeros(self.space.store.count)
        for first, markings in space.batches():
            for enabled in space.rule.enabled(markings, only=name)[0]:
                if enabled.instance.transition.name == name:
                    gains[first + enabled.where] += enabled.rate
        if gains[space.vanishing].any():
            return self._bypass(gains)[1][:-1]
        return gains[~space.vanishing]
