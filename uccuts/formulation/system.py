"""All that is not a thermal unit: the other resources, and the rows (1j)-(1l) that tie all together."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uccuts.formulation.fleet import Fleet
from uccuts.formulation.lines import Lines, add_overflow, add_shedding
from uccuts.formulation.storage import StorageColumns, add_storage
from uccuts.formulation.units import UnitColumns
from uccuts.linear import Builder, Floats, Ints
from uccuts.network.grid import Grid
from uccuts.network.watch import Watch
from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads, bus_numbers
from uccuts.problem.fields import by_period, per_period


class System:
    """The arrays that every model of one instance shares."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.grid, self.loads = instance, Grid(instance), bus_loads(instance)
        self.shed_penalty = per_period(instance.shed_penalty, instance.periods)
        self.watch = self._new_watch()
        self.reserve = self._series(instance.reserves, "amount")
        self.renewable = [
            self._series(instance.renewables, f) for f in ("min_output", "max_output", "linear_cost")
        ]

    def _new_watch(self) -> Watch:
        return Watch(self.grid, np.where(self.loads > 0, self.shed_penalty, np.inf))

    def unwatched(self) -> "System":
        """The same system, with nothing learnt of its network."""
        system = copy(self)
        system.watch = self._new_watch()
        return system

    def _series(self, parts: tuple, field: str) -> Floats:
        return by_period((getattr(part, field) for part in parts), self.instance.periods)

    def add_to(self, builder: Builder, fleet: Fleet, units: UnitColumns) -> "SystemColumns":
        instance, grid, loads = self.instance, self.grid, self.loads
        renewable = builder.columns("renewable", np.ones_like(self.renewable[0], bool), *self.renewable)
        wanted, revenue = (self._series(instance.price_sensitive_loads, f) for f in ("demand", "revenue"))
        served = builder.columns("served", wanted > 0, 0, wanted, -revenue)
        shedding = add_shedding(builder, self.watch.zones, loads, self.shed_penalty)
        storage, stores = add_storage(builder, instance), bus_numbers(instance, instance.storage)
        overflow, relief = add_overflow(builder, grid, self.watch)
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
            (np.arange(len(loads)), [(shedding.share, shedding.at_bus)]),
        ):
            builder.add(balance[grid.island[buses]], terms)
            injection.add(cells[buses], terms)
        if units.capacity and not fleet.settled.all():  # in a dispatch they would distort the prices
            self._add_knapsacks(builder, units, shedding.columns, shortfall)
        by_bus = injection.matrix(builder.column_count)
        lines = Lines(grid, self.watch, loads, by_bus, shedding, overflow, relief)
        return SystemColumns(self, renewable, served, storage, shortfall, balance, reserve, lines)

    def _add_knapsacks(self, builder: Builder, units: UnitColumns, shed: Ints, shortfall: Ints) -> None:
        """Enough must be on, and not too much. Other rows imply it, but solvers cut best from this form."""
        instance, load, always = self.instance, self.loads.sum(axis=0), np.ones(self.instance.periods, bool)
        supply = self.renewable[1].sum(axis=0) + self._series(instance.storage, "max_discharge").sum(axis=0)
        builder.rows(
            always, [*units.capacity, (1, shed), (1, shortfall)], load + self.reserve.sum(axis=0) - supply
        )
        builder.rows(always, [(units.base, units.on)], upper=self.most_demand)

    @cached_property
    def most_demand(self) -> Floats:
        """[period]: the most that the units could get rid of."""
        stores = self._series(self.instance.storage, "max_charge")
        sinks = np.vstack([self.loads, stores, self._series(self.instance.price_sensitive_loads, "demand")])
        return sinks.sum(axis=0) - self.renewable[0].sum(axis=0)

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
    storage: StorageColumns
    shortfall: Ints
    balance: Ints  # rows by [island, period]
    reserve: Ints  # rows by [product, period]
    lines: Lines

    @property
    def plain(self) -> tuple[Ints, ...]:
        """The columns that mean the same in every model of the system."""
        return self.renewable, self.served, self.shortfall, *self.storage.columns

    def bus_prices(self, duals: Floats, limits: Ints) -> Floats:
        """[bus, period]: what one more MW of load costs. The last duals are those of the limits."""
        congestion = self.lines.congestion(limits, duals[len(duals) - len(limits) :])
        return duals[self.balance[self.system.grid.island]] + congestion
