"""A check for each kind of part but the thermal units, written from its fields and apart from its model.

A subclass of `PartCheck` registers itself for its record, and every module of this folder is loaded.
"""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from uccuts.problem import Instance, Schedule
from uccuts.records.fields import Floats, Ints, by_period
from uccuts.records.record import Record
from uccuts.verify.findings import Findings, labels


class Parts:
    """Parts of one kind. Indexing by a field's name gives its array [part, period], made once."""

    def __init__(self, noun: str, parts: Sequence[Any], periods: int) -> None:
        self.places = labels(noun, [part.name for part in parts])
        self._parts, self._periods = parts, periods
        self._arrays: dict[str, Floats] = {}

    def __getitem__(self, field: str) -> Floats:
        """An absent value is infinite."""
        if field not in self._arrays:
            self._arrays[field] = by_period((getattr(part, field) for part in self._parts), self._periods)
        return self._arrays[field]

    def limit(self, field: str) -> tuple[str, Floats]:
        return field, self[field]


def bus_numbers(instance: Instance, parts: Sequence[Any], port: str = "bus") -> Ints:
    number = {bus: index for index, bus in enumerate(instance.buses)}
    return np.array([number.get(getattr(part, port), 0) for part in parts], np.int64)


@dataclass(frozen=True)
class Activity:
    """What a schedule has the parts of one kind do."""

    gives: Sequence[tuple[Ints, Floats]] = ()  # buses [part], and MW [part, period]
    takes: Sequence[tuple[Ints, Floats]] = ()
    costs: Mapping[str, Floats] = field(default_factory=dict)  # by their name in a result
    variables: Mapping[str, Floats] = field(default_factory=dict)  # that a constraint may name
    reserve: Floats | float = 0.0  # [product, period]
    capacity: Floats | float = 0.0  # [period]: what counts towards reserve_factor


class PartCheck(ABC):
    CHECKS: ClassVar[dict[type[Record], type["PartCheck"]]] = {}

    def __init_subclass__(cls, record: type[Record]) -> None:
        PartCheck.CHECKS[record] = cls

    def __init__(self, instance: Instance, records: Sequence[Any]) -> None:
        self.instance, self.records = instance, records
        self.parts = Parts(records[0]._noun, records, instance.periods)

    def buses(self, port: str = "bus") -> Ints:
        return bus_numbers(self.instance, self.records, port)

    @abstractmethod
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        """Add each rule that the schedule breaks to `found`."""


for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
