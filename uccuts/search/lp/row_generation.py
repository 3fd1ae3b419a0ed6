"""An LP whose solver sees only the rows that matter. Most rows of a unit are slack, and slow every pivot."""

import math
from dataclasses import replace

import numpy as np

from uccuts.linear import Bools, Floats, Ints, Model, Rows
from uccuts.solvers.base import LpOutcome, Settings, Solver

TOLERANCE = 1e-7
IDLE = 30  # solves after which a row without a price leaves
LONG = 30  # entries, from which a row ties many units together, and is there from the start


class RowGeneration:
    """The other rows wait until a solution violates them. So its answers are those of the whole LP."""

    def __init__(self, solver: Solver, model: Model, settings: Settings) -> None:
        solver.check_size(model)  # a licence's limit holds for the whole model
        self._solver, self._model, self._matrix = solver, model, model.rows.matrix(len(model.cost))
        rows = model.rows
        # Without its rows, an LP that its columns do not bound might be taken for an infeasible one.
        self._bounded = not np.isinf(
            np.append(model.lower[model.cost > 0], model.upper[model.cost < 0])
        ).any()
        self._held = np.flatnonzero(~(self._may_wait() & np.isin(np.diff(rows.start), range(1, LONG))))
        self._lp = solver.relax(replace(model, rows=rows.take(self._held)), settings)
        self._solves, self._used = 0, np.full(len(rows), -IDLE)

    def add_rows(self, rows: Rows) -> None:
        self._model = self._model.with_rows(rows)
        self._solver.check_size(self._model)
        self._matrix = self._model.rows.matrix(len(self._model.cost))
        self._used = np.append(self._used, np.full(len(rows), self._solves))
        self._hold(np.arange(len(self._used) - len(rows), len(self._used)))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lp.set_bounds(columns, lower, upper)

    def solve(self, cutoff: float = math.inf) -> LpOutcome:
        rows = self._model.rows
        while (solved := self._lp.solve(cutoff)).verdict == "optimal":
            activity = self._matrix @ solved.point
            violated = np.maximum(activity - rows.upper, rows.lower - activity) > TOLERANCE
            violated[self._held] = False
            if not violated.any():
                duals = np.zeros(len(rows))
                duals[self._held] = solved.duals
                self._age(duals)
                return replace(solved, duals=duals)
            self._hold(np.flatnonzero(violated))
        return solved

    def _may_wait(self) -> Bools:
        return (self._model.rows.lower < self._model.rows.upper) & self._bounded

    def _hold(self, which: Ints) -> None:
        rows = self._model.rows
        self._lp.add_rows(Rows.of(self._matrix[which], rows.lower[which], rows.upper[which]))
        self._held = np.append(self._held, which)
        if self._solves:
            self._used[which] = self._solves

    def _age(self, duals: Floats) -> None:
        self._used[duals != 0] = self._solves
        if self._solves % IDLE == 0:
            idle = (self._used <= self._solves - IDLE) & self._may_wait()
            self._held = np.delete(self._held, self._lp.drop_basic_rows(np.flatnonzero(idle[self._held])))
        self._solves += 1
