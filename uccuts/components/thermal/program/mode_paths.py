"""A plant's best schedule at given prices: a shortest path through its stays in each state.

A node is (state before, state, number). The stay is under way before the horizon if its number is 0, and
otherwise begins in period number - 1. Number T + 1 is the end. In those two cases both states are the same.
A mode's stay is a run of `run_costs`, whose ends are limited as for a change from or to off, or as for the
loosest change of mode.

A change's ramp only caps the outputs beside it. The nodes keep a mode's min_down over one stay in another
state. Where the shortest path breaks it over several, branching finds the shortest that does not.
"""

from typing import NamedTuple

import numpy as np

from uccuts.components.thermal.plant.modes import IDLE
from uccuts.components.thermal.program.run_costs import Scratch, Unit, cost_runs, dispatch_run
from uccuts.jit import inlined, kernel, subroutine
from uccuts.linear import Bools, Floats, Ints

DEEPEST = 24  # of the branching for min_down
MOST_EDGES = 3e7  # that it may look at for one plant, before the path that breaks the rule is let stand


class Plants(NamedTuple):
    """A mode's row in the arrays by mode is plant × modes + state - 1."""

    size: Ints  # [plant]: how many modes it has
    begins: Bools  # [plant, state]: whether it may be under way
    rests_until: Ints  # [plant, period]: the first period from there on in which a mode must be on
    limits: Floats  # [mode, after another mode, before another mode, period, LOW...]
    knots: Floats
    opens: Bools
    pauses: Bools
    must_off: Bools
    forced_off: Bools
    min_up: Ints
    min_down: Ints
    first_start_cost: Floats  # of a start that ends the pause under way
    start_cost: Floats
    restart_cost: Floats
    restart_reach: Ints


class Pay(NamedTuple):
    prices: Floats  # by mode
    slopes: Floats  # by mode
    changes: Floats  # [plant, state, next state, period]: the net cost, beside the runs and the category


class ModePaths(NamedTuple):
    """Work space for one thread."""

    costs: Floats  # [state - 1, after another mode, before another mode, last period, run]
    reach: Floats  # [node]: the least cost up to it
    came: Ints  # [node, (state before, number)]: the node before it on that path
    rest: Floats  # [node]: the least cost from there on
    branches: Floats  # [DEEPEST + 1]: a stack of one plant's `Pay.changes`, with some barred, and the best
    entered: Ints  # [state]

    @classmethod
    def of(cls, states: int, periods: int) -> "ModePaths":
        nodes, costs = (states, states, periods + 2), np.empty((states - 1, 2, 2, periods, periods + 1))
        came, branches = np.empty((*nodes, 2), np.int64), np.empty((DEEPEST + 1, states, states, periods))
        return cls(costs, np.empty(nodes), came, np.empty(nodes), branches, np.empty(states, np.int64))


@inlined
def _edge(
    plants: Plants,
    changes: Floats,
    costs: Floats,
    p: int,
    before: int,
    state: int,
    a: int,
    after: int,
    end: int,
) -> float:
    """The cost of stay a until period `end`, and of the change that follows it then."""
    periods, begin = changes.shape[2], max(a - 1, 0)
    if end == periods and after != state:
        return np.inf
    cost = 0.0 if end == periods else changes[state, after, end]
    if cost == np.inf:
        return cost
    row = p * len(costs) + after - 1
    if a > 0 and after == before and after != IDLE and end - begin < plants.min_down[row]:
        return np.inf
    if state != IDLE:
        if end == 0:
            return cost
        return cost + costs[state - 1, int(before != IDLE), int(after != IDLE), end - 1, a]
    if end > plants.rests_until[p, begin]:
        return np.inf
    if end == periods:
        return cost
    if a == 0:
        return cost + plants.first_start_cost[row, end]
    if end - begin <= plants.restart_reach[row, end]:
        return cost + min(plants.start_cost[row, end], plants.restart_cost[row, end - begin])
    return cost + plants.start_cost[row, end]


@subroutine
def _forward(plants: Plants, changes: Floats, p: int, paths: ModePaths) -> None:
    costs, reach, came = paths.costs, paths.reach, paths.came
    states, periods = plants.size[p] + 1, changes.shape[2]
    for before in range(len(reach)):
        for state in range(len(reach)):
            for a in range(periods + 2):
                reach[before, state, a] = np.inf
        if plants.begins[p, before]:
            reach[before, before, 0] = 0.0
    for a in range(periods + 1):
        for before in range(states):
            for state in range(states):
                so_far = reach[before, state, a]
                for after in range(states if so_far < np.inf else 0):
                    for end in range(periods if after == state else a, periods + 1):
                        cost = so_far + _edge(plants, changes, costs, p, before, state, a, after, end)
                        if cost < reach[state, after, end + 1]:
                            reach[state, after, end + 1] = cost
                            came[state, after, end + 1, 0], came[state, after, end + 1, 1] = before, a


@subroutine
def _backward(
    plants: Plants, changes: Floats, p: int, paths: ModePaths, staying: Floats, changing: Floats
) -> None:
    """Lower staying[state, period] and changing[state, next, period] to the least cost of such a schedule."""
    costs, reach, rest = paths.costs, paths.reach, paths.rest
    states, periods = plants.size[p] + 1, changes.shape[2]
    for a in range(periods + 1, -1, -1):
        for before in range(states):
            for state in range(states):
                so_far, onward = reach[before, state, a], 0.0 if a > periods else np.inf
                for end in range(periods if so_far < np.inf else -1, a - 1, -1):
                    for after in range(states):
                        edge = _edge(plants, changes, costs, p, before, state, a, after, end)
                        if edge < np.inf:
                            onward = min(onward, edge + rest[state, after, end + 1])
                    if end > 0:
                        staying[state, end - 1] = min(staying[state, end - 1], so_far + onward)
                rest[before, state, a] = onward
                if 0 < a <= periods:
                    changing[before, state, a - 1] = so_far + onward


@inlined
def _last_state(paths: ModePaths) -> int:
    """Of the shortest path that `_forward` found."""
    state = 0
    for other in range(len(paths.reach)):
        if paths.reach[other, other, -1] < paths.reach[state, state, -1]:
            state = other
    return state


@subroutine
def _left_too_briefly(plants: Plants, p: int, paths: ModePaths) -> tuple[int, int]:
    """A mode that the shortest path enters again within its min_down, and when it left. Or else IDLE."""
    state = after = _last_state(paths)
    number = paths.reach.shape[2] - 1 if paths.reach[state, state, -1] < np.inf else 0
    for other in range(len(paths.entered)):
        paths.entered[other] = -1
    while number > 0:
        before, a = paths.came[state, after, number, 0], paths.came[state, after, number, 1]
        away = paths.entered[state] - (number - 1)
        if state != IDLE and 0 <= away < plants.min_down[p * len(paths.costs) + state - 1]:
            return state, number - 1
        paths.entered[state] = a - 1
        state, after, number = before, state, a
    return IDLE, 0


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for state in range(len(source)):
        for after in range(len(source)):
            for t in range(source.shape[2]):
                target[state, after, t] = source[state, after, t]


@subroutine
def _keep_min_down(plants: Plants, changes: Floats, p: int, paths: ModePaths) -> None:
    """Leave in `paths` the shortest path that keeps min_down, if depth-first branching finds it in time.

    Either the mode is not left in that period, or it is not entered during the min_down from there.
    """
    branches, states, periods = paths.branches, len(changes), changes.shape[2]
    top, least, edges = 0, np.inf, 0.0
    _copy(changes, branches[0])
    _copy(changes, branches[DEEPEST])
    while 0 <= top < DEEPEST - 1 and edges < MOST_EDGES:
        _forward(plants, branches[top], p, paths)
        edges += states**3 * periods**2 / 2
        last = _last_state(paths)
        mode, left = _left_too_briefly(plants, p, paths)
        if paths.reach[last, last, -1] >= least:
            top -= 1
        elif mode == IDLE:
            least = paths.reach[last, last, -1]
            _copy(branches[top], branches[DEEPEST])
            top -= 1
        else:
            _copy(branches[top], branches[top + 1])
            for other in range(states):
                branches[top, mode, other, left] = np.inf
                for t in range(left, min(periods, left + plants.min_down[p * (states - 1) + mode - 1])):
                    branches[top + 1, other, mode, t] = np.inf
            top += 1
    _forward(plants, branches[DEEPEST] if top < 0 else changes, p, paths)


@kernel
def solve(
    plants: Plants,
    chosen: Ints,
    pay: Pay,
    tiers: Floats | None,
    out: tuple[Floats, Floats, Floats, Floats],
    scratch: Scratch,
    paths: ModePaths,
) -> None:
    """For these plants, write the least cost, each mode's schedule and, if asked, what `_backward` finds."""
    best, schedules, staying, changing = out
    modes, periods = len(paths.costs), pay.changes.shape[3]

    def unit(row: int, after_mode: int, before_mode: int) -> Unit:
        return Unit(
            plants.limits[row, after_mode, before_mode],
            pay.prices[row],
            plants.knots[row],
            pay.slopes[row],
            plants.opens[row],
            plants.pauses[row],
            plants.must_off[row],
            plants.forced_off[row],
            plants.min_up[row],
            row,
        )

    for p in chosen:
        for mode in range(plants.size[p]):
            for ends in range(4):
                first, last = ends // 2, ends % 2
                if _is_used(plants, pay.changes, p, mode + 1, first, last):
                    cost_runs(
                        unit(p * modes + mode, first, last), tiers, scratch, paths.costs[mode, first, last]
                    )
        _forward(plants, pay.changes[p], p, paths)
        if len(staying):
            _backward(plants, pay.changes[p], p, paths, staying[p], changing[p])
        if _left_too_briefly(plants, p, paths)[0] != IDLE:
            _keep_min_down(plants, pay.changes[p], p, paths)
        state = _last_state(paths)
        best[p], after, number = paths.reach[state, state, -1], state, periods + 1
        while number > 0 and best[p] < np.inf:
            before, a = paths.came[state, after, number, 0], paths.came[state, after, number, 1]
            if state != IDLE and number > 1:
                row = p * modes + state - 1
                run = unit(row, int(before != IDLE), int(after != IDLE))
                dispatch_run(run, tiers, a, number - 1, scratch, schedules[row])
            state, after, number = before, state, a


@subroutine
def _is_used(plants: Plants, changes: Floats, p: int, state: int, after_mode: int, before_mode: int) -> bool:
    """Whether any stay could have these ends. One that is under way, or lasts, counts as beside a mode."""
    entered, left = after_mode == 1, before_mode == 1
    for t in range(changes.shape[3]):
        entered |= changes[p, IDLE, state, t] < np.inf
        left |= changes[p, state, IDLE, t] < np.inf
    return entered and left
