"""Check a result with scenarios: its shared commitment, and then one scenario at a time."""

from dataclasses import replace
from typing import Any

import numpy as np

from uccuts.components.series import table
from uccuts.components.thermal import ThermalUnits
from uccuts.errors import InputError, located, suggestion
from uccuts.problem import Instance, Result, Schedule
from uccuts.problem.decisions import schedule_of
from uccuts.problem.outcomes import scenario_result
from uccuts.problem.scenario import PROBABILITY_ROUNDING
from uccuts.problem.stages import Stages
from uccuts.records.fields import Bools, Floats
from uccuts.verify.findings import MOST_MESSAGES, SYSTEM_TOLERANCE, Findings, exceeds, labels
from uccuts.verify.operation import Timeline
from uccuts.verify.statements import check_stated, misstated_costs, misstated_levels
from uccuts.verify.unit_rules import check_states
from uccuts.verify.units import Units
from uccuts.verify.verifier import Verdict

_QUANTITIES = ("flows", "overflow", "shortfall", "levels", "excess")  # a Verdict's arrays


def check_commitment(stages: Stages, committed: Bools) -> list[str]:
    """The rules that a shared commitment [real unit, period] breaks. Fast starters' rows are not read.

    A plant's rules are left to each scenario's check, as its modes are on alike in all of them.
    """
    units, found = Units(stages.first_stage), Findings()
    on = np.asarray(committed, bool)
    found.add(units.places, on & units.forced_off, "is on, but every scenario forces it off")
    check_states(units, Timeline(on, units.status), found)
    return [f"the shared commitment: {message}" for message in found.listed()]


def check_scenarios(instance: Instance, result: Result) -> Verdict:
    """The verdict's costs and quantities are expected values."""
    _check_names(instance, result)
    stages, committed = Stages(instance), ThermalUnits(instance).commitment(result)
    result = replace(result, instance=None)  # what it records of the scenarios is not what is checked
    violations, unlisted = check_commitment(stages, committed), 0
    costs: dict[str, float] = {}
    quantities: dict[str, Any] = dict.fromkeys(_QUANTITIES, 0.0)
    output, runs = np.zeros(committed.shape), np.zeros(committed.shape, bool)
    for number, scenario in enumerate(instance.scenarios):
        place, probability = f"scenario {scenario.name!r}", float(stages.probabilities[number])
        with located(place):
            schedule, verdict = _check_scenario(stages, committed, result, number)
        if len(violations) < MOST_MESSAGES:
            violations += [f"{place}: {message}" for message in verdict.violations]
        elif not verdict.ok:
            unlisted += 1
        for part, cost in verdict.costs.items():
            costs[part] = costs.get(part, 0.0) + probability * cost
        for name in _QUANTITIES:
            quantities[name] += probability * getattr(verdict, name)
        output += probability * schedule.output
        runs |= schedule.on
    if unlisted:
        violations.append(f"and rules are broken in {unlisted:,} more of the scenarios")
    violations += _misstated_units(stages, result, committed, output, runs)
    violations += misstated_costs(result, sum(costs.values()), truth="the expected cost")
    violations += misstated_levels(instance, result, quantities["levels"])
    return Verdict(violations, costs, **quantities)


def _check_names(instance: Instance, result: Result) -> None:
    names = dict.fromkeys(scenario.name for scenario in instance.scenarios)
    if not names:
        raise InputError("the result has scenarios, but the instance has none")
    if not result.scenarios and (result.units or result.renewables):
        raise InputError("the instance has scenarios, but the result has none")
    if not result.scenarios:
        raise InputError(f"the result holds no schedule (its status is {result.status})")
    for name in (name for name in result.scenarios if name not in names):
        raise InputError(f"scenarios: the instance has no {name!r}{suggestion(name, names)}")
    for name in (name for name in names if name not in result.scenarios):
        raise InputError(f"scenarios: {name!r} is missing")


def _check_scenario(
    stages: Stages, committed: Bools, result: Result, number: int
) -> tuple[Schedule, Verdict]:
    name, plain = stages.instance.scenarios[number].name, stages.second_stage(number, committed)
    own = scenario_result(result, name)
    if not own.units and not own.renewables:
        raise InputError("it holds no schedule")
    schedule = schedule_of(own, plain)
    verdict = check_stated(plain, own, schedule, "cost")

    found, places, shared = Findings(), labels("unit", plain.unit_names), stages.is_shared[:, None]
    idle = stages.running(plain, committed) & ~schedule.on
    found.add(places, shared & schedule.on & ~committed, "is on, but the shared commitment has it off")
    found.add(places, shared & idle, "is off, but the shared commitment has it on, and it is not forced off")
    violations = found.listed() + verdict.violations

    stated, probability = result.scenarios[name].get("probability"), stages.probabilities[number]
    if stated is not None and not abs(stated - probability) <= 2 * PROBABILITY_ROUNDING:
        violations.append(f"the stated probability {stated:.10g} is not the instance's {probability:.10g}")
    return schedule, replace(verdict, violations=violations)


def _misstated_units(stages: Stages, result: Result, on: Bools, output: Floats, runs: Bools) -> list[str]:
    """`output` is the expected one, and `runs` says where a unit is on in any scenario."""
    names, found = stages.instance.unit_names, Findings()
    outputs = {name: unit.get("output") for name, unit in result.units.items()}
    stated = table("units: output", outputs, names, stages.instance.periods)
    places, fast = labels("unit", names), ~stages.is_shared[:, None]
    wrong = exceeds(stated, output, SYSTEM_TOLERANCE) | exceeds(output, stated, SYSTEM_TOLERANCE)
    found.add(places, wrong, "the stated output {} is not the expected output {}", stated, output)
    found.add(places, fast & on & ~runs, "is stated to be on, but runs in no scenario")
    found.add(places, fast & ~on & runs, "is stated to be off, but runs in some scenario")
    return found.listed()
