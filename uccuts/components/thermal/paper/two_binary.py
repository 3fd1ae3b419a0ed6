"""The units of F2, the formulation of Pan and Guan (2016) with a status y and a start-up binary u."""

import numpy as np

from uccuts.components.thermal.commitment import add_restarts_by_unit
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.paper.units import Status
from uccuts.linear import ABSENT, Builder, Ints, Term, shifted


def add_rules(builder: Builder, fleet: Fleet, y: Status, with_events: bool) -> tuple[Ints, Ints]:
    """Minimum times after Rajan and Takriti (2005), and the costs of starts and stops.

        u[t-L+1] + ... + u[t] <= y[t]
        u[t-l+1] + ... + u[t] <= 1 - y[t-l]
        w[t] = u[t] - y[t] + y[t-1] >= 0

    The shut-down w adds nothing to the relaxation, but gives F2 the paper's numbers of variables and
    binaries. Returns the columns u and w.
    """
    known = y.before != ABSENT
    u = builder.columns("start", known, 0, 1, fleet.start_cost + fleet.start_surcharge, integer=True)
    w = builder.columns("stop", known, 0, 1, fleet.stop_cost, integer=True)
    builder.rows(known, [(1, u), (-1, y.now), (1, y.before), (-1, w)], 0, 0, name="logic")

    min_up, min_down = fleet.min_up[:, None], fleet.min_down[:, None]
    _add_windows(builder, "min_up", u, np.clip(fleet.since_outage, 1, min_up), (-1, y.now), 0)
    first = np.maximum(np.arange(fleet.periods) + 1 - min_down, ~known[:, :1])
    _add_windows(builder, "min_down", u, min_down, (1, np.take_along_axis(y.with_history, first, axis=1)), 1)
    add_restarts_by_unit(builder, fleet, u, w)
    return u, w


def _add_windows(builder: Builder, name: str, u: Ints, length: Ints, status: Term, limit: int) -> None:
    """The starts of the last `length` periods + `status` <= limit.

    A window that the horizon's beginning cuts short is implied by the next, so only the last of them is kept.
    That does not hold where an outage cuts windows short too.
    """
    so_far = np.cumsum(u != ABSENT, axis=1)
    varies = np.ptp(length, axis=1, keepdims=True) > 0
    kept = varies | (so_far >= np.minimum(length, so_far[:, -1:]))
    rows = builder.rows((u != ABSENT) & kept, [status], upper=limit, name=name)
    for back in range(length.max(initial=0)):
        builder.add(rows, [(back < length, shifted(u, -back))])
