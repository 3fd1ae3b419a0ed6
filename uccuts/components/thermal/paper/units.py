"""Units as the paper sees them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import FREE
from uccuts.linear import Builder, Floats, Ints

if TYPE_CHECKING:
    from uccuts.problem import Instance
from uccuts.components.thermal.record import Unit, ramps_of


@dataclass(frozen=True)
class PaperUnits:
    """One row for each real unit. Parameters have the shape [unit, 1], to broadcast over periods."""

    fleet: Fleet
    least: Floats  # Cmin
    most: Floats  # Cmax
    ramp: Floats  # V
    startup_ramp: Floats  # Vbar
    min_up: Ints  # L
    min_down: Ints  # l
    startup_cost: Floats
    shutdown_cost: Floats
    fixed_cost: Floats
    status: Ints  # +n on and -n off for n periods; 0 without history
    initial_output: Floats  # NaN where it is not given

    @classmethod
    def of(cls, instance: "Instance", fleet: Fleet) -> "PaperUnits":
        units = [instance.units[entry] for entry in fleet.entry]
        most = fleet.capacity[:, :1]

        def column(numbers: list) -> np.ndarray:
            return np.array(numbers).reshape(-1, 1)

        return cls(
            fleet,
            fleet.knots[:, :1, 0],
            most,
            np.minimum(column([ramps_of(unit).up for unit in units]), most),
            fleet.start_cap[:, :1],
            fleet.min_up[:, None],
            fleet.min_down[:, None],
            fleet.start_cost[:, :1],
            fleet.stop_cost[:, None],
            column([unit.fixed_cost for unit in units]),
            column([unit.initial_status or 0 for unit in units]),
            column([np.nan if unit.initial_output is None else unit.initial_output for unit in units]),
        )

    def add_state(self, builder: Builder, instance: "Instance") -> tuple[Ints, Ints]:
        """x and y by [unit, 1 + period]. The first are constants of the history, and ABSENT without it."""
        units, t = [instance.units[entry] for entry in self.fleet.entry], np.arange(self.fleet.periods)
        owed = np.array([_owed(unit) for unit in units]).reshape(-1, 1)
        was_on, everywhere = self.status > 0, np.ones(self.fleet.low.shape, bool)
        y = builder.columns("y", everywhere, t < owed, t >= -owed, self.fixed_cost, integer=True)
        x = builder.columns("x", everywhere)
        known, given = self.fleet.before[:, None] != FREE, ~np.isnan(self.initial_output)
        least, most = (
            was_on * np.where(given, self.initial_output, limit) for limit in (self.least, self.most)
        )
        x0, y0 = builder.columns("x0", known, least, most), builder.columns("y0", known, was_on, was_on)
        return np.hstack([x0, x]), np.hstack([y0, y])

    def add_limits_and_cost(self, builder: Builder, x: Ints, y: Ints) -> None:
        """(1d)-(1g), and f as the perspective of each piece of the cost. x and y are from `add_state`."""
        x_now, y_now, x_before, y_before = x[:, 1:], y[:, 1:], x[:, :-1], y[:, :-1]
        everywhere, has_previous = np.ones(y_now.shape, bool), y_before >= 0
        builder.rows(everywhere, [(-1, x_now), (self.least, y_now)], upper=0)
        builder.rows(everywhere, [(1, x_now), (-self.most, y_now)], upper=0)
        excess = self.startup_ramp - self.ramp
        builder.rows(has_previous, [(1, x_now), (-1, x_before), (excess, y_before)], upper=self.startup_ramp)
        builder.rows(has_previous, [(1, x_before), (-1, x_now), (excess, y_now)], upper=self.startup_ramp)

        fleet, f = self.fleet, builder.columns("f", everywhere, -np.inf, cost=1)
        for piece in range(fleet.slopes.shape[-1]):
            slope, knot = fleet.slopes[..., piece], fleet.knots[..., piece]
            intercept = fleet.cost_at(knot) - slope * knot - self.fixed_cost
            distinct = everywhere if piece == 0 else slope != fleet.slopes[..., piece - 1]
            builder.rows(distinct, [(slope, x_now), (intercept, y_now), (-1, f)], upper=0)


def _owed(unit: Unit) -> int:
    """+n if the history holds the unit on for n more periods, and -n if it holds it off."""
    status = unit.initial_status or 0
    return max(0, unit.min_up - status) if status > 0 else -max(0, unit.min_down + status) if status else 0
