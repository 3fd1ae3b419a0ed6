"""One unit's best schedule at given prices: a shortest path through alternating runs and pauses.

Run a and pause b are under way before the horizon if their number is 0, and otherwise begin in period
number - 1.
"""

from typing import NamedTuple

import numpy as np

from uccuts.components.thermal.program.run_costs import STOPS, Scratch, Unit, cost_runs, dispatch_run, fill
from uccuts.jit import inlined, kernel, subroutine
from uccuts.linear import Bools, Floats, Ints

# The columns of a unit's reduced costs: what its best schedule costs more if it must be so in that period.
IF_ON, IF_OFF, IF_START, IF_STOP = range(4)


class Units(NamedTuple):
    """A fleet, as arrays by group."""

    limits: Floats
    knots: Floats
    slopes: Floats
    opens: Bools  # [group, a]
    pauses: Bools  # [group, b]: whether pause b may be made
    must_off: Bools
    forced_off: Bools
    rests_until: Ints  # [group, b]: the first period in which pause b cannot go on
    min_up: Ints
    min_down: Ints
    start_cost: Floats
    restart_cost: Floats
    restart_reach: Ints


class Paths(NamedTuple):
    """Work space for one thread. Row 0 is for runs and row 1 for pauses. Number T + 1 is the end."""

    costs: Floats  # [last period, run]
    reach: Floats  # the least cost up to the beginning of a run or a pause
    came: Ints  # the pause or run before it on that path
    rest: Floats  # the least cost from there on

    @classmethod
    def of(cls, periods: int) -> "Paths":
        shape = 2, periods + 2
        return cls(
            np.empty((periods, periods + 1)), np.empty(shape), np.empty(shape, np.int64), np.empty(shape)
        )


@inlined
def pause_cost(units: Units, g: int, b: int, t: int) -> float:
    """Of ending pause b with a start in period t. To rest until the end of the horizon is free."""
    if t > units.rests_until[g, b]:
        return np.inf
    if t == units.start_cost.shape[1]:
        return 0.0
    off = t - b + 1
    if b > 0 and off < units.min_down[g]:
        return np.inf
    if b > 0 and off <= units.restart_reach[g, t]:
        return min(units.start_cost[g, t], units.restart_cost[g, off])
    return units.start_cost[g, t]


@subroutine
def forward(units: Units, g: int, prices: Floats, paths: Paths) -> float:
    """Fill `reach` and `came`. Returns the least cost of a whole schedule."""
    costs, reach, came, _ = paths
    periods = len(costs)
    for row in range(2):
        fill(reach[row], 0, periods + 2, np.inf)
    if units.opens[g, 0]:
        reach[0, 0] = 0.0
    if units.pauses[g, 0]:
        reach[1, 0] = 0.0
    if units.pauses[g, 1]:
        reach[1, 1], came[1, 1] = -prices[0, STOPS], -1
    for t in range(periods + 1):
        if t == periods or units.opens[g, t + 1]:
            for b in range(t + 1):
                cost = reach[1, b] + pause_cost(units, g, b, t)
                if cost < reach[0, t + 1]:
                    reach[0, t + 1], came[0, t + 1] = cost, b
        if t == periods or (t > 0 and units.pauses[g, t + 1]):
            stop = -prices[t, STOPS] if t < periods else 0.0
            for a in range(t + 1):
                cost = reach[0, a] + costs[t - 1, a] + stop
                if cost < reach[1, t + 1]:
                    reach[1, t + 1], came[1, t + 1] = cost, a
    return min(reach[0, -1], reach[1, -1])


@subroutine
def backward(units: Units, g: int, prices: Floats, paths: Paths, reduced_costs: Floats) -> None:
    """Fill reduced_costs[period] with the least cost of a schedule that is on, off, starts or stops there."""
    costs, reach, _, rest = paths
    periods = len(costs)
    for row in range(2):
        fill(rest[row], 0, periods + 1, np.inf)
        rest[row, -1] = 0.0
    for t in range(periods):
        fill(reduced_costs[t], 0, 4, np.inf)
    for number in range(periods, -1, -1):
        first = max(number - 1, 0)
        for t in range(periods - 1, first - 1, -1):
            stop = -prices[t + 1, STOPS] if t < periods - 1 else 0.0
            if units.opens[g, number]:
                rest[0, number] = min(rest[0, number], costs[t, number] + stop + rest[1, t + 2])
            if units.pauses[g, number]:
                rest[1, number] = min(rest[1, number], pause_cost(units, g, number, t + 1) + rest[0, t + 2])
            reduced_costs[t, IF_ON] = min(reduced_costs[t, IF_ON], reach[0, number] + rest[0, number])
            reduced_costs[t, IF_OFF] = min(reduced_costs[t, IF_OFF], reach[1, number] + rest[1, number])
        if number > 0:
            reduced_costs[first, IF_START] = reach[0, number] + rest[0, number]
            reduced_costs[first, IF_STOP] = reach[1, number] + rest[1, number]


@kernel
def solve(
    units: Units,
    groups: Ints,
    prices: Floats,
    tiers: Floats | None,
    out: tuple[Floats, Floats, Floats],
    scratch: Scratch,
    paths: Paths,
) -> None:
    """For these groups, write one unit's least cost, its schedule and, if asked, its reduced costs.

    The prices of starts and stops are net of their costs, but for a start's category.
    """
    best, schedules, reduced_costs = out
    for g in groups:
        unit = Unit(
            units.limits[g],
            prices[g],
            units.knots[g],
            units.slopes[g],
            units.opens[g],
            units.pauses[g],
            units.must_off[g],
            units.forced_off[g],
            units.min_up[g],
            g,
        )
        cost_runs(unit, tiers, scratch, paths.costs)
        best[g] = forward(units, g, unit.prices, paths)
        if len(reduced_costs):
            backward(units, g, unit.prices, paths, reduced_costs[g])
        resting, number = int(paths.reach[1, -1] < paths.reach[0, -1]), prices.shape[1] + 1
        while number > 0 and best[g] < np.inf:
            earlier = paths.came[resting, number]
            if resting and earlier >= 0:
                dispatch_run(unit, tiers, earlier, number - 1, scratch, schedules[g])
            resting, number = 1 - resting, earlier
