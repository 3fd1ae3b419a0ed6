"""A convex piecewise-linear cost-to-date over a unit's output, and its step from one period to the next.

The method is that of Frangioni and Gentile (2006), as Wuijts, van den Akker and van den Broek (2021) put it.
A curve is an array [2, room]: n + 1 outputs in row 0, and the n slopes between them in row 1. Its size n and
its value at the first output travel beside it.
"""

from typing import NamedTuple

from uccuts.jit import inlined
from uccuts.linear import Floats

EMPTY = -1  # the size of a curve with no feasible output
TINY = 1e-9
SLACK = 1e-7  # MW by which limits may cross through rounding


class Period(NamedTuple):
    """One unit in one period, at given prices."""

    low: float
    top: float  # on output
    cap: float  # on output plus reserve
    up: float
    down: float
    fixed: float  # the cost at the first knot, less the reward for being on
    price: float  # of output
    reward: float  # for reserve, at least 0
    floor: float  # on output less downward reserve
    down_reward: float


@inlined
def spread(curve: Floats, size: int, value: float, now: Period, out: Floats) -> tuple[int, float, float]:
    """For each output now, the best earlier output within the ramps, with the reserve that it allows.

    Reserve is min(cap, earlier + up) - output. The first term is concave, so its reward keeps the curve
    convex. So does that for downward reserve, output - max(floor, earlier - down).
    The falling part then moves down by one ramp, and the rising part up by the other.
    Returns the new size and value, and the best earlier output of all.
    """
    kink, left = now.cap - now.up, curve[0, 0]
    down_kink = now.floor + now.down
    value += now.down_reward * max(now.floor, left - now.down) - now.reward * min(now.cap, left + now.up)
    out[0, 0] = left - now.down
    i, n, best, falling = 0, 0, curve[0, size], True
    while i < size:
        right, slope = curve[0, i + 1], curve[1, i]
        if now.reward > 0 and left < kink:
            right, slope = min(right, kink), slope - now.reward
        if now.down_reward > 0:
            right, slope = (
                (min(right, down_kink), slope) if left < down_kink else (right, slope + now.down_reward)
            )
        if falling and slope >= 0:
            falling, best = False, left
            out[0, n + 1], out[1, n] = left + now.up, 0.0
            n += 1
        out[0, n + 1], out[1, n] = right - now.down if falling else right + now.up, slope
        n += 1
        i += right >= curve[0, i + 1]
        left = right
    if falling:
        out[0, n + 1], out[1, n] = left + now.up, 0.0
        n += 1
    return n, value, best


@inlined
def charge(
    curve: Floats, size: int, value: float, now: Period, knots: Floats, slopes: Floats, out: Floats
) -> tuple[int, float]:
    """Clip a curve of size 1 or more to the period's limits, and add the period's cost less its revenue."""
    left, end = max(now.low, curve[0, 0]), min(now.top, now.cap, curve[0, size])
    if left > end + SLACK:
        return EMPTY, 0.0
    i, k, pieces, margin = 0, 0, len(slopes), now.reward - now.down_reward - now.price
    while i < size - 1 and curve[0, i + 1] <= left + TINY:
        value += curve[1, i] * (curve[0, i + 1] - curve[0, i])
        i += 1
    while k < pieces - 1 and knots[k + 1] <= left + TINY:
        value += slopes[k] * (knots[k + 1] - knots[k])
        k += 1
    value += curve[1, i] * (left - curve[0, i]) + slopes[k] * (left - knots[k]) + now.fixed + margin * left
    out[0, 0], n = left, 0
    while left < end - TINY:
        left = min(end, curve[0, i + 1], knots[k + 1])
        out[0, n + 1], out[1, n] = left, curve[1, i] + slopes[k] + margin
        n += 1
        while i < size - 1 and curve[0, i + 1] <= left + TINY:
            i += 1
        while k < pieces - 1 and knots[k + 1] <= left + TINY:
            k += 1
    return n, value


@inlined
def lowest(curve: Floats, size: int, value: float) -> tuple[float, float]:
    """The least value, and the output that has it."""
    i = 0
    while i < size and curve[1, i] < 0:
        value += curve[1, i] * (curve[0, i + 1] - curve[0, i])
        i += 1
    return value, curve[0, i]


@inlined
def same_shape(curve: Floats, other: Floats, size: int) -> bool:
    """Whether two curves of this size differ only by a constant."""
    for i in range(size, 0, -1):
        if abs(curve[0, i] - other[0, i]) > TINY or abs(curve[1, i - 1] - other[1, i - 1]) > TINY:
            return False
    return abs(curve[0, 0] - other[0, 0]) <= TINY
