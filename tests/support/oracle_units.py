"""The oracle's thermal unit: its on/off patterns, and the rows and costs of one pattern."""

import itertools
import math

import numpy as np

from uccuts.components.thermal.record import ramps_of


def at(series, t):
    return series[t] if isinstance(series, tuple) else series


def patterns(unit, periods):
    for on in itertools.product((0, 1), repeat=periods):
        fixed = zip(on, unit.commitment or [None] * periods, strict=True)
        if all(want in (None, state) for state, want in fixed) and min(on) >= unit.must_run:
            past = [int(unit.initial_status > 0)] * abs(unit.initial_status) if unit.initial_status else []
            runs = [(state, len(list(run))) for state, run in itertools.groupby([*past, *on])]
            finished = runs[0 if past else 1 : -1]
            if all(length >= (unit.min_up if state else unit.min_down) for state, length in finished):
                yield on


def add_unit(lp, instance, unit, on):
    """Returns the columns of output [period] and of reserve [product][period]."""
    times = range(len(on))
    output = [lp.column(at(unit.min_output, t) * on[t], math.inf, unit.linear_cost) for t in times]
    eligible = [unit.reserves is None or product.name in unit.reserves for product in instance.reserves]
    reserve = [[lp.column(0, math.inf if may else 0) for _ in times] for may in eligible]
    state, q = dict(enumerate(on)), {t: {output[t]: 1} for t in times}
    r, d = (
        {
            t: {held[t]: 1 for held, k in zip(reserve, instance.reserves, strict=True) if k.direction == way}
            for t in times
        }
        for way in ("up", "down")
    )
    if unit.initial_status:
        state[-1], q[-1], r[-1] = int(unit.initial_status > 0), {_initial_output(lp, unit): 1}, {}
    for t in times:
        lp.row(q[t] | r[t], high=at(unit.max_output, t) * on[t])
        lp.row(q[t] | dict.fromkeys(d[t], -1), low=at(unit.min_output, t) * on[t])
        if on[t]:
            _add_running_cost(lp, instance, unit, output[t], t)
        if t - 1 in state:
            _add_ramps(lp, instance.rules, unit, state, q, r, d, t)
            if state[t] > state[t - 1]:
                lp.offset += _startup_cost(instance.rules, unit, state, t)
            if state[t] < state[t - 1]:
                lp.offset += unit.shutdown_cost
    return output, reserve


def _initial_output(lp, unit):
    if unit.initial_status < 0:
        return lp.column(0, 0)
    if unit.initial_output is None:
        return lp.column(at(unit.min_output, 0), max(at(unit.min_output, 0), at(unit.max_output, 0)))
    return lp.column(unit.initial_output, unit.initial_output)


def _add_running_cost(lp, instance, unit, output, t):
    lp.offset += unit.fixed_cost
    if unit.quadratic_cost:
        cost = lp.column(-math.inf, math.inf, 1)
        for p in np.linspace(at(unit.min_output, t), at(unit.max_output, t), instance.tangents):
            lp.row({cost: 1, output: -2 * unit.quadratic_cost * p}, low=-unit.quadratic_cost * p * p)
    if unit.cost_curve:
        weights = {lp.column(0, 1, at(point.cost, t)): at(point.mw, t) for point in unit.cost_curve}
        lp.row(dict.fromkeys(weights, 1), 1, 1)
        lp.row(weights | {output: -1}, 0, 0)
        slopes = np.diff([at(p.cost, t) for p in unit.cost_curve]) / np.diff(
            [at(p.mw, t) for p in unit.cost_curve]
        ).clip(1e-9)
        if (np.diff(slopes) < -1e-5).any():  # only the two ends of one piece may carry weight
            chosen = [lp.column(0, 1, whole=True) for _ in slopes]
            lp.row(dict.fromkeys(chosen, 1), 1, 1)
            for k, weight in enumerate(weights):
                lp.row({weight: 1} | dict.fromkeys(chosen[max(0, k - 1) : k + 1], -1), high=0)


def _add_ramps(lp, rules, unit, state, q, r, d, t):
    up, down, start, stop = ramps_of(unit)
    now, before, julia = state[t], state[t - 1], rules == "unitcommitment.jl"
    least, least_before = at(unit.min_output, t), at(unit.min_output, max(t - 1, 0))
    if now and not before:
        lp.row(q[t] | r[t], high=start)
        lp.row(q[t], low=-start)
    if before and not now:
        lp.row(q[t - 1] | ({} if julia else r[t - 1]), high=stop)
        lp.row(q[t - 1], low=-stop)
    rise = q[t] | r[t] | dict.fromkeys(q[t - 1], -1)
    fall = q[t - 1] | (r[t - 1] if julia else {}) | dict.fromkeys(q[t], -1) | (d[t] if before else {})
    if rules == "uccuts":
        most_rise, most_fall = (up, down) if now and before else (math.inf, math.inf)
    elif julia and t == 0 and not before:
        most_rise = most_fall = math.inf
    elif julia and least != least_before:
        most_rise = up if before else start if now else 0
        most_fall = down if now else stop if before else 0
    else:
        shift = least * now - least_before * before
        most_rise, most_fall = up + shift, down - shift
    lp.row(rise, high=most_rise)
    lp.row(fall, high=most_fall)


def _startup_cost(rules, unit, state, t):
    if not unit.startup_costs:
        return unit.startup_cost
    off_before = max(0, -(unit.initial_status or 0))
    within = [t - k for k in range(t) if state.get(k - 1) and not state[k]]  # periods since each stop
    since = within + ([t + off_before] if off_before else [])
    costs = [unit.startup_costs[-1].cost]
    for hot, cold in itertools.pairwise(unit.startup_costs if since else ()):
        if rules == "uccuts":
            allowed = min(since) < cold.lag
        elif rules == "unitcommitment.jl":
            allowed = any(hot.lag <= periods < cold.lag for periods in since)
        elif t + 1 >= cold.lag or not unit.initial_status:
            allowed = any(hot.lag <= periods < cold.lag for periods in within)
        else:
            allowed = not cold.lag - off_before + 1 <= t + 1 <= cold.lag - 1
        if allowed:
            costs.append(hot.cost)
    return min(costs)
