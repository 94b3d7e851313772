"""Names for the types of numpy and scipy, which can be used without loading either."""

from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from scipy import sparse
    from scipy.sparse.linalg import SuperLU

Array: TypeAlias = "np.ndarray[Any, Any]"  # of floats, integers or truth values
SparseMatrix: TypeAlias = "sparse.sparray"  # in CSR form, unless said otherwise
SparseFactors: TypeAlias = "SuperLU"
