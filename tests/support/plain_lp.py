"""A linear program written one column and one row at a time."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


class PlainLp:
    def __init__(self):
        self.offset = 0.0
        self._columns, self._rows, self._sides = [], [], []

    def column(self, low, high, cost=0.0, whole=False):
        self._columns.append((low, high, cost, whole))
        return len(self._columns) - 1

    def row(self, terms, low=-math.inf, high=math.inf):
        """low <= the sum of coefficient * column <= high, for terms {column: coefficient}."""
        if (low, high) != (-math.inf, math.inf):
            self._rows.append(terms)
            self._sides.append((low, high))

    def solve(self):
        """The least cost and its point, or None if the rows cannot be met."""
        low, high, cost, whole = np.array(self._columns, dtype=float).T
        matrix = np.zeros((len(self._rows), len(cost)))
        for row, terms in zip(matrix, self._rows, strict=True):
            row[list(terms)] = list(terms.values())
        rows = LinearConstraint(matrix, *np.array(self._sides, dtype=float).T)
        solved = milp(
            cost, bounds=Bounds(low, high), constraints=rows, integrality=whole, options={"mip_rel_gap": 0}
        )
        assert solved.status in (0, 2), solved.message
        return (solved.fun + self.offset, solved.x) if solved.status == 0 else None
