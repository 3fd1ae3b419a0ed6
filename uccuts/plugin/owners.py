"""The user's units, and which row of x and y belongs to which."""

import reprlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from uccuts.components.thermal.availability import forced_fall, forced_off
from uccuts.components.thermal.record import Unit, ramps_of, real_names
from uccuts.cuts import Envelope
from uccuts.errors import InputError, located
from uccuts.plugin.grids import by_unit, in_order
from uccuts.records import limits
from uccuts.records.fields import by_period, is_list


def checked_units(units: Any) -> list[Unit]:
    if not is_list(units) or isinstance(units, Unit):
        raise InputError(f"units: expected a list of units, found {reprlib.repr(units)}")
    fleet = [_unit(number, unit) for number, unit in enumerate(units)]
    if not fleet:
        raise InputError("units is empty")
    limits.check_size(1, sum(unit.count for unit in fleet))
    name, uses = Counter(name for unit in fleet for name in real_names(unit)).most_common(1)[0]
    if uses > 1:
        raise InputError(f"units: the name {name!r} is used {uses} times")
    return fleet


def row_owners(fleet: Sequence[Unit], x: Any, y: Any) -> tuple[list[Unit], dict[str, Any], dict[str, Any]]:
    """The unit of each row, and the rows of x and y by name.

    There is a row for each copy of a unit or, where y counts the copies that are on, one for them all.
    """
    x_rows, y_rows = by_unit("x", x), by_unit("y", y)
    owners = {name: unit for unit in fleet for name in real_names(unit)}
    if len(x_rows) == len(fleet):
        owners = {unit.name: unit for unit in fleet}
    for label, rows in (("x", x_rows), ("y", y_rows)):
        if len(rows) != len(owners):
            raise InputError(
                f"{label} has {len(rows)} rows, but there are {len(owners)} units: "
                f"{label}[g][t] is unit g in period t"
            )
    return list(owners.values()), in_order("x", x_rows, list(owners)), in_order("y", y_rows, list(owners))


def envelope(owners: Sequence[Unit], periods: int) -> Envelope:
    for unit in owners:
        if np.min(unit.min_output) < 0:
            raise InputError(
                f"unit {unit.name!r}: min_output is negative, and the cuts hold only for generators"
            )
        if unit.startup_profile or unit.shutdown_profile:
            raise InputError(f"unit {unit.name!r} has a profile, but the cuts need an output of 0 while off")
        for field, length in unit._series():
            if length != periods:
                raise InputError(
                    f"unit {unit.name!r}: {field} has {length} values, but x has {periods} periods"
                )
    up, down, startup, shutdown, min_up = np.array([_loosest(unit, periods) for unit in owners]).T
    least = by_period((unit.min_output for unit in owners), periods)
    most = np.maximum(least, by_period((unit.max_output for unit in owners), periods))
    return Envelope.of(least, most, up, down, startup, shutdown, min_up)


def _loosest(unit: Unit, periods: int) -> list[float]:
    """The four ramps and the min_up that hold in every period. An outage ends a run anywhere."""
    up, down, start, stop = (float(np.max(limit)) for limit in ramps_of(unit))
    falls, trips = forced_fall(unit, periods), forced_off(unit, periods)
    down = max(down, falls[~trips].max(initial=0))
    return [up, down, start, np.inf, 1] if trips.any() else [up, down, start, stop, unit.min_up]


def _unit(number: int, unit: Any) -> Unit:
    if isinstance(unit, Unit):
        return unit
    with located(f"units[{number}]"):
        if not isinstance(unit, Mapping):
            raise InputError(f"expected a Unit or a mapping of its fields, found {reprlib.repr(unit)}")
        return Unit(**{"name": f"units[{number}]", **{str(key): value for key, value in unit.items()}})
