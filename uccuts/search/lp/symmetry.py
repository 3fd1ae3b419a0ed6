"""An LP on the subspace where identical units agree. By convexity it has the value of the whole LP."""

import numpy as np
from scipy import sparse

from uccuts.formulation import Formulation
from uccuts.linear import ABSENT, Floats, Model, Rows


class Quotient:
    """The first of each set of identical units stands for them all. Without any, nothing changes."""

    def __init__(self, formulation: Formulation) -> None:
        model, identical = formulation.model, formulation.identical
        origin = np.arange(len(model.cost))
        if identical is not None:
            _, firsts, label = np.unique(identical, return_index=True, return_inverse=True)
            for _, columns in model.blocks[: formulation.parts.unit_blocks]:
                origin[columns[columns != ABSENT]] = columns[..., firsts[label], :][columns != ABSENT]
        self._kept = origin == np.arange(len(origin))
        self._place = (np.cumsum(self._kept) - 1)[origin]
        lower, upper, integer = (array[self._kept] for array in (model.lower, model.upper, model.integer))
        cost = np.bincount(self._place, model.cost, len(lower)).astype(float)
        self.model = Model(cost, lower, upper, integer, self.rows(model.rows), model.offset)

    def rows(self, rows: Rows) -> Rows:
        """Rows that treat identical units alike. Those of the later ones only repeat the first's."""
        if self._kept.all():
            return rows
        own = np.append(0, np.cumsum(self._kept[rows.index]))[rows.start]
        rows = rows.take((np.diff(own) > 0) | (np.diff(rows.start) == 0))
        shape = len(rows), int(self._kept.sum())
        matrix = sparse.csr_array((rows.value, self._place[rows.index], rows.start), shape=shape)
        return Rows.of(matrix, rows.lower, rows.upper)

    def expand(self, point: Floats) -> Floats:
        return point[self._place]
