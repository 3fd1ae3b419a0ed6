"""Changes that carry an outage, and a start-up or shut-down profile, across a seam."""

from typing import Any

import numpy as np

from uccuts.components.thermal.availability import never_binding
from uccuts.components.thermal.history.past import Past
from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError
from uccuts.records.fields import per_period

_SAME_OUTPUT = 1e-4  # MW by which a verified schedule may miss a profile


def profile_changes(unit: Unit, past: Past, periods: int) -> dict[str, Any]:
    if past.status > 0:
        return {}
    changes: dict[str, Any] = {}
    if unit.must_run and unit.available is None and np.isfinite(past.value("available", -1)):
        changes["available"] = never_binding(unit)  # only a unit that has this field waits out min_down
    if dropped := dropped_periods(unit, past):
        available = per_period(unit.available, periods, never_binding(unit))
        available[:dropped] = 0  # min_down keeps it off then, so this cuts only the profile
        changes["available"] = tuple(available.tolist())
    if unit.startup_profile:
        changes |= _Start(unit, past, periods).changes()
    return changes


def dropped_periods(unit: Unit, past: Past) -> int:
    """How many periods are left of a shut-down profile that it does not give, as its stop was forced."""
    rested = -past.status
    left = len(unit.shutdown_profile[rested:])
    if not left:
        return 0
    if past.unit is None:
        forced = any(unit.shutdown_profile[:rested]) and max(past.outputs[-rested:]) <= _SAME_OUTPUT
    elif rested <= past.periods:
        forced = past.value("available", -rested) < past.value("min_output", -rested)
    else:  # it stopped before the earlier instance, which was itself cut if that stop was forced
        forced = all(past.value("available", t) == 0 for t in range(-past.periods, left))
    return left if forced else 0


class _Start:
    """The next start of a unit that is off. Its profile must be what the unit gave in the kept periods."""

    def __init__(self, unit: Unit, past: Past, periods: int) -> None:
        self._unit, self._past, self._periods = unit, past, periods
        self._length, rested = len(unit.startup_profile), -past.status
        self._states = list(unit.commitment or (None,) * periods)
        self._forced_off = per_period(unit.available, periods) < per_period(unit.min_output, periods)
        # The kept periods that may hold some of the profile, and the starts that would put it there.
        self._seen = range(-min(self._length, rested - len(unit.shutdown_profile), len(past.outputs)), 0)
        self._early = range(max(0, unit.min_down - rested), self._length)

    def changes(self) -> dict[str, Any]:
        given = tuple(self._states)
        if not (self._is_under_way and self._commit()):
            self._bar()
        return {"commitment": tuple(self._states)} if tuple(self._states) != given else {}

    def _fits(self, start: int) -> bool:
        past, begin = self._past, start - self._length
        if begin < -past.periods and past.commitment(start) is False:  # an earlier seam has barred it
            return False
        for t in self._seen:
            output = (
                min(self._unit.startup_profile[t - begin], past.value("available", t)) if t >= begin else 0
            )
            if abs(output - past.outputs[t]) > _SAME_OUTPUT:
                return False
        return True

    def _was_committed(self, start: int) -> bool:
        """By an earlier seam, for a profile that began before the earlier instance."""
        return start - self._length < -self._past.periods and bool(self._past.commitment(start))

    @property
    def _is_under_way(self) -> bool:
        return not self._fits(self._length) or any(map(self._was_committed, self._early))

    def _commit(self) -> bool:
        """Hold it to the start whose profile has begun. Returns False if an outage now prevents that."""
        fitting = [start for start in self._early if self._fits(start)]
        if not fitting:
            raise InputError("it gives output in its last periods off, which is not its startup_profile")
        possible = [start for start in fitting if start >= self._periods or not self._forced_off[start]]
        if not possible:
            return False
        # A profile that was cut may fit several starts. One that is demanded comes first.
        start = min(possible, key=lambda t: (not self._is_demanded(t), self._states[t : t + 1] == [False]))
        if start >= self._periods:
            raise InputError(
                f"its startup_profile has begun, for a start {start + 1} periods on: solve at least so many"
            )
        self._hold(
            [False] * start + [True], f"its startup_profile has begun, for a start in period {start + 1}"
        )
        return True

    def _is_demanded(self, start: int) -> bool:
        return self._was_committed(start) or self._unit.must_run or self._states[start : start + 1] == [True]

    def _bar(self) -> None:
        """Keep it off up to the last start whose profile was not given."""
        wait = 0
        for start in self._early:
            if start >= self._periods or self._forced_off[start]:
                continue
            if not self._fits(start):
                wait = start + 1
            elif self._is_demanded(start):
                break
        if wait:
            self._hold(
                [False] * wait, f"it has given no startup_profile for a start before period {wait + 1}"
            )

    def _hold(self, states: list[bool], cause: str) -> None:
        for t, state in enumerate(states[: self._periods]):
            if self._forced_off[t]:
                continue
            if self._states[t] not in (None, state):
                raise InputError(
                    f"{cause}, but commitment fixes it {'off' if state else 'on'} in period {t + 1}"
                )
            if self._unit.must_run and not state and t in self._early:
                raise InputError(f"{cause}, but must_run has it on in period {t + 1}")
            self._states[t] = state
