"""A unit-commitment problem."""

from collections import Counter
from typing import Any

import numpy as np
from pydantic import ConfigDict

from uccuts.components import registry
from uccuts.components.link.record import Link
from uccuts.components.load.record import PriceSensitiveLoad
from uccuts.components.renewable.record import Renewable
from uccuts.components.rules import RULE_SETS, RuleName
from uccuts.components.storage.record import Storage
from uccuts.components.thermal.fuel.record import Fuel
from uccuts.components.thermal.plant.record import Plant
from uccuts.components.thermal.record import MW_ROUNDING, Unit, real_names
from uccuts.components.variable.record import Variable
from uccuts.errors import InputError, suggestion
from uccuts.problem.constraint import Constraint
from uccuts.problem.demand import Demand
from uccuts.problem.line import Line
from uccuts.problem.references import check_references
from uccuts.problem.reserve import Reserve
from uccuts.problem.scenario import Scenario, check_scenarios
from uccuts.records import limits
from uccuts.records.fields import Amount, Amounts, Count, Name
from uccuts.records.record import Record


class Instance(Record):
    """Units, demand and all else that defines one problem. docs/formats.md defines each field."""

    model_config = ConfigDict(extra="allow")  # for a registered kind of part that has no field below

    name: str | None = None
    description: str | None = None
    rules: RuleName = "uccuts"
    step_minutes: Amount = 60.0
    period_labels: tuple[Name, ...] | None = None
    tangents: Count = 9
    demand: Demand
    reserve_factor: Amounts | None = None
    shed_penalty: Amounts | None = None
    reserves: tuple[Reserve, ...] = ()
    units: tuple[Unit, ...]
    renewables: tuple[Renewable, ...] = ()
    storage: tuple[Storage, ...] = ()
    price_sensitive_loads: tuple[PriceSensitiveLoad, ...] = ()
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    fuels: tuple[Fuel, ...] = ()
    plants: tuple[Plant, ...] = ()
    variables: tuple[Variable, ...] = ()
    scenarios: tuple[Scenario, ...] = ()

    def __init__(self, /, **data: Any) -> None:
        records = {kind.name: kind.record for kind in registry.KINDS}
        for key in [key for key in data if key not in type(self).model_fields]:
            if key not in records:
                raise InputError(
                    f"unknown key {key!r}{suggestion(key, [*type(self).model_fields, *records])}"
                )
            data[key] = tuple(
                part if isinstance(part, records[key]) else records[key](**part) for part in data[key]
            )
        super().__init__(**data)

    @property
    def periods(self) -> int:
        return len(next(iter(self.demand.values()), ()) if isinstance(self.demand, dict) else self.demand)

    @property
    def buses(self) -> list[str]:
        """The buses that `demand` names, or that a part joins to another; none without a network."""
        if not isinstance(self.demand, dict):
            return []
        ends = (
            bus
            for parts in self._branches().values()
            for part in parts
            for bus in (part.from_bus, part.to_bus)
        )
        return list(dict.fromkeys([*self.demand, *ends]))

    @property
    def unit_names(self) -> list[str]:
        """The name of every real unit, with each `count` spelt out."""
        return [name for unit in self.units for name in real_names(unit)]

    def _check(self) -> None:
        if not self.periods:
            raise InputError("demand has no periods")
        if not self.units and not self.renewables:
            raise InputError("units is empty")
        if not 2 <= self.tangents <= limits.MAX_TANGENTS:
            raise InputError(f"tangents must be between 2 and {limits.MAX_TANGENTS}, not {self.tangents}")
        if self.step_minutes == 0:
            raise InputError("step_minutes is 0")
        others = len(self.buses) + sum(map(len, self._groups()[1:]))
        limits.check_size(self.periods, sum(unit.count for unit in self.units), others)
        self._check_lengths()
        self._check_names()
        self._check_units()
        self._check_network()
        check_references(self)
        check_scenarios(self)

    def _groups(self) -> list[tuple[Any, ...]]:
        """Each list of parts, with the units first."""
        return [
            *(kind.parts_of(self) for kind in registry.KINDS),
            self.reserves,
            self.lines,
            self.constraints,
            self.fuels,
            self.plants,
        ]

    def _branches(self) -> dict[str, tuple[Any, ...]]:
        """The lists of those that join two buses."""
        joining = (kind for kind in registry.KINDS if len(kind.ports) > 1)
        return {"lines": self.lines} | {kind.name: kind.parts_of(self) for kind in joining}

    def _check_lengths(self) -> None:
        lengths = list(self._series())
        if isinstance(self.demand, dict):
            lengths += [(f"demand at bus {bus!r}", len(loads)) for bus, loads in self.demand.items()]
        if self.period_labels is not None:
            lengths.append(("period_labels", len(self.period_labels)))
        for part in (part for group in self._groups() for part in group):
            lengths += [(f"{part._noun} {part.name!r}: {field}", length) for field, length in part._series()]
        periods = self.periods
        for place, length in lengths:
            if length != periods:
                raise InputError(f"{place} has {length} values, but demand has {periods} periods")

    def _check_names(self) -> None:
        named = [(group[0]._noun, [part.name for part in group]) for group in self._groups() if group]
        for noun, names in [*named, ("unit", self.unit_names)]:
            for name, times in Counter(names).items():
                if times > 1:
                    raise InputError(f"{noun} {name!r}: the name is repeated")

    def _check_units(self) -> None:
        rules = RULE_SETS[self.rules]
        for unit in self.units:
            if not rules.negative_output and min(np.min(unit.min_output), unit.initial_output or 0) < 0:
                raise InputError(f"unit {unit.name!r}: the rules of {self.rules} allow no negative output")
            # The other formats let a unit begin below its minimum, on its way up.
            output, least = unit.initial_output, unit.min_output
            checked = not rules.initial_output_below_minimum and (unit.initial_status or 0) > 0
            if checked and output is not None and isinstance(least, float) and output < least - MW_ROUNDING:
                raise InputError(
                    f"unit {unit.name!r}: initial_output {output:g} is below min_output {least:g}"
                )

    def _check_network(self) -> None:
        buses = {bus: index for index, bus in enumerate(self.buses)}
        if not buses:
            for name in (name for name, parts in self._branches().items() if parts):
                raise InputError(f"with {name}, demand must map each bus to its series")
            return
        for part in (part for kind in registry.KINDS if len(kind.ports) == 1 for part in kind.parts_of(self)):
            if part.bus is None and len(buses) > 1:
                raise InputError(f"{part._noun} {part.name!r}: bus is missing")
            if part.bus is not None and part.bus not in buses:
                raise InputError(
                    f"{part._noun} {part.name!r}: bus: unknown bus {part.bus!r}{suggestion(part.bus, buses)}"
                )
