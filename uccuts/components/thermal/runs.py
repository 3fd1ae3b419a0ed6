"""Identical units, counted by when they start and stop (Knueven, Ostrowski and Watson 2018).

Units with the same run may as well give the same output, so this model of a group's output is exact. It is
also large: a group has up to T²/2 runs.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.thermal.commitment import Commitment
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import OFF, SLACK
from uccuts.linear import ABSENT, Bools, Builder, Ints

EARLIER = -1  # the start of a run that is under way when the horizon begins


def possible_runs(fleet: Fleet, groups: Bools) -> Ints:
    """Rows of (group, start, first period off)."""
    found, periods = [np.empty((0, 3), np.int64)], fleet.periods
    for g in np.flatnonzero(groups):
        starts = np.flatnonzero(np.append(fleet.before[g] != OFF, fleet.may_start[g])) - 1
        stops = np.flatnonzero(np.append(fleet.may_stop[g], True))
        start, stop = (grid.ravel() for grid in np.meshgrid(starts, stops))
        barred = np.append(0, np.cumsum(fleet.must_off[g]))
        first = np.maximum(start, 0)
        lasts = (stop - start >= fleet.min_up[g]) | (start == EARLIER) | (stop == periods)
        keep = lasts & (stop > first) & (barred[stop] == barred[first])
        found.append(np.column_stack([np.full(keep.sum(), g), start[keep], stop[keep]]))
    return np.vstack(found)


def add_runs(
    builder: Builder, fleet: Fleet, commitment: Commitment, groups: Bools
) -> tuple[Fleet, Ints, Ints]:
    """Returns these groups' runs as a fleet, its `on` columns, and rows as in `UnitColumns.runs`."""
    runs = possible_runs(fleet, groups)
    g, start, stop = runs.T
    counts = builder.columns("runs", np.ones(len(g), bool), 0, fleet.count[g], integer=True)
    t = np.arange(fleet.periods)
    on = np.where((start[:, None] <= t) & (t < stop[:, None]), counts[:, None], ABSENT)
    for total, parts in ((commitment.on, on), (commitment.start, np.where(t == start[:, None], on, ABSENT))):
        builder.add(builder.rows(groups[:, None] & (total != ABSENT), [(-1, total)], 0, 0)[g], [(1, parts)])
    return _as_fleet(fleet.take(g), start, stop), on, np.column_stack([runs, counts])


def _as_fleet(units: Fleet, start: Ints, stop: Ints) -> Fleet:
    """Each run as a unit that never starts or stops, with the caps that its ends set as its limits."""
    t = np.arange(units.periods)
    last = (t == stop[:, None] - 1) & (t < t[-1])
    high = np.where(t == start[:, None], np.minimum(units.high, units.start_cap), units.high)
    high = np.where(last, np.minimum(high, units.stop_reserve_cap), high)
    top = np.minimum(units.top, np.where(last, units.stop_cap, np.inf))
    for now in t[1:]:
        reach = np.where(now > start, high[:, now - 1] + units.ramp_up[:, now], np.inf)
        high[:, now] = np.minimum(high[:, now], reach)
    for now in t[:0:-1]:
        reach = np.where(now < stop, top[:, now] + units.ramp_down[:, now], np.inf)
        top[:, now - 1] = np.minimum(top[:, now - 1], reach)
    # A cap below the minimum rules the run out, which the ramp rows say if the cap is left alone.
    high, top = (
        np.where(cap < units.low - SLACK, old, cap) for cap, old in ((high, units.high), (top, units.top))
    )
    knots = np.minimum(units.knots, top[..., None])
    return replace(
        units, high=high, knots=knots, must_on=np.zeros_like(units.must_on), min_up=np.ones_like(start)
    )
