"""Where a unit's own fields keep it on, or off, in every schedule."""

from dataclasses import dataclass

import numpy as np

from uccuts.records.fields import Bools, Floats
from uccuts.verify.findings import exceeds
from uccuts.verify.units import Units


@dataclass(frozen=True)
class Hold:
    """Where [unit, period] some fields keep units on, or off. Each {} of `cause` takes one of `values`."""

    where: Bools
    cause: str
    values: tuple[Floats, ...] = ()


def held_on(units: Units) -> list[Hold]:
    period, began_on = np.arange(units.periods), units.status > 0
    able = ~units.forced_off
    never_out = np.logical_and.accumulate(able, axis=1)
    cannot_stop = exceeds(units.initial_output, units.shutdown_ramp) & ~_is_mode(units)
    return [
        Hold(units.must_run & able & ~_may_be_resting(units), "must_run"),
        Hold((units.commitment == 1) & able, "commitment"),
        Hold(
            began_on & never_out & (period < units.min_up - units.status),
            "initial_status {} with min_up {}",
            (units.status, units.min_up),
        ),
        Hold(
            began_on & able & (period == 0) & cannot_stop,
            "initial_output {} is above shutdown_ramp {}",
            (units.initial_output, units.shutdown_ramp),
        ),
    ]


def held_off(units: Units) -> list[Hold]:
    began_off = units.status < 0
    never_started = np.logical_and.accumulate(exceeds(units.min_output, units.startup_ramp), axis=1)
    return [
        Hold(units.commitment == 0, "commitment"),
        Hold(units.forced_off, "available {} is below min_output {}", (units.available, units.min_output)),
        Hold(
            units.max_output < units.min_output,
            "max_output {} is below min_output {}",
            (units.max_output, units.min_output),
        ),
        Hold(_owes_min_down(units), "initial_status {} with min_down {}", (units.status, units.min_down)),
        Hold(
            began_off & never_started & ~_is_mode(units),
            "startup_ramp {} is below min_output {}",
            (units.startup_ramp, units.min_output),
        ),
    ]


def _is_mode(units: Units) -> Bools:
    """[unit, 1]. A change of mode passes by startup_ramp and shutdown_ramp."""
    return np.isin(np.arange(len(units.places)), units.modes)[:, None]


def _owes_min_down(units: Units) -> Bools:
    return (units.status < 0) & (np.arange(units.periods) < units.min_down + units.status)


def _may_be_resting(units: Units) -> Bools:
    """Where a must_run unit that has `available` may still be waiting for min_down to pass."""
    if not units.has_available.any():
        return units.has_available
    period = np.arange(units.periods)
    last_out = np.maximum.accumulate(np.where(units.forced_off, period, -np.inf), axis=1)
    return units.has_available & ((period - last_out < units.min_down) | _owes_min_down(units))
