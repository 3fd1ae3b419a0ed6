"""The thermal units as a subproblem of the decomposition: `linking` names its variables, `pricing` turns
their prices into the terms of the one-unit program, and `program` solves that.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from uccuts.components.subproblem import ON
from uccuts.components.thermal.columns import ThermalBlock, UnitColumns
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.linking import Linking
from uccuts.components.thermal.pricing import Pricing
from uccuts.components.thermal.program import UnitProgram, UnitSolution
from uccuts.components.thermal.reserve.products import Products
from uccuts.components.thermal.reserve.rows import offline_limits
from uccuts.linear import Bools, Builder, Floats, Ints

# Each unit whose loss must be covered has a shared row in each period. Only the largest get them: as many as
# make this many rows, but no fewer than the second number.
MOST_LOSS_ROWS, FEWEST_WATCHED = 600, 4


@dataclass(frozen=True)
class ThermalSubproblem:
    """The modes of a plant are solved together, so they must be named together and equally often."""

    fleet: Fleet
    products: Products
    linking: Linking
    threads: int = 1

    @classmethod
    def of(
        cls, fleet: Fleet, products: Products, in_constraints: Collection[str] = (), threads: int = 1
    ) -> "ThermalSubproblem":
        """`in_constraints` are the variables of a unit that the user's rows name."""
        return cls(fleet, products, Linking.of(fleet, products, in_constraints), threads)

    @property
    def count(self) -> Ints:
        return self.fleet.count

    @property
    def bus(self) -> Ints:
        return self.fleet.bus

    @property
    def downward(self) -> Bools:
        """The direction of each product that running units hold."""
        return self.products.downward[self.linking.online]

    @cached_property
    def _program(self) -> UnitProgram:
        return UnitProgram(self.fleet, self.threads)

    def restricted_to(self, fleet: Fleet) -> "ThermalSubproblem":
        """The same variables, for some of its groups or with other parts of their commitment fixed."""
        return replace(self, fleet=fleet)

    def add_to(self, builder: Builder) -> tuple[ThermalBlock, Ints]:
        fleet, count, counted = self.fleet, self.count[:, None], self.linking.counted
        everywhere = np.ones(fleet.low.shape, bool)
        largest = count * (
            1 + fleet.high - fleet.origin[:, None] + (fleet.profiles.most if fleet.profiles else 0)
        )
        on = builder.columns("on", everywhere, 0, count)
        output = builder.columns("output", everywhere, -largest, largest)
        start, stop = (
            builder.columns(name[:-1], everywhere, 0, count) if name in counted else None
            for name in ("starts", "stops")
        )
        offered = self.products.needed[:, None] & fleet.eligible.T[..., None]
        reserve = builder.columns("reserve", offered, 0, largest)
        units = UnitColumns(on, output, np.zeros(on.shape), reserve, start, stop=stop)
        if (most := offline_limits(fleet, self.products)) is not None:
            units = replace(units, offline=builder.columns("offline_reserve", most > 0, 0, count * most))
        if fleet.burn and "fuel" in counted:
            ends = (fleet.knots[..., end] + fleet.origin[:, None] for end in (0, -1))
            least, most = fleet.burn.range(*ends)
            where = everywhere & fleet.burn.counted[:, None]
            units = replace(units, fuel=builder.columns("fuel", where, count * least, count * most))
        block = replace(ThermalBlock.of(fleet, units, self.products), watched=self._largest())
        return block, np.stack([on, output, *self.linking.columns(units)], axis=-1)

    def _largest(self) -> Bools:
        by_size = np.argsort(-self.fleet.most.max(axis=1), kind="stable")
        return np.argsort(by_size) < max(FEWEST_WATCHED, MOST_LOSS_ROWS // self.fleet.periods)

    def solve(self, prices: Floats, groups: Ints | None = None) -> tuple[Floats, Floats]:
        own = self if groups is None else self.restricted_to(self.fleet.take(groups))
        solution = own.solution(prices)
        return solution.best, solution.schedules

    def solution(self, prices: Floats, with_reduced_costs: bool = False) -> UnitSolution:
        """Its schedules are in the linking variables."""
        pricing = Pricing(self.fleet, self.products, self.linking, prices)
        found = self._program.solve(pricing.prices, with_reduced_costs, pricing.bends)
        return UnitSolution(
            found.best + pricing.constant, pricing.linked(found.schedules), found.reduced_costs
        )

    def value(self, prices: Floats) -> Floats:
        pricing = Pricing(self.fleet, self.products, self.linking, prices)
        return self._program.least(pricing.prices, pricing.bends) + pricing.constant

    def flexibility(self) -> Floats:
        fleet, count = self.fleet, self.count[:, None]
        of_counts, of_amounts = count / np.maximum(fleet.high, 1), count * fleet.high
        by_variable = [of_counts, *[of_amounts] * (self.linking.of_online.stop - 1)]
        if fleet.offers:
            by_variable += [count * fleet.offers.offline] * len(self.linking.offline)
        for name in self.linking.counted:
            rate = fleet.burn.slopes[:, -1:] if fleet.burn else 0.0
            by_variable.append(of_amounts * rate**2 if name == "fuel" else of_counts)
        return np.stack(by_variable, axis=-1)

    def allows(self, groups: Ints, schedules: Floats) -> Bools:
        forbidden = np.where(schedules[..., ON] > 0, self.fleet.must_off[groups], self.fleet.must_on[groups])
        return ~np.asarray(forbidden.any(axis=1))
