"""A linear program in HiGHS that keeps its basis."""

import math

import highspy
import numpy as np
from scipy import sparse

from uccuts.linear import Floats, Ints, Model, Rows
from uccuts.solvers.base import LpOutcome, Settings, Verdict
from uccuts.solvers.highs_engine import Session, check, packed

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_DEVEX = 1
_INTERRUPT = highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt
_UNWATCHED = 5e5  # over the root of the entries: iterations that take about a tenth of a second


class HighsLp:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._session = Session(model.relaxed(), settings, threads=1)
        self._offset, self._meter = model.offset, settings.meter
        self._highs, self._warm = self._session.highs, False
        self._session.watch(self._highs.cbSimplexInterrupt)

    def add_rows(self, rows: Rows) -> None:
        self._session.set(simplex_strategy=_DUAL_SIMPLEX)
        check(
            self._highs.addRows(
                len(rows), rows.lower, rows.upper, *packed(rows.start, rows.index, rows.value)
            )
        )

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        self._session.set(simplex_strategy=_PRIMAL_SIMPLEX)  # the basis stays feasible
        matrix = packed(entries.indptr, entries.indices, entries.data)
        check(self._highs.addCols(len(cost), cost, lower, upper, *matrix))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        check(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        check(self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost))

    def drop_basic_rows(self, among: Ints) -> Ints:
        if not (len(among) and self._highs.getNumCol()):
            return among[:0]
        rows = among[np.isin(-1 - among, self._highs.getBasicVariables()[1])]
        check(self._highs.deleteRows(len(rows), rows.astype(np.int32)))
        self._session.set(simplex_dual_edge_weight_strategy=_DEVEX)  # exact weights are lost with each change
        return rows

    def solve(self, cutoff: float = math.inf) -> LpOutcome:
        if not self._highs.getNumCol():  # HiGHS would only call it empty
            lp = self._highs.getLp()
            met = max(lp.row_lower_, default=0) <= 1e-7 and min(lp.row_upper_, default=0) >= -1e-7
            return LpOutcome(
                "optimal" if met else "infeasible", self._offset, np.empty(0), np.zeros(lp.num_row_)
            )
        self._session.set(objective_bound=cutoff)
        verdict = self._run()
        self._meter.for_model(self._highs.getNumNz() // 10)
        if verdict != "optimal":
            return LpOutcome(verdict, math.nan, np.empty(0), np.empty(0))
        solution, objective = self._highs.getSolution(), self._highs.getInfo().objective_function_value
        return LpOutcome(verdict, objective, np.array(solution.col_value), np.array(solution.row_dual))

    def _run(self) -> Verdict:
        """Asking whether to stop takes the GIL at each iteration, so a warm LP first gets a few without."""
        highs, entries = self._highs, self._highs.getNumNz()
        for watched in (False, True) if self._warm else (True,):
            (highs.startCallback if watched else highs.stopCallback)(_INTERRUPT)
            most = highspy.kHighsIInf if watched else 10 + int(_UNWATCHED / math.sqrt(1 + entries))
            self._session.set(simplex_iteration_limit=most)
            verdict = self._session.run()
            self._meter.for_iterations(max(0, highs.getInfo().simplex_iteration_count), entries)
            if verdict != "stopped":
                break
        self._warm = True
        return verdict
