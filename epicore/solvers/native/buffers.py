"""Work arrays for the kernels."""

import numpy as np

from epicore.solvers.native.codegen import Array
from epicore.solvers.native.jit import jit


@jit
def aligned(size: int) -> Array:
    """An empty array that starts on a cache line, so that no SIMD load straddles two."""
    spare = np.empty(size + 7)
    start = -(np.int64(spare.ctypes.data) // 8) % 8
    return spare[start : start + size]
