"""One unit's history, and its format's rules, reduced to the limits that `Fleet` holds."""

from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.rules import RULE_SETS
from uccuts.components.thermal import availability
from uccuts.components.thermal.record import Unit, ramps_of
from uccuts.linear import Floats
from uccuts.records.fields import per_period

if TYPE_CHECKING:
    from uccuts.problem import Instance

SLACK = 1e-7  # MW by which limits may cross through rounding
ON, OFF, FREE = 1, 0, -1  # the state before the first period


class UnitLimits:
    """Outputs count from the unit's `origin`. A ramp's period is the later of the two that it joins."""

    def __init__(self, unit: Unit, instance: "Instance") -> None:
        periods = instance.periods
        self._unit, self._instance, self._rules = unit, instance, RULE_SETS[instance.rules]
        least, most = per_period(unit.min_output, periods), per_period(unit.max_output, periods)
        self.origin = min(0.0, least.min(), unit.initial_output or 0)
        self._out, self._capacity = most < least, np.maximum(least, most)
        self._least, self._most = least - self.origin, self._capacity - self.origin
        self._up, self._down, self._start, self._stop = (np.full(periods, ramp) for ramp in ramps_of(unit))
        self._forced = availability.forced_off(unit, periods)
        if unit.available is not None:
            self._capacity = np.where(
                self._forced, self._capacity, np.minimum(self._capacity, unit.available)
            )
            self._down = np.maximum(self._down, availability.forced_fall(unit, periods))

    def row(self, is_mode: bool = False) -> dict[str, Any]:
        """Its row of the fleet's arrays, but for the costs. A plant's mode has other ways to end a run."""
        unit, periods, status = self._unit, len(self._least), self._unit.initial_status or 0
        must_on, must_off = availability.obligations(unit, self._forced)
        limits = self._ramps_and_caps()
        if status > 0:
            must_on[: 0 if is_mode else self._periods_before_stop(limits)] = True
            self._carry_output_in(limits)
        must_off |= self._out | (limits["low"] > limits["high"] + SLACK)
        limits["low"] = np.minimum(limits["low"], limits["high"])
        for name in ("start_cap", "stop_cap", "stop_reserve_cap"):
            limits[name] = np.minimum(limits[name], self._capacity - self.origin)
        limits["ramp_up"][0] = limits["ramp_down"][0] = self._most.max()
        # An initial output that is not given must still be one number for both ramps.
        unknown = status > 0 and unit.initial_output is None and not self._rules.unknown_output_limits_nothing
        return {
            **limits,
            "origin": self.origin,
            "floor": limits["low"],
            "before": FREE if not status else ON if status > 0 else OFF,
            "min_up": min(max(unit.min_up, 1), periods + 1),
            "min_down": min(max(unit.min_down, 1), periods + 1),
            "must_on": must_on,
            "must_off": must_off,
            "forced_off": self._forced,
            "capacity": self._capacity,
            "first_reserve": min(self._most[0], self._up[0] + self._down[0] if unknown else np.inf),
            "reserve_ramps_down": self._rules.reserve_uses_ramp_down,
            "eligible": np.array(
                [unit.reserves is None or r.name in unit.reserves for r in self._instance.reserves], bool
            ),
        }

    def _ramps_and_caps(self) -> dict[str, Floats]:
        """The other formats ramp the output above the minimum, and keep doing so across starts and stops."""
        least, up, down = self._least, self._up, self._down
        start, stop = self._start - self.origin, _of_next(self._stop) - self.origin
        stop_reserve, step = stop, np.diff(least, prepend=least[0])
        if self._rules.ramps == "above minimum":
            start, stop = np.minimum(start, least + up), np.minimum(stop, least + _of_next(down))
            up, down = up + step, down - step
        elif self._rules.ramps == "above a steady minimum":
            steady = step == 0
            steady[0] = False
            start = np.where(steady, np.minimum(start, least + up), start)
            stop_reserve = np.where(np.roll(steady, -1), least + _of_next(down), stop)
            stop = np.minimum(stop, stop_reserve)
        start_floor, stop_floor = (np.maximum(floor - self.origin, 0.0) for floor in self._floors())
        trips = np.append(self._forced[1:], False)  # nothing limits a forced stop
        return {
            "low": least.copy(),
            "high": self._capacity - self.origin,
            "ramp_up": np.minimum(up, self._most.max()),
            "ramp_down": np.minimum(down, self._most.max()),
            "start_cap": start,
            "stop_cap": np.where(trips, np.inf, stop),
            "stop_reserve_cap": np.where(trips, np.inf, stop_reserve),
            "start_floor": start_floor,
            "stop_floor": np.where(trips, 0.0, _of_next(stop_floor)),
        }

    def _floors(self) -> tuple[Floats, Floats]:
        """The least output in the first period of a run, and in the last before a stop in this period."""
        if not self._rules.ramps_set_floors:
            return -self._start, -self._stop
        # PyPSA's row for a fall also binds a start, and its row for a rise a stop.
        first, last = (
            np.subtract(cap, ramp, out=np.full(len(cap), -np.inf), where=cap + ramp < np.inf)
            for cap, ramp in ((self._stop, self._down), (self._start, self._up))
        )
        return first, last

    @property
    def _initial_output(self) -> float:
        """Where it is not given, the one nearest to no output at all."""
        if self._unit.initial_output is None:
            return max(self._least[0], min(self._most[0], -self.origin))
        return self._unit.initial_output - self.origin

    def may_stop_at_once(self) -> bool:
        """Whether the ramps let a unit that begins on be off in the first period."""
        given, output, stop = self._unit.initial_output, self._initial_output, self._stop[0]
        if self._forced[0]:
            return True
        if self._rules.ramps_set_floors:
            return given is None or self._floors()[1][0] - SLACK <= given <= stop + SLACK
        above = output - self._least[0]
        ramps_allow = self._rules.ramps == "total" or -self._up[0] - SLACK <= above <= self._down[0] + SLACK
        return abs(output + self.origin) <= stop + SLACK and ramps_allow

    def _periods_before_stop(self, limits: dict[str, Floats]) -> int:
        """For how long a unit that begins on must stay on, to come down far enough to stop."""
        if self.may_stop_at_once():
            return 0
        if self.origin < 0:
            return 1  # the ramps see to the rest
        falls = np.cumsum(np.append(self._down[0], limits["ramp_down"][1:]))
        lowest = np.maximum(limits["low"], self._initial_output - falls)
        return 1 + availability.periods_before(lowest <= limits["stop_cap"] + SLACK)

    def _carry_output_in(self, limits: dict[str, Floats]) -> None:
        if self._unit.initial_output is not None:
            limits["low"][0] = max(limits["low"][0], self._initial_output - self._down[0])
            limits["high"][0] = min(limits["high"][0], self._initial_output + self._up[0])


def _of_next(series: Floats) -> Floats:
    """At each period the value of the next. The last keeps its own."""
    return np.append(series[1:], series[-1])
