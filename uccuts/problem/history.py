"""Begin one problem where an earlier result ends, so that the two schedules join into a valid one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

from uccuts.components.registry import KINDS, components
from uccuts.components.thermal.record import Unit, real_names
from uccuts.errors import InputError, located
from uccuts.problem import alignment
from uccuts.problem.constraint import Constraint
from uccuts.problem.instance import Instance
from uccuts.problem.result import Result
from uccuts.problem.scenario import Scenario, realised
from uccuts.problem.scenario_history import is_marked, rejoined


def after(instance: Instance, result: Result) -> Instance:
    """`instance` with the state of each part, such as a unit's history or a store's level, from `result`.

    It is that just before the instance's first period, if the labels show that the result holds that.
    Otherwise it is that at the result's end.
    """
    with located("the earlier result"):
        if not result.units and not result.renewables:
            raise InputError(f"it holds no schedule (its status is {result.status})")
        if len(result.scenarios) > 1:
            raise InputError(
                f"each of its {len(result.scenarios):,} scenarios ends in a state of its own: "
                "solve what happened with this result as the commitment, and go on from that"
            )
        if result.instance and result.instance.scenarios:  # the expected values are that one scenario's
            result = replace(result, instance=realised(result.instance, result.instance.scenarios[0]))
        if result.instance and (step := result.instance.step_minutes) != instance.step_minutes:
            raise InputError(f"its step_minutes is {step:g}, but the instance's is {instance.step_minutes:g}")
        for kind in (kind for kind in KINDS if not kind.parts_of(instance)):
            kind(instance).after(result, None)  # which refuses a state that the instance has no part for
        return continued(instance, result, alignment.periods_before(instance, result), exact=True)


def continued(
    instance: Instance, result: Result, periods: int | None = None, exact: bool = False
) -> Instance:
    """`instance` after so many of the result's periods, or all of them.

    Unless it must be `exact`, a scenario may ramp from a slightly other output than it would alone. That does
    no harm in a simulation's plan, whose dispatch has the true history.
    """

    def begin(plain: Instance) -> Instance:
        parts = {component.name: component.after(result, periods) for component in components(plain)}
        return with_copies_apart(plain, **parts)

    return _in_every_scenario(instance, begin, exact)


def _in_every_scenario(instance: Instance, change: Callable[[Instance], Instance], exact: bool) -> Instance:
    """The instance with a `change` that is made for instances without scenarios, and keeps their periods."""
    if not any(map(is_marked, instance.scenarios)):
        return change(instance)
    base, changed = change(instance.replace(scenarios=())), {}
    for scenario in filter(is_marked, instance.scenarios):
        with located(f"scenario {scenario.name!r}"):
            changed[scenario.name] = change(realised(instance, scenario))
    apart = {unit.name for unit in instance.units}
    apart -= apart.intersection(*({unit.name for unit in each.units} for each in (base, *changed.values())))
    own = {name: split(each, apart) for name, each in changed.items()}
    return rejoined(split(base, apart), [(each, own.get(each.name)) for each in instance.scenarios], exact)


def split(instance: Instance, names: Collection[str]) -> Instance:
    """With an entry for each copy of these entries."""
    if not any(unit.name in names and unit.count > 1 for unit in instance.units):
        return instance
    units: list[Unit] = []
    for unit in instance.units:
        units += (
            [unit.replace(name=name, count=1) for name in real_names(unit)] if unit.name in names else [unit]
        )
    return with_copies_apart(instance, units)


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
