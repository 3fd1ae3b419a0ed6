"""From how many identical units run to which ones do."""

import numpy as np

from uccuts.formulation.fleet import FREE, ON, Fleet
from uccuts.linear import Bools, Ints


def assign(fleet: Fleet, counts: Ints) -> Bools:
    """A commitment [real unit, period] with these counts [group, period], within the minimum times."""
    group = fleet.group_of
    on = (counts > 0)[group]
    for g in np.flatnonzero((counts % fleet.count[:, None]).any(axis=1)):
        on[fleet.members[g]] = _share(fleet, g, counts[g])
    return on


def _share(fleet: Fleet, g: int, counts: Ints) -> Bools:
    size, long_ago = len(fleet.members[g]), -2 * fleet.periods
    state = np.arange(size) < counts[0] if fleet.before[g] == FREE else np.full(size, fleet.before[g] == ON)
    changed = np.full(size, long_ago)
    on = np.empty((size, fleet.periods), bool)
    for t, wanted in enumerate(counts):
        if change := wanted - state.sum():
            wait = fleet.min_down[g] if change > 0 else fleet.min_up[g]
            able = np.flatnonzero((state != (change > 0)) & (t - changed >= wait))
            chosen = able[np.argsort(changed[able], kind="stable")[: abs(change)]]
            state[chosen], changed[chosen] = change > 0, t
        on[:, t] = state
    return on
