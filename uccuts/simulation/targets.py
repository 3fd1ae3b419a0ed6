"""What a window is told about the stores and the sums (see `budgets`) that it shares with later ones.

Each such quantity x has, at the window's end:

- hard limits, beyond which the later limits could not be met (`reach`);
- the plan's marginal value, so that the window weighs using it now against using it later;
- the plan's target, with a cost of leaving it that grows in steps. With a value alone, a small error in that
  value would have the window use all or nothing.

Prices are found without the third, which is no cost of the user's.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from uccuts.components.storage import Stores
from uccuts.components.storage.record import Storage
from uccuts.linear import Bools, Floats
from uccuts.problem import Constraint, Instance
from uccuts.problem.constraint import Target
from uccuts.records.fields import per_period
from uccuts.records.limits import MAX_MAGNITUDE
from uccuts.simulation.planning import Plan
from uccuts.simulation.reach import level_corridors

# The cost of leaving the target rises by these shares of the value, at these shares of the room to leave it.
STEPS = ((0.0, 0.02), (0.1, 0.1), (0.3, 0.4), (0.6, 1.5))
LEAST_VALUE = 0.25  # of the price of energy: what those shares are taken of, where the value is less
MARK = "\0"  # parts a row of ours from the name of the user's constraint that it serves


def owner(row_name: str) -> str:
    return row_name.partition(MARK)[0]


@dataclass(frozen=True)
class Aim:
    """The cost of x at the window's end."""

    slope: float
    scale: float  # of the further costs
    # For each side that has further costs: where they begin, and the room beyond, with its direction's sign.
    sides: dict[str, tuple[float, float]]
    steepest: float = np.inf  # no slope is steeper in all

    def rows(self, name: str, terms: Any, centre: float, steered: bool) -> list[Constraint]:
        common = {"terms": terms, "over": "horizon"}
        rows: list[Constraint] = [
            Target(
                name=name, min=centre, max=centre, penalty=0, below=-self.slope, above=self.slope, **common
            )
        ]
        for side, (target, room) in self.sides.items() if steered else ():
            slope = self.slope if side == "max" else -self.slope
            for share, rise in STEPS:
                penalty = min(rise * self.scale, self.steepest - slope, MAX_MAGNITUDE)
                slope += penalty
                if penalty > 0:
                    limit = {side: target + share * room}
                    rows.append(
                        Constraint(name=f"{name}{MARK}{len(rows)}", penalty=penalty, **limit, **common)
                    )
        return rows


def is_long_term(stores: Stores, lookahead: int) -> Bools:
    """[store]. One that can fill and empty within the lookahead carries no energy from window to window."""
    slowest = np.mean(stores.level_changes(), axis=2).min(axis=0)
    return (
        stores.series("max_level").max(axis=1) - stores.series("min_level").min(axis=1) > lookahead * slowest
    )


class Level:
    """A store's level."""

    def __init__(self, place: int, corridor: Floats, rate: float, long_term: bool) -> None:
        """`rate` is the most that it changes in a usual period."""
        self._place, self._corridor, self._rate, self._long_term = place, corridor, rate, long_term
        self._periods = len(corridor)

    @classmethod
    def of(cls, stores: Stores, lookahead: int) -> list["Level"]:
        """For the stores of the whole horizon, with each cyclic one's level already chosen."""
        rates = np.mean(stores.level_changes(), axis=2).max(axis=0).tolist()
        figures = zip(level_corridors(stores), rates, is_long_term(stores, lookahead).tolist(), strict=True)
        return [cls(place, *own) for place, own in enumerate(figures)]

    def limited(self, store: Storage, end: int) -> Storage:
        """The store of a window that ends before period `end`, with the hard limits."""
        least, most = self._corridor[end - 1].tolist()
        return store.replace(
            min_final_level=least if least > np.ravel(store.min_level)[-1] else None,
            max_final_level=max(least, most) if most < np.ravel(store.max_level)[-1] else None,
        )

    def valued(
        self, store: Storage, periods: slice, plan: Plan, steered: bool
    ) -> tuple[Storage, list[Constraint]]:
        length, end = periods.stop - periods.start, periods.stop - self._periods
        value, last = float(plan.water_values[self._place, end]), np.arange(length) == length - 1
        if not self._long_term:
            return store.replace(level_cost=per_period(store.level_cost, length) - value * last), []
        least, most = self._corridor[periods.stop - 1].tolist()
        target = min(max(float(plan.levels[self._place, end - 1]), least), most)
        moved = length * self._rate
        sides = {"min": (target, -min(moved, target - least)), "max": (target, min(moved, most - target))}
        scale = max(abs(value), LEAST_VALUE * plan.energy_price)
        aim = Aim(-value, scale, {side: pair for side, pair in sides.items() if pair[1]})
        return store, aim.rows(
            f"{MARK}{store.name}", [{"storage": store.name, "level": 1.0 * last}], target, steered
        )


def with_water_on_its_way(window: Instance, periods: slice, plan: Plan, horizon: int) -> list[Storage]:
    """The window's stores, each paid the plan's value of what it releases too late to arrive within it."""
    stores = Stores(window)
    valued, hours, efficiency = list(stores.parts), stores.hours, stores.series("discharge_efficiency")
    for upper, lower, delay, factor in stores.cascade.channels:
        arrival = np.arange(periods.start, periods.stop) + delay
        late = (arrival >= periods.stop) & (arrival < horizon)
        if late.any():
            worth = np.zeros(window.periods)  # of each MW that leaves the upper store
            worth[late] = factor * hours[upper, late] * plan.water_values[lower, arrival[late] - horizon]
            valued[upper] = valued[upper].replace(
                discharge_cost=stores.series("discharge_cost")[upper] - worth / efficiency[upper],
                spill_cost=stores.series("spill_cost")[upper] - worth,
            )
    return valued
