"""A sparse factorisation for many right sides at once, where it is several times as fast as SuperLU alone."""

from functools import cached_property
from threading import Lock

import numpy as np
from scipy import sparse

from uccuts.jit import kernel
from uccuts.linear import Floats

MANY = 200_000  # entries of the right sides, from which the kernel is worth loading


class SparseLu:
    """Of a nearly symmetric matrix. Raises RuntimeError if that is singular. Threads may share it."""

    def __init__(self, matrix: sparse.sparray) -> None:
        from scipy.sparse.linalg import splu  # slow to import

        self._lu, self._lock = splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01), Lock()

    @cached_property
    def _parts(self) -> tuple:
        lu = self._lu
        lower, upper = (
            (m.indptr, m.indices, m.data) for m in (sparse.tril(lu.L, -1, "csr"), sparse.triu(lu.U, 1, "csr"))
        )
        return np.argsort(lu.perm_r), lower, upper, lu.U.diagonal()

    def solve_transposed(self, right: Floats) -> Floats:
        with self._lock:
            return self._lu.solve(right, "T")

    def solve(self, right: Floats) -> Floats:
        if right.size < MANY or right.ndim == 1:
            with self._lock:
                return self._lu.solve(right)
        order, lower, upper, pivots = self._parts
        _substitute(lower, upper, pivots, solved := np.ascontiguousarray(right[order]))
        return solved[self._lu.perm_c]


@kernel
def _substitute(lower: tuple, upper: tuple, pivots: Floats, right: Floats) -> None:
    """Solve LU x = right in place."""
    size, width = right.shape
    for step in range(2 * size):
        start, index, value = lower if step < size else upper
        row = step if step < size else 2 * size - 1 - step
        target = right[row]
        for entry in range(start[row], start[row + 1]):
            source, factor = right[index[entry]], value[entry]
            for k in range(width):
                target[k] -= factor * source[k]
        if step >= size:
            for k in range(width):
                target[k] /= pivots[row]
