"""From how many identical units run to which ones do."""

import numpy as np

from uccuts.components.thermal.limits import ON
from uccuts.components.thermal.runs import EARLIER
from uccuts.formulation import Fleet, Formulation
from uccuts.linear import Bools, Floats, Ints, values


def assign(formulation: Formulation, point: Floats) -> Bools:
    """A commitment [real unit, period] with the point's counts, within the minimum up and down times."""
    fleet, units, counts = formulation.fleet, formulation.units, formulation.counts(point)
    on = (counts > 0)[fleet.group_of]
    for g in np.flatnonzero(split(formulation, point)).tolist():
        assert units.start is not None
        counted = units.runs[units.runs[:, 0] == g]
        runs = np.repeat(counted[:, 1:3], point[counted[:, 3]].round().astype(int), axis=0)
        t, starts = np.arange(fleet.periods), values(point, units.start[g]).round().astype(int)
        others = _pair(
            counts[g] - ((runs[:, :1] <= t) & (t < runs[:, 1:])).sum(axis=0),
            starts - (runs[:, :1] == t).sum(axis=0),
        )
        on[fleet.members[g]] = _hand_out(fleet, g, np.vstack([runs, others]))
    return on


def split(formulation: Formulation, point: Floats) -> Bools:
    """The groups whose units do not all run alike."""
    return (formulation.counts(point) % formulation.fleet.count[:, None]).max(axis=1) > 0


def _pair(counts: Ints, starts: Ints) -> Ints:
    """Rows of (start, first period off). A stop takes the unit that has run longest."""
    t, earlier = np.arange(len(counts)), counts[0] - starts[0]
    stops = np.append(earlier, counts[:-1]) + starts - counts
    first = np.append(np.full(earlier, EARLIER), np.repeat(t, starts))
    return np.column_stack([first, np.append(np.repeat(t, stops), np.full(counts[-1], len(t)))])


def _hand_out(fleet: Fleet, g: int, runs: Ints) -> Bools:
    """Give each run to a unit, so that the starts cost least."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    start, stop = runs[np.argsort(runs[:, 0], kind="stable")].T
    begun, size = int((start == EARLIER).sum()), fleet.count[g]
    # A start follows an earlier run, or takes one of the units that are off in the first period.
    idle = min(size - begun, len(start) - begun)
    stopped = np.append(stop, np.full(idle, 0 if fleet.before[g] == ON else -2 * fleet.periods))
    t = start[begun:, None]
    off = t - stopped
    restart = fleet.restart_cost[g, np.clip(off, 0, fleet.periods - 1)]
    cost = np.minimum(fleet.start_cost[g, t], np.where(off <= fleet.restart_reach[g, t], restart, np.inf))
    _, follows = linear_sum_assignment(np.where(off >= fleet.min_down[g], cost, np.inf))
    unit = np.concatenate([np.arange(begun), np.zeros(len(follows), int), begun + np.arange(idle)])
    on = np.zeros((size, fleet.periods), bool)
    for run in range(len(start)):
        if run >= begun:
            unit[run] = unit[follows[run - begun]]
        on[unit[run], max(start[run], 0) : stop[run]] = True
    return on
