"""A fleet in the form that the kernels take."""

import numpy as np

from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import OFF, ON
from uccuts.components.thermal.program.paths import Units
from uccuts.linear import Bools, Floats, Ints


def units_of(fleet: Fleet) -> Units:
    before, due = fleet.before[:, None], next_due(fleet.must_on)
    ramps, caps = (fleet.ramp_up, fleet.ramp_down), (fleet.start_cap, fleet.stop_cap, fleet.stop_reserve_cap)
    floors = fleet.floor, fleet.start_floor, fleet.stop_floor
    arrays = (
        np.stack([fleet.low, fleet.top, fleet.high, *ramps, *caps, fleet.first_cost, *floors], axis=-1),
        fleet.knots,
        fleet.slopes,
        np.hstack([before != OFF, fleet.may_start]),
        np.hstack([before != ON, fleet.may_stop]),
        fleet.must_off,
        fleet.forced_off,
        np.hstack([due[:, :1], due]),
        fleet.min_up,
        fleet.min_down,
        fleet.start_cost,
        least_from(fleet.restart_cost),
        fleet.restart_reach,
    )
    return Units(*map(np.ascontiguousarray, arrays))


def least_from(table: Floats) -> Floats:
    """The least of each row from each place on."""
    return np.minimum.accumulate(table[:, ::-1], axis=1)[:, ::-1]


def next_due(must_on: Bools) -> Ints:
    """The first period from each on in which it must be on, or else the number of periods."""
    periods = must_on.shape[1]
    return least_from(np.where(must_on, np.arange(periods), periods)).astype(np.int64)
