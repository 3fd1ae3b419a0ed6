"""The best dispatch of one unit over each run that it could make, at given prices.

Run a is under way before the horizon if a = 0, and starts in period a - 1 otherwise.
"""

from typing import NamedTuple

import numpy as np

from uccuts.components.thermal.program.curves import EMPTY, Period, charge, lowest, same_shape
from uccuts.components.thermal.program.tiers import advance, trace
from uccuts.jit import inlined, subroutine
from uccuts.linear import Bools, Floats, Ints

# The columns of Unit.limits, and of Unit.prices and a schedule.
LOW, TOP, HIGH, UP, DOWN, START_CAP, STOP_CAP, STOP_RESERVE_CAP, FIRST_COST = range(9)
FLOOR, START_FLOOR, STOP_FLOOR = range(9, 12)
ON, OUTPUT, UP_RESERVE, DOWN_RESERVE, STARTS, STOPS, STARTS_FROM_OFF = range(7)


class Unit(NamedTuple):
    limits: Floats  # [period, LOW...]
    prices: Floats  # [period, ON_REWARD...]
    knots: Floats
    slopes: Floats
    opens: Bools  # [a]: whether run a may be made
    pauses: Bools  # [first period off + 1]: whether it may stop
    must_off: Bools
    forced_off: Bools
    min_up: int
    group: int  # its place in the tiers


class Scratch(NamedTuple):
    """Work space for one thread. Kernels that create no arrays are much quicker to compile."""

    curves: Floats  # two more than there are runs
    oldest: Ints  # [shape]: its first run
    sizes: Ints  # [shape]
    level: Floats  # [shape]: the value at its first output
    offset: Floats  # [run]: its value, less that of its shape

    @classmethod
    def of(cls, periods: int, pieces: int) -> "Scratch":
        """A step adds at most pieces + 3 bends to a curve. Each tier of reserve counts as a piece."""
        curves = np.empty((periods + 3, 2, (periods + 1) * (pieces + 3) + 4))
        return cls(curves, *np.empty((2, periods + 2), np.int64), *np.empty((2, periods + 2)))


@inlined
def fill(array: Floats, begin: int, end: int, value: float) -> None:
    """array[begin:end] = value, which numba takes long to compile."""
    for index in range(begin, end):
        array[index] = value


@inlined
def period(unit: Unit, t: int, first: bool, starts: bool, stops: bool) -> Period:
    """The `first` period of a run has no ramp. If the unit `stops`, this is its last period."""
    limits, prices = unit.limits, unit.prices
    top, cap, up, down = limits[t, TOP], limits[t, HIGH], limits[t, UP], limits[t, DOWN]
    low = limits[t, LOW]
    if first:
        up = down = cap + 1
    if starts:
        low, cap = max(low, limits[t, START_FLOOR]), min(cap, limits[t, START_CAP])
    if stops:
        low, top, cap = (
            max(low, limits[t, STOP_FLOOR]),
            min(top, limits[t, STOP_CAP]),
            min(cap, limits[t, STOP_RESERVE_CAP]),
        )
    fixed = limits[t, FIRST_COST] - prices[t, ON] - starts * prices[t, STARTS]
    return Period(
        low,
        top,
        cap,
        up,
        down,
        fixed,
        prices[t, OUTPUT],
        prices[t, UP_RESERVE],
        limits[t, FLOOR],
        prices[t, DOWN_RESERVE],
    )


@subroutine
def cost_runs(unit: Unit, tiers: Floats | None, scratch: Scratch, costs: Floats) -> None:
    """Fill costs[t, a]: the least cost of run a if t is its last period, for each a <= t + 1.

    Runs that began long enough ago have curves that differ only by a constant, so they share one shape.
    """
    periods, g = len(unit.limits), unit.group
    curves, oldest, sizes, level, offset = scratch
    fill(offset, 0, periods + 1, np.inf)
    moved, ending, shapes = curves[-1], curves[-2], 0
    for t in range(periods):
        fill(costs[t], 0, t + 2, np.inf)
        if unit.must_off[t]:
            shapes = 0
            continue
        for a in range(t + (t > 0), t + 2):
            if unit.opens[a]:
                oldest[shapes], sizes[shapes], level[shapes], offset[a] = a, 0, 0.0, 0.0
                curves[shapes, 0, 0] = 0.0
                shapes += 1
        oldest[shapes], kept, last = t + 2, 0, t == periods - 1
        min_up = 1 if last or unit.forced_off[t + 1] else unit.min_up
        for shape in range(shapes):
            a, after = oldest[shape], oldest[shape + 1]
            starts = a == t + 1
            if last or (unit.pauses[t + 2] and (a == 0 or t + 2 - a >= min_up)):
                now = period(unit, t, starts or t == 0, starts, not last)
                size, value, _ = advance(curves[shape], sizes[shape], level[shape], now, tiers, g, t, moved)
                size, value = charge(moved, size, value, now, unit.knots[t], unit.slopes[t], ending)
                if size != EMPTY:
                    value = lowest(ending, size, value)[0]
                    for run in range(a, min(after, max(1, t + 3 - min_up))):
                        costs[t, run] = value + offset[run]
            now = period(unit, t, starts or t == 0, starts, False)
            size, value, _ = advance(curves[shape], sizes[shape], level[shape], now, tiers, g, t, moved)
            size, value = charge(moved, size, value, now, unit.knots[t], unit.slopes[t], curves[kept])
            if size == EMPTY:
                fill(offset, a, after, np.inf)
            elif kept and size == sizes[kept - 1] and same_shape(curves[kept], curves[kept - 1], size):
                for run in range(a, after):
                    offset[run] += value - level[kept - 1]
            else:
                oldest[kept], sizes[kept], level[kept] = a, size, value
                kept += 1
        shapes = kept


@subroutine
def dispatch_run(
    unit: Unit, tiers: Floats | None, a: int, stop: int, scratch: Scratch, schedule: Floats
) -> None:
    """Write run a, which is off from period `stop`, into schedule[period, variable].

    Without tiers, one best earlier output serves every output. With them, it is traced again.
    """
    first, periods, g = max(a - 1, 0), len(unit.limits), unit.group
    curves, sizes, moved = scratch.curves, scratch.sizes, scratch.curves[-1]
    curves[0, 0, 0], sizes[0], value, k = 0.0, 0, 0.0, 0
    for t in range(first, stop):
        now = period(unit, t, t == first, t == a - 1, t == stop - 1 and stop < periods)
        size, value, best = advance(curves[k], sizes[k], value, now, tiers, g, t, moved)
        if tiers is not None:
            k += 1
        sizes[k], value = charge(moved, size, value, now, unit.knots[t], unit.slopes[t], curves[k])
        if t > first:
            schedule[t - 1, OUTPUT] = best
    schedule[stop - 1, OUTPUT] = lowest(curves[k], sizes[k], value)[1]
    for t in range(stop - 1, first - 1, -1):
        now = period(unit, t, t == first, t == a - 1, t == stop - 1 and stop < periods)
        output, earlier = schedule[t, OUTPUT], 0.0
        if t > first:
            earlier = schedule[t - 1, OUTPUT]
            if tiers is not None:
                earlier = trace(curves[t - first], sizes[t - first], 0.0, now, tiers[g, t], output, moved)[2]
            earlier = schedule[t - 1, OUTPUT] = min(max(earlier, output - now.up), output + now.down)
        schedule[t, ON], schedule[t, UP_RESERVE] = 1.0, max(0.0, min(now.cap, earlier + now.up) - output)
        schedule[t, DOWN_RESERVE], schedule[t, STARTS] = (
            max(0.0, output - max(now.floor, earlier - now.down)),
            t == a - 1,
        )
