"""DC flows, by one sparse factorisation."""

import numpy as np
from scipy import sparse

from uccuts.errors import InputError
from uccuts.linear import Floats, Ints
from uccuts.sparse_lu import SparseLu

_BLOCK = 128  # outages solved for at once, so that their states stay in the cache


class Flows:
    """The network's state is the angle of each bus but the first of its island."""

    def __init__(self, buses: int, ends: Ints, reactance: Floats) -> None:
        from scipy.sparse import csgraph  # slow to import, and only networks need it

        places = (np.repeat(np.arange(len(ends)), 2), ends.ravel())
        incidence = sparse.csr_array((np.tile([1.0, -1.0], len(ends)), places), shape=(len(ends), buses))
        self.island: Ints = csgraph.connected_components(abs(incidence.T) @ abs(incidence))[1]
        self._kept = np.delete(np.arange(buses), np.unique(self.island, return_index=True)[1])
        self._susceptance = 1 / reactance
        self._by_state = sparse.csr_array(sparse.diags_array(self._susceptance) @ incidence[:, self._kept])
        try:
            self._lu = SparseLu(incidence[:, self._kept].T @ self._by_state)
        except RuntimeError:
            raise InputError("lines: the reactances cancel, so the flows are not defined") from None

    def of(self, injection: Floats) -> Floats:
        """[line, period], for injections [bus, period]."""
        return self._by_state @ self._lu.solve(injection[self._kept])

    def shift_factors(self, sums: sparse.csr_array) -> Floats:
        """[row, bus]: what one MW adds to each weighted sum [row, line] of flows.

        Any bus of an island may take the MW out again. The median makes the most factors vanish.
        """
        factors = np.zeros((sums.shape[0], len(self.island)))
        factors[:, self._kept] = self._lu.solve((sums @ self._by_state).T.toarray()).T
        islands = self.island[np.abs(factors).argmax(axis=1)]
        for row, island in zip(factors, islands, strict=True):
            inside = self.island == island
            row[inside] -= np.partition(row[inside], inside.sum() // 2)[inside.sum() // 2]
        return np.where(np.abs(factors) > 1e-10, factors, 0.0)

    def diverted(self, lines: Ints, outages: Ints) -> Floats:
        """[line, outage]: the share of the lost line's flow that moves to this one.

        Losing a line is like shifting its phase until it carries nothing.
        """
        shares, watched = np.empty((len(lines), len(outages))), self._by_state[lines]
        for first in range(0, len(outages), _BLOCK):
            lost = outages[first : first + _BLOCK]
            state = self._lu.solve(self._by_state[lost].T.toarray("C"))
            own = self._susceptance[lost] - (self._by_state[lost] @ state).diagonal()
            shares[:, first : first + _BLOCK] = watched @ state / own
        _, row, column = np.intersect1d(lines, outages, return_indices=True)
        shares[row, column] = -1
        return shares
