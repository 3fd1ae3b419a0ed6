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

    def solve(self, polished=False):
        """The least cost and its point, or None if the rows cannot be met.

        A binary that misses 0 by the solver's tolerance loosens a big-M row. A `polished` answer has none.
        """
        low, high, cost, whole = np.array(self._columns, dtype=float).T
        matrix = np.zeros((len(self._rows), len(cost)))
        for row, terms in zip(matrix, self._rows, strict=True):
            row[list(terms)] = list(terms.values())
        rows = LinearConstraint(matrix, *np.array(self._sides, dtype=float).T)
        options = {
            "mip_rel_gap": 0,
            "presolve": False,
        }  # presolve has called feasible big-M models infeasible
        solved = milp(cost, bounds=Bounds(low, high), constraints=rows, integrality=whole, options=options)
        assert solved.status in (0, 2), solved.message
        if solved.status == 2:
            return None
        if polished:
            fixed = Bounds(*(np.where(whole, solved.x.round(), side) for side in (low, high)))
            solved = milp(cost, bounds=fixed, constraints=rows)
            assert solved.status == 0, solved.message
        return solved.fun + self.offset, solved.x
