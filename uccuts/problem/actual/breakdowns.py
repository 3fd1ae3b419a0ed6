"""Breakdowns drawn from a two-state Markov chain, one step for each period.

With q the unit's forced_outage_rate and n its repair_hours in periods, a broken unit is repaired with
probability r = 1 / n, and a sound one fails with probability r q / (1 - q). So it is broken a share q of the
time, for n periods on average. The first period is broken with probability q, like any other.
"""

import math
import random

import numpy as np

from uccuts.components.thermal.availability import never_binding
from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError, warn
from uccuts.problem.history import split
from uccuts.problem.instance import Instance
from uccuts.records.fields import Bools, per_period


def with_breakdowns(instance: Instance, seed: int) -> Instance:
    """With an entry for each copy that can break down, whose `available` is 0 while it is broken."""
    instance = split(instance, {unit.name for unit in instance.units if unit.forced_outage_rate})
    units, coarse = {unit.name: unit for unit in instance.units}, []
    if not any(unit.forced_outage_rate for unit in instance.units):
        warn("no unit has a forced_outage_rate, so none breaks down")
    for name, modes in machines(instance):
        worst = max(modes, key=lambda mode: mode.forced_outage_rate)
        if not worst.forced_outage_rate:
            continue
        failure, repair, is_exact = _chances(worst, instance.step_minutes)
        if not is_exact:
            coarse.append(worst.name)
        broken = _drawn(random.Random(f"{seed} {name}"), failure, repair, instance.periods)
        if broken.any():
            units |= {mode.name: mode for mode in broken_down(modes, broken)}
    if coarse:
        others = f" and {len(coarse) - 1:,} more" if len(coarse) > 1 else ""
        warn(
            f"unit {coarse[0]!r}{others}: a period is too long for its repair_hours, "
            "so its breakdowns are longer and fewer, with the same forced_outage_rate"
        )
    return instance.replace(units=list(units.values()))


def machines(instance: Instance) -> list[tuple[str, list[Unit]]]:
    """What breaks down as one, with a name for it: each plant with its modes, and each other entry."""
    units = {unit.name: unit for unit in instance.units}
    plants = [(f"plant {plant.name}", [units.pop(mode) for mode in plant.modes]) for plant in instance.plants]
    return plants + [(f"unit {name}", [unit]) for name, unit in units.items()]


def broken_down(modes: list[Unit], broken: Bools) -> list[Unit]:
    """The modes of one machine with nothing available in these periods."""
    released, units = _released(modes, broken), []
    for mode in modes:
        unit = mode.replace(
            available=np.where(broken, 0, per_period(mode.available, len(broken), never_binding(mode)))
        )
        if mode.commitment:
            states = zip(mode.commitment, released, strict=True)
            unit = unit.replace(
                commitment=[None if state and is_free else state for state, is_free in states]
            )
        units.append(unit)
    return units


def _released(modes: list[Unit], broken: Bools) -> Bools:
    """The rest of each run that `commitment` fixes, if a breakdown or its min_down cuts into that."""
    fixed = [mode.commitment for mode in modes if mode.commitment]
    released = broken.copy()
    if not fixed:
        return released
    wait = max(mode.min_down for mode in modes)
    for onset in np.flatnonzero(broken & ~np.append(False, broken[:-1])):
        released[onset : onset + wait] = True
    is_on = [any(states) for states in zip(*fixed, strict=True)]
    for t in range(1, len(broken)):
        released[t] |= released[t - 1] and is_on[t - 1] and is_on[t]
    return released


def _chances(unit: Unit, step_minutes: float) -> tuple[float, float, bool]:
    """Of a failure and of a repair in one period, and whether those give the mean length too."""
    if unit.repair_hours is None:
        raise InputError(f"unit {unit.name!r}: forced_outage_rate needs repair_hours, to draw breakdowns")
    odds = unit.forced_outage_rate / (1 - unit.forced_outage_rate)
    exact = step_minutes / (60 * unit.repair_hours)
    repair = min(exact, 1.0, 1 / odds)
    return repair * odds, repair, repair == exact


def _drawn(dice: random.Random, failure: float, repair: float, periods: int) -> Bools:
    """One spell after another, so a longer horizon begins as a shorter one does."""
    broken, t = np.zeros(periods, bool), 0
    is_broken = dice.random() * (failure + repair) < failure
    while t < periods:
        length = _spell(dice.random(), repair if is_broken else failure, periods)
        broken[t : t + length] = is_broken
        t += length
        is_broken = not is_broken
    return broken


def _spell(uniform: float, ending: float, longest: int) -> int:
    """A geometric length, if each period is the last with probability `ending`."""
    if not 0 < ending < 1:
        return 1 if ending else longest
    return 1 + int(min(math.log1p(-uniform) / math.log1p(-ending), longest))
