"""What a unit's `available` does: outages that force it off, and deratings."""

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.linear import Bools, Floats
from uccuts.records.fields import per_period


def forced_off(unit: Unit, periods: int) -> Bools:
    if unit.available is None:
        return np.zeros(periods, bool)
    return per_period(unit.available, periods) < per_period(unit.min_output, periods)


def never_binding(unit: Unit) -> float:
    """An `available` that limits nothing."""
    sizes = np.max(unit.max_output), np.max(unit.min_output), *unit.startup_profile, *unit.shutdown_profile
    return float(max(0.0, *sizes))


def forced_fall(unit: Unit, periods: int) -> Floats:
    """The fall into each period that no ramp may forbid. It is infinite where the unit is forced off."""
    if unit.available is None:
        return np.zeros(periods)
    most, available = per_period(unit.max_output, periods), per_period(unit.available, periods)
    first = most[0] if unit.initial_output is None else unit.initial_output
    before = np.append(first, np.minimum(most, available)[:-1])
    fall = np.where(available < most, np.maximum(before - available, 0), 0.0)
    return np.where(forced_off(unit, periods), np.inf, fall)


def obligations(unit: Unit, forced: Bools) -> tuple[Bools, Bools]:
    """Where the unit must be on, and where off, by its fields and by the minimum times of its history."""
    periods, status = len(forced), unit.initial_status or 0
    must_off = forced.copy()
    if unit.must_run and unit.available is not None:
        must_on = _whenever_allowed(unit, forced)
    else:
        must_on = np.full(periods, unit.must_run)
    if unit.commitment:
        must_on |= np.array([state is True for state in unit.commitment]) & ~forced
        must_off |= [state is False for state in unit.commitment]
    if status > 0:
        must_on[: min(max(0, unit.min_up - status), periods_before(forced))] = True
    elif status < 0:
        must_off[: max(0, unit.min_down + status)] = True
    return must_on, must_off


def periods_before(events: Bools) -> int:
    """How many periods come before the first event, or all of them."""
    return int(np.argmax(np.append(events, True)))


def _whenever_allowed(unit: Unit, forced: Bools) -> Bools:
    """On, but for the outages and the rest of `min_down` after the stop that each brings."""
    on, status = np.zeros(len(forced), bool), unit.initial_status or 0
    was_on, free_from = status > 0, unit.min_down + status if status < 0 else 0
    for t, is_out in enumerate(forced.tolist()):
        if is_out and was_on:
            free_from = t + unit.min_down
        was_on = on[t] = not is_out and t >= free_from
    return on
