"""The Lagrangian dual function. With multipliers λ on the coupling rows  A z + B y (=, <=, >=) b:

    L(λ) = λ·b + Σ_g n_g min {c_g(z) - λ·A_g z : z a schedule of one part of g} + Σ_j min (d_j - λ·B_j) y_j

z are the linking variables of the subproblems. The direct variables y, such as shed load or a renewable's
output, each lie between two finite bounds. For every λ of the right signs, no schedule costs less than L(λ).
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial

import numpy as np
from numpy.typing import NDArray

from uccuts.components.base import Block
from uccuts.components.subproblem import Subproblem
from uccuts.components.thermal.program.plants import first_modes
from uccuts.components.thermal.subproblem import ThermalSubproblem
from uccuts.decomposition.multipliers import Multipliers
from uccuts.decomposition.parameters import NEWTON
from uccuts.decomposition.sets import Sets
from uccuts.formulation import Fleet, System, assemble
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Rows, values


@dataclass(frozen=True)
class Columns:
    """Dantzig-Wolfe columns: each is the schedule of one part of a group, with its cost. See also `sets`."""

    groups: Ints
    entries: Floats  # [column, slot]; a slot is one linking variable in one period
    costs: Floats

    @classmethod
    def joined(cls, *parts: "Columns") -> "Columns":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def take(self, which: Bools | Ints) -> "Columns":
        return Columns(self.groups[which], self.entries[which], self.costs[which])

    def net_costs(self, prices: Floats) -> Floats:
        """Each one's cost less its revenue, at prices [column, period, variable]."""
        return self.costs - np.einsum("js,js->j", self.entries, prices.reshape(self.entries.shape))


@dataclass(frozen=True)
class Evaluation:
    """The dual function at one point."""

    duals: Floats  # λ
    cuts: Rows  # the cuts and the line limits that λ has entries for
    limits: Ints
    bound: float  # L(λ)
    prices: Floats  # [group, period, variable]: λ·A
    columns: Columns  # the best of each group
    reduced_costs: Floats  # of the direct variables: d - λ·B


class Dual:
    """Its rows are the system's, then the cuts that it holds, and then its line limits.

    The groups of all subproblems are numbered in one sequence, the thermal units first.
    """

    def __init__(self, system: System, fleet: Fleet, threads: int) -> None:
        self.thermal = ThermalSubproblem.of(
            fleet, system.products, system.constraints.unit_variables, threads
        )
        others = {other.name: own for other in system.others if (own := other.subproblem()) is not None}
        self._others: list[Subproblem] = list(others.values())
        linking: list[Ints] = []

        def linking_only(subproblem: Subproblem, builder: Builder) -> Block:
            block, columns = subproblem.add_to(builder)
            linking.append(columns)
            return block

        writers = {name: partial(linking_only, own) for name, own in others.items()}
        self.formulation = assemble(system.unmonitored(), partial(linking_only, self.thermal), writers)
        model, self.lines = self.formulation.model, self.formulation.parts.lines
        self._widths = [columns.shape[-1] for columns in linking]
        self._firsts = np.cumsum([0, *map(len, linking)])
        self.count = np.concatenate([subproblem.count for subproblem in self.subproblems])
        self.bus = np.concatenate([subproblem.bus for subproblem in self.subproblems])
        self.sets = Sets(np.append(first_modes(fleet), np.arange(len(fleet), len(self.count))), self.count)
        self.linking = np.concatenate([self._padded(columns, ABSENT) for columns in linking])
        self.slots = self.linking.reshape(len(self.count), -1)  # [group, slot]: the model's column
        self.direct = np.setdiff1d(np.arange(len(model.cost)), self.linking)
        self.lower, self.cuts = model.lower[self.direct], Rows.stack()
        self.largest = self._largest_values()
        self.hold(Rows.stack(), self.formulation.limits)
        self.dearest = float(np.abs(np.append(model.cost[self.direct], self.merit_order())).max(initial=1.0))
        self.highest_price = max(NEWTON.highest_multiplier, NEWTON.highest_multiple * self.dearest)

    @property
    def subproblems(self) -> list[Subproblem]:
        return [self.thermal, *self._others]

    @property
    def fleet(self) -> Fleet:
        return self.thermal.fleet

    def _padded(self, table: NDArray, fill: int = 0) -> NDArray:
        """[group, period, variable], with as many variables as any subproblem has."""
        missing = max(self._widths) - table.shape[-1]
        return np.pad(table, ((0, 0), (0, 0), (0, missing)), constant_values=fill) if missing else table

    def _split(self, groups: Ints, table: Floats) -> Iterator[tuple[Subproblem, Ints, Floats]]:
        """Each subproblem, with its share of these groups (which are in order) and of the table's rows."""
        ends = np.searchsorted(groups, self._firsts)
        for k, subproblem in enumerate(self.subproblems):
            own = slice(ends[k], ends[k + 1])
            if own.start < own.stop:
                yield subproblem, groups[own] - self._firsts[k], table[own, :, : self._widths[k]]

    def _largest_values(self) -> Floats:
        """The largest absolute value that each variable needs. That of an overflow waits for the limits."""
        model, constraints = self.formulation.model, self.formulation.parts.constraints
        unbounded = np.flatnonzero(np.isinf(model.upper - model.lower))
        if not np.isin(unbounded, np.append(self.lines.overflow, constraints.slack)).all():
            raise AssertionError("a column has no bounds, so no bound on the cost can rest on it")
        largest = np.where(np.isfinite(model.upper), np.maximum(model.upper, -model.lower), 0.0)
        largest[constraints.slack[constraints.slack != ABSENT]] = constraints.most_excess(model, largest)
        return largest

    def restrict(self, fleet: Fleet) -> None:
        """Go on with the same thermal groups, but with other parts of their commitment fixed."""
        self.thermal = self.thermal.restricted_to(fleet)

    def hold(self, cuts: Rows, limits: Ints) -> None:
        """From now on, these cuts and line limits have multipliers."""
        model = self.formulation.model
        if cuts is not self.cuts:
            self._rows = Rows.stack([model.rows, cuts])
            self.cuts, self.matrix = cuts, self._rows.matrix(len(model.cost))
        lower, upper = map(np.append, (self._rows.lower, self._rows.upper), self.lines.sides(limits))
        self.limits = limits
        self.side = _finite_side(lower, upper)
        self.sign = 1.0 * np.isfinite(lower) - np.isfinite(upper)  # that of a multiplier; 0 if it is free
        self.relief = self.lines.relief[limits[:, 0], limits[:, 2]]
        # The bound on overflow never falls, as a cut may rest on a limit that is no longer held.
        overflow, most = self.lines.overflow, self.lines.most_overflow(limits, self.largest)
        self.largest = self.largest.copy()
        self.largest[overflow[overflow != ABSENT]] = values(self.largest, overflow).max(initial=most)
        self.upper = np.where(np.isfinite(model.upper), model.upper, self.largest)[self.direct]

    def evaluate(self, duals: Floats) -> Evaluation:
        duals = self._projected(duals)
        prices, reduced_costs = self._priced(duals)
        least, columns = self._solve(None, prices)
        bound = self._total(duals, least, reduced_costs)
        return Evaluation(duals, self.cuts, self.limits, bound, prices, columns, reduced_costs)

    def bound(self, duals: Floats) -> float:
        """The same as `evaluate(duals).bound`, for a horizon of any length."""
        duals = self._projected(duals)
        prices, reduced_costs = self._priced(duals)
        parts = self._split(np.arange(len(self.count)), prices)
        least = np.concatenate([subproblem.value(own) for subproblem, _, own in parts])
        return self._total(duals, least, reduced_costs)

    def columns_at(self, groups: Ints, prices: Floats) -> Columns:
        """The best columns at prices that need not come from multipliers. A group may be named many times."""
        return self._solve(groups, prices)[1]

    def allows(self, columns: Columns) -> Bools:
        schedules = columns.entries.reshape(-1, *self.linking.shape[1:])
        parts = self._split(columns.groups, schedules)
        allowed = np.concatenate([subproblem.allows(groups, own) for subproblem, groups, own in parts])
        return self.sets.summed(columns.groups, 1.0 - allowed) == 0

    def flexibility(self) -> Floats:
        """[group, slot]"""
        tables = [self._padded(subproblem.flexibility()) for subproblem in self.subproblems]
        return np.concatenate(tables).reshape(self.slots.shape)

    def thermal_prices(self, evaluation: Evaluation) -> Floats:
        """[group, period, variable] of the thermal subproblem."""
        return evaluation.prices[: len(self.fleet), :, : self._widths[0]]

    def _projected(self, duals: Floats) -> Floats:
        return np.where(duals * self.sign < 0, 0.0, duals).clip(-self.highest_price, self.highest_price)

    def _priced(self, duals: Floats) -> tuple[Floats, Floats]:
        """The prices of the linking variables, and the reduced costs of the direct ones."""
        earnings = self.earnings(duals)
        return values(earnings, self.linking), (self.formulation.model.cost - earnings)[self.direct]

    def _solve(self, chosen: Ints | None, prices: Floats) -> tuple[Floats, Columns]:
        groups = np.arange(len(self.count)) if chosen is None else chosen
        solved = [
            subproblem.solve(own_prices, None if chosen is None else own_groups)
            for subproblem, own_groups, own_prices in self._split(groups, prices)
        ]
        least = np.concatenate([value for value, _ in solved])
        schedules = np.concatenate([self._padded(schedule) for _, schedule in solved])
        costs = least + np.einsum("gtk,gtk->g", schedules, prices)
        return least, Columns(groups, schedules.reshape(len(groups), -1), costs)

    def _total(self, duals: Floats, least: Floats, reduced_costs: Floats) -> float:
        best_levels = np.where(reduced_costs < 0, self.upper, self.lower)
        return float(self.count @ least + reduced_costs @ best_levels + duals @ self.side)

    def earnings(self, duals: Floats) -> Floats:
        """λ·(A B): what the multipliers pay for one more of each variable of the model."""
        own, of_limits = np.split(duals, [self.matrix.shape[0]])
        earnings = own @ self.matrix
        if len(of_limits):
            earnings += self.lines.congestion(self.limits, of_limits).T.ravel() @ self.lines.injection
            soft = self.relief != ABSENT
            np.add.at(earnings, self.relief[soft], np.abs(of_limits[soft]))
        return earnings

    def multipliers(self, evaluation: Evaluation) -> Multipliers:
        """Its multipliers by name, without those of cuts."""
        return Multipliers.of(self.formulation.parts, evaluation.duals, evaluation.limits)

    def adopt(self, multipliers: Multipliers) -> Floats:
        """Hold their line limits, and return them as a vector. A sum over the horizon gets their mean."""
        known = np.isfinite(self.lines.grid.rating(multipliers.limits))
        self.hold(self.cuts, multipliers.limits[known])
        sums, counts = np.zeros((2, self.matrix.shape[0]))
        for name, rows, scale in self.formulation.parts.named_rows():
            if name in multipliers.series:
                given = (rows != ABSENT) & ~np.isnan(multipliers.series[name])
                np.add.at(sums, rows[given], scale * multipliers.series[name][given])
                np.add.at(counts, rows[given], 1)
        duals = np.append(sums / np.maximum(counts, 1), multipliers.of_limits[known])
        return self._projected(self._within_penalties(duals))

    def merit_order(self) -> Floats:
        """First multipliers: in each period, the average cost of the dearest unit that the load needs."""
        fleet, system = self.fleet, self.formulation.parts.system
        generates = fleet.top + fleet.origin[:, None] > 0
        average = np.where(generates, fleet.cost_at(fleet.top) / np.maximum(fleet.top, 1e-6), 0.0)
        available = np.where(fleet.must_off, 0.0, fleet.count[:, None] * fleet.most.clip(0))
        available /= np.maximum(fleet.modes.size, 1)[:, None] if fleet.modes else 1
        supply = np.take_along_axis(available, np.argsort(average, axis=0), 0).cumsum(axis=0)
        marginal = np.minimum((supply < system.net_load).sum(axis=0), len(fleet) - 1)
        duals = np.zeros(len(self.side))
        duals[self.formulation.parts.balance] = np.sort(average, axis=0)[marginal, np.arange(fleet.periods)]
        return self._within_penalties(duals)

    def _within_penalties(self, duals: Floats) -> Floats:
        parts = self.formulation.parts
        return parts.system.constraints.within_penalties(parts.constraints, duals)


def _finite_side(lower: Floats, upper: Floats) -> Floats:
    """Each row is an equation, or has only one side."""
    if not ((lower == upper) | np.isinf(lower) | np.isinf(upper)).all():
        raise TypeError("a row has two sides, so it has no one multiplier: write it as two rows")
    return np.where(np.isfinite(lower), lower, upper)
