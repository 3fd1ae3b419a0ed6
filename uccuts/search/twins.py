"""From how many identical units run to which ones do."""

import numpy as np

from uccuts.formulation import Fleet, Formulation
from uccuts.formulation.fleet import ON
from uccuts.formulation.runs import EARLIER
from uccuts.linear import Bools, Floats, Ints, values


def assign(formulation: Formulation, point: Floats) -> Bools:
    """A commitment [real unit, period] with the point's counts, within the minimum up and down times."""
    fleet, units, counts = formulation.fleet, formulation.units, formulation.counts(point)
    on = (counts > 0)[fleet.group_of]
    for g in np.flatnonzero(split(formulation, point)):
        assert units.start is not None
        counted = units.runs[units.runs[:, 0] == g] if units.runs is not None else np.empty((0, 4), int)
        if len(counted):
            runs = np.repeat(counted[:, 1:3], point[counted[:, 3]].round().astype(int), axis=0)
        else:
            runs = _shortest_runs(fleet, g, counts[g], values(point, units.start[g]).round().astype(int))
        on[fleet.members[g]] = _hand_out(fleet, g, runs)
    return on


def split(formulation: Formulation, point: Floats) -> Bools:
    """The groups whose units do not all run alike."""
    return (formulation.counts(point) % formulation.fleet.count[:, None]).any(axis=1)


def _shortest_runs(fleet: Fleet, g: int, counts: Ints, starts: Ints) -> Ints:
    """Rows of (start, first period off). A stop takes the newest unit that may stop.

    That unit has the least output to lose, so this pairing keeps the most capacity.
    """
    running, runs = [EARLIER] * (counts[0] - starts[0]), []
    for t in range(fleet.periods):
        while len(running) + starts[t] > counts[t]:
            able = (i for i in reversed(range(len(running))) if t - running[i] >= fleet.min_up[g])
            runs.append((running.pop(next(able, 0)), t))
        running += [t] * starts[t]
    return np.array(runs + [(start, fleet.periods) for start in running], dtype=np.int64).reshape(-1, 2)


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
