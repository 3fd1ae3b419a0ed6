"""Families (13), (15) and (17): Propositions 1-6. On reversed time they are (14), (16) and (18).

With D = sum over s in S of (Cmax - SU - s RU)(y[t-s] - y[t-s-1]):

    (13)  x[t] <= Cmax y[t] - D
    (15)  x[t] <= (Cmax - e) y[t] + e y[t+1] - D                  0 <= e <= min(Cmax, SU + (L-1) RU) - SD
    (17)  x[t] <= (SU + e) y[t] + (Cmax - SU - e) y[t-1] - D      0 <= e <= min(Cmax - SU, L RU)

The lift e is the paper's eta V. S lies between `first` (1 in (17), otherwise 0) and the unit's reach. It is
any subset of the first L of those lags, or a longer interval with at most one hole. Periods count from 0.
"""

from math import inf

from uccuts.cuts.envelope import Limits
from uccuts.jit import inlined
from uccuts.linear import Bools, Floats


@inlined
def output_row(family: int, unit: Limits, t: int, lift: float, lags: Bools, rhs: Floats) -> None:
    """Add the right-hand side's coefficients of y to `rhs`. `lags[s]` says whether s is in S."""
    if family == 17:
        rhs[t] += unit.start + lift
        rhs[t - 1] += unit.high - unit.start - lift
    else:
        rhs[t] += unit.high - lift
        if family == 15:
            rhs[t + 1] += lift
    subtract_starts(unit, t, unit.high, lags, rhs)


@inlined
def subtract_starts(unit: Limits, t: int, top: float, lags: Bools, rhs: Floats) -> None:
    """A start s periods ago lowers the bound from `top` to SU + s RU."""
    for s in range(len(lags)):
        if lags[s]:
            weight = top - unit.start - s * unit.up
            rhs[t - s] -= weight
            rhs[t - s - 1] += weight


@inlined
def start_term(unit: Limits, y: Floats, t: int, top: float, s: int) -> float:
    """What having s in S adds to the violation."""
    return (top - unit.start - s * unit.up) * (y[t - s] - y[t - s - 1])


@inlined
def largest_lift(family: int, unit: Limits) -> float:
    if family == 15:
        return max(0.0, min(unit.high, unit.start + (unit.min_up - 1) * unit.up) - unit.stop)
    return min(unit.high - unit.start, unit.min_up * unit.up) if family == 17 else 0.0


@inlined
def best_subset(unit: Limits, y: Floats, t: int, first: int, lags: Bools) -> tuple[float, int]:
    """Propositions 1, 3 and 5: the largest D, which takes every positive term, and the length of `lags`."""
    gain, size = 0.0, min(unit.reach + 1, t, first + unit.min_up)
    lags[0] = False
    for s in range(first, size):
        term = start_term(unit, y, t, unit.high, s)
        lags[s] = term > 0
        gain += max(term, 0.0)
    return gain, size


@inlined
def best_interval(unit: Limits, y: Floats, t: int, first: int) -> tuple[float, int, int, int]:
    """Propositions 2, 4 and 6: the largest D over S = [first, alpha] + [beta, s_max], and those three.

    The hole lies within the L - 1 lags before s_max, and Kadane's algorithm finds the most negative one.
    """
    best, total = (-inf, 0, 0, 0), 0.0
    for s_max in range(first, min(unit.reach + 1, t)):
        total += start_term(unit, y, t, unit.high, s_max)
        if s_max < first + unit.min_up:
            continue
        hole, alpha = 0.0, s_max - unit.min_up
        for beta in range(alpha + 1, s_max + 1):
            if total - hole > best[0]:
                best = (total - hole, alpha, beta, s_max)
            hole += start_term(unit, y, t, unit.high, beta)
            if hole >= 0:
                hole, alpha = 0.0, beta
    return best


@inlined
def separate_output(
    family: int, unit: Limits, x: Floats, y: Floats, t: int, lags: Bools
) -> tuple[float, float, int]:
    """The family's largest violation at period t, with its lift and the length of S, left in `lags`."""
    if (family == 15 and t == len(y) - 1) or (family == 17 and t == 0):
        return -inf, 0.0, 0
    first = int(family == 17)
    gain, size = best_subset(unit, y, t, first, lags)
    if min(unit.reach, t - 1) >= first + unit.min_up:
        longer, alpha, beta, s_max = best_interval(unit, y, t, first)
        if longer > gain:
            gain, size = longer, s_max + 1
            for s in range(first, size):
                lags[s] = s <= alpha or s >= beta

    # The violation is linear in the lift, so one end of its range is best.
    violation, slope = x[t] - unit.high * y[t] + gain, 0.0
    if family == 15:
        slope = y[t] - y[t + 1]
    elif family == 17:
        slope = y[t - 1] - y[t]
        violation -= (unit.high - unit.start) * slope
    lift = largest_lift(family, unit) if slope > 0 else 0.0
    return violation + lift * slope, lift, size
