"""History in each scenario.

A seam may change a unit's first ramps, its `available` and its `commitment`, in ways that depend on the very
series that a scenario replaces. So each scenario's units are continued on their own, and what then sets them
apart from the instance's becomes the scenario's changes.
"""

from typing import Any

import numpy as np

from uccuts.components.thermal.availability import forced_off, never_binding
from uccuts.components.thermal.record import Unit, ramps_of
from uccuts.errors import InputError, located
from uccuts.problem.instance import Instance
from uccuts.problem.scenario import Scenario, changeable
from uccuts.records.record import Record

GROUPS = ("units", "links", "constraints")  # the lists in whose series a seam may leave its mark


def is_marked(scenario: Scenario) -> bool:
    return any(getattr(scenario, group) for group in GROUPS)


def rejoined(base: Instance, scenarios: list[tuple[Scenario, Instance | None]], exact: bool) -> Instance:
    """`base` with these scenarios. One that `is_marked` comes with its own instance, of the same entries."""
    units = list(base.units)
    for scenario, own in scenarios:
        with located(f"scenario {scenario.name!r}"):
            for k, unit in enumerate(own.units if own else ()):
                if unit != base.units[k]:
                    if exact:
                        _check_same_output(units[k], unit, base.periods)
                    units[k] = _for_both(units[k], unit, base.periods)
    joined = base.replace(units=units)
    return joined.replace(
        scenarios=[_changes(scenario, own, base, joined) if own else scenario for scenario, own in scenarios]
    )


def _check_same_output(shared: Unit, own: Unit, periods: int) -> None:
    if own.initial_output != shared.initial_output and not forced_off(own, periods)[0]:
        raise InputError(
            f"unit {own.name!r}: its min_output or its ramps in period 1 differ from the instance's, "
            "and under these rules no one history then suits both"
        )


def _for_both(shared: Unit, own: Unit, periods: int) -> Unit:
    """The instance's unit, with what a scenario needs of the fields that it cannot replace."""
    if own.commitment != shared.commitment and not own.fast_start:
        shared = shared.replace(commitment=_both_commitments(shared, own, periods))
    return _with_ramps_spelt_out(shared)


def _both_commitments(shared: Unit, own: Unit, periods: int) -> list[bool | None]:
    states = []
    for t, pair in enumerate(
        zip(*(unit.commitment or (None,) * periods for unit in (shared, own)), strict=True)
    ):
        if set(pair) == {True, False}:
            raise InputError(
                f"unit {own.name!r}: after its history, no commitment in period {t + 1} suits all scenarios"
            )
        states.append(pair[1] if pair[0] is None else pair[0])
    return states


def _with_ramps_spelt_out(unit: Unit) -> Unit:
    """A scenario cannot take `ramp` away, which it must to give both of the others."""
    if unit.ramp is None:
        return unit
    ramps = ramps_of(unit)
    return unit.replace(ramp=None, ramp_up=ramps.up, ramp_down=ramps.down)


def _changes(scenario: Scenario, own: Instance, base: Instance, joined: Instance) -> Scenario:
    changes: dict[str, Any] = {}
    for group in GROUPS:
        parts = zip(getattr(own, group), getattr(base, group), getattr(joined, group), strict=True)
        differences = {part.name: _difference(part, shared) for part, usual, shared in parts if part != usual}
        changes[group] = {name: fields for name, fields in differences.items() if fields} or None
    return scenario.replace(**changes)


def _difference(part: Record, shared: Record) -> dict[str, Any]:
    part = _with_ramps_spelt_out(part) if isinstance(part, Unit) else part
    fields = {field: getattr(part, field) for field in changeable(type(part))}
    fields = {field: value for field, value in fields.items() if value != getattr(shared, field)}
    if isinstance(part, Unit):  # nor can it take away a limit that the seam has given the instance's unit
        unlimited = never_binding(part) + np.abs(part.min_output).max() + abs(part.initial_output or 0)
        if "shutdown_ramp" in fields and part.shutdown_ramp is None:
            fields["shutdown_ramp"] = part.startup_ramp
        fields |= {field: unlimited for field, value in fields.items() if value is None}
    return fields
