"""What a window must leave, for the limits that come after it to be met.

Each condition is necessary, so none cuts off a schedule of the whole horizon. They are not sufficient, as
each looks at one part alone.
"""

from dataclasses import replace

import numpy as np

from uccuts.formulation import Fleet
from uccuts.formulation.rules import SLACK
from uccuts.linear import Bools, Floats, Ints
from uccuts.problem import Constraint, Instance, Storage
from uccuts.problem.constraint import KINDS, Entry, entries_of
from uccuts.problem.fields import per_period


class UnitReach:
    """For planned outages, fixed commitments and changing limits. `fleet` is that of the whole horizon."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._no_stop = _within(fleet.must_on, fleet.min_down)
        # While on in a period, the outputs from which a unit can go on. If they cross, it cannot be on.
        low, top, may_stop = fleet.low.copy(), fleet.top, fleet.may_stop & ~self._no_stop
        self._off = fleet.must_off.copy()
        for t in range(fleet.periods - 1, 0, -1):
            staying = ~self._off[:, t]
            least = np.where(staying, low[:, t] - fleet.ramp_up[:, t], np.inf)
            most = np.where(staying, top[:, t] + fleet.ramp_down[:, t], -np.inf)
            least = np.where(may_stop[:, t], np.minimum(least, fleet.stop_floor[:, t - 1]), least)
            most = np.where(may_stop[:, t], np.maximum(most, fleet.stop_cap[:, t - 1]), most)
            low[:, t - 1] = np.maximum(low[:, t - 1], least)
            top[:, t - 1] = np.minimum(top[:, t - 1], most)
            self._off[:, t - 1] |= low[:, t - 1] > top[:, t - 1] + SLACK
        self._least = np.where(low > fleet.low + SLACK, low + fleet.origin[:, None], -np.inf)
        self._most = np.where(top < fleet.top - SLACK, top + fleet.origin[:, None], np.inf)
        self._no_start = _within(self._off, fleet.min_up)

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
            self._no_stop[groups, periods] & (after < window.min_down[:, None]) & window.may_stop,
        )


def _within(events: Bools, length: Ints) -> Bools:
    """[group, period]: whether an event falls in the `length` periods that begin there."""
    t = np.arange(events.shape[1])
    upcoming = np.minimum.accumulate(np.where(events, t, np.inf)[:, ::-1], axis=1)[:, ::-1]
    return upcoming - t < length[:, None]


def level_changes(store: Storage, instance: Instance) -> tuple[Floats, Floats]:
    """[period]: the most MWh that the level can gain, and lose, but for its standing loss."""

    def series(field: str, default: float = np.inf) -> Floats:
        return per_period(getattr(store, field), instance.periods, default)

    hours = series("hours", instance.step_minutes / 60)
    gain = hours * (series("max_charge") * series("charge_efficiency") + series("inflow"))
    return gain, hours * series("max_discharge") / series("discharge_efficiency")


def level_corridor(store: Storage, instance: Instance) -> Floats:
    """[period, (least, most)]: the levels from which its own rates keep a store within all later limits."""
    (gain, drain), periods = level_changes(store, instance), instance.periods
    kept = np.maximum(1 - per_period(store.loss, periods), 1e-12)
    corridor = np.column_stack([per_period(store.min_level, periods), per_period(store.max_level, periods)])
    least = store.min_final_level or 0.0
    most = np.inf if store.max_final_level is None else store.max_final_level
    for t in range(periods - 1, -1, -1):
        lowest, highest = corridor[t]
        corridor[t] = least, most = min(max(least, lowest), highest), max(min(most, highest), lowest)
        least, most = (least - gain[t]) / kept[t], (most + drain[t]) / kept[t]
    return corridor


def later_sums(constraint: Constraint, instance: Instance, fleet: Fleet) -> Floats:
    """[period, (least, most)]: what the terms can add up to, from that period to the end."""
    total = np.zeros((instance.periods, 2))
    for entry in entries_of(constraint):
        coefficient = per_period(entry.coefficient, instance.periods)[:, None]
        ends = np.column_stack(_range(entry, instance, fleet))
        total += np.sort(coefficient * np.where(coefficient == 0, 0, ends), axis=1)
    return np.cumsum(total[::-1], axis=0)[::-1]


def _range(entry: Entry, instance: Instance, fleet: Fleet) -> tuple[Floats, Floats]:
    """[period]: the least and the most of a term's variable. `fleet` has a group for each entry."""
    parts = getattr(instance, KINDS[entry.kind][0])
    place = next(k for k, part in enumerate(parts) if part.name == entry.part)
    part, zero = parts[place], np.zeros(instance.periods)
    if entry.kind == "line":
        limit = per_period(part.limit if part.penalty is None else None, instance.periods)
        return -limit, limit
    if entry.kind != "unit":
        least, most = (zero + getattr(part, f"{side}_{entry.variable}") for side in ("min", "max"))
        return zero if entry.variable.endswith("charge") else least, most
    must, may = part.count * fleet.must_on[place], part.count * ~fleet.must_off[place]
    if entry.variable == "starts":
        return zero, zero + part.count * fleet.may_start[place]
    least, most = (fleet.least[place], fleet.most[place]) if entry.variable == "output" else (zero + 1,) * 2
    return np.minimum(must * least, may * least), np.maximum(must * most, may * most)
