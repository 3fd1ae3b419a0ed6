"""The Dantzig-Wolfe master: the cheapest mix of the plans that the units have offered so far."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts.linear import ABSENT, Floats, Ints, Model, Rows
from uccuts.search.bounds.prices.dual import Dual, Evaluation
from uccuts.solvers.base import Settings, Solver


@dataclass(frozen=True)
class Mix:
    cost: float  # no prices within the box give a higher bound
    duals: Floats
    point: Floats  # in the columns of the dual's formulation
    boxed_in: bool  # whether the box binds, so that the mix does not quite meet the rows


class Master:
    """A column is a plan's difference from its group's first plan, which is much sparser than the plan."""

    def __init__(self, dual: Dual, first: Evaluation, solver: Solver, settings: Settings) -> None:
        self._dual, self._first, self._solver, self._settings = dual, first, solver, settings
        self._known = {(g, hash(plan.tobytes())) for g, plan in enumerate(first.plans.round(6))}
        count = dual.fleet.count
        self._base = self._spread(np.arange(len(count)), first.plans) @ count
        self._changes = self._spread(np.empty(0, np.int64), first.plans[:0])
        self._groups, self._costs = np.empty(0, np.int64), np.empty(0)
        self.reload()

    def _spread(self, groups: Ints, plans: Floats) -> sparse.csc_array:
        """A column for each plan, in the columns of the dual's formulation."""
        columns = self._dual.unit_columns[groups]
        plan, entry = np.nonzero((np.abs(plans) > 1e-9) & (columns != ABSENT))
        shape = self._dual.matrix.shape[1], len(groups)
        return sparse.csc_array((plans[plan, entry], (columns[plan, entry], plan)), shape=shape)

    def reload(self) -> None:
        """Needed when the dual has gained rows."""
        dual, model, count = self._dual, self._dual.formulation.model, self._dual.fleet.count
        self._matrix, given = dual.matrix.tocsc(), dual.matrix @ self._base
        box = sparse.eye_array(len(given))
        tied = sparse.hstack([box, -box, self._matrix[:, dual.others]])
        rows = Rows.stack(
            [
                Rows.of(tied, model.rows.lower - given, model.rows.upper - given),
                Rows.of(sparse.csr_array((len(count), 1)), -np.inf, count),
            ]
        )
        cost, lower, upper = (
            np.append(np.full(2 * len(given), value), array[dual.others])
            for value, array in ((0.0, model.cost), (0.0, model.lower), (np.inf, model.upper))
        )
        lp = Model(cost, lower, upper, np.zeros(len(cost), bool), rows, float(count @ self._first.costs))
        self._lp = self._solver.relax(lp, self._settings)
        self._send(self._groups, self._costs, self._changes)

    def add(self, evaluation: Evaluation) -> None:
        """Add the plans that are new."""
        keys = [(g, hash(plan.tobytes())) for g, plan in enumerate(evaluation.plans.round(6))]
        groups = np.array([key[0] for key in keys if key not in self._known], dtype=np.int64)
        self._known.update(keys)
        costs = (evaluation.costs - self._first.costs)[groups]
        changes = self._spread(groups, evaluation.plans[groups] - self._first.plans[groups])
        self._groups, self._costs = np.append(self._groups, groups), np.append(self._costs, costs)
        self._changes = sparse.hstack([self._changes, changes], format="csc")
        self._send(groups, costs, changes)

    def _send(self, groups: Ints, costs: Floats, changes: sparse.csc_array) -> None:
        if size := len(groups):
            shares = sparse.csc_array(
                (np.ones(size), groups, np.arange(size + 1)), (len(self._dual.fleet), size)
            )
            entries = sparse.vstack([self._matrix @ changes, shares], format="csc")
            self._lp.add_columns(costs, np.zeros(size), np.full(size, np.inf), entries)

    def solve(self, centre: Floats, radius: Floats) -> Mix | None:
        """With each dual held within `radius` of the centre. None if it was stopped."""
        rows, others = len(centre), self._dual.others
        self._lp.set_costs(np.arange(2 * rows), np.append(centre + radius, radius - centre))
        solved = self._lp.solve()
        if solved.verdict != "optimal":
            return None
        slack, rest, weights = np.split(solved.point, [2 * rows, 2 * rows + len(others)])
        point = self._base + self._changes @ weights
        point[others] = rest
        return Mix(solved.objective, solved.duals[:rows], point, bool(slack.max() > 1e-6))
