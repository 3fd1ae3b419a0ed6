"""The Lagrangian dual: put a price on every row that ties units together, and let each unit answer alone."""

from dataclasses import dataclass

import numpy as np

from uccuts.formulation import Fleet, System, assemble
from uccuts.formulation.units import UnitColumns
from uccuts.linear import ABSENT, Builder, Floats, Ints, Rows, values
from uccuts.search.bounds.prices.pricing import KINDS, Pricer, Response
from uccuts.search.bounds.prices.run_costs import DOWN_PRICE, RESERVE_PRICE, START_REWARD

HIGHEST_PRICE = 1e7  # keeps the arithmetic sound where there is no schedule, and so no limit to the bound


@dataclass(frozen=True)
class Plans:
    """What one unit of each of some groups does, and what that costs."""

    groups: Ints
    entries: Floats  # [plan, entry of Dual.unit_columns]
    costs: Floats


@dataclass(frozen=True)
class Evaluation:
    duals: Floats
    cuts: Rows  # those that the duals belong to, and likewise the limits
    limits: Ints
    bound: float  # no schedule costs less
    plans: Plans  # the best of each group
    net_costs: Floats  # of each of Dual.others, less what it earns
    regrets: Floats
    offers: Floats  # [group, period, kind]: what each of a unit's columns earns
    prices: Floats  # as `Pricer.respond` takes them


class Dual:
    """Its rows are the system's, the cuts that it holds, and then its limits. Those are never written out."""

    def __init__(self, system: System, fleet: Fleet, threads: int) -> None:
        def add_units(builder: Builder) -> UnitColumns:
            everywhere = np.ones(fleet.low.shape, bool)
            offered = system.products.needed[:, None] & fleet.eligible.T[..., None]
            on, output = (builder.columns(name, everywhere) for name in ("on", "output"))
            start = builder.columns("start", everywhere) if system.constraints.on_starts else None
            return UnitColumns(on, output, np.zeros(on.shape), builder.columns("reserve", offered), start)

        self._threads = threads
        self.restrict(fleet)
        self.formulation = assemble(system.unwatched(), fleet, add_units)
        model, units, self.lines = (
            self.formulation.model,
            self.formulation.units,
            self.formulation.parts.lines,
        )
        starts = [] if units.start is None else [units.start]
        self._columns = np.stack([units.on, units.above, *units.reserve, *starts], axis=-1)
        self.downward = system.products.downward
        self.unit_columns = self._columns.reshape(len(fleet), -1)
        self.first_other = self._columns.max() + 1
        self.others = np.arange(self.first_other, len(model.cost))
        self.lower, self._bounded = model.lower[self.others], np.isfinite(model.upper)
        self.largest = np.where(self._bounded, np.maximum(model.upper, -model.lower), 0.0)  # in size
        self.largest[units.on] = fleet.count[:, None]
        amounts = self._columns[..., 1:]
        most = fleet.count[:, None] * (1 + fleet.high - fleet.origin[:, None])
        self.largest[amounts[amounts != ABSENT]] = most[np.nonzero(amounts != ABSENT)[:2]]
        injected = (abs(self.lines.injection) @ self.largest).reshape(fleet.periods, -1).T
        self._injected = injected + np.abs(system.loads)
        sides = _finite_side(model.rows.lower, model.rows.upper)
        sizes = abs(model.rows.matrix(len(model.cost))) @ self.largest + np.abs(sides)
        self.cuts, self._flow = (
            Rows.stack(),
            values(sizes, self.formulation.parts.constraints.rows).max(initial=1.0),
        )
        self.hold(Rows.stack(), self.formulation.limits)

    def restrict(self, fleet: Fleet) -> None:
        """The groups stay the same."""
        self.fleet, self._pricer = fleet, Pricer(fleet, self._threads)

    def hold(self, cuts: Rows, limits: Ints) -> None:
        """From now on, price these cuts and limits."""
        model, (factors, _) = self.formulation.model, self.lines.grid.factors(limits)
        if cuts is not self.cuts:
            self._rows = Rows.stack([model.rows, cuts])
            self.cuts, self.matrix = cuts, self._rows.matrix(len(model.cost))
        lower, upper = map(np.append, (self._rows.lower, self._rows.upper), self.lines.sides(limits))
        self.limits, self.side = limits, _finite_side(lower, upper)
        self.sign = 1.0 * np.isfinite(lower) - np.isfinite(upper)  # that of a dual; 0 if it is free
        self.relief = self.lines.relief[limits[:, 0], limits[:, 2]]
        # An overflow has no upper bound, but need never exceed the largest flow. Likewise a row's excess.
        self._flow = flow = (np.abs(factors) @ self._injected).max(initial=self._flow)
        overflows = ~self._bounded & (np.arange(len(model.cost)) >= self.first_other)
        self.largest = np.where(overflows, flow, self.largest)
        self.upper = np.where(self._bounded, model.upper, self.largest)[self.others]

    def evaluate(self, duals: Floats, with_regrets: bool = False) -> Evaluation:
        count, duals = self.fleet.count, np.where(duals * self.sign < 0, 0.0, duals)
        earnings = self._earnings(duals := np.clip(duals, -HIGHEST_PRICE, HIGHEST_PRICE))
        offers = values(earnings, self._columns)
        plans, prices, response = self._answer(np.arange(len(count)), offers, self._pricer, with_regrets)
        net = (self.formulation.model.cost - earnings)[self.others]
        bound = float(
            count @ response.best + net @ np.where(net < 0, self.upper, self.lower) + duals @ self.side
        )
        return Evaluation(duals, self.cuts, self.limits, bound, plans, net, response.regrets, offers, prices)

    def plans(self, groups: Ints, offers: Floats) -> Plans:
        """The answers to offers that need not come from any duals. A group may be named many times."""
        return self._answer(groups, offers, Pricer(self.fleet.take(groups), self._threads))[0]

    def _answer(
        self, groups: Ints, offers: Floats, pricer: Pricer, with_regrets: bool = False
    ) -> tuple[Plans, Floats, Response]:
        columns, plans = self._columns[groups], np.zeros(offers.shape)
        prices, paid = np.zeros((*offers.shape[:2], KINDS)), {}
        prices[..., :2], counts_starts = offers[..., :2], offers.shape[-1] > 2 + len(self.downward)
        for kind, products in ((RESERVE_PRICE, ~self.downward), (DOWN_PRICE, self.downward)):
            if len(places := 2 + np.flatnonzero(products)):  # all reserve goes to the product that pays best
                rates = np.where(columns[..., places] == ABSENT, -1, offers[..., places])
                prices[..., kind], paid[kind] = (
                    rates.max(axis=-1).clip(0),
                    (places[rates.argmax(axis=-1)], rates.max(axis=-1) >= 0),
                )
        prices[..., START_REWARD] = offers[..., -1] * counts_starts
        response = pricer.respond(prices, with_regrets)
        plans[..., :2] = response.plans[..., :2]
        for kind, (place, pays) in paid.items():
            np.put_along_axis(plans, place[..., None], (response.plans[..., kind] * pays)[..., None], axis=-1)
        if counts_starts:
            plans[..., -1] = response.plans[..., START_REWARD]
        costs = response.best + np.einsum("gtk,gtk->g", plans, offers)
        return Plans(groups, plans.reshape(len(groups), -1), costs), prices, response

    def _earnings(self, duals: Floats) -> Floats:
        """Of each column."""
        own, of_limits = np.split(duals, [self.matrix.shape[0]])
        earnings = own @ self.matrix
        if len(of_limits):
            earnings += self.lines.congestion(self.limits, of_limits).T.ravel() @ self.lines.injection
            soft = self.relief != ABSENT
            np.add.at(earnings, self.relief[soft], np.abs(of_limits[soft]))
        return earnings

    def merit_order(self) -> Floats:
        """First duals: in each period, the average cost of the dearest unit that the load needs."""
        fleet, system = self.fleet, self.formulation.parts.system
        average = (
            fleet.cost_at(fleet.top) / np.maximum(fleet.top, 1e-6) * (fleet.top + fleet.origin[:, None] > 0)
        )
        order = np.argsort(average, axis=0)
        supply = np.take_along_axis(
            fleet.count[:, None] * fleet.most.clip(0) * ~fleet.must_off, order, 0
        ).cumsum(axis=0)
        load = system.loads.sum(axis=0) - system.renewable[1].sum(axis=0)
        marginal = np.minimum((supply < load).sum(axis=0), len(fleet) - 1)
        duals = np.zeros(len(self.side))
        duals[self.formulation.parts.balance] = np.sort(average, axis=0)[marginal, np.arange(fleet.periods)]
        return duals


def _finite_side(lower: Floats, upper: Floats) -> Floats:
    """Each row is an equation, or has only one side."""
    return np.where(np.isfinite(lower), lower, upper)
