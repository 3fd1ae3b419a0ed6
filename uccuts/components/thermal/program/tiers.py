"""The step of `curves.spread` where reserve is paid in tiers, as response times and offers make it.

A unit at output q after output p has the room  a = min(cap, p + up) - q  upward, and  b = q - max(floor,
p - down)  downward. The pay F(a) + G(b) is concave, so

    W(q) = min {V(p) - F(a) - G(b) : -down <= q - p <= up}

minimises an L♮-convex function (Murota 2003). As q rises, the best p therefore stays or rises with it, and
taking the cheaper of those two directions at each bend traces W exactly.
"""

import numpy as np

from uccuts.components.thermal.program.curves import TINY, Period, spread
from uccuts.jit import inlined, subroutine
from uccuts.linear import Floats

# The axes of a period's tiers: [UPWARD or DOWNWARD, ENDS or RATES, tier]. Rates fall, and end at 0.
UPWARD, DOWNWARD = range(2)
ENDS, RATES = range(2)


@inlined
def _pay(tiers: Floats, room: float) -> float:
    """A negative room has the first rate. The period's limits cut it off later."""
    total = tiers[RATES, 0] * min(room, tiers[ENDS, 0])
    for k in range(1, tiers.shape[1]):
        total += tiers[RATES, k] * max(0.0, min(room, tiers[ENDS, k]) - tiers[ENDS, k - 1])
    return total


@subroutine
def trace(
    curve: Floats, size: int, value: float, now: Period, tiers: Floats, until: float, out: Floats
) -> tuple[int, float, float]:
    """Write W up to the output `until`. Returns its size and first value, and the best p at its end."""
    upward, downward, count = tiers[UPWARD], tiers[DOWNWARD], tiers.shape[2]
    cap_from, floor_until = now.cap - now.up, now.floor + now.down  # values of p
    earlier = curve[0, 0]
    output, spare = earlier - now.down, now.up + now.down  # the latter: what q may still gain on p
    room_up = min(now.cap, earlier + now.up) - output
    room_down = output - max(now.floor, earlier - now.down)
    value -= _pay(upward, room_up) + _pay(downward, room_down)
    out[0, 0], out[0, 1], out[1, 0] = output, output, 0.0
    i, n, u, d = 0, 0, count, 0
    while output < until - TINY:
        while i < size and curve[0, i + 1] <= earlier + TINY:
            i += 1
        while u > 0 and upward[ENDS, u - 1] >= room_up - TINY:
            u -= 1
        while d < count and downward[ENDS, d] <= room_down + TINY:
            d += 1
        if i == size and spare <= TINY:
            break
        up_rate = upward[RATES, u] if u < count else 0.0
        down_rate = downward[RATES, d] if d < count else 0.0
        slope = up_rate - down_rate if spare > TINY else np.inf
        loses_room, gains_room, length, both_rise = True, True, spare, False
        if i < size:
            capped, floored = earlier >= cap_from - TINY, earlier < floor_until - TINY
            together = curve[1, i] + (up_rate if capped else 0.0) - (down_rate if floored else 0.0)
            if together < slope:
                slope, loses_room, gains_room, both_rise = together, capped, floored, True
                length = curve[0, i + 1] - earlier
                if not capped:
                    length = min(length, cap_from - earlier)
                if floored:
                    length = min(length, floor_until - earlier)
        length = min(length, until - output)
        if loses_room and u > 0:
            length = min(length, room_up - upward[ENDS, u - 1])
        if gains_room and d < count:
            length = min(length, downward[ENDS, d] - room_down)

        output += length
        if both_rise:
            earlier += length
        else:
            spare -= length
        if loses_room:
            room_up -= length
        if gains_room:
            room_down += length
        if n == 0 or slope != out[1, n - 1]:
            n += 1
        out[0, n], out[1, n - 1] = output, slope
    return max(n, 1), value, earlier


@inlined
def advance(
    curve: Floats, size: int, value: float, now: Period, tiers: Floats | None, g: int, t: int, out: Floats
) -> tuple[int, float, float]:
    """`spread`, or `trace` if there are `tiers` [group, period]. numba compiles only the one that is used."""
    if tiers is None:
        return spread(curve, size, value, now, out)
    else:  # noqa: RET505
        return trace(curve, size, value, now, tiers[g, t], min(now.top, now.cap), out)
