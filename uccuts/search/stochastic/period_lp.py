"""One scenario's dispatch LP for a fractional commitment x, split into its periods.

Without the rows that link periods, such as ramps and a store's balance, it is an LP for each period t:

    φ_t(x) = min {c·y : A y >= b - B x}

For any costs c, every dispatch of the scenario has c·y >= φ_t(x) in that period. φ_t is convex, so its duals
give a Benders cut. The costs are the true ones less the linking rows' multipliers times their entries, so
that the periods' sum keeps most of what those rows cost. The shared rows may be missed at a high price,
which keeps the LP feasible and only lowers φ.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts.formulation import Formulation
from uccuts.formulation.extensive import Stage
from uccuts.linear import ABSENT, Bools, Floats, Ints, Model, Rows
from uccuts.network.grid import lacking
from uccuts.solvers.base import LpOutcome, Settings, Solver


@dataclass(frozen=True)
class Linear:
    """constant + slopes · x, for each of its rows. x is in the columns of the extensive form."""

    constant: Floats
    slopes: sparse.csr_array


class DispatchLp:
    def __init__(
        self, stage: Stage, cost: Floats, penalty: float, linked: bool, solver: Solver, settings: Settings
    ) -> None:
        """It has the rows that link periods only if it is `linked`. A shared row is missed at `penalty`."""
        formulation, model = stage.formulation, stage.formulation.model
        self._stage, self._lines, self._limits = stage, formulation.parts.lines, formulation.limits
        self._periods, self._size = formulation.fleet.periods, len(model.cost)
        self._period = np.append(model.periods(), np.arange(self._periods))
        self._is_own = np.append(~stage.is_first, np.ones(self._periods, bool))
        self._cost = np.append(cost, np.full(self._periods, penalty)) * self._is_own

        first, last = self._spans(model.rows)
        is_shared = np.arange(len(model.rows)) >= formulation.parts.first_shared_row
        is_sum = _sums(formulation)
        links = model.rows.take(((first < last) | (is_sum & (first == last))) & linked)
        own = model.rows.take((first == last) & ~is_shared)
        shared = self._softened(model.rows.take((first >= last) & is_shared & ~is_sum))
        self.linking = len(links)  # they are its first rows
        self._rows = Rows.stack([links, own, shared])
        self._row_period = self._spans(self._rows)[1]
        self._fixed = np.intersect1d(np.flatnonzero(stage.is_first), self._rows.index)
        lower, upper = (
            np.pad(model.lower, (0, self._periods)),
            np.append(model.upper, [np.inf] * self._periods),
        )
        self._lp = solver.relax(
            Model(self._cost, lower, upper, np.zeros(len(lower), bool), self._rows), settings
        )

    @property
    def entries(self) -> int:
        return len(self._rows.index)

    def _spans(self, rows: Rows) -> tuple[Ints, Ints]:
        """The first and last period of each row's own columns. Without any, the first is the greater."""
        row, is_own = np.repeat(np.arange(len(rows)), np.diff(rows.start)), self._is_own[rows.index]
        first, last = np.full(len(rows), self._periods), np.full(len(rows), ABSENT)
        np.minimum.at(first, row[is_own], self._period[rows.index[is_own]])
        np.maximum.at(last, row[is_own], self._period[rows.index[is_own]])
        return first, last

    def _softened(self, rows: Rows) -> Rows:
        """Each side as a row of its own, with the column by which its period may miss it."""
        matrix = rows.matrix(len(self._period))
        period = np.zeros(len(rows), np.int64)
        np.maximum.at(period, np.repeat(np.arange(len(rows)), np.diff(rows.start)), self._period[rows.index])
        own_period = self._spans(rows)[1]
        places = np.arange(len(rows)), self._size + np.where(own_period == ABSENT, period, own_period)
        missed = sparse.csr_array((np.ones(len(rows)), places), matrix.shape)
        low, high = np.isfinite(rows.lower), np.isfinite(rows.upper)
        at_least = Rows.of((matrix + missed)[low], rows.lower[low], np.inf)
        return Rows.stack([at_least, Rows.of((matrix - missed)[high], -np.inf, rows.upper[high])])

    def solve(self, point: Floats) -> LpOutcome:
        """With the first stage as in this point of the extensive form, and within every line limit."""
        levels = point[self._stage.columns[self._fixed]]
        self._lp.set_bounds(self._fixed, levels, levels)
        while (solved := self._lp.solve()).verdict == "optimal":
            new = lacking(self._limits, self._lines.violated(solved.point))
            if not len(new):
                break
            rows, self._limits = self._softened(self._lines.rows(new)), np.vstack([self._limits, new])
            self._rows = Rows.stack([self._rows, rows])
            self._row_period = np.append(self._row_period, self._spans(rows)[1])
            self._lp.add_rows(rows)
        return solved

    def _in_extensive(self, by_column: sparse.csr_array, width: int) -> sparse.csr_array:
        entries = by_column[:, self._fixed].tocoo()
        places = entries.row, self._stage.columns[self._fixed][entries.col]
        return sparse.csr_array((entries.data, places), (by_column.shape[0], width))

    def cuts(self, point: Floats, solved: LpOutcome) -> Linear:
        """For each period, the tangent of φ at the point that it was solved for."""
        binding = np.flatnonzero(solved.duals)
        shape = self._periods, len(self._rows)
        weights = sparse.csr_array((-solved.duals[binding], (self._row_period[binding], binding)), shape)
        slopes = self._in_extensive(weights @ self._rows.matrix(len(self._cost)), len(point))
        values = np.bincount(self._period, self._cost * solved.point, self._periods)
        return Linear(values - slopes @ point, slopes)

    def dualised(self, solved: LpOutcome, width: int) -> tuple[Floats, Linear]:
        """What the linking rows' multipliers take off the costs, and the term that then adds to the sum."""
        links = self._rows.take(np.arange(self.linking))
        duals = solved.duals[: self.linking]
        side = np.where(duals > 0, links.lower, links.upper)
        duals, side = (np.where(np.isfinite(side), array, 0.0) for array in (duals, side))
        paid = duals @ links.matrix(len(self._cost))
        term = Linear(np.array([duals @ side]), self._in_extensive(sparse.csr_array(-paid[None]), width))
        return (paid * self._is_own)[: self._size], term


def _sums(formulation: Formulation) -> Bools:
    """Which rows are the user's sums over periods.

    Each links periods whatever its columns are, as its right-hand side may hold several periods' loads.
    """
    parts = formulation.parts
    over_periods = np.array([row.over != "period" for row in parts.system.instance.constraints], bool)
    return np.isin(np.arange(len(formulation.model.rows)), parts.constraints.rows[:, over_periods])
