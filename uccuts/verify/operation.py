"""What a schedule makes each unit do."""

import numpy as np

from uccuts.components.thermal.record import returns_of
from uccuts.problem import Schedule
from uccuts.records.fields import Bools, Floats
from uccuts.verify.units import Units, earlier


class Timeline:
    """The starts and stops of units or of plants, which have the `initial_status` given, or 0 for none."""

    def __init__(self, on: Bools, status: Floats) -> None:
        self.on, self.status = on, status
        self.was_on = earlier(on, np.where(status == 0, on[:, :1], status > 0))
        self.starts, self.stops = on & ~self.was_on, ~on & self.was_on
        # How long it has kept the state of the period before; infinite if that is unknown.
        period = np.arange(on.shape[1])
        origin = np.where(status == 0, -np.inf, -np.abs(status))
        changed = np.maximum.accumulate(np.where(on != self.was_on, period, origin), axis=1)
        self.age = period - earlier(changed, origin)


class Operation(Timeline):
    """A schedule seen unit by unit. Every array is [unit, period]."""

    def __init__(self, units: Units, schedule: Schedule) -> None:
        super().__init__(schedule.on.astype(bool), units.status)
        # The same for each mode's plant. A unit that is no mode is its own plant.
        self.plant = _plant_timeline(units, self) if units.modes.size else self
        # Those to which the unit's own costs and limits apply: no change of mode, and no forced stop.
        self.own_starts = self.starts & self.plant.starts
        self.own_stops = self.stops & self.plant.stops & ~units.forced_off
        self.first = np.broadcast_to(np.arange(units.periods) == 0, self.on.shape)
        exempt = (self.starts ^ self.own_starts) | (self.stops ^ self.own_stops)
        self.linked = (~self.first | (units.status != 0)) & ~exempt  # whether its own ramps lead into it

        # Ramps and costs see neither a profile, nor reserve that is held while off.
        self.profile: Floats | float = 0.0
        self.output = schedule.output
        if units.profiled.size:
            self.profile = _profile_output(units, self)
            self.output = schedule.output - self.profile
        self.offline_reserve: Floats | float = 0.0
        self.reserve = schedule.reserve[~units.downward].sum(axis=0)
        if not units.spinning.all():
            self.offline_reserve = schedule.reserve[~units.spinning].sum(axis=0) * ~self.on
            self.reserve = self.reserve - self.offline_reserve
        self.down_reserve = schedule.reserve[units.downward].sum(axis=0)

        self.last_output = earlier(self.output, self._initial_output(units))
        self.last_known = ~self.first | ~np.isnan(units.initial_output)
        self.last_reserve = earlier(self.reserve, np.zeros_like(units.status))

    def _initial_output(self, units: Units) -> Floats:
        """The output before period 1. Where only the status is given, the one that suits the schedule."""
        least, most = units.min_output[:, :1], units.max_output[:, :1]
        highest = np.minimum(most, self.output[:, :1] - self.down_reserve[:, :1] + units.ramp_down[:, :1])
        best = np.where(self.on[:, :1], highest, np.maximum(least, np.minimum(most, 0)))
        return np.where(np.isnan(units.initial_output), best, units.initial_output) * (units.status > 0)


def _plant_timeline(units: Units, run: Timeline) -> Timeline:
    running = np.zeros((len(units.plant_status), units.periods), bool)
    np.logical_or.at(running, units.plant, run.on[units.modes])
    on, status = run.on.copy(), units.status.copy()
    on[units.modes] = running[units.plant]
    status[units.modes] = units.plant_status[units.plant]
    return Timeline(on, status)


def _profile_output(units: Units, run: Operation) -> Floats:
    """What units give while they are off, just before a start and just after a stop."""
    output, periods = np.zeros(run.on.shape), units.periods
    for g in units.profiled:
        unit = units.entries[units.entry[g]]
        planned = np.flatnonzero(run.starts[g] & ~np.array(returns_of(unit, periods), bool))
        beginnings = [(t - len(unit.startup_profile), unit.startup_profile) for t in planned]
        beginnings += [(t, unit.shutdown_profile) for t in np.flatnonzero(run.own_stops[g])]
        if unit.initial_status is not None and unit.initial_status < 0:
            beginnings.append((unit.initial_status, unit.shutdown_profile))
        for begin, profile in beginnings:
            for t, mw in enumerate(profile, int(begin)):
                if 0 <= t < periods:
                    output[g, t] += mw
    return np.minimum(output, units.available) * ~run.on
