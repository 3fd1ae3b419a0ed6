"""What each unit asks for reserve, and how much it can deliver in time."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from uccuts.components.periods import Blocks
from uccuts.components.thermal.groups import ByGroup
from uccuts.components.thermal.record import ramps_of
from uccuts.linear import Bools, Floats
from uccuts.records.fields import by_period

if TYPE_CHECKING:
    from uccuts.problem import Instance

LARGE = 0.5  # of the largest unit: from this size, copies are kept apart where its loss must be covered


@dataclass(frozen=True)
class Offers(ByGroup):
    """Of one unit. A limit is infinite where there is none."""

    cost: Floats  # [group, product, period or 1]: of each MW
    limit: Floats  # [group, product, 1]
    speed: Floats  # [group, (up, down), period]: MW a minute
    offline: Floats  # [group, period]: the most that it holds while off
    may_be_largest: Bools  # [group]: whether its loss is likely to set a requirement

    @classmethod
    def of(cls, instance: "Instance") -> "Offers | None":
        units, products, periods = instance.units, instance.reserves, instance.periods
        covered = any(product.largest_unit for product in products)
        timed = any(product.minutes is not None for product in products)
        offered = any(unit.reserve_costs or unit.reserve_limits or unit.offline_reserve for unit in units)
        if not (units and products and (covered or timed or offered)):
            return None

        def by_product(field: str, default: float) -> Floats:
            tables = (getattr(unit, field) or {} for unit in units)
            return np.array([[[own.get(product.name, default)] for product in products] for own in tables])

        least, most, available = (
            by_period((getattr(unit, field) for unit in units), periods)
            for field in ("min_output", "max_output", "available")
        )
        most = np.minimum(most, available)
        offline = np.minimum([[unit.offline_reserve] for unit in units], most.clip(0))
        ramps = np.array([by_period(ramps_of(unit)[:2], periods) for unit in units])
        return cls(
            cost=by_product("reserve_costs", 0.0),
            limit=by_product("reserve_limits", np.inf),
            speed=ramps / instance.step_minutes,
            offline=np.where(most < least, 0.0, offline),
            may_be_largest=(most.max(axis=1) >= LARGE * most.max()) & covered,
        )

    def within(self, minutes: float, downward: bool) -> Floats:
        """[group, period]: how far a unit moves in this time. One without a ramp is there at once."""
        speed = self.speed[:, int(downward)]
        return np.multiply(speed, minutes, out=speed.copy(), where=np.isfinite(speed))

    def while_on(self) -> "Offers":
        return replace(self, offline=np.zeros(self.offline.shape))

    def without_costs(self) -> "Offers":
        return replace(self, cost=np.zeros(self.cost.shape))

    def aggregated(self, blocks: Blocks) -> "Offers":
        return replace(
            self,
            cost=self.cost * blocks.lengths,
            speed=blocks.means(self.speed),
            offline=blocks.means(self.offline),
        )
