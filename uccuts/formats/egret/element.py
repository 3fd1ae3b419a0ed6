"""Taking values out of Egret's JSON, where a series is {"data_type": "time_series", "values": [...]}."""

import math
import reprlib
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, TypeVar

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.egret.unused import NO_BEARING
from uccuts.formats.entries import REQUIRED, Entry, one_of
from uccuts.formats.notes import Notes
from uccuts.records import fields
from uccuts.records.fields import Floats, Values
from uccuts.records.limits import MAX_MAGNITUDE

Part = TypeVar("Part")


class Element(Entry):
    """One of Egret's objects. `hours` is the length of a period."""

    def __init__(self, members: Any, notes: Notes, periods: int = 0, hours: float = 1.0) -> None:
        super().__init__(members, notes, periods)
        self.hours = hours

    def child(self, members: Any) -> "Element":
        return Element(members, self.notes, self.periods, self.hours)

    def in_service(self, kind: str, read: Callable[[str, "Element"], Part]) -> list[Part]:
        """Apply `read` to each element of this kind that is in service."""
        parts = []

        def visit(name: str, element: Any) -> None:
            if element.flag("in_service", True):
                element.ignore(*NO_BEARING.get(kind, ()))
                parts.append(read(name, element))
            else:
                element.ignore(*element.members)

        self.parts(kind, visit, None)
        return parts

    def flag(self, key: str, default: bool = False) -> bool:
        return self.get(key, fields.flag, default)

    def choice(self, key: str, known: Collection[str], noun: str, default: Any = REQUIRED) -> str:
        return self.get(key, partial(one_of, known, noun), default)

    def each_period(self, value: Any, check: Callable[[Any], Any]) -> list[Any]:
        """A checked item for each period, from a time series or from one item for all."""
        if not is_series(value):
            return [check(value)] * self.periods
        items = Entry(value, self.notes).items("values", check)
        return list(self.per_period(tuple(items)))

    def array(self, key: str, default: Any = REQUIRED, check: Callable[[Any], Any] = fields.number) -> Floats:
        """A number for each period."""
        values = self.get(key, lambda value: self.each_period(value, check), default)
        return np.full(self.periods, values, dtype=float)

    def sizes(self, key: str, default: Any = REQUIRED) -> Floats:
        """A number for each period that is not negative."""
        return self.array(key, default, partial(fields.number, least=0))

    def limits(self, key: str, absent: float = math.inf) -> Floats:
        """A limit for each period. It is `absent` where it is null, and infinite where it is huge."""
        return self.array(key, absent, lambda value: absent if value is None else limit(value))

    def output_limits(self, read: Callable[[str, float], Floats]) -> tuple[Floats, Floats]:
        """A generator's `p_min` and `p_max`, each taken with `read`."""
        least, most = read("p_min", 0.0), read("p_max", REQUIRED)
        if clash := fields.first_above(compact(least), compact(most)):
            raise InputError(f"p_min {clash[0]:g} is above p_max {clash[1]:g}{clash[2]}")
        return least, most

    def switches(self, key: str) -> list[bool | None]:
        """For each period 0, 1 or null."""

        def switch(value: Any) -> bool | None:
            return None if value is None else fields.flag(value)

        return self.get(key, lambda value: self.each_period(value, switch), [None] * self.periods)

    def penalty(self, key: str, default: float | None = None) -> Any:
        """A price for each MWh, as one for each MW in a period."""
        if not self.has(key):
            return default
        prices = self.sizes(key)
        if np.ptp(prices):
            raise InputError(f"{key}: a penalty that changes by period is not supported")
        return float(prices[0]) * self.hours

    def periods_in(self, hours: float) -> int:
        """So many hours in periods, rounded up with Egret's own arithmetic."""
        return math.ceil(hours / self.hours)


def is_series(value: Any) -> bool:
    return isinstance(value, dict) and value.get("data_type") == "time_series"


def limit(value: Any) -> float:
    """Egret's files write 'no limit' as a number such as 1e100."""
    if isinstance(value, float | int) and abs(value) > MAX_MAGNITUDE:
        return math.inf if value > 0 else -math.inf
    return fields.number(value)


def pair(value: Any) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"expected a pair of numbers, found {reprlib.repr(value)}")
    return fields.number(value[0]), fields.number(value[1])


def compact(values: Floats) -> Values:
    """One number if all periods have the same, or else the series."""
    values = values + 0.0
    return float(values[0]) if np.all(values == values[0]) else tuple(values.tolist())
