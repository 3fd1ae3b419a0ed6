"""The units' data as arrays, and what a schedule makes each unit do."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uccuts.components.rules import RULE_SETS
from uccuts.components.thermal.record import Unit, ramps_of
from uccuts.problem import Instance, Schedule
from uccuts.records.fields import Floats, by_period
from uccuts.verify.findings import labels
from uccuts.verify.parts import bus_numbers


class Units:
    """One row for each real unit. What does not vary with time is a column [unit, 1]."""

    def __init__(self, instance: Instance) -> None:
        self.entries, self.rules, periods = instance.units, RULE_SETS[instance.rules], instance.periods
        self.places = labels("unit", instance.unit_names)
        self.entry = np.repeat(np.arange(len(self.entries)), [unit.count for unit in self.entries] or 0)
        self.bus = bus_numbers(instance, self.entries)[self.entry]
        self.min_output = by_period((unit.min_output for unit in self.entries), periods)[self.entry]
        self.max_output = by_period((unit.max_output for unit in self.entries), periods)[self.entry]
        ramps = self.table(ramps_of, 4)
        self.ramp_up, self.ramp_down, self.startup_ramp, self.shutdown_ramp = np.hsplit(ramps, 4)
        self.min_up = self.table(lambda unit: unit.min_up)
        self.min_down = self.table(lambda unit: unit.min_down)
        self.status = self.table(lambda unit: unit.initial_status or 0)  # 0 without history
        self.initial_output = self.table(lambda unit: unit.initial_output)  # NaN if not given
        self.must_run = self.table(lambda unit: unit.must_run) == 1
        self.commitment = self.table(lambda unit: unit.commitment or (None,) * periods, periods)
        products = [reserve.name for reserve in instance.reserves]
        self.downward = np.array([reserve.direction == "down" for reserve in instance.reserves], bool)
        self.eligible = self.table(
            lambda unit: [unit.reserves is None or name in unit.reserves for name in products], len(products)
        ).astype(bool)

    def table(self, value: Callable[[Unit], Any], width: int = 1) -> Floats:
        """`value` of each real unit, with NaN for None."""
        rows = np.array([value(unit) for unit in self.entries], dtype=float)
        return rows.reshape(len(self.entries), width)[self.entry]


class Operation:
    """A schedule seen unit by unit. Every array is [unit, period]."""

    def __init__(self, units: Units, schedule: Schedule) -> None:
        self.on = on = schedule.on.astype(bool)
        self.output = schedule.output
        self.reserve, self.down_reserve = (
            schedule.reserve[way].sum(axis=0) for way in (~units.downward, units.downward)
        )
        period = np.arange(on.shape[1])
        self.first = np.broadcast_to(period == 0, on.shape)
        self.linked = ~self.first | (units.status != 0)  # whether the period before is known
        self.was_on = earlier(on, np.where(units.status == 0, on[:, :1], units.status > 0))
        self.starts, self.stops = on & ~self.was_on, ~on & self.was_on
        # How long the unit has kept the state of the period before; infinite if that is unknown.
        origin = np.where(units.status == 0, -np.inf, -np.abs(units.status))
        changed = np.maximum.accumulate(np.where(on != self.was_on, period, origin), axis=1)
        self.age = period - earlier(changed, origin)
        self.last_output = earlier(self.output, self._initial_output(units))
        self.last_known = ~self.first | ~np.isnan(units.initial_output)
        self.last_reserve = earlier(self.reserve, np.zeros_like(origin))

    def _initial_output(self, units: Units) -> Floats:
        """The output before period 1. Where only the status is given, the one that suits the schedule."""
        highest = np.minimum(
            units.max_output[:, :1], (self.output - self.down_reserve)[:, :1] + units.ramp_down
        )
        best = np.where(
            self.on[:, :1], highest, np.maximum(units.min_output, np.minimum(units.max_output, 0))[:, :1]
        )
        return np.where(np.isnan(units.initial_output), best, units.initial_output) * (units.status > 0)


def earlier(values: NDArray, before: NDArray) -> NDArray:
    """At each period the value of the one before, with the column `before` at period 1."""
    return np.hstack([before, values[:, :-1]])
