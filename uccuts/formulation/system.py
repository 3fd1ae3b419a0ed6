"""The rows that tie all parts together. They are (1j)-(1l) of the paper, with reserve products and more.

    balance     Σ injections + shed = load                       for each island and period
    capacity    Σ committed capacity >= (1 + reserve_factor) load
    reserve     Σ held + shortfall >= amount                     for each product and period; see `reserves`
    lines       |PTDF · (injections + shed - load)| <= limit + overflow      see `lines`

The user's own rows are in `constraints`.
"""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uccuts.components.base import Block, Committed, Injection
from uccuts.components.registry import other_components
from uccuts.components.thermal import ThermalUnits
from uccuts.components.thermal.columns import ThermalBlock
from uccuts.formulation.constraints import ConstraintRows, Constraints
from uccuts.formulation.lines import Lines, add_overflow, add_shedding
from uccuts.formulation.reserves import Requirements, ReserveColumns
from uccuts.linear import ABSENT, Builder, Floats, Ints
from uccuts.network.grid import Grid
from uccuts.network.monitor import Monitor
from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads
from uccuts.records.fields import per_period

Writer = Callable[[Builder], Block]


class System:
    """The arrays that every model of one instance shares."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.grid, self.loads = instance, Grid(instance), bus_loads(instance)
        self.thermal, self.others = ThermalUnits(instance), other_components(instance)
        self._envelopes = [component.envelope() for component in self.others]
        for component, envelope in zip(self.others, self._envelopes, strict=True):
            if component.holds_reserve and not np.ndim(envelope.reserve):
                raise TypeError(f"{component.name} hold reserve, so their envelope must say how much at most")
        self.shed_penalty = per_period(instance.shed_penalty, instance.periods)
        self.constraints = Constraints(instance, self.grid)
        self.monitor = self._new_monitor()
        self.requirements = Requirements.of(instance, not any(other.holds_reserve for other in self.others))
        self.products = self.requirements.products

    def _new_monitor(self) -> Monitor:
        penalty = np.where(self.loads > 0, self.shed_penalty, np.inf)
        return Monitor(self.grid, penalty, zoned=not self.constraints.on_flows)

    def unmonitored(self) -> "System":
        """The same system, with nothing learnt of its network."""
        system = copy(self)
        system.monitor = self._new_monitor()
        return system

    @cached_property
    def net_load(self) -> Floats:
        """[period]: the load, less the capacity that needs no commitment."""
        return self.loads.sum(axis=0) - sum(envelope.capacity for envelope in self._envelopes)

    def _reserve_from_units(self, downward: bool) -> Floats:
        """[period]: the reserve in one direction that no other kind of part could hold."""
        return self.requirements.beyond(sum(envelope.reserve for envelope in self._envelopes), downward)

    @cached_property
    def most_demand(self) -> Floats:
        """[period]: the most that the units' minimum outputs could add up to, beside the downward reserve."""
        others = sum(envelope.least for envelope in self._envelopes)
        return self.loads.sum(axis=0) - others - self._reserve_from_units(downward=True)

    def add_to(self, builder: Builder, add_units: Writer, writers: Mapping[str, Writer]) -> "SystemColumns":
        """Write the units, then every other part, and then the shared rows but for the line limits.

        A kind that `writers` names is written by that function, in place of its own.
        """
        units = add_units(builder)
        assert isinstance(units, ThermalBlock)
        unit_blocks, first_own_row = len(builder.blocks), builder.row_count
        others = {other.name: writers.get(other.name, other.add_to)(builder) for other in self.others}
        for other in self.others:
            if others[other.name].reserve and not other.holds_reserve:
                raise TypeError(f"{other.name} have terms of reserve, so they must declare holds_reserve")
        own_rows, blocks = np.arange(first_own_row, builder.row_count), [units, *others.values()]

        shedding = add_shedding(builder, self.monitor.zones, self.loads, self.shed_penalty)
        overflow, relief = add_overflow(builder, self.grid, self.monitor)
        capacity = self._add_capacity(builder, blocks)
        reserves = self.requirements.add_to(builder, units, blocks[1:])
        injections = [injection for block in blocks for injection in block.injections]
        injections.append(Injection(np.arange(len(self.loads)), [(shedding.share, shedding.at_bus)]))
        balance, by_bus = self._add_balance(builder, injections)
        if units.committed:
            self._add_knapsacks(builder, units.committed, shedding.columns, reserves.shortfall)
        by_name = {self.thermal.name: units} | others
        constraints = self.constraints.add_to(
            builder, by_name, by_bus.matrix(builder.column_count), self.loads
        )

        injection = by_bus.matrix(builder.column_count)
        lines = Lines(self.grid, self.monitor, self.loads, injection, shedding, overflow, relief)
        return SystemColumns(
            self,
            units,
            unit_blocks,
            others,
            own_rows,
            balance,
            capacity,
            reserves,
            lines,
            constraints,
        )

    def _add_balance(self, builder: Builder, injections: list[Injection]) -> tuple[Ints, Builder]:
        """Returns its rows, and a builder with a row of injections for each period and bus."""
        island = self.grid.island
        island_loads = np.zeros((island.max() + 1, self.instance.periods))
        np.add.at(island_loads, island, self.loads)
        balance = builder.rows(np.ones(island_loads.shape, bool), [], island_loads, island_loads, "(1j)")
        by_bus = Builder()
        cells = by_bus.rows(np.ones(self.loads.shape[::-1], bool), []).T
        for buses, terms in injections:
            builder.add(balance[island[buses]], terms)
            by_bus.add(cells[buses], terms)
        return balance, by_bus

    def _add_knapsacks(self, builder: Builder, committed: Committed, shed: Ints, shortfall: Ints) -> None:
        """Enough must be on, and not too much. Other rows imply it, but solvers cut best from this form."""
        always, downward = np.ones(self.instance.periods, bool), self.products.downward
        others = sum(envelope.most for envelope in self._envelopes)
        needed = self.loads.sum(axis=0) + self._reserve_from_units(downward=False) - others
        builder.rows(always, [*committed.most, (1, shed), (1, shortfall[~downward])], lower=needed)
        builder.rows(always, [*committed.least, (-1, shortfall[downward])], upper=self.most_demand)

    def _add_capacity(self, builder: Builder, blocks: list[Block]) -> Ints:
        factor = per_period(self.instance.reserve_factor, self.instance.periods, np.nan)
        uncommitted = sum(envelope.capacity for envelope in self._envelopes)
        needed = (1 + factor) * self.loads.sum(axis=0) - uncommitted
        terms = [term for block in blocks for term in block.capacity]
        return builder.rows(~np.isnan(factor), terms, needed, name="(1k)")


@dataclass(frozen=True)
class SystemColumns:
    system: System
    units: ThermalBlock
    unit_blocks: int  # how many of the model's blocks of columns belong to the units
    others: dict[str, Block]  # by the name of their kind
    own_rows: Ints  # those of the others, which hold only their own columns
    balance: Ints  # rows by [island, period]
    capacity: Ints  # rows by period
    reserves: ReserveColumns
    lines: Lines
    constraints: ConstraintRows

    @property
    def state_rows(self) -> Ints:
        return np.concatenate(
            [np.empty(0, np.int64), *(block.state_rows for block in self.others.values())], None
        )

    @property
    def first_shared_row(self) -> int:
        """All before it are some part's own."""
        shared = np.concatenate([self.capacity, self.reserves.rows, self.balance], None)
        return int(shared[shared != ABSENT].min())

    def named_rows(self) -> Iterator[tuple[str, Ints, float]]:
        """Each series of rows, under a name that holds for any periods, with what it was divided by."""
        instance, own = self.system.instance, self.system.constraints
        yield "capacity", self.capacity, 1.0
        tables = {"island": self.balance, "reserve": self.reserves.rows}
        tables |= {component.noun: self.others[component.name].state_rows for component in self.system.others}
        for kind, table in tables.items():
            yield from ((f"{kind} {number}", rows, 1.0) for number, rows in enumerate(table))
        for side, table in zip(("min", "max"), own.by_period(self.constraints.rows), strict=True):
            for constraint, rows, scale in zip(instance.constraints, table, own.scale[:, 0], strict=True):
                yield f"{side} {constraint.name}", rows, scale

    def bus_prices(self, duals: Floats, limits: Ints) -> Floats:
        """[bus, period]: what one more MW of load costs. The last duals are those of the limits."""
        congestion = self.lines.congestion(limits, duals[len(duals) - len(limits) :])
        own = self.system.constraints.bus_prices(self.constraints, duals)
        return duals[self.balance[self.system.grid.island]] + congestion + own
