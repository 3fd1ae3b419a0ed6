"""DC flows, by one sparse factorisation."""

import numpy as np
from scipy import sparse

from uccuts.errors import InputError
from uccuts.linear import Floats, Ints
from uccuts.sparse_lu import SparseLu

_BLOCK = 128  # outages solved for at once, so that their states stay in the cache


class Flows:
    """The network's state is an angle for each node but the first of its island.

    Buses that couplers (lines of no reactance) join are one node. The state then has a further potential for
    each of its buses but the first, which drives the couplers as if they were all alike.
    """

    def __init__(self, buses: int, ends: Ints, reactance: Floats) -> None:
        places = (np.repeat(np.arange(len(ends)), 2), ends.ravel())
        incidence = sparse.csr_array((np.tile([1.0, -1.0], len(ends)), places), shape=(len(ends), buses))
        self._ends, self._reactance, coupler = ends, reactance, reactance == 0
        self.island, self._kept = _components(incidence)
        node, inner = _components(incidence[coupler])
        nodes = sparse.csr_array((np.ones(buses), (np.arange(buses), node)))[
            :, node[np.setdiff1d(self._kept, inner)]
        ]
        by_angle = sparse.diags_array(1 / np.where(coupler, np.inf, reactance)) @ incidence @ nodes
        self._by_state = sparse.hstack(
            [by_angle, sparse.diags_array(1.0 * coupler) @ incidence[:, inner]], "csr"
        )
        self._incidence = incidence[:, self._kept]
        try:
            self._lu = SparseLu(self._incidence.T @ self._by_state)
        except RuntimeError:
            raise InputError("lines: the reactances cancel, so the flows are not defined") from None

    def of(self, injection: Floats) -> Floats:
        """[line, period], for injections [bus, period]."""
        return self._by_state @ self._lu.solve(injection[self._kept])

    def driven_by(self, shift: Floats) -> Floats:
        """[line, period], for phase shifts [line, period] and no injections."""
        pushed = shift / np.where(self._reactance == 0, np.inf, self._reactance)[:, None]
        return self._by_state @ self._lu.solve(self._incidence.T @ pushed) - pushed

    def shift_factors(self, sums: sparse.csr_array) -> Floats:
        """[row, bus]: what one MW adds to each weighted sum [row, line] of flows.

        Any bus of an island may take the MW out again. The median makes the most factors vanish.
        """
        factors = np.zeros((sums.shape[0], len(self.island)))
        factors[:, self._kept] = self._lu.solve_transposed((sums @ self._by_state).T.toarray()).T
        islands = self.island[np.abs(factors).argmax(axis=1)]
        for row, island in zip(factors, islands, strict=True):
            inside = self.island == island
            row[inside] -= np.partition(row[inside], inside.sum() // 2)[inside.sum() // 2]
        return np.where(np.abs(factors) > 1e-10, factors, 0.0)

    def lodf(self, lines: Ints, outages: Ints) -> Floats:
        """[line, outage]: the share of the lost line's flow that moves to this one.

        Losing a line is like a transfer between its ends that it alone carries away.
        """
        shares, monitored = np.empty((len(lines), len(outages))), self._by_state[lines]
        for first in range(0, len(outages), _BLOCK):
            lost = outages[first : first + _BLOCK]
            state = self._lu.solve(self._incidence[lost].T.toarray("C"))
            elsewhere = 1 - (self._by_state[lost] @ state).diagonal()
            shares[:, first : first + _BLOCK] = (
                monitored @ state / np.where(self._reactance[lost] == 0, 1, elsewhere)
            )
        for column in np.flatnonzero(self._reactance[outages] == 0):  # a coupler takes the whole transfer
            lost, transfer = outages[column], np.zeros((len(self.island), 1))
            transfer[self._ends[lost], 0] = 1, -1
            rest = Flows(len(transfer), np.delete(self._ends, lost, axis=0), np.delete(self._reactance, lost))
            shares[:, column] = np.insert(rest.of(transfer), lost, 0)[lines]
        _, rows, columns = np.intersect1d(lines, outages, return_indices=True)
        shares[rows, columns] = -1
        return shares


def _components(incidence: sparse.csr_array) -> tuple[Ints, Ints]:
    """The connected part of each bus, and the buses that are not the first of theirs."""
    from scipy.sparse import csgraph  # slow to import, and only networks need it

    part = csgraph.connected_components(abs(incidence.T) @ abs(incidence))[1]
    return part, np.delete(np.arange(len(part)), np.unique(part, return_index=True)[1])
