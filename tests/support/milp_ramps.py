"""The ramps of one unit in the plain MILP, for each pair of states and each rule set."""

import itertools
import math

from tests.support.milp_unit import at_most_if, available, capacity, first_limit, forced_off
from tests.support.oracle_units import at


def add_ramps(lp, instance, own):
    for t, before, now in itertools.product(own.times, (0, 1), (0, 1)):
        tripped = before and forced_off(own.unit, t)
        if t - 1 in own.output and not tripped:
            if before == now:
                states = {own.on[t - 1]: before, own.on[t]: now}
            else:  # a change of mode has its transition's ramp instead
                states = {(own.start_from_off if now else own.stop_to_off)[t]: 1}
            for terms, limit in _rows(instance.rules, own, t, before, now):
                at_most_if(lp, states, terms, limit)


def widened(ramp_down, unit, t):
    """The most that the output may fall into this period, where the unit's `available` may ask for more."""
    if forced_off(unit, t):
        return math.inf
    if available(unit, t) >= at(unit.max_output, t):
        return ramp_down
    if t > 0:
        earlier = capacity(unit, t - 1)
    else:
        earlier = at(unit.max_output, 0) if unit.initial_output is None else unit.initial_output
    return max(ramp_down, earlier - available(unit, t))


def _rows(rules, own, t, before, now):
    """The terms and the upper limit of each row that holds if the unit is in these two states."""
    unit, julia = own.unit, rules == "unitcommitment.jl"
    up = first_limit(t, unit.ramp_up, unit.ramp)
    down = widened(first_limit(t, unit.ramp_down, unit.ramp), unit, t)
    start = first_limit(t, unit.startup_ramp)
    stop = first_limit(t, unit.shutdown_ramp, unit.startup_ramp)
    output, earlier = own.output[t], own.output[t - 1]
    most_taken_first, most_taken_last = start, stop
    if rules == "pypsa":
        most_taken_first = down - stop if down + stop < math.inf else math.inf
        most_taken_last = up - start if up + start < math.inf else math.inf
    if now and not before:
        yield {output: 1} | own.upward[t], start
        yield {output: -1}, most_taken_first
    if before and not now:
        yield {earlier: 1} | ({} if julia else own.upward[t - 1]), stop
        yield {earlier: -1}, most_taken_last
    least, least_before = at(unit.min_output, t), at(unit.min_output, max(t - 1, 0))
    if rules in ("uccuts", "pypsa"):
        most_rise, most_fall = (up, down) if now and before else (math.inf, math.inf)
    elif julia and t == 0 and not before:
        most_rise = most_fall = math.inf
    elif julia and least != least_before:
        most_rise = up if before else start if now else 0
        most_fall = down if now else stop if before else 0
    else:
        shift = least * now - least_before * before
        most_rise, most_fall = up + shift, down - shift
    yield {output: 1, earlier: -1} | own.upward[t], most_rise
    held = (own.upward[t - 1] if julia else {}) | (own.downward[t] if before else {})
    yield {earlier: 1, output: -1} | held, most_fall
