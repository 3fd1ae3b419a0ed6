"""Several UnitCommitment.jl files as one two-stage instance, each file a scenario.

That package takes the commitment's rules, the start-up costs and the cost at minimum output from the first
file. We take those costs from it too, with a warning where they differ, and refuse rules that differ.
"""

import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from uccuts.components.thermal.record import CostPoint, Unit
from uccuts.errors import InputError, located
from uccuts.formats.notes import Notes
from uccuts.formats.ucjl.system import read_scenario
from uccuts.problem import Instance
from uccuts.problem.scenario import changeable
from uccuts.records.record import Record

_SECTIONS = {
    "units": "Generators",
    "renewables": "Generators",
    "storage": "Storage units",
    "price_sensitive_loads": "Price-sensitive loads",
    "reserves": "Reserves",
    "lines": "Transmission lines",
}
# The file's own words for each field that no scenario can change.
_KEYS = {
    "bus": "Bus",
    "min_up": "Minimum uptime (h)",
    "min_down": "Minimum downtime (h)",
    "must_run": "Must run?",
    "commitment": "Commitment status",
    "initial_status": "Initial status (h)",
    "initial_output": "Initial power (MW)",
    "reserves": "Reserve eligibility",
    "initial_level": "Initial level (MWh)",
    "min_final_level": "Last period minimum level (MWh)",
    "max_final_level": "Last period maximum level (MWh)",
    "shortfall_penalty": "Shortfall penalty ($/MW)",
    "from_bus": "Source bus",
    "to_bus": "Target bus",
    "reactance": "Susceptance (S)",
    "contingency": "Contingencies",
}
_AS_THERE = "differs between the files, so the first file's holds in all, as in UnitCommitment.jl"


class File(NamedTuple):
    path: str
    instance: Instance
    name: str
    weight: float

    @classmethod
    def of(cls, path: str, document: dict[str, Any], notes: Notes) -> "File":
        instance, name, weight = read_scenario(document, notes)
        return cls(path, instance, name or os.path.basename(path).split(".")[0] or "s", weight)


def join(files: Sequence[File], notes: Notes) -> Instance:
    """The first file, with a scenario for what each file changes in it."""
    first, total = files[0], sum(file.weight for file in files)
    if not total:
        raise InputError(f"{first.path}: 'Scenario weight' is 0 in every file")
    scenarios: list[dict[str, Any]] = []
    for file, name in zip(files, _names(files, notes), strict=True):
        with located(file.path):
            _check_same_system(first, file.instance)
        scenarios.append({"name": name, "probability": file.weight / total})
        for field in ("demand", "shed_penalty"):
            if getattr(file.instance, field) != getattr(first.instance, field):
                scenarios[-1][field] = getattr(file.instance, field)
    groups: dict[str, list[Record]] = {}
    for group, section in _SECTIONS.items():
        by_name = [{part.name: part for part in getattr(file.instance, group)} for file in files]
        for name, part in by_name[0].items():
            versions = [parts[name] for parts in by_name]
            if isinstance(part, Unit):
                versions = [_with_commitment_costs_of(part, unit, notes) for unit in versions]
            groups.setdefault(group, []).append(common := _common(versions))
            for file, version, scenario in zip(files, versions, scenarios, strict=True):
                with located(f"{file.path}: {section}: {name!r}"):
                    if changes := _changes(common, version, first.path):
                        scenario.setdefault(group, {})[name] = changes
    sources = dict.fromkeys(filter(None, (file.instance.description for file in files)))
    return first.instance.replace(description="\n".join(sources) or None, scenarios=scenarios, **groups)


def _names(files: Sequence[File], notes: Notes) -> list[str]:
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for file in files:
        name = file.name
        while name in names:
            repeats[file.name] = repeats.get(file.name, 0) + 1
            name = f"{file.name}_{repeats[file.name]}"
        if name != file.name:
            notes.add("a scenario's name is repeated, so it gets a number", f"{file.path} is {name!r}")
        names[name] = None
    return list(names)


def _check_same_system(first: File, other: Instance) -> None:
    own = first.instance
    if (other.periods, other.step_minutes) != (own.periods, own.step_minutes):
        raise InputError(
            f"it has {other.periods} steps of {other.step_minutes:g} minutes, "
            f"but {first.path} has {own.periods} of {own.step_minutes:g}"
        )
    _check_same_names("Buses", own.buses, other.buses, first.path)
    for group, section in _SECTIONS.items():
        names = ([part.name for part in getattr(instance, group)] for instance in (own, other))
        kind = {"units": " (thermal)", "renewables": " (profiled)"}.get(group, "")
        _check_same_names(section + kind, next(names), next(names), first.path)


def _check_same_names(section: str, own: Iterable[str], other: Iterable[str], first: str) -> None:
    for name in sorted(set(own) ^ set(other))[:1]:
        cause = f"is missing, but {first} has it" if name in own else f"is not in {first}"
        raise InputError(f"{section}: {name!r} {cause}: every scenario must have the same parts")


def _with_commitment_costs_of(first: Unit, unit: Unit, notes: Notes) -> Unit:
    changes: dict[str, Any] = {}
    if (unit.startup_cost, unit.startup_costs) != (first.startup_cost, first.startup_costs):
        notes.add(f"the cost of a start {_AS_THERE}", repr(unit.name))
        changes = {"startup_cost": first.startup_cost, "startup_costs": first.startup_costs}
    least, own = first.cost_curve[0].cost, unit.cost_curve[0].cost
    if least != own and np.any(shift := np.subtract(least, own)):
        notes.add(f"the cost at minimum power {_AS_THERE}", repr(unit.name))
        changes["cost_curve"] = [
            CostPoint(mw=point.mw, cost=np.add(point.cost, shift).tolist()) for point in unit.cost_curve
        ]
    return unit.replace(**changes) if changes else unit


def _common(versions: Sequence[Record]) -> Record:
    """The first, without the limits that any other lacks, as a scenario cannot lift a limit."""
    first = versions[0]
    lifted = {
        field: None
        for field in changeable(type(first))
        if getattr(first, field) is not None and any(getattr(each, field) is None for each in versions)
    }
    return first.replace(**lifted) if lifted else first


def _changes(common: Record, part: Record, first: str) -> dict[str, Any]:
    changes = {}
    for field in type(part).model_fields:
        value, usual = getattr(part, field), getattr(common, field)
        if value == usual or (field == "reserves" and set(value) == set(usual)):
            continue
        if field not in changeable(type(part)):
            raise InputError(
                f"{_KEYS.get(field, field)!r} differs from {first}, but must be the same in every scenario"
            )
        changes[field] = value
    return changes
