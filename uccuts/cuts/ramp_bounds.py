"""Families (19) and (21): Propositions 9 and 11. On reversed time they are (20) and (22).

With top = F + k RU, D = sum over s in S of (top - SU - s RU)(y[t-s] - y[t-s-1]), and
A = RD (y[t+1] + ... + y[t+m]):

    (19)  x[t] - x[t-k] <= (top - m RD) y[t] + A - Cmin y[t-k] - D                     s < min(k, L - m)
    (21)  x[t] - x[t-k] <= SD y[t] + A + (top - m RD - SD) y[t+m+1] - Cmin y[t-k] - D  s < min(k, L - m - 1)

Here k is at most the unit's span, and m < k. A row that looks ahead of t also needs SD + m RD <= top, which
the paper's assumptions imply. Periods count from 0.
"""

from uccuts.cuts.envelope import Limits
from uccuts.cuts.output_bounds import start_term, subtract_starts
from uccuts.jit import inlined
from uccuts.linear import Bools, Floats


@inlined
def ramp_row(family: int, unit: Limits, t: int, k: int, m: int, lags: Bools, rhs: Floats) -> None:
    """Add the right-hand side's coefficients of y to `rhs`. `lags[s]` says whether s is in S."""
    top = unit.floor + k * unit.up
    if family == 19:
        rhs[t] += top - m * unit.down
    else:
        rhs[t] += unit.stop
        rhs[t + m + 1] += top - m * unit.down - unit.stop
    for i in range(1, m + 1):
        rhs[t + i] += unit.down
    rhs[t - k] -= unit.low
    subtract_starts(unit, t, top, lags, rhs)


@inlined
def largest_m(family: int, unit: Limits, k: int) -> int:
    """Or -1 if the family has no row for this k."""
    room = unit.floor + k * unit.up - unit.stop + 1e-12 * unit.high  # rounding must not lose an equality
    if room < 0:
        return 0 if family == 19 else -1
    return k - 1 if (k - 1) * unit.down <= room else int(room / unit.down)


@inlined
def separate_ramp(
    family: int, unit: Limits, x: Floats, y: Floats, t: int, lags: Bools, to_beat: float
) -> tuple[float, int, int, int]:
    """The family's largest violation at period t, with its k and m and the length of S, left in `lags`.

    No weight in D is negative, so the best S holds every lag in its range at which y rises.
    If no violation exceeds `to_beat`, that is returned.
    """
    late = int(family == 21)
    best, drop = (to_beat, 0, 0, 0), 0.0
    for later in range(t + 1, min(t + unit.span + late, len(y))):
        drop = max(drop, y[t] - y[later])
    for k in range(1, min(unit.span, t) + 1):
        top = unit.floor + k * unit.up
        size = min(k, unit.min_up - late)
        violation = x[t] - x[t - k] - top * y[t] + unit.low * y[t - k]
        for s in range(size):
            violation += max(0.0, start_term(unit, y, t, top, s))
        if violation + max(0.0, top - unit.stop) * drop <= best[0]:
            continue  # the periods after t cannot add enough
        for m in range(min(largest_m(family, unit, k), len(y) - 1 - t - late) + 1):
            violation += unit.down * (y[t] - y[t + m])
            if size > max(0, unit.min_up - late - m):
                size -= 1
                violation -= max(0.0, start_term(unit, y, t, top, size))
            tail = (top - m * unit.down - unit.stop) * (y[t] - y[t + m + 1]) if late else 0.0
            if violation + tail > best[0]:
                best = (violation + tail, k, m, size)
    for s in range(best[3]):
        lags[s] = y[t - s] > y[t - s - 1]
    return best
