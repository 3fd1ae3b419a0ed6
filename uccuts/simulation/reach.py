"""What a window must leave, for the limits that come after it to be met.

Each condition is necessary, so none cuts off a schedule of the whole horizon. They are not sufficient, as
each looks at one part alone.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.storage import Stores
from uccuts.components.thermal.limits import SLACK
from uccuts.formulation import Fleet, System
from uccuts.linear import Bools, Floats, Ints
from uccuts.problem import Constraint
from uccuts.problem.constraint import Entry, entries_of, term_kinds
from uccuts.records.fields import by_period, per_period


class UnitReach:
    """For planned outages, fixed commitments and changing limits. `fleet` is that of the whole horizon."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._no_stop = _within(fleet.must_on, fleet.min_down) & ~fleet.forced_off
        # While on in a period, the outputs from which a unit can go on. If they cross, it cannot be on.
        low, top, may_stop = fleet.low.copy(), fleet.top, fleet.may_stop & ~self._no_stop
        self._off = fleet.must_off.copy()
        for t in range(fleet.periods - 1, 0, -1):
            staying = ~self._off[:, t]
            least = np.where(staying, low[:, t] - fleet.ramp_up[:, t], np.inf)
            most = np.where(staying, top[:, t] + fleet.ramp_down[:, t], -np.inf)
            least = np.where(may_stop[:, t], np.minimum(least, fleet.stop_floor[:, t - 1]), least)
            most = np.where(may_stop[:, t], np.maximum(most, fleet.stop_cap[:, t - 1]), most)
            limited = ~fleet.forced_off[:, t]  # a forced stop may come from any output
            low[limited, t - 1] = np.maximum(low[:, t - 1], least)[limited]
            top[limited, t - 1] = np.minimum(top[:, t - 1], most)[limited]
            self._off[:, t - 1] |= low[:, t - 1] > top[:, t - 1] + SLACK
        self._least = np.where(low > fleet.low + SLACK, low + fleet.origin[:, None], -np.inf)
        self._most = np.where(top < fleet.top - SLACK, top + fleet.origin[:, None], np.inf)
        excused = _next(fleet.forced_off) <= _next(self._off)  # being forced off ends what min_up asks
        self._no_start = _within(self._off, fleet.min_up) & ~excused

    def restricted(self, window: Fleet, periods: slice) -> Fleet:
        """The fleet of these periods. The rows of its own model already see to all that lies within them."""
        groups, t = self._fleet.group_of[window.firsts], np.arange(window.periods)
        last, after = t == t[-1], window.periods - t
        off = self._off[groups, periods] & last
        least, most = (
            np.where(off | ~last, open_end, table[groups, periods])
            for table, open_end in ((self._least, -np.inf), (self._most, np.inf))
        )
        window = window.confined(np.isfinite(least) | np.isfinite(most), least, most)
        window = replace(window, must_off=window.must_off | off)
        return window.barring(
            self._no_start[groups, periods] & (after < window.min_up[:, None]) & window.may_start,
            self._no_stop[groups, periods]
            & (after < window.min_down[:, None])
            & window.may_stop
            & ~window.forced_off,
        )


def _within(events: Bools, length: Ints) -> Bools:
    """[group, period]: whether an event falls in the `length` periods that begin there."""
    return _next(events) - np.arange(events.shape[1]) < length[:, None]


def _next(events: Bools) -> Floats:
    """[group, period]: the period of the first event from there on, or infinity."""
    periods = np.where(events, np.arange(events.shape[1]), np.inf)
    return np.minimum.accumulate(periods[:, ::-1], axis=1)[:, ::-1]


def level_corridors(stores: Stores) -> Floats:
    """[store, period, (least, most)]: the levels from which its own rates keep it within all later limits."""
    gain, drain = stores.level_changes()
    kept = np.maximum(1 - stores.series("loss"), 1e-12)
    lowest, highest = stores.series("min_level"), stores.series("max_level")
    least, most = stores.series("min_final_level", 0.0)[:, -1], stores.series("max_final_level")[:, -1]
    corridors = np.empty((*kept.shape, 2))
    for t in range(stores.periods - 1, -1, -1) if stores.parts else ():
        corridors[:, t, 0] = least = least.clip(lowest[:, t], highest[:, t])
        corridors[:, t, 1] = most = most.clip(lowest[:, t], highest[:, t])
        least, most = (least - gain[:, t]) / kept[:, t], (most + drain[:, t]) / kept[:, t]
    return corridors


class SumRanges:
    """What the terms of a constraint can add up to in each period."""

    def __init__(self, system: System) -> None:
        self._instance = system.instance
        self._components = {component.term: component for component in (system.thermal, *system.others)}
        self._ranges: dict[tuple[str, str], tuple[Floats, Floats]] = {}

    def of(self, constraint: Constraint) -> Floats:
        """[period, (least, most)]"""
        instance, total = self._instance, np.zeros((self._instance.periods, 2))
        for entry in entries_of(constraint):
            names = [part.name for part in getattr(instance, term_kinds()[entry.kind][0])]
            ends = np.column_stack([side[names.index(entry.part)] for side in self._range(entry)])
            coefficient = per_period(entry.coefficient, instance.periods)[:, None]
            total += np.sort(coefficient * np.where(coefficient == 0, 0, ends), axis=1)
        return total

    def _range(self, entry: Entry) -> tuple[Floats, Floats]:
        key, instance = (entry.kind, entry.variable), self._instance
        if key not in self._ranges and entry.kind == "line":
            hard = (line.limit if line.penalty is None else None for line in instance.lines)
            limit = by_period(hard, instance.periods)
            self._ranges[key] = -limit, limit
        elif key not in self._ranges:
            self._ranges[key] = self._components[entry.kind].range_of(entry.variable)
        return self._ranges[key]
