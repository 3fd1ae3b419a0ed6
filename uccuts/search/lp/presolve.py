"""A model without what its bounds already decide. Solvers do not do this for an LP that they keep warm."""

import numpy as np

from uccuts.linear import Floats, Ints, Model, Rows

TOLERANCE = 1e-9
ROUNDING = 1e-6  # by which fixed columns may miss a row


class Presolved:
    """It stays equivalent to the whole model while bounds only tighten."""

    def __init__(self, model: Model) -> None:
        lower, upper, rows = model.lower.copy(), model.upper.copy(), model.rows
        for _ in range(3):
            self._fix(lower, upper)
            rows = self._free_part(rows)
            rows = rows.take(~(_as_bounds(rows, lower, upper) | _redundant(rows, lower, upper)))
        self._fix(lower, upper)
        free, offset = self._free, model.offset + float(model.cost @ self._fixed)
        self.model = Model(
            model.cost[free], lower[free], upper[free], model.integer[free], self.rows(rows), offset
        )

    def _fix(self, lower: Floats, upper: Floats) -> None:
        self._free = upper - lower > TOLERANCE
        self._fixed = np.where(self._free, 0.0, lower)
        self.kept: Ints = np.flatnonzero(self._free)

    def _free_part(self, rows: Rows) -> Rows:
        matrix = rows.matrix(len(self._free))
        given = matrix @ self._fixed
        return Rows.of(matrix.multiply(self._free), rows.lower - given, rows.upper - given)

    def rows(self, rows: Rows) -> Rows:
        """Rows of the whole model, in the columns of this one."""
        rows = self._free_part(rows)
        return Rows.of(rows.matrix(len(self._free))[:, self.kept], rows.lower, rows.upper)

    def expand(self, point: Floats) -> Floats:
        whole = self._fixed.copy()
        whole[self.kept] = point
        return whole


def _as_bounds(rows: Rows, lower: Floats, upper: Floats) -> np.ndarray:
    """Turn rows of one entry into bounds, and mark those that the bounds now imply."""
    single = np.flatnonzero(np.diff(rows.start) == 1)
    column, value = rows.index[rows.start[single]], rows.value[rows.start[single]]
    least, most = np.sort([rows.lower[single] / value, rows.upper[single] / value], axis=0)
    np.maximum.at(lower, column, np.minimum(least, upper[column]))
    np.minimum.at(upper, column, np.maximum(most, lower[column]))
    implied = np.zeros(len(rows), bool)
    implied[single] = (lower[column] >= least - TOLERANCE) & (upper[column] <= most + TOLERANCE)
    return implied


def _redundant(rows: Rows, lower: Floats, upper: Floats) -> np.ndarray:
    row = np.repeat(np.arange(len(rows)), np.diff(rows.start))
    ends = rows.value * lower[rows.index], rows.value * upper[rows.index]
    least, most = (np.bincount(row, extreme(*ends), len(rows)) for extreme in (np.minimum, np.maximum))
    slack = np.where(np.diff(rows.start) == 0, ROUNDING, TOLERANCE)
    return (least >= rows.lower - slack) & (most <= rows.upper + slack)
