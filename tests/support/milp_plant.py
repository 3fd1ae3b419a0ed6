"""A plant in the plain MILP: one binary for each period and each pair of states, with None for off."""

import itertools

from tests.support.milp_ramps import widened
from tests.support.milp_unit import at_most_if, forced_off


def add_plant(lp, instance, plant, modes):
    """`modes` maps names to MilpUnits, which learn here which of their starts and stops are the plant's."""
    times = range(instance.periods)
    states = {t: _states(lp, modes, t) for t in modes[plant.modes[0]].on}
    changes = {t: _changes(lp, states, t) for t in times}
    for t in times:
        for (before, now), change in changes[t].items():
            _add_change(lp, plant, modes, t, (before, now), change)

    plant_stop = {t: lp.column(0, 1) for t in times}
    for t in times:
        lp.row({changes[t][name, None]: 1 for name in modes} | {plant_stop[t]: -1}, 0, 0)
    statuses = [own.unit.initial_status for own in modes.values()]
    for name, own in modes.items():
        own.start_from_off = {t: changes[t][None, name] for t in times}
        own.stop_to_off = {t: changes[t][name, None] for t in times}
        own.plant_stop = plant_stop
        own.plant_status = None if None in statuses else max(statuses)


def _states(lp, modes, t):
    states = {name: own.on[t] for name, own in modes.items()} | {None: lp.column(0, 1)}
    lp.row(dict.fromkeys(states.values(), 1), 1, 1)
    return states


def _changes(lp, states, t):
    """Each is 1 just where the plant is in its two states. Without history, none leads into period 1."""
    changes = {}
    for before, now in itertools.permutations(states[t], 2):
        changes[before, now] = change = lp.column(0, int(t - 1 in states), whole=True)
        if t - 1 in states:
            lp.row({change: 1, states[t - 1][before]: -1}, high=0)
            lp.row({change: 1, states[t][now]: -1}, high=0)
            lp.row({change: 1, states[t - 1][before]: -1, states[t][now]: -1}, low=-1)
    return changes


def _add_change(lp, plant, modes, t, ends, change):
    before, now = ends
    tripped = now is None and forced_off(modes[before].unit, t)
    if plant.transitions is None or tripped:
        return
    listed = next((each for each in plant.transitions if (each.from_mode, each.to_mode) == ends), None)
    if listed is None:
        lp.row({change: 1}, high=0)
        return
    lp.pay({change: listed.cost})
    if listed.ramp is not None and t - 1 in modes[before].output:
        old, new = modes[before], modes[now]
        rise = {new.output[t]: 1, old.output[t - 1]: -1} | new.upward[t]
        fall = {old.output[t - 1]: 1, new.output[t]: -1} | new.downward[t]
        at_most_if(lp, {change: 1}, rise, listed.ramp)
        at_most_if(lp, {change: 1}, fall, widened(listed.ramp, old.unit, t))
