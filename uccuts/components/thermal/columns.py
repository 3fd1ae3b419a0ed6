"""What a formulation of the units hands to the rest of the model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from uccuts import cuts
from uccuts.components.base import Block, Committed, Injection
from uccuts.components.thermal.fleet import Fleet
from uccuts.linear import ABSENT, Bools, Floats, Ints, Term, values
from uccuts.records.fields import by_period

if TYPE_CHECKING:
    from uccuts.problem import Instance


@dataclass(frozen=True)
class Products:
    """The reserves that a system asks its units for."""

    needed: Bools  # [product, period]
    downward: Bools  # [product]

    @classmethod
    def of(cls, instance: "Instance") -> "Products":
        amounts = by_period((product.amount for product in instance.reserves), instance.periods)
        return cls(
            amounts > 0, np.array([product.direction == "down" for product in instance.reserves], bool)
        )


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
    # [piece, group, period]: whether output has filled this piece of a cost that is not convex.
    filled: Ints = field(default_factory=lambda: np.empty((0, 1, 1), np.int64))
    # [on, start or stop; group; period]: the sum over the groups that are like this one, if it is counted.
    class_counts: Ints = field(default_factory=lambda: np.full((3, 1, 1), ABSENT))

    @property
    def output(self) -> list[Term]:
        return [(self.base, self.on), (1.0, self.above)]

    @property
    def for_cuts(self) -> cuts.Columns:
        return cuts.Columns(self.above, self.on, self.base - self.origin)

    def output_at(self, point: Floats) -> Floats:
        return self.base * values(point, self.on).round() + values(point, self.above)


@dataclass(frozen=True, kw_only=True)
class ThermalBlock(Block):
    """The units' terms in the shared rows, whichever formulation wrote their columns."""

    fleet: Fleet
    units: UnitColumns

    @classmethod
    def of(cls, fleet: Fleet, units: UnitColumns, products: Products) -> "ThermalBlock":
        committed = None
        if units.capacity and not fleet.fixed.all():  # in a dispatch, knapsack rows would distort the prices
            floor = fleet.floor + fleet.origin[:, None] if products.downward.any() else units.base
            committed = Committed(units.capacity, [(floor, units.on)])
        return cls(
            fleet=fleet,
            units=units,
            columns={},  # they differ from one formulation to the next
            injections=[Injection(fleet.bus, units.output)],
            reserve=[(1, units.reserve.transpose(1, 0, 2))],
            capacity=[(fleet.capacity, units.on)],
            committed=committed,
        )

    def variable(self, name: str) -> Sequence[Term]:
        if name == "output":
            return self.units.output
        columns = self.units.on if name == "on" else self.units.start
        return [] if columns is None else [(1.0, columns)]

    def entries(self, variable: str) -> Ints:
        """A group takes those of its first unit, as only units with the same terms are pooled."""
        return self.fleet.entry
