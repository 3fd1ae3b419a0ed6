"""The two stages of an instance with scenarios: their shared commitment, and each one's own problem."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from uccuts.components.thermal.availability import forced_off, never_binding
from uccuts.components.thermal.record import FollowingUnit, Unit, real_names
from uccuts.problem.history import with_copies_apart
from uccuts.problem.instance import Instance
from uccuts.problem.scenario import probabilities, realised
from uccuts.records.fields import Bools


class Stages:
    """A commitment here is by [real unit, period]. Its rows for the fast starters mean nothing."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.probabilities = instance, probabilities(instance)
        counts = [unit.count for unit in instance.units]
        self._entry = np.repeat(np.arange(len(counts)), counts or 0)
        self.is_shared = np.array([not unit.fast_start for unit in instance.units], bool)[self._entry]

    def __len__(self) -> int:
        return len(self.instance.scenarios)

    def _outages(self, units: Sequence[Unit]) -> Bools:
        periods = self.instance.periods
        return np.array([forced_off(unit, periods) for unit in units], bool).reshape(-1, periods)

    @cached_property
    def _common_outages(self) -> Bools:
        """[entry, period]: where every scenario forces the unit off."""
        scenarios = self.instance.scenarios
        differing = [scenario for scenario in scenarios if scenario.units]
        differing += [scenario for scenario in scenarios if not scenario.units][:1]
        common = np.ones((len(self.instance.units), self.instance.periods), bool)
        for scenario in differing:
            common &= self._outages(realised(self.instance, scenario).units)
        return common

    @cached_property
    def _may_trip(self) -> set[str]:
        """The units to which some scenario gives an `available`."""
        return {
            name
            for scenario in self.instance.scenarios
            for name, fields in (scenario.units or {}).items()
            if "available" in fields
        }

    @cached_property
    def _waiting(self) -> set[str]:
        """The must_run units that wait out their first min_down only by some scenario's `available`."""
        return {
            unit.name
            for unit in self.instance.units
            if unit.name in self._may_trip and unit.available is None and not unit.fast_start
            if unit.must_run and -unit.min_down < (unit.initial_status or 0) < 0
        }

    @cached_property
    def first_stage(self) -> Instance:
        """The units with only the rules that bind the shared commitment, and with no output to decide.

        Each is forced off where every scenario forces it off. Fast starters have no rules here.
        """
        units = []
        for unit, out in zip(self.instance.units, self._common_outages, strict=True):
            rules = ("min_up", "min_down", "must_run", "commitment", "initial_status")
            fields: dict[str, Any] = {rule: getattr(unit, rule) for rule in rules}
            if unit.available is not None or unit.name in self._may_trip:
                fields["available"] = 1.0 * ~out
            own = {} if unit.fast_start else fields
            units.append(Unit(name=unit.name, count=unit.count, min_output=1, max_output=1, **own))
        sink = {"name": "sink", "min_output": -len(self._entry), "max_output": 0}
        return Instance(demand=[0] * self.instance.periods, units=units, renewables=[sink])

    def second_stage(self, number: int, committed: Bools | None = None) -> Instance:
        """One scenario as a plain instance. Nothing in it holds the units to the shared commitment.

        A unit that trips in this scenario but not in all follows that commitment, whatever its own rules.
        """
        return self.following(realised(self.instance, self.instance.scenarios[number]), committed)

    def following(self, plain: Instance, committed: Bools | None = None) -> Instance:
        """The same, for any realisation of the instance."""
        if self._waiting:  # they wait in every scenario, as the commitment is shared
            waiting = [_with_available(unit) if unit.name in self._waiting else unit for unit in plain.units]
            plain = plain.model_copy(update={"units": tuple(waiting)})
        if all(unit.available is None for unit in plain.units):
            return plain
        outages = self._outages(plain.units)
        follows = (outages != self._common_outages).any(axis=1)
        units, first = [], 0
        for unit, out, is_following in zip(plain.units, outages, follows, strict=True):
            if is_following and not unit.fast_start:
                own = None if committed is None else committed[first : first + unit.count]
                units += _following(unit, out, own)
            else:
                units.append(unit)
            first += unit.count
        return with_copies_apart(plain, units) if follows.any() else plain

    def running(self, plain: Instance, committed: Bools) -> Bools:
        """Where the units of a second stage are on: where they are committed, and not forced off."""
        counts = [unit.count for unit in plain.units]
        return committed & ~np.repeat(self._outages(plain.units), counts or 0, axis=0)


def _with_available(unit: Unit) -> Unit:
    return unit.replace(available=never_binding(unit)) if unit.available is None else unit


def _following(unit: Unit, out: Bools, committed: Bools | None) -> list[Unit]:
    """`committed` has a row for each copy. They are kept apart where their profiles differ by it."""
    fields = {field: getattr(unit, field) for field in unit.model_fields_set}
    fields |= {"min_up": 1, "min_down": 1, "must_run": False, "commitment": None}
    after_outage = np.append(False, out[:-1]) & bool(unit.startup_profile)
    if committed is None or not after_outage.any():
        return [FollowingUnit(**fields, returns=[None if after else False for after in after_outage])]
    returns = after_outage & np.roll(committed, 1, axis=1)
    return [
        FollowingUnit(**fields | {"name": name, "count": 1}, returns=own)
        for name, own in zip(real_names(unit), returns.tolist(), strict=True)
    ]
