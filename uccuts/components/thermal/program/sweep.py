"""One unit's least cost at given prices, without its schedule, in time and memory linear in the periods.

It is the shortest path of `paths`, over the curves of `run_costs`, but keeps only what the future can tell
apart: of the runs that may stop, the best of each shape, and of the long pauses, the best.
"""

import numpy as np

from uccuts.components.thermal.program.curves import EMPTY, charge, lowest, same_shape
from uccuts.components.thermal.program.paths import Units, pause_cost
from uccuts.components.thermal.program.run_costs import STOPS, Unit, period
from uccuts.components.thermal.program.tiers import advance
from uccuts.jit import kernel, subroutine
from uccuts.linear import Floats


@kernel
def least_costs(units: Units, prices: Floats, tiers: Floats | None, bends: int, best: Floats) -> None:
    """A step adds at most so many `bends` to a curve."""
    for g in range(len(best)):
        best[g] = _least_cost(units, g, prices[g], tiers, bends)


@subroutine
def _memory(units: Units, g: int) -> int:
    """The length beyond which all pauses cost the same to end."""
    periods, length = units.start_cost.shape[1], units.min_down[g]
    for t in range(periods):
        if units.restart_cost[g, t] != units.restart_cost[g, -1]:
            length = max(length, t + 1)
        if units.restart_reach[g, t] < periods:
            length = max(length, units.restart_reach[g, t])
    return length


@kernel
def _with_room(curves: Floats, shapes: int, bends: int) -> Floats:
    if shapes <= len(curves) and bends <= curves.shape[2]:
        return curves
    larger = np.empty((max(len(curves), 2 * shapes), 2, max(curves.shape[2], 2 * bends)))
    for k in range(len(curves)):
        for i in range(curves.shape[2]):
            larger[k, 0, i], larger[k, 1, i] = curves[k, 0, i], curves[k, 1, i]
    return larger


@kernel
def _least_cost(units: Units, g: int, prices: Floats, tiers: Floats | None, bends: int) -> float:
    unit = Unit(
        units.limits[g],
        prices,
        units.knots[g],
        units.slopes[g],
        units.opens[g],
        units.pauses[g],
        units.must_off[g],
        units.forced_off[g],
        units.min_up[g],
        g,
    )
    periods, memory = len(prices), _memory(units, g)
    rest, offset = np.full(periods + 2, np.inf), np.full(periods + 2, np.inf)  # up to a pause, and a run
    oldest, sizes = np.empty(periods + 2, np.int64), np.empty(periods + 1, np.int64)
    level, ripe = np.empty(periods + 1), np.empty(periods + 1)  # the latter: a shape's best offset to stop
    rest[0] = 0.0 if units.pauses[g, 0] else np.inf
    rest[1] = -prices[0, STOPS] if units.pauses[g, 1] else np.inf
    curves, shapes, longest, old = np.empty((0, 2, 0)), 0, 0, 0
    for t in range(periods + 1):
        if t > memory and (old == 0 or rest[t - memory] <= rest[old] or t > units.rests_until[g, old]):
            old = t - memory
        start = min(rest[0] + pause_cost(units, g, 0, t), rest[old] + pause_cost(units, g, old, t))
        for b in range(max(1, t - memory), t + 1):
            start = min(start, rest[b] + pause_cost(units, g, b, t))
        if t == periods:
            return min(start, rest[-1])
        if unit.must_off[t]:
            shapes = 0
            continue
        curves = _with_room(curves, shapes + 4, longest + bends + 3)
        for a in range(t + (t > 0), t + 2):
            if unit.opens[a]:
                oldest[shapes], sizes[shapes], level[shapes], offset[a] = a, 0, 0.0, start if a else 0.0
                curves[shapes, 0, 0], ripe[shapes] = 0.0, np.inf if a else 0.0
                shapes += 1
        oldest[shapes], kept, last, due = t + 2, 0, t == periods - 1, t + 2 - unit.min_up
        moved, ending, any_length = curves[-1], curves[-2], last or unit.forced_off[t + 1]
        for shape in range(shapes):
            a, after, best = oldest[shape], oldest[shape + 1], ripe[shape]
            for run in range(max(a, due), after if any_length else min(after, due + 1)):
                best = min(best, offset[run])
            if best < np.inf and (last or unit.pauses[t + 2]):
                now = period(unit, t, a == t + 1 or t == 0, a == t + 1, not last)
                size, value, _ = advance(curves[shape], sizes[shape], level[shape], now, tiers, g, t, moved)
                size, value = charge(moved, size, value, now, unit.knots[t], unit.slopes[t], ending)
                if size != EMPTY:
                    value = lowest(ending, size, value)[0] + best - (0.0 if last else prices[t + 1, STOPS])
                    rest[t + 2] = min(rest[t + 2], value)
            now = period(unit, t, a == t + 1 or t == 0, a == t + 1, False)
            size, value, _ = advance(curves[shape], sizes[shape], level[shape], now, tiers, g, t, moved)
            size, value = charge(moved, size, value, now, unit.knots[t], unit.slopes[t], curves[kept])
            shift, longest = np.inf, max(longest, size)
            if size != EMPTY:
                if kept and size == sizes[kept - 1] and same_shape(curves[kept], curves[kept - 1], size):
                    shift = value - level[kept - 1]
                    ripe[kept - 1] = min(ripe[kept - 1], best + shift)
                else:
                    oldest[kept], sizes[kept], level[kept], ripe[kept], shift = a, size, value, best, 0.0
                    kept += 1
            for run in range(max(a, due + 1), after):
                offset[run] += shift
        shapes = kept
    return np.inf
