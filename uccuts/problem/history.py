"""Begin one problem where an earlier result ends, so that the two schedules join into a valid one."""

from collections.abc import Sequence
from typing import Any

from uccuts.components.registry import KINDS, components
from uccuts.components.thermal.record import Unit, real_names
from uccuts.errors import InputError, located
from uccuts.problem import alignment
from uccuts.problem.constraint import Constraint
from uccuts.problem.instance import Instance
from uccuts.problem.result import Result
from uccuts.problem.scenario import Scenario


def after(instance: Instance, result: Result) -> Instance:
    """`instance` with the state of each part, such as a unit's history or a store's level, from `result`.

    It is that just before the instance's first period, if the labels show that the result holds that.
    Otherwise it is that at the result's end.
    """
    with located("the earlier result"):
        if not result.units and not result.renewables:
            raise InputError(f"it holds no schedule (its status is {result.status})")
        if result.instance and (step := result.instance.step_minutes) != instance.step_minutes:
            raise InputError(f"its step_minutes is {step:g}, but the instance's is {instance.step_minutes:g}")
        for kind in (kind for kind in KINDS if not kind.parts_of(instance)):
            kind(instance).after(result, None)  # which refuses a state that the instance has no part for
        return continued(instance, result, alignment.periods_before(instance, result))


def continued(instance: Instance, result: Result, periods: int | None = None) -> Instance:
    """`instance` after so many of the result's periods, or all of them."""
    parts = {component.name: component.after(result, periods) for component in components(instance)}
    return with_copies_apart(instance, **parts)


def with_copies_apart(instance: Instance, units: Sequence[Unit], **changes: Any) -> Instance:
    """With these units, among which an entry may have become one for each copy, under their real names."""
    kept = {unit.name for unit in units}
    split = {unit.name: real_names(unit) for unit in instance.units if unit.name not in kept}
    changes["constraints"] = [_by_copy(row, split) for row in instance.constraints]
    if split and instance.scenarios:
        changes["scenarios"] = [_for_each_copy(scenario, split) for scenario in instance.scenarios]
    return instance.replace(units=units, **changes)


def _for_each_copy(scenario: Scenario, split: dict[str, list[str]]) -> Scenario:
    if not scenario.units:
        return scenario
    return scenario.replace(
        units={copy: fields for name, fields in scenario.units.items() for copy in split.get(name, [name])}
    )


def _by_copy(constraint: Constraint, split: dict[str, list[str]]) -> Constraint:
    """With a term for each copy of the entries that were split."""
    terms = []
    for term in constraint.terms:
        terms += [term.replace(unit=name) for name in split.get(term.unit or "", ())] or [term]
    return constraint.replace(terms=terms)
