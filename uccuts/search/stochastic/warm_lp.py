"""One LP that serves many scenarios in turn, as long as they differ only in bounds and right-hand sides."""

import math
from dataclasses import replace
from typing import cast

import numpy as np
from scipy import sparse

from uccuts.linear import ABSENT, Floats, Ints, Model, Rows
from uccuts.solvers.base import Lp, LpOutcome, Settings, Solver

FEWEST_COLUMNS = 2000  # a smaller LP is as quick to solve afresh


class WarmLp:
    """A row whose sides differ from the loaded model's gets a fixed column that makes up the difference."""

    def __init__(self, solver: Solver, model: Model, settings: Settings) -> None:
        self._lp, self._model, self._lower, self._upper = (
            solver.relax(model, settings),
            model,
            model.lower,
            model.upper,
        )
        self._shifts = np.full(len(model.rows), ABSENT)  # each row's column
        self._is_as_loaded = True

    def take(self, model: Model) -> bool:
        """Become this model, if that needs no new LP."""
        old, new = self._model.rows, model.rows
        pairs = (
            (old.start, new.start),
            (old.index, new.index),
            (old.value, new.value),
            (self._model.cost, model.cost),
        )
        if not (self._is_as_loaded and all(np.array_equal(*pair) for pair in pairs)):
            return False
        if not np.array_equal(np.isinf([old.lower, old.upper]), np.isinf([new.lower, new.upper])):
            return False
        below, above = np.nan_to_num([old.lower, old.upper]) - np.nan_to_num([new.lower, new.upper])
        if (np.isfinite(new.upper - new.lower) & (np.abs(below - above) > 1e-9)).any():
            return False
        self._shift(np.where(np.isfinite(new.lower), below, above))
        changed = np.flatnonzero((model.lower != self._lower) | (model.upper != self._upper))
        self._lp.set_bounds(changed, model.lower[changed], model.upper[changed])
        self._lower, self._upper = model.lower, model.upper
        return True

    def _shift(self, amounts: Floats) -> None:
        new = np.flatnonzero((amounts != 0) & (self._shifts == ABSENT))
        if len(new):
            self._shifts[new] = len(self._lower) + (self._shifts != ABSENT).sum() + np.arange(len(new))
            entries = sparse.csc_array(
                (np.ones(len(new)), (new, np.arange(len(new)))), (len(amounts), len(new))
            )
            zeros = np.zeros(len(new))
            self._lp.add_columns(zeros, zeros, zeros, entries)
            self._lp.add_rows(Rows.stack())  # which has a solver go on with its dual simplex method
        rows = np.flatnonzero(self._shifts != ABSENT)
        self._lp.set_bounds(self._shifts[rows], amounts[rows], amounts[rows])

    def solve(self, cutoff: float = math.inf) -> LpOutcome:
        solved = self._lp.solve(cutoff)
        return replace(solved, point=solved.point[: len(self._lower)])

    def add_rows(self, rows: Rows) -> None:
        self._is_as_loaded = False
        self._lp.add_rows(rows)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._is_as_loaded = False
        self._lp.set_bounds(columns, lower, upper)


class WarmSolver:
    """A solver whose next LP, after each `begin`, goes on from the one before. It serves one thread."""

    def __init__(self, solver: Solver) -> None:
        self._solver, self._is_first = solver, False
        self._warm: WarmLp | None = None
        self.name, self.has_callbacks = solver.name, solver.has_callbacks
        self.version, self.check_size, self.search = solver.version, solver.check_size, solver.search

    def begin(self) -> Solver:
        self._is_first = True
        return cast(Solver, self)

    def relax(self, model: Model, settings: Settings) -> Lp | WarmLp:
        is_first, self._is_first = self._is_first, False
        if not is_first or len(model.cost) < FEWEST_COLUMNS:
            return self._solver.relax(model, settings)
        if not (self._warm and self._warm.take(model)):
            self._warm = WarmLp(self._solver, model, settings)
        return self._warm
