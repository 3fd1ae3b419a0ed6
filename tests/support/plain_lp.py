"""A linear program written one column and one row at a time."""

import math

import numpy as np
import pyscipopt
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp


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

    @property
    def width(self):
        return len(self._columns)

    def weigh(self, first, weight):
        """Multiply the costs of the columns from this one on. Returns what they were."""
        costs = np.array([column[2] for column in self._columns[first:]], dtype=float)
        for column in self._columns[first:]:
            column[2] *= weight
        return costs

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
        entries = [(row, *term) for row, terms in enumerate(self._rows) for term in terms.items() if term[1]]
        places, columns, factors = np.array(entries, dtype=float).reshape(-1, 3).T
        matrix = sparse.csr_array(
            (factors, (places.astype(int), columns.astype(int))), shape=(len(self._rows), len(cost))
        )
        rows = LinearConstraint(matrix, *np.array(self._sides, dtype=float).T)
        integrality = None if polished else whole
        if polished:
            point = self._point_by_scip()
            if point is None:
                return None
            low, high = (np.where(whole, point.round(), side) for side in (low, high))
        options = {"mip_rel_gap": 0, "presolve": False}  # presolve has called feasible models infeasible
        solved = milp(
            cost, bounds=Bounds(low, high), constraints=rows, integrality=integrality, options=options
        )
        if solved.status == 2 and not polished:
            return None
        assert solved.status == 0, solved.message
        return solved.fun + self.offset, solved.x

    def _point_by_scip(self):
        """On big-M models, SciPy's HiGHS has missed the optimum without presolve, and crashed with it."""
        model = pyscipopt.Model()
        model.hideOutput()
        model.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        columns = [
            model.addVar(lb=low, ub=high, obj=cost, vtype="I" if whole else "C")
            for low, high, cost, whole in self._columns
        ]
        for terms, (low, high) in zip(self._rows, self._sides, strict=True):
            total = pyscipopt.quicksum(float(factor) * columns[column] for column, factor in terms.items())
            model.addCons(float(low) <= (total <= float(high)))
        model.optimize()
        if model.getStatus() == "infeasible":
            return None
        assert model.getStatus() == "optimal", model.getStatus()
        return np.array([model.getVal(column) for column in columns])
