"""All that is not a thermal unit: the other resources, and the rows (1j)-(1l) that tie all together."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uccuts.formulation.constraints import ConstraintRows, Constraints
from uccuts.formulation.fleet import Fleet
from uccuts.formulation.lines import Lines, add_overflow, add_shedding
from uccuts.formulation.reserves import Requirements
from uccuts.formulation.storage import StorageColumns, add_storage
from uccuts.formulation.units import UnitColumns
from uccuts.linear import Builder, Floats, Ints
from uccuts.network.grid import Grid
from uccuts.network.watch import Watch
from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads, bus_numbers, link_ends
from uccuts.problem.fields import by_period, per_period


class System:
    """The arrays that every model of one instance shares."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.grid, self.loads = instance, Grid(instance), bus_loads(instance)
        self.shed_penalty = per_period(instance.shed_penalty, instance.periods)
        self.constraints = Constraints(instance, self.grid)
        self.watch = self._new_watch()
        self.requirements = Requirements.of(instance)
        self.reserve, self.products = self.requirements.amounts, self.requirements.products
        self._links = [self._series(instance.links, f) for f in ("min_flow", "max_flow", "linear_cost")]
        self._efficiency = self._series(instance.links, "efficiency")
        self.renewable = [
            self._series(instance.renewables, f) for f in ("min_output", "max_output", "linear_cost")
        ]

    def _new_watch(self) -> Watch:
        return Watch(
            self.grid, np.where(self.loads > 0, self.shed_penalty, np.inf), not self.constraints.on_flows
        )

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
        link, (senders, receivers) = (
            builder.columns("link", np.ones_like(self._efficiency, bool), *self._links),
            link_ends(instance),
        )
        overflow, relief = add_overflow(builder, grid, self.watch)
        capacity = self._add_capacity(builder, fleet, units)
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
            (senders, [(-1.0, link)]),
            (receivers, [(self._efficiency, link)]),
            (np.arange(len(loads)), [(shedding.share, shedding.at_bus)]),
        ):
            builder.add(balance[grid.island[buses]], terms)
            injection.add(cells[buses], terms)
        if units.capacity and not fleet.settled.all():  # in a dispatch they would distort the prices
            self._add_knapsacks(builder, fleet, units, shedding.columns, shortfall)
        others = {("renewable", "output"): renewable, ("link", "flow"): link}
        others |= {("storage", name): getattr(storage, name) for name in ("charge", "discharge", "level")}
        own = self.constraints.add_to(
            builder, fleet, units, others, injection.matrix(builder.column_count), loads
        )
        lines = Lines(
            grid, self.watch, loads, injection.matrix(builder.column_count), shedding, overflow, relief
        )
        return SystemColumns(
            self, renewable, served, link, storage, shortfall, balance, capacity, reserve, lines, own
        )

    def _add_knapsacks(
        self, builder: Builder, fleet: Fleet, units: UnitColumns, shed: Ints, shortfall: Ints
    ) -> None:
        """Enough must be on, and not too much. Other rows imply it, but solvers cut best from this form."""
        instance, load, always = self.instance, self.loads.sum(axis=0), np.ones(self.instance.periods, bool)
        supply = self.renewable[1].sum(axis=0) + self._series(instance.storage, "max_discharge").sum(axis=0)
        down = self.products.downward
        needed = load + self.reserve[~down].sum(axis=0) - supply + self._link_losses.min(axis=0).sum(axis=0)
        builder.rows(always, [*units.capacity, (1, shed), (1, shortfall[~down])], needed)
        floor = fleet.floor + fleet.origin[:, None] if down.any() else units.base
        builder.rows(always, [(floor, units.on), (-1, shortfall[down])], upper=self.most_demand)

    @property
    def _link_losses(self) -> Floats:
        """[(at min_flow, at max_flow), link, period]"""
        return (1 - self._efficiency) * np.array(self._links[:2])

    @cached_property
    def most_demand(self) -> Floats:
        """[period]: the most that the units' minimum outputs could add up to, beside the downward reserve."""
        stores = self._series(self.instance.storage, "max_charge")
        sinks = np.vstack([self.loads, stores, self._series(self.instance.price_sensitive_loads, "demand")])
        fixed = np.vstack([self.renewable[0], self.reserve[self.products.downward]])
        return sinks.sum(axis=0) + self._link_losses.max(axis=0).sum(axis=0) - fixed.sum(axis=0)

    def _add_capacity(self, builder: Builder, fleet: Fleet, units: UnitColumns) -> Ints:
        """(1k)"""
        factor = per_period(self.instance.reserve_factor, self.instance.periods, np.nan)
        thermal = (1 + factor) * self.loads.sum(axis=0) - self.renewable[1].sum(axis=0)
        return builder.rows(~np.isnan(factor), [(fleet.capacity, units.on)], lower=thermal)

    def _add_reserves(self, builder: Builder, fleet: Fleet, units: UnitColumns) -> tuple[Ints, Ints]:
        instance, needed = self.instance, self.reserve > 0
        penalty = self._series(instance.reserves, "shortfall_penalty")
        shortfall = builder.columns("shortfall", needed & np.isfinite(penalty), 0, self.reserve, penalty)
        held = units.reserve.transpose(1, 0, 2)
        return shortfall, builder.rows(needed, [(1, held), (1, shortfall)], lower=self.reserve)


@dataclass(frozen=True)
class SystemColumns:
    system: System
    renewable: Ints
    served: Ints
    link: Ints
    storage: StorageColumns
    shortfall: Ints
    balance: Ints  # rows by [island, period]
    capacity: Ints  # rows by period
    reserve: Ints  # rows by [product, period]
    lines: Lines
    constraints: ConstraintRows

    @property
    def plain(self) -> tuple[Ints, ...]:
        """The columns that mean the same in every model of the system."""
        return (
            self.renewable,
            self.served,
            self.link,
            self.shortfall,
            self.constraints.slack,
            *self.storage.columns,
        )

    def named_rows(self) -> Iterator[tuple[str, Ints, float]]:
        """Each series of rows, under a name that holds for any periods, with what it was divided by."""
        instance, own = self.system.instance, self.system.constraints
        yield "capacity", self.capacity, 1.0
        for kind, table in (
            ("island", self.balance),
            ("reserve", self.reserve),
            ("store", self.storage.balance),
        ):
            yield from ((f"{kind} {number}", rows, 1.0) for number, rows in enumerate(table))
        for side, table in zip(("min", "max"), own.by_period(self.constraints.rows), strict=True):
            for constraint, rows, scale in zip(instance.constraints, table, own.scale[:, 0], strict=True):
                yield f"{side} {constraint.name}", rows, scale

    def bus_prices(self, duals: Floats, limits: Ints) -> Floats:
        """[bus, period]: what one more MW of load costs. The last duals are those of the limits."""
        congestion = self.lines.congestion(limits, duals[len(duals) - len(limits) :])
        own = self.system.constraints.bus_prices(self.constraints, duals)
        return duals[self.balance[self.system.grid.island]] + congestion + own
