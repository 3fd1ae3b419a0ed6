"""The units of F2, the formulation of Pan and Guan (2016) with a status y and a start-up binary u."""

import numpy as np

from uccuts.components.thermal.paper.units import PaperUnits
from uccuts.linear import ABSENT, Builder, Ints, shifted

STARTS = "start"  # the name of u's block of columns


def add_rules(builder: Builder, units: PaperUnits, y: Ints) -> None:
    """Minimum times after Rajan and Takriti (2005), and the costs of starts and stops.

        u[t-L+1] + ... + u[t] <= y[t]
        u[t-l+1] + ... + u[t] <= 1 - y[t-l]
        w[t] = u[t] - y[t] + y[t-1] >= 0

    `y` is by [unit, 1 + period]. The shut-down w adds nothing to the relaxation, but gives F2 the paper's
    numbers of variables and binaries.
    """
    now, before = y[:, 1:], y[:, :-1]
    has_previous = before != ABSENT
    u = builder.columns(STARTS, has_previous, 0, 1, units.startup_cost, integer=True)
    w = builder.columns("stop", has_previous, 0, 1, units.shutdown_cost, integer=True)
    builder.rows(has_previous, [(1, u), (-1, now), (1, before), (-1, w)], 0, 0)

    _add_windows(builder, u, units.min_up, -1, now, 0)
    first = np.maximum(np.arange(now.shape[1]) + 1 - units.min_down, ~has_previous[:, :1])
    _add_windows(builder, u, units.min_down, 1, np.take_along_axis(y, first, axis=1), 1)


def _add_windows(builder: Builder, u: Ints, length: Ints, sign: int, y: Ints, limit: int) -> None:
    """The starts of the last `length` periods + sign × y <= limit.

    A window that the horizon's beginning cuts short is implied by the next, so only the last of them is kept.
    """
    so_far = np.cumsum(u != ABSENT, axis=1)
    rows = builder.rows(
        (u != ABSENT) & (so_far >= np.minimum(length, so_far[:, -1:])), [(sign, y)], upper=limit
    )
    for back in range(length.max(initial=0)):
        builder.add(rows, [(back < length, shifted(u, -back))])
