"""Changes that make period 1 ramp as any later period would.

History alone leaves out the reserve, the minimum and the capacity of the period before. So we work out what
the rule set allows after that period, with x the output, r the upward reserve and d the downward,

    x + r <= highest        x - d >= lowest        whether it may stop

and give period 1 the ramps that allow the same. Where no ramps can, they allow less, and never more.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.rules import RULE_SETS
from uccuts.components.thermal.history.past import Past, first
from uccuts.components.thermal.plant.record import Plant
from uccuts.components.thermal.record import MW_ROUNDING, Unit, ramps_of
from uccuts.errors import InputError
from uccuts.records.fields import Values, per_period

if TYPE_CHECKING:
    from uccuts.problem import Instance

_SAME_MINIMUM = 1e-7  # UnitCommitment.jl's test of whether the minimum output changes


def ramped_targets(plant: Plant, mode: str) -> set[str]:
    """The modes to which this one changes with a ramp."""
    return {
        change.to_mode
        for change in plant.transitions or ()
        if change.from_mode == mode and change.to_mode and change.ramp is not None
    }


class RampSeam:
    def __init__(self, unit: Unit, past: Past, instance: "Instance", plant: Plant | None) -> None:
        self._unit, self._past, self._instance, self._plant = unit, past, instance, plant
        self._rules, self._ramps = RULE_SETS[instance.rules], ramps_of(unit)
        self._up, self._own_down, self._start, self._stop = map(first, self._ramps)
        self._least, self._most, self._available = map(
            first, (unit.min_output, unit.max_output, unit.available)
        )
        self._shift = self._least - past.value("min_output", -1) if past.unit else 0.0
        self._moved = self._rules.ramps == "above a steady minimum" and abs(self._shift) >= _SAME_MINIMUM
        self._down = self._own_down
        if self._available < self._most:
            capacity = min(past.value("max_output", -1), past.value("available", -1))
            self._down = max(self._down, (capacity if past.unit else past.output) - self._available)

    def changes(self) -> dict[str, Any]:
        if self._available < self._least:  # nothing limits a forced stop
            return {}
        return self._after_running() if self._past.status > 0 else self._after_resting()

    def _after_resting(self) -> dict[str, Any]:
        if self._rules.ramps_set_floors:  # a derating lowers the least that a start must reach
            return self._with_ramps(self._up, self._timed(self._down, "down"))
        cap = self._least + self._up
        if self._rules.ramps != "above a steady minimum" or self._moved or self._start <= cap:
            return {}
        # UnitCommitment.jl ramps a start in every period but the first.
        steady = not (
            np.ptp(self._unit.min_output) or np.ptp(self._ramps.up) or isinstance(self._ramps.start, tuple)
        )
        return {
            "startup_ramp": cap if steady else self._beginning_with(cap, self._ramps.start),
            "shutdown_ramp": self._finite(self._ramps.stop),  # or it would follow startup_ramp
        }

    def _after_running(self) -> dict[str, Any]:
        past, rules = self._past, self._rules
        centre = past.output + (self._shift if rules.ramps == "above minimum" else 0.0)
        highest = centre + self._up
        lowest = centre - self._down + (past.reserve if rules.reserve_uses_ramp_down else 0.0)
        if rules.ramps == "total":
            return self._staying(centre, lowest, highest) | self._stopping(self._within_stop_cap, centre)

        may_stop = self._within_stop_cap and (self._moved or lowest <= self._least + MW_ROUNDING)
        may_stay = max(lowest, self._least) <= min(highest, self._most, self._available) + MW_ROUNDING
        if not may_stay or self._commitment is False:
            return self._leaving(may_stop)
        if self._plant and ramped_targets(self._plant, self._unit.name):
            centre = past.output
        centre = min(max(centre, lowest), highest)
        changes = self._staying(centre, lowest, highest)
        if self._within_stop_cap and not may_stop and self._available > self._least + MW_ROUNDING:
            return changes  # the ramp down already bars a stop
        return changes | self._stopping(may_stop, centre)

    @property
    def _within_stop_cap(self) -> bool:
        counts_reserve = self._moved or not self._rules.reserve_uses_ramp_down
        return self._past.output + (self._past.reserve if counts_reserve else 0.0) <= self._stop + MW_ROUNDING

    @property
    def _commitment(self) -> bool | None:
        return self._unit.commitment[0] if self._unit.commitment else None

    def _staying(self, output: float, lowest: float, highest: float) -> dict[str, Any]:
        """With this initial output, and the ramps from it to these limits."""
        up, down = self._timed(highest - output, "up"), self._timed(output - lowest, "down")
        if max(lowest, output - self._own_down) <= self._least:  # neither ramp down would bind
            down = self._own_down
        changes = self._with_ramps(up, down)
        if output != self._past.output:
            changes["initial_output"] = output
            if output > self._most:  # only a series may lie below the initial output
                changes["max_output"] = per_period(self._unit.max_output, self._instance.periods).tolist()
        return changes

    def _leaving(self, may_stop: bool) -> dict[str, Any]:
        """It is off in period 1, so its ramps there limit only the stop."""
        if self._commitment or not (may_stop or self._plant):
            raise InputError(f"{self._ending}, from which its ramps let it neither run in period 1 nor stop")
        free = self._past.output + abs(self._least)
        changes = self._with_ramps(max(self._up, free), max(self._own_down, free))
        return changes | self._committed(False) | self._stopping(may_stop, self._past.output, may_stay=False)

    def _stopping(self, may_stop: bool, output: float, may_stay: bool = True) -> dict[str, Any]:
        """Let it stop in period 1 from this initial output, or bar that."""
        if may_stop == (output <= self._stop + MW_ROUNDING):
            return {}
        if may_stop:
            return {"shutdown_ramp": self._beginning_with(output, self._ramps.stop)}
        if self._plant and output > 100 * MW_ROUNDING:
            return {"shutdown_ramp": self._beginning_with(0.0, self._ramps.stop)}  # it may still change mode
        if self._commitment is False or not may_stay:
            cause = "commitment fixes it off" if self._commitment is False else "it cannot run"
            raise InputError(f"{self._ending}, too high to stop, but {cause} in period 1")
        return self._committed(True)

    @property
    def _ending(self) -> str:
        return f"it ends at {self._past.output:g} MW with a reserve of {self._past.reserve:g}"

    def _committed(self, state: bool) -> dict[str, Any]:
        later = (self._unit.commitment or (None,) * self._instance.periods)[1:]
        return {"commitment": (state, *later)}

    def _timed(self, ramp: float, direction: str) -> float:
        """A ramp cannot be widened if the unit holds a reserve with `minutes`, which would widen with it."""
        own, eligible = self._up if direction == "up" else self._own_down, self._unit.reserves
        for product in self._instance.reserves if ramp > own else ():
            timed = product.direction == direction and product.minutes is not None
            if timed and (eligible is None or product.name in eligible):
                return own
        return max(0.0, ramp)

    def _with_ramps(self, up: float, down: float) -> dict[str, Any]:
        """In period 1."""
        changes: dict[str, Any] = {}
        for field, ramp, own in (("ramp_up", up, self._ramps.up), ("ramp_down", down, self._ramps.down)):
            if ramp != first(own) and abs(ramp - first(own)) > 1e-9:
                changes[field] = self._beginning_with(ramp, own)
        if changes and self._unit.ramp is not None:
            changes = {"ramp": None, "ramp_up": self._ramps.up, "ramp_down": self._ramps.down} | changes
        return changes

    def _beginning_with(self, value: float, limit: Values) -> tuple[float, ...]:
        return value, *per_period(self._finite(limit), self._instance.periods)[1:].tolist()

    def _finite(self, limit: Values) -> Values:
        """In place of no limit on a start or a stop, one that no output reaches."""
        if isinstance(limit, tuple) or np.isfinite(limit):
            return limit
        return max(float(np.max(self._unit.max_output)), self._past.output)
