"""A result's decisions as arrays, checked against the names and periods of an instance."""

import dataclasses
from dataclasses import replace
from typing import Any

import numpy as np

from uccuts.components.registry import KINDS, components
from uccuts.components.schedule import Schedule
from uccuts.components.series import table
from uccuts.components.thermal import ThermalUnits
from uccuts.problem.alignment import offset
from uccuts.problem.instance import Instance
from uccuts.problem.result import Result
from uccuts.records.fields import Bools


def matching_commitment(result: Result, instance: Instance) -> Bools:
    """[unit, period]. Where their labels overlap, it is from the periods that match, or else the nearest."""
    labelled = instance.period_labels or (result.instance and result.instance.period_labels)
    if not (labelled and result.units) or (shift := offset(instance, result)) is None:
        return ThermalUnits(instance).commitment(result)
    units: dict[str, Any] = {}
    for name, unit in result.units.items():
        states: Any = unit.get("on") or [None]
        units[name] = {
            "on": [states[t] for t in np.clip(np.arange(instance.periods) + shift, 0, len(states) - 1)]
        }
    return ThermalUnits(instance).commitment(replace(result, units=units))


def schedule_of(result: Result, instance: Instance) -> Schedule:
    """The decisions as arrays. Raises InputError unless they fit the instance's names and periods."""
    arrays: dict[str, Any] = {}
    for kind in KINDS:
        arrays |= kind(instance).from_result(result)
    return Schedule(
        **arrays, shed=table("shed", result.shed, instance.buses or ["system"], instance.periods, True)
    )


def result_fields(instance: Instance, schedule: Schedule) -> dict[str, Any]:
    """The arguments of a Result that hold each part's decisions."""
    declared, fields = {field.name for field in dataclasses.fields(Result)}, {}
    for component in components(instance):
        fields[component.result_field] = component.to_result(schedule)
    further = {name: fields.pop(name) for name in fields.keys() - declared}
    return fields | {"_further": further}
