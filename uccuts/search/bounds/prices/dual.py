"""The Lagrangian dual: put a price on every row that ties units together, and let each unit answer alone."""

from dataclasses import dataclass

import numpy as np

from uccuts.formulation import Fleet, Formulation, System, assemble
from uccuts.formulation.units import UnitColumns
from uccuts.linear import ABSENT, Builder, Floats, Ints, values
from uccuts.search.bounds.prices.pricing import Pricer

HIGHEST_PRICE = 1e7  # keeps the arithmetic sound where there is no schedule, and so no limit to the bound


@dataclass(frozen=True)
class Evaluation:
    duals: Floats
    bound: float  # no schedule costs less
    plans: Floats  # [group, entry of Dual.unit_columns]: what one unit does
    costs: Floats  # [group]: what that costs
    regrets: Floats
    prices: Floats  # [group, period, (for being on, for output, for reserve)]


class Dual:
    def __init__(self, system: System, fleet: Fleet, threads: int) -> None:
        def add_units(builder: Builder) -> UnitColumns:
            everywhere = np.ones(fleet.low.shape, bool)
            offered = (system.reserve > 0)[:, None] & fleet.eligible.T[..., None]
            on, output = (builder.columns(name, everywhere) for name in ("on", "output"))
            return UnitColumns(on, output, np.zeros(on.shape), builder.columns("reserve", offered))

        self.fleet, self._pricer = fleet, Pricer(fleet, threads)
        self._without_limits = assemble(system, fleet, add_units)
        self._load(self._without_limits.with_limits(system.grid.watched))
        self._dropped: set[bytes] = set()

    def exchange_limits(self, point: Floats, *duals: Floats) -> Ints | None:
        """Add the line limits that the point violates, if any. Drop, once, those that no `duals` price.

        Returns where each row was before, and ABSENT for a new one.
        """
        old, first = self.formulation, len(self._without_limits.model.rows)
        if not old.lacks_limits:
            return None
        limits = old.with_limits(old.parts.violated_limits(point)).limits
        if not (added := len(limits) - len(old.limits)):
            return None
        came_back = np.array([limit.tobytes() in self._dropped for limit in old.limits], bool)
        kept = came_back | (np.abs(duals).max(axis=0)[first:] > 1e-7)
        self._dropped.update(limit.tobytes() for limit in old.limits[~kept])
        self._load(self._without_limits.with_limits(np.vstack([old.limits[kept], limits[-added:]])))
        return np.concatenate([np.arange(first), first + np.flatnonzero(kept), np.full(added, ABSENT)])

    def _load(self, formulation: Formulation) -> None:
        self.formulation, model, units = formulation, formulation.model, formulation.units
        self._columns = np.stack([units.on, units.above, *units.reserve], axis=-1)
        self.unit_columns = self._columns.reshape(len(self.fleet), -1)
        self.others = np.arange(self._columns.max() + 1, len(model.cost))
        self.matrix = model.rows.matrix(len(model.cost))
        self._transposed = self.matrix.T.tocsr()
        self.least = np.where(np.isfinite(model.rows.upper), -HIGHEST_PRICE, 0.0)
        self.most = np.where(np.isfinite(model.rows.lower), HIGHEST_PRICE, 0.0)
        self._side = np.where(np.isfinite(model.rows.lower), model.rows.lower, model.rows.upper)
        # An overflow has no upper bound, but never needs to exceed the largest flow that could occur.
        largest = np.where(np.isfinite(model.upper), model.upper, 0.0)
        largest[units.above] = self.fleet.count[:, None] * self.fleet.high
        flow = (abs(self.matrix) @ np.maximum(largest, -model.lower) + np.abs(self._side)).max()
        self._upper = np.where(np.isfinite(model.upper), model.upper, flow)[self.others]

    def evaluate(self, duals: Floats, with_regrets: bool = False) -> Evaluation:
        model, count = self.formulation.model, self.fleet.count
        duals = np.clip(duals, self.least, self.most)
        earnings = self._transposed @ duals
        offers = values(earnings, self._columns)
        prices = np.dstack([offers[..., :2], offers[..., 2:].max(axis=-1, initial=0)])
        response = self._pricer.respond(prices, with_regrets)
        plans = np.zeros(offers.shape)
        plans[..., :2] = response.plans[..., :2]
        if offers.shape[-1] > 2:  # all reserve goes to the product that pays best
            product = np.where(self._columns[..., 2:] == ABSENT, -1, offers[..., 2:]).argmax(axis=-1)
            np.put_along_axis(plans, 2 + product[..., None], response.plans[..., 2:], axis=-1)
            plans[self._columns == ABSENT] = 0

        net_cost = (model.cost - earnings)[self.others]
        others = np.where(net_cost < 0, self._upper, model.lower[self.others])
        side = np.where(duals < 0, model.rows.upper, self._side)
        bound = float(count @ response.best + net_cost @ others + duals @ side)
        costs = response.best + (plans * offers).sum(axis=(1, 2))
        return Evaluation(duals, bound, plans.reshape(len(count), -1), costs, response.regrets, prices)

    def merit_order(self) -> Floats:
        """First duals: in each period, the average cost of the dearest unit that the load needs."""
        fleet, system = self.fleet, self.formulation.parts.system
        average = fleet.cost_at(fleet.top) / np.maximum(fleet.top, 1e-6)
        order = np.argsort(average, axis=0)
        supply = np.take_along_axis(fleet.count[:, None] * fleet.top * ~fleet.must_off, order, 0).cumsum(
            axis=0
        )
        load = system.loads.sum(axis=0) - system.renewable[1].sum(axis=0)
        marginal = np.minimum((supply < load).sum(axis=0), len(fleet) - 1)
        duals = np.zeros(len(self.least))
        duals[self.formulation.parts.balance] = np.sort(average, axis=0)[marginal, np.arange(fleet.periods)]
        return duals
