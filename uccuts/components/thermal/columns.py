"""What a formulation of the units hands to the rest of the model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from uccuts import cuts
from uccuts.components.base import Block, Committed, Injection
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.reserve.products import Products
from uccuts.linear import ABSENT, Bools, Floats, Ints, Term, values


@dataclass(frozen=True)
class UnitColumns:
    """Columns by [group, period]. Each stands for the sum over its group."""

    on: Ints
    above: Ints  # output above base × on
    base: Floats
    reserve: Ints  # [product, group, period]
    start: Ints | None = None
    capacity: Sequence[Term] = ()  # at least output + reserve, in integer columns alone
    # Rows of (group, start, first period off, column), for the runs that are counted.
    runs: Ints = field(default_factory=lambda: np.empty((0, 4), np.int64))
    origin: Floats | float = 0.0  # the part of `base` that the fleet's own limits count from
    stop: Ints | None = None  # in the first period off
    offline: Ints | None = None  # [product, group, period]: the reserve of units that are off
    profile: Ints | None = None  # the output of units that are off
    fuel: Ints | None = None
    # Binaries [any, group, period] that say whether the output is beyond a threshold, with those MW.
    thresholds: Sequence[tuple[Ints, Floats]] = ()
    # [on, start or stop; group; period]: the sum over the groups that are like this one, if it is counted.
    class_counts: Ints = field(default_factory=lambda: np.full((3, 1, 1), ABSENT))

    @property
    def running_output(self) -> list[Term]:
        return [(self.base, self.on), (1.0, self.above)]

    @property
    def output(self) -> list[Term]:
        return self.running_output + ([] if self.profile is None else [(1.0, self.profile)])

    @property
    def reserves(self) -> list[Ints]:
        """[product, group, period], on and off."""
        return [self.reserve] + ([] if self.offline is None else [self.offline])

    def with_thresholds(self, columns: Ints, outputs: Floats) -> "UnitColumns":
        return replace(self, thresholds=(*self.thresholds, (columns, outputs)))

    @property
    def for_cuts(self) -> cuts.Columns:
        return cuts.Columns(self.above, self.on, self.base - self.origin)

    def decided(self, point: Floats, count: Ints) -> tuple[Floats, Floats]:
        """The output and the reserve of one unit of each group, where all of a group are on or off."""
        on = values(point, self.on).round()
        running, resting = (on > 0) / count[:, None], (on == 0) / count[:, None]
        output = (self.base * on + values(point, self.above)) * running
        reserve = values(point, self.reserve) * running
        if self.profile is not None:
            output += values(point, self.profile) * resting
        if self.offline is not None:
            reserve += values(point, self.offline) * resting
        return output, reserve


@dataclass(frozen=True, kw_only=True)
class ThermalBlock(Block):
    """The units' terms in the shared rows, whichever formulation wrote their columns."""

    fleet: Fleet
    units: UnitColumns
    downward: Bools  # [product]
    watched: Bools | bool = True  # the groups whose loss a `largest_unit` reserve has rows for

    @classmethod
    def of(cls, fleet: Fleet, units: UnitColumns, products: Products) -> "ThermalBlock":
        committed = None
        if units.capacity and not fleet.fixed.all():  # in a dispatch, knapsack rows would distort the prices
            floor = fleet.floor + fleet.origin[:, None] if products.downward.any() else units.base
            while_off = [(1.0, columns) for columns in (units.profile, units.offline) if columns is not None]
            committed = Committed([*units.capacity, *while_off], [(floor, units.on)])
        return cls(
            fleet=fleet,
            units=units,
            downward=products.downward,
            columns={},  # they differ from one formulation to the next
            injections=[Injection(fleet.bus, units.output)],
            reserve=[(1, held.transpose(1, 0, 2)) for held in units.reserves],
            capacity=[(fleet.capacity, units.on)],
            committed=committed,
        )

    def variable(self, name: str) -> Sequence[Term]:
        units = self.units
        if name == "output":
            return units.output
        if name == "reserve":
            return [(1.0, columns) for held in units.reserves for columns in held[~self.downward]]
        columns = {"on": units.on, "starts": units.start, "stops": units.stop, "fuel": units.fuel}[name]
        return [] if columns is None else [(1.0, columns)]

    def entries(self, variable: str) -> Ints:
        """A group takes those of its first unit, as only units with the same terms are pooled."""
        return self.fleet.entry
