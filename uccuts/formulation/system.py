"""All that is not a thermal unit: the other resources, and the rows (1j)-(1l) that tie all together."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts.formulation.fleet import Fleet
from uccuts.formulation.storage import StorageColumns, add_storage
from uccuts.formulation.units import UnitColumns
from uccuts.linear import ABSENT, Builder, Floats, Ints, Rows, values
from uccuts.network.grid import INTACT, Grid
from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads, bus_numbers
from uccuts.problem.fields import by_period, per_period


class System:
    """The arrays that every model of one instance shares."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.grid, self.loads = instance, Grid(instance), bus_loads(instance)
        self.reserve = self._series(instance.reserves, "amount")
        self.renewable = [
            self._series(instance.renewables, f) for f in ("min_output", "max_output", "linear_cost")
        ]

    def _series(self, parts: tuple, field: str) -> Floats:
        return by_period((getattr(part, field) for part in parts), self.instance.periods)

    def add_to(self, builder: Builder, fleet: Fleet, units: UnitColumns) -> "SystemColumns":
        instance, grid, loads = self.instance, self.grid, self.loads
        renewable = builder.columns("renewable", np.ones_like(self.renewable[0], bool), *self.renewable)
        wanted, revenue = (self._series(instance.price_sensitive_loads, f) for f in ("demand", "revenue"))
        served = builder.columns("served", wanted > 0, 0, wanted, -revenue)
        penalty = per_period(instance.shed_penalty, instance.periods)
        shed = builder.columns("shed", (loads > 0) & np.isfinite(penalty), 0, loads, penalty)
        storage, stores = add_storage(builder, instance), bus_numbers(instance, instance.storage)
        soft = np.isfinite(grid.penalty) & (np.isfinite(grid.limit) | np.isfinite(grid.emergency))
        overflow = builder.columns("overflow", soft, cost=grid.penalty)
        shortfall, reserve = self._add_reserves(builder, fleet, units)

        injection = Builder()
        cells = injection.rows(np.ones(loads.shape[::-1], bool), []).T
        island_loads = np.zeros((grid.island.max() + 1, instance.periods))
        np.add.at(island_loads, grid.island, loads)
        balance = builder.rows(np.ones_like(island_loads, bool), [], island_loads, island_loads)
        for buses, terms in (
            (fleet.bus, units.output),
            (bus_numbers(instance, instance.renewables), [(1.0, renewable)]),
            (bus_numbers(instance, instance.price_sensitive_loads), [(-1.0, served)]),
            (stores, [(1.0, storage.discharge), (-1.0, storage.charge)]),
            (np.arange(len(loads)), [(1.0, shed)]),
        ):
            builder.add(balance[grid.island[buses]], terms)
            injection.add(cells[buses], terms)
        if units.capacity and not fleet.settled.all():  # in a dispatch they would distort the prices
            self._add_knapsacks(builder, units, shed, shortfall)
        by_bus = injection.matrix(builder.column_count)
        return SystemColumns(
            self, renewable, served, shed, storage, shortfall, overflow, balance, reserve, by_bus
        )

    def _add_knapsacks(self, builder: Builder, units: UnitColumns, shed: Ints, shortfall: Ints) -> None:
        """Enough must be on, and not too much. Other rows imply it, but solvers cut best from this form."""
        instance, load, always = self.instance, self.loads.sum(axis=0), np.ones(self.instance.periods, bool)
        supply = self.renewable[1].sum(axis=0) + self._series(instance.storage, "max_discharge").sum(axis=0)
        builder.rows(
            always, [*units.capacity, (1, shed), (1, shortfall)], load + self.reserve.sum(axis=0) - supply
        )
        sinks = (
            self._series(instance.storage, "max_charge"),
            self._series(instance.price_sensitive_loads, "demand"),
        )
        builder.rows(
            always,
            [(units.base, units.on)],
            upper=load + (np.vstack(sinks).sum(0) - self.renewable[0].sum(0)),
        )

    def _add_reserves(self, builder: Builder, fleet: Fleet, units: UnitColumns) -> tuple[Ints, Ints]:
        instance, needed = self.instance, self.reserve > 0
        if instance.reserve_factor is not None:
            required = (1 + per_period(instance.reserve_factor, instance.periods)) * self.loads.sum(axis=0)
            thermal = required - self.renewable[1].sum(axis=0)
            builder.rows(np.ones(instance.periods, bool), [(fleet.capacity, units.on)], lower=thermal)
        penalty = self._series(instance.reserves, "shortfall_penalty")
        shortfall = builder.columns("shortfall", needed & np.isfinite(penalty), 0, self.reserve, penalty)
        held = units.reserve.transpose(1, 0, 2)
        return shortfall, builder.rows(needed, [(1, held), (1, shortfall)], lower=self.reserve)


@dataclass(frozen=True)
class SystemColumns:
    system: System
    renewable: Ints
    served: Ints
    shed: Ints
    storage: StorageColumns
    shortfall: Ints
    overflow: Ints
    balance: Ints  # rows by [island, period]
    reserve: Ints  # rows by [product, period]
    injection: sparse.csr_array  # [period × buses + bus, column]
    horizon: int | None = None  # line limits count only before this period

    def violated_limits(self, point: Floats) -> Ints:
        grid, loads = self.system.grid, self.system.loads
        if not grid.has_limits:
            return grid.watched
        supply = (self.injection @ point[: self.injection.shape[1]]).reshape(loads.shape[::-1]).T
        counted = np.arange(loads.shape[1]) < (self.horizon or np.inf)
        return grid.violated((supply - loads) * counted, values(point, self.overflow))

    def line_rows(self, limits: Ints) -> Rows:
        """(1l) for these limits of the grid, in their order."""
        grid, loads = self.system.grid, self.system.loads
        if not len(limits):
            return Rows.stack()
        line, outage, period, sign = limits.T
        factors, pair = grid.factors(limits)
        periods = np.unique(period)
        blocks = [
            sparse.csr_array(factors[pair[period == t]])
            @ self.injection[t * grid.buses : (t + 1) * grid.buses]
            for t in periods
        ]
        flow = sparse.vstack(blocks, format="csr")[np.argsort(np.argsort(period, kind="stable"))]
        overflow = self.overflow[line, period]
        soft = np.flatnonzero(overflow != ABSENT)
        relief = sparse.csr_array((-1.0 * sign[soft], (soft, overflow[soft])), shape=flow.shape)
        limit = np.where(outage == INTACT, grid.limit[line, period], grid.emergency[line, period])
        drawn = (factors @ loads)[pair, period]
        lower, upper = np.where(sign > 0, -np.inf, drawn - limit), np.where(sign < 0, np.inf, drawn + limit)
        return Rows.of(flow + relief, lower, upper)

    def bus_prices(self, duals: Floats, limits: Ints, limit_duals: Floats) -> Floats:
        """[bus, period]: what one more MW of load costs."""
        grid = self.system.grid
        factors, pair = grid.factors(limits)
        congestion = np.zeros((len(factors), self.balance.shape[1]))
        np.add.at(congestion, (pair, limits[:, 2]), limit_duals)
        return duals[self.balance[grid.island]] + factors.T @ congestion
