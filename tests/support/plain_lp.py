"""A linear program written one column and one row at a time."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array


class PlainLp:
    def __init__(self):
        self.offset = 0.0
        self._columns, self._rows, self._sides = [], [], []

    def column(self, low, high, cost=0.0, whole=False):
        self._columns.append([low, high, cost, whole])
        return len(self._columns) - 1

    def slack(self, penalty):
        """A column for what a row is missed by. Without a penalty it is 0."""
        return self.column(0, 0) if penalty is None else self.column(0, math.inf, penalty)

    def pay(self, terms):
        """Add {column: cost} to the objective."""
        for column, cost in terms.items():
            self._columns[column][2] += cost

    def row(self, terms, low=-math.inf, high=math.inf):
        """low <= the sum of coefficient * column <= high, for terms {column: coefficient}."""
        if (low, high) != (-math.inf, math.inf):
            self._rows.append(terms)
            self._sides.append((low, high))

    def solve(self, polished=False):
        """The least cost and its point, or None if the rows cannot be met.

        A binary that misses 0 by the solver's tolerance loosens a big-M row. A `polished` answer has none.
        HiGHS has also cut off the optimum of big-M models, some with presolve and others without it, so a
        polished answer is the better of the two.
        """
        low, high, cost, whole = np.array(self._columns, dtype=float).T
        matrix = np.zeros((len(self._rows), len(cost)))
        for row, terms in zip(matrix, self._rows, strict=True):
            row[list(terms)] = list(terms.values())
        rows = LinearConstraint(csc_array(matrix), *np.array(self._sides, dtype=float).T)
        answers = []
        for presolve in (False, True) if polished else (False,):
            options = {"mip_rel_gap": 0, "presolve": presolve}
            solved = milp(
                cost, bounds=Bounds(low, high), constraints=rows, integrality=whole, options=options
            )
            if solved.status == 2:
                continue
            if polished and solved.status == 0:
                fixed = Bounds(*(np.where(whole, solved.x.round(), side) for side in (low, high)))
                solved = milp(cost, bounds=fixed, constraints=rows)
            answers.append(solved)
        found = [(solved.fun + self.offset, solved.x) for solved in answers if solved.status == 0]
        assert found or not answers, answers[0].message
        return min(found, key=lambda answer: answer[0], default=None)
