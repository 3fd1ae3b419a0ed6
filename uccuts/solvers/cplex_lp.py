"""A linear program in CPLEX, which keeps its basis between solves."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from uccuts.callbacks.hook import Ledger
from uccuts.errors import SolverError
from uccuts.linear import Builder, Floats, Ints, Model, Rows
from uccuts.solvers.base import LpOutcome, Settings, Verdict
from uccuts.solvers.cplex_engine import add_rows, check_size, finite, load, optimise, reporting


class CplexLp:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._settings = settings
        self._crossed = False  # CPLEX would read a row with crossed limits as the range between them
        with reporting():
            self._model = load(replace(Builder().model(), offset=model.offset), settings)
            self._engine = self._model.get_cplex()
            self.add_columns(model.cost, model.lower, model.upper, sparse.csc_array((0, len(model.cost))))
            self.add_rows(model.rows)

    def add_rows(self, rows: Rows) -> None:
        self._crossed |= bool((rows.lower > rows.upper).any())
        with reporting():
            add_rows(self._engine, rows)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        index, value = entries.indices.tolist(), entries.data.astype(float).tolist()
        columns = [(index[first:end], value[first:end]) for first, end in pairwise(entries.indptr.tolist())]
        with reporting():
            self._engine.variables.add(
                finite(cost), finite(lower), finite(upper), columns=columns if index else None
            )

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        if len(columns):
            self._engine.variables.set_lower_bounds(_by_column(columns, lower))
            self._engine.variables.set_upper_bounds(_by_column(columns, upper))

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        if len(columns):
            self._engine.objective.set_linear(_by_column(columns, cost))

    def drop_basic_rows(self, among: Ints) -> Ints:
        with reporting():
            basis = self._engine.solution.basis
            rows = among[np.array(basis.get_basis()[1], int)[among] == basis.status.basic]
            if len(rows):
                self._engine.linear_constraints.delete(rows.tolist())
        return rows

    def solve(self, cutoff: float = math.inf) -> LpOutcome:
        check_size(self._engine.variables.get_num(), self._engine.linear_constraints.get_num())
        with reporting():
            if (verdict := self._verdict()) != "optimal":
                return LpOutcome(verdict, math.inf, np.empty(0), np.empty(0))
            solution = self._engine.solution
            point, duals = np.array(solution.get_values()), np.array(solution.get_dual_values())
            return LpOutcome(verdict, solution.get_objective_value(), point, duals)

    def _verdict(self) -> Verdict:
        if self._crossed:
            return "infeasible"
        if self._settings.must_stop():
            return "stopped"
        optimise(self._engine, self._settings, Ledger())
        solution = self._engine.solution
        entries = self._engine.linear_constraints.get_num_nonzeros()
        self._settings.meter.for_model(entries // 10)
        self._settings.meter.for_iterations(solution.progress.get_num_iterations(), entries)
        status, known = solution.get_status(), solution.status
        if status in (
            known.optimal,
            known.optimal_infeasible,
        ):  # the second: just outside tolerance once unscaled
            return "optimal"
        if status in (known.infeasible, known.infeasible_or_unbounded):
            return "infeasible"
        if status in (known.abort_time_limit, known.abort_user):
            return "stopped"
        raise SolverError(f"CPLEX failed on a linear program: {solution.get_status_string()}")


def _by_column(columns: Ints, values: Floats) -> list[tuple[int, float]]:
    return list(zip(columns.tolist(), finite(values), strict=True))
