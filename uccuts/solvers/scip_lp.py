"""A linear program in SCIP's LP interface (SoPlex), which keeps its basis between solves."""

import math
from itertools import pairwise

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM
from scipy import sparse

from uccuts.errors import SolverError
from uccuts.linear import Floats, Ints, Model, Rows
from uccuts.solvers.base import LpOutcome, Settings, Verdict
from uccuts.solvers.scip_engine import reporting

# `LP.solve` holds the GIL and cannot be interrupted, so it runs in slices of about this many
# iterations × (rows + columns). Slices of time would make the solution depend on the machine's load.
_SLICE_WORK = 50_000_000
_LEAST_ITERATIONS = 100


class ScipLp:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._settings = settings
        self._offset = model.offset
        self._lp = LP()
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)  # a slice of a presolved LP leaves no basis
        self._lp.setIntParam(SCIP_LPPARAM.RANDOMSEED, settings.seed)
        self.add_columns(model.cost, model.lower, model.upper, sparse.csc_array((0, len(model.cost))))
        self.add_rows(model.rows)

    def add_rows(self, rows: Rows) -> None:
        if len(rows):
            self._lp.addRows(
                _entries(rows.start, rows.index, rows.value), *self._finite(rows.lower, rows.upper)
            )

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        if len(cost):
            columns = _entries(entries.indptr, entries.indices, entries.data)
            self._lp.addCols(columns, *self._finite(cost, lower, upper))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        for change in zip(columns.tolist(), *self._finite(lower, upper), strict=True):
            self._lp.chgBound(*change)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        for change in zip(columns.tolist(), cost.tolist(), strict=True):
            self._lp.chgObj(*change)

    def drop_basic_rows(self, among: Ints) -> Ints:
        return among[:0]  # they all stay, which costs only time

    def solve(self, cutoff: float = math.inf) -> LpOutcome:
        lp = self._lp
        if not lp.ncols():  # SoPlex fails on it
            lower, upper = lp.getSides() or ([], [])
            met = max(lower, default=0) <= 1e-7 and min(upper, default=0) >= -1e-7
            return LpOutcome(
                "optimal" if met else "infeasible", self._offset, np.empty(0), np.zeros(lp.nrows())
            )
        if (verdict := self._verdict()) != "optimal":
            return LpOutcome(verdict, math.inf, np.empty(0), np.empty(0))
        return LpOutcome(
            verdict, lp.getObjVal() + self._offset, np.array(lp.getPrimal()), np.array(lp.getDual())
        )

    def _verdict(self) -> Verdict:
        lp = self._lp
        if any(limits and np.greater(*limits).any() for limits in (lp.getBounds(), lp.getSides())):
            return "infeasible"  # SoPlex takes for granted that no lower limit is above its upper one
        iterations = max(_LEAST_ITERATIONS, _SLICE_WORK // (1 + lp.nrows() + lp.ncols()))
        lp.setIntParam(SCIP_LPPARAM.LPITLIM, iterations)
        while not self._settings.must_stop():
            with reporting():
                lp.solve()
            self._settings.meter.for_model(size := lp.nrows() + lp.ncols())
            self._settings.meter.for_iterations(lp.getNIterations(), 3 * size)
            if lp.isOptimal():
                return "optimal"
            if lp.getDualRay() is not None:
                return "infeasible"
            if lp.getNIterations() < iterations:
                raise SolverError("SCIP failed on a linear program: it is unbounded or numerically unstable")
        return "stopped"

    def _finite(self, *arrays: Floats) -> list[list[float]]:
        infinity = self._lp.infinity()
        return [np.clip(array, -infinity, infinity).tolist() for array in arrays]


def _entries(start: Ints, index: Ints, value: Floats) -> list[list[tuple[int, float]]]:
    entries = list(zip(index.tolist(), value.tolist(), strict=True))
    return [entries[first:end] for first, end in pairwise(start.tolist())]
