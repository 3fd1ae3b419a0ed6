"""The thermal units as a subproblem of the decomposition.

The linking variables are on, output, each reserve product that is ever needed, and starts if a constraint of
the user's counts them. The one-unit program knows one reserve in each direction, which it gives to the
product that pays best.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from uccuts.components.thermal.columns import Products, ThermalBlock, UnitColumns
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.program import VARIABLES, UnitProgram
from uccuts.components.thermal.program.run_costs import DOWN_RESERVE, ON, OUTPUT, STARTS, UP_RESERVE
from uccuts.linear import Bools, Builder, Floats, Ints

FIRST_PRODUCT = 2  # among the linking variables


@dataclass(frozen=True)
class ThermalSubproblem:
    fleet: Fleet
    products: Products
    links_starts: bool
    threads: int = 1

    @property
    def count(self) -> Ints:
        return self.fleet.count

    @property
    def bus(self) -> Ints:
        return self.fleet.bus

    @cached_property
    def downward(self) -> Bools:
        """The direction of each reserve product that is a linking variable."""
        return self.products.downward[self._linked_products]

    @cached_property
    def _linked_products(self) -> Bools:
        return np.asarray(self.products.needed.any(axis=1))

    @cached_property
    def _offered(self) -> Bools:
        """[product, group, period]"""
        return self.products.needed[:, None] & self.fleet.eligible.T[..., None]

    @cached_property
    def _program(self) -> UnitProgram:
        return UnitProgram(self.fleet, self.threads)

    def restricted_to(self, fleet: Fleet) -> "ThermalSubproblem":
        """The same groups, with other parts of their commitment fixed."""
        return replace(self, fleet=fleet)

    def add_to(self, builder: Builder) -> tuple[ThermalBlock, Ints]:
        fleet, count = self.fleet, self.count[:, None]
        everywhere = np.ones(fleet.low.shape, bool)
        largest = count * (1 + fleet.high - fleet.origin[:, None])
        on = builder.columns("on", everywhere, 0, count)
        output = builder.columns("output", everywhere, -largest, largest)
        start = builder.columns("start", everywhere, 0, count) if self.links_starts else None
        reserve = builder.columns("reserve", self._offered, 0, largest)
        linking = [on, output, *reserve[self._linked_products]]
        if start is not None:
            linking.append(start)
        units = UnitColumns(on, output, np.zeros(on.shape), reserve, start)
        return ThermalBlock.of(fleet, units, self.products), np.stack(linking, axis=-1)

    def solve(self, prices: Floats, groups: Ints | None = None) -> tuple[Floats, Floats]:
        program = self._program if groups is None else UnitProgram(self.fleet.take(groups), self.threads)
        unit_prices, best_products = self._translated(prices, groups)
        solution = program.solve(unit_prices)
        schedules = np.zeros(prices.shape)
        schedules[..., :FIRST_PRODUCT] = solution.schedules[..., [ON, OUTPUT]]
        for direction, (product, is_offered) in best_products.items():
            held = solution.schedules[..., direction] * is_offered
            np.put_along_axis(schedules, product[..., None], held[..., None], axis=-1)
        if self.links_starts:
            schedules[..., -1] = solution.schedules[..., STARTS]
        return solution.best, schedules

    def value(self, prices: Floats) -> Floats:
        return self._program.least(self.unit_prices(prices))

    def unit_prices(self, prices: Floats) -> Floats:
        """The prices of the linking variables, as `UnitProgram` takes them."""
        return self._translated(prices, None)[0]

    def _translated(
        self, prices: Floats, groups: Ints | None
    ) -> tuple[Floats, dict[int, tuple[Ints, Bools]]]:
        """Also returns, for each direction of reserve, the best product and whether the unit can hold any."""
        offered = np.moveaxis(self._offered[self._linked_products], 0, -1)
        if groups is not None:
            offered = offered[groups]
        unit_prices = np.zeros((*prices.shape[:2], VARIABLES))
        unit_prices[..., [ON, OUTPUT]] = prices[..., :FIRST_PRODUCT]
        if self.links_starts:
            unit_prices[..., STARTS] = prices[..., -1]
        best_products = {}
        for direction, products in ((UP_RESERVE, ~self.downward), (DOWN_RESERVE, self.downward)):
            if products.any():
                variables = FIRST_PRODUCT + np.flatnonzero(products)
                rates = np.where(offered[..., products], prices[..., variables], -1)
                best_rate = rates.max(axis=-1)
                unit_prices[..., direction] = best_rate.clip(0)
                best_products[direction] = variables[rates.argmax(axis=-1)], best_rate >= 0
        return unit_prices, best_products

    def flexibility(self) -> Floats:
        count, high = self.count[:, None], self.fleet.high
        of_counts, of_amounts = count / np.maximum(high, 1), count * high
        by_variable = [of_counts, of_amounts, *(of_amounts for _ in self.downward)]
        if self.links_starts:
            by_variable.append(of_counts)
        return np.stack(by_variable, axis=-1)

    def allows(self, groups: Ints, schedules: Floats) -> Bools:
        forbidden = np.where(schedules[..., ON] > 0, self.fleet.must_off[groups], self.fleet.must_on[groups])
        return ~np.asarray(forbidden.any(axis=1))
