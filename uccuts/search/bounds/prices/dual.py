"""The Lagrangian dual: put a price on every row that ties units together, and let each unit answer alone."""

from dataclasses import dataclass, fields

import numpy as np

from uccuts.components.thermal.columns import ThermalBlock, UnitColumns
from uccuts.formulation import Fleet, System, assemble
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Rows, values
from uccuts.search.bounds.prices.pricing import KINDS, Pricer, Response
from uccuts.search.bounds.prices.run_costs import DOWN_PRICE, RESERVE_PRICE, START_REWARD
from uccuts.search.control.tariff import Tariff

# Where there is no schedule, the bound has no limit. Prices stop at this, or at so many times the dearest MW.
HIGHEST_PRICE, HIGHEST_MULTIPLE = 1e7, 2000


@dataclass(frozen=True)
class Plans:
    """What one unit of each of some groups does, and what that costs."""

    groups: Ints
    entries: Floats  # [plan, entry of Dual.unit_columns]
    costs: Floats

    @classmethod
    def joined(cls, *parts: "Plans") -> "Plans":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def take(self, which: Bools) -> "Plans":
        return Plans(self.groups[which], self.entries[which], self.costs[which])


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
        def add_units(builder: Builder) -> ThermalBlock:
            everywhere = np.ones(fleet.low.shape, bool)
            offered = system.products.needed[:, None] & fleet.eligible.T[..., None]
            on, output = (builder.columns(name, everywhere) for name in ("on", "output"))
            start = builder.columns("start", everywhere) if system.constraints.on_starts else None
            units = UnitColumns(on, output, np.zeros(on.shape), builder.columns("reserve", offered), start)
            return ThermalBlock.of(fleet, units, system.products)

        self._threads = threads
        self.restrict(fleet)
        self.formulation = assemble(system.unwatched(), add_units)
        model, units, self.lines = (
            self.formulation.model,
            self.formulation.units,
            self.formulation.parts.lines,
        )
        starts = [] if units.start is None else [units.start]
        held = system.products.needed.any(axis=1)
        self._columns = np.stack([units.on, units.above, *units.reserve[held], *starts], axis=-1)
        self.downward = system.products.downward[held]
        self.unit_columns = self._columns.reshape(len(fleet), -1)
        self.first_other = self._columns.max() + 1
        self.others = np.arange(self.first_other, len(model.cost))
        self.lower, self.cuts = model.lower[self.others], Rows.stack()
        self.largest = self._sizes()
        self.hold(Rows.stack(), self.formulation.limits)
        self.dearest = float(np.abs(np.append(model.cost[self.others], self.merit_order())).max(initial=1.0))
        self.highest_price = max(HIGHEST_PRICE, HIGHEST_MULTIPLE * self.dearest)

    def _sizes(self) -> Floats:
        """The largest absolute value that each column needs. That of an overflow waits for the limits."""
        model, units, parts = self.formulation.model, self.formulation.units, self.formulation.parts
        fleet, count = self.fleet, self.fleet.count[:, None]
        slacks = np.append(self.lines.overflow, parts.constraints.slack)
        unbounded = self.others[np.isinf(model.upper - model.lower)[self.others]]
        if not np.isin(unbounded, slacks).all():
            raise AssertionError("a column has no bounds, so no bound on the cost can rest on it")
        largest = np.where(np.isfinite(model.upper), np.maximum(model.upper, -model.lower), 0.0)
        largest[units.on] = count
        amounts = self._columns[..., 1:]
        most = count * (1 + fleet.high - fleet.origin[:, None])
        largest[amounts[amounts != ABSENT]] = most[np.nonzero(amounts != ABSENT)[:2]]
        excess = parts.constraints.slack
        largest[excess[excess != ABSENT]] = parts.constraints.most_excess(model, largest)
        return largest

    def restrict(self, fleet: Fleet) -> None:
        """The groups stay the same."""
        self.fleet, self._pricer = fleet, Pricer(fleet, self._threads)

    def hold(self, cuts: Rows, limits: Ints) -> None:
        """From now on, price these cuts and limits."""
        model = self.formulation.model
        if cuts is not self.cuts:
            self._rows = Rows.stack([model.rows, cuts])
            self.cuts, self.matrix = cuts, self._rows.matrix(len(model.cost))
        lower, upper = map(np.append, (self._rows.lower, self._rows.upper), self.lines.sides(limits))
        self.limits, self.side = limits, _finite_side(lower, upper)
        self.sign = 1.0 * np.isfinite(lower) - np.isfinite(upper)  # that of a dual; 0 if it is free
        self.relief = self.lines.relief[limits[:, 0], limits[:, 2]]
        # It never falls, as a cut may rest on a limit that is no longer held.
        overflow, most = self.lines.overflow, self.lines.most_overflow(limits, self.largest)
        self.largest = self.largest.copy()
        self.largest[overflow[overflow != ABSENT]] = values(self.largest, overflow).max(initial=most)
        self.upper = np.where(np.isfinite(model.upper), model.upper, self.largest)[self.others]

    def evaluate(self, duals: Floats, with_regrets: bool = False) -> Evaluation:
        earnings = self.earnings(duals := self._allowed(duals))
        offers, groups = values(earnings, self._columns), np.arange(len(self.fleet))
        plans, prices, response = self._answer(groups, offers, self._pricer, with_regrets)
        net = (self.formulation.model.cost - earnings)[self.others]
        bound = self._total(duals, response.best, net)
        return Evaluation(duals, self.cuts, self.limits, bound, plans, net, response.regrets, offers, prices)

    def bound(self, duals: Floats) -> float:
        """`evaluate(duals).bound`, for a horizon of any length."""
        earnings = self.earnings(duals := self._allowed(duals))
        best = self._pricer.least(self._prices(self._columns, values(earnings, self._columns))[0])
        return self._total(duals, best, (self.formulation.model.cost - earnings)[self.others])

    def _allowed(self, duals: Floats) -> Floats:
        return np.where(duals * self.sign < 0, 0.0, duals).clip(-self.highest_price, self.highest_price)

    def _total(self, duals: Floats, best: Floats, net: Floats) -> float:
        return float(
            self.fleet.count @ best + net @ np.where(net < 0, self.upper, self.lower) + duals @ self.side
        )

    def plans(self, groups: Ints, offers: Floats) -> Plans:
        """The answers to offers that need not come from any duals. A group may be named many times."""
        return self._answer(groups, offers, Pricer(self.fleet.take(groups), self._threads))[0]

    def _prices(self, columns: Ints, offers: Floats) -> tuple[Floats, dict[int, tuple[Ints, Bools]]]:
        """As the pricer takes them, and for each way of reserve the slot that gets it, if any does."""
        prices, paid = np.zeros((*offers.shape[:2], KINDS)), {}
        prices[..., :2] = offers[..., :2]
        for kind, products in ((RESERVE_PRICE, ~self.downward), (DOWN_PRICE, self.downward)):
            if len(places := 2 + np.flatnonzero(products)):  # all reserve goes to the product that pays best
                rates = np.where(columns[..., places] == ABSENT, -1, offers[..., places])
                prices[..., kind], paid[kind] = (
                    rates.max(axis=-1).clip(0),
                    (places[rates.argmax(axis=-1)], rates.max(axis=-1) >= 0),
                )
        prices[..., START_REWARD] = offers[..., -1] * (self.formulation.units.start is not None)
        return prices, paid

    def _answer(
        self, groups: Ints, offers: Floats, pricer: Pricer, with_regrets: bool = False
    ) -> tuple[Plans, Floats, Response]:
        (prices, paid), plans = self._prices(self._columns[groups], offers), np.zeros(offers.shape)
        response = pricer.respond(prices, with_regrets)
        plans[..., :2] = response.plans[..., :2]
        for kind, (place, pays) in paid.items():
            np.put_along_axis(plans, place[..., None], (response.plans[..., kind] * pays)[..., None], axis=-1)
        if self.formulation.units.start is not None:
            plans[..., -1] = response.plans[..., START_REWARD]
        costs = response.best + np.einsum("gtk,gtk->g", plans, offers)
        return Plans(groups, plans.reshape(len(groups), -1), costs), prices, response

    def earnings(self, duals: Floats) -> Floats:
        """Of each column."""
        own, of_limits = np.split(duals, [self.matrix.shape[0]])
        earnings = own @ self.matrix
        if len(of_limits):
            earnings += self.lines.congestion(self.limits, of_limits).T.ravel() @ self.lines.injection
            soft = self.relief != ABSENT
            np.add.at(earnings, self.relief[soft], np.abs(of_limits[soft]))
        return earnings

    def tariff(self, evaluation: Evaluation) -> Tariff:
        """Its duals, but for those of cuts."""
        return Tariff.of(self.formulation.parts, evaluation.duals, evaluation.limits)

    def adopt(self, tariff: Tariff) -> Floats:
        """Hold its limits, and return it as duals. A sum over the horizon gets the mean of its prices."""
        known = np.isfinite(self.lines.grid.rating(tariff.limits))
        self.hold(self.cuts, tariff.limits[known])
        duals, counts = np.zeros((2, self.matrix.shape[0]))
        for name, rows, scale in self.formulation.parts.named_rows():
            if name in tariff.series:
                given = (rows != ABSENT) & ~np.isnan(tariff.series[name])
                np.add.at(duals, rows[given], scale * tariff.series[name][given])
                np.add.at(counts, rows[given], 1)
        return self._allowed(
            self._within_penalties(np.append(duals / np.maximum(counts, 1), tariff.of_limits[known]))
        )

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
        load = system.net_load
        marginal = np.minimum((supply < load).sum(axis=0), len(fleet) - 1)
        duals = np.zeros(len(self.side))
        duals[self.formulation.parts.balance] = np.sort(average, axis=0)[marginal, np.arange(fleet.periods)]
        return self._within_penalties(duals)

    def _within_penalties(self, duals: Floats) -> Floats:
        parts = self.formulation.parts
        return parts.system.constraints.within_penalties(parts.constraints, duals)


def _finite_side(lower: Floats, upper: Floats) -> Floats:
    """Each row is an equation, or has only one side."""
    assert ((lower == upper) | np.isinf(lower) | np.isinf(upper)).all()
    return np.where(np.isfinite(lower), lower, upper)
