"""What a scheduler reads from a result's schedule: the fuel that is burnt, and the mode of each plant."""

import numpy as np

from uccuts.components.thermal.record import Unit, real_names
from uccuts.problem import Result
from uccuts.records.fields import Bools, Floats


def modes(result: Result) -> dict[str, list[str]]:
    """For each plant and period: the mode that is on, or 'off'."""
    found = {}
    for plant in result.instance.plants if result.instance else ():
        if all(mode in result.units for mode in plant.modes):
            states = zip(*(result.units[mode]["on"] for mode in plant.modes), strict=True)
            found[plant.name] = [plant.modes[on.index(1)] if 1 in on else "off" for on in states]
    return found


def burnt(result: Result) -> dict[str, tuple[str, Floats]]:
    """For each real unit that has a fuel: its name, and how much of it is burnt in each period."""
    if not result.instance:
        return {}
    units = {unit.name: unit for unit in result.instance.units}
    siblings = {mode: plant.modes for plant in result.instance.plants for mode in plant.modes}
    found = {}
    for unit in units.values():
        for name in real_names(unit):
            group = [(units[mode], mode) for mode in siblings.get(unit.name, ())] or [(unit, name)]
            if unit.fuel is None or any(member not in result.units for _, member in group):
                continue
            on, output = np.array(result.units[name]["on"], bool), np.array(result.units[name]["output"])
            # A change of mode is no start.
            was_on = np.any([_was_on(entry, result.units[member]["on"]) for entry, member in group], axis=0)
            found[name] = (
                unit.fuel,
                np.where(on, _running(unit, output), 0) + unit.startup_fuel * (on & ~was_on),
            )
    return found


def _was_on(unit: Unit, on: list[int]) -> Bools:
    """In the period before each. Without history, period 1 has no start."""
    first = on[0] if unit.initial_status is None else unit.initial_status > 0
    return np.array([first, *on[:-1]], bool)


def _running(unit: Unit, output: Floats) -> Floats:
    fuel = unit.fixed_fuel + unit.heat_rate * output
    if unit.fuel_curve:
        points = unit.fuel_curve
        fuel += np.interp(output, [point.mw for point in points], [point.fuel for point in points])
    return fuel
