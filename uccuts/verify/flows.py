"""DC flows for given injections."""

import numpy as np
from scipy import sparse

from uccuts.errors import InputError
from uccuts.records.fields import Floats
from uccuts.verify.places import islands_of

SINGULAR = "the lines' reactances cancel, so the flows are not determined"


class PowerFlow:
    """Buses that lines of no reactance join are one node. Those lines carry what is left, as if all alike."""

    def __init__(self, incidence: sparse.csr_array, reactance: Floats) -> None:
        self._incidence, self._couplers = incidence, reactance == 0
        _, node = islands_of(incidence[self._couplers])
        self._nodes = sparse.csr_array((np.ones(len(node)), (np.arange(len(node)), node)))
        susceptance = 1 / np.where(self._couplers, np.inf, reactance)
        self._between = _Laplacian(sparse.csr_array(incidence @ self._nodes), susceptance)
        self._within = _Laplacian(incidence[self._couplers], np.ones(self._couplers.sum()))

    def __call__(self, injections: Floats) -> Floats:
        """[line, column] for [bus, column]"""
        flows = self._between.flows(self._nodes.T @ injections)
        if self._couplers.any():
            flows[self._couplers] = self._within.flows(injections - self._incidence.T @ flows)
        return flows


class _Laplacian:
    """With each island's first bus at angle 0, the susceptance matrix has a regular block per island."""

    def __init__(self, incidence: sparse.csr_array, susceptance: Floats) -> None:
        from scipy.sparse.linalg import splu  # slow to import, and only lines need it

        incidence.eliminate_zeros()
        references = np.unique(islands_of(incidence)[1], return_index=True)[1]
        self._free = np.setdiff1d(np.arange(incidence.shape[1]), references)
        ends = incidence[:, self._free]
        self._by_angle = sparse.csr_array(ends.multiply(susceptance[:, None]))
        try:
            self._factors = (
                splu(sparse.csc_array(ends.T @ self._by_angle), "MMD_AT_PLUS_A") if len(self._free) else None
            )
        except RuntimeError:
            raise InputError(SINGULAR) from None

    def flows(self, injections: Floats) -> Floats:
        right = injections[self._free]
        return self._by_angle @ (self._factors.solve(right) if self._factors else right)
