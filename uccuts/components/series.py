"""Between a result's named series and arrays."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from uccuts.errors import InputError, suggestion
from uccuts.records import fields

_SOLVER_ROUNDING = 1e-4  # MW or MWh by which a verified schedule may miss a limit


def named(names: Iterable[str], array: fields.Floats) -> dict[str, list[float]]:
    return dict(zip(names, array.tolist(), strict=True))


def table(
    place: str, rows: Mapping[str, Any], names: list[str], periods: int, partial: bool = False
) -> fields.Floats:
    """Named series as an array [name, period]. With `partial`, an absent name has zeros."""
    for name in rows.keys() - set(names):
        raise InputError(f"{place}: the instance has no {name!r}{suggestion(name, names)}")
    array = np.zeros((len(names), periods))
    for index, name in enumerate(names):
        if name not in rows:
            if partial:
                continue
            raise InputError(f"{place}: {name!r} is missing")
        try:
            values = fields.number_list(rows[name])
        except ValueError as error:
            raise InputError(f"{place}: {name!r}: {error}") from None
        if len(values) != periods:
            raise InputError(
                f"{place}: {name!r} has {len(values)} values, but the instance has {periods} periods"
            )
        array[index] = values
    return array


def earlier_series(key: str, values: object, periods: int | None) -> tuple[float, ...]:
    try:
        series = fields.number_list(values)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
    if not series:
        raise InputError(f"{key} is empty")
    return series[:periods]


def snapped(value: float, *limits: float) -> float:
    """The limit, or 0, that `value` misses only by rounding; otherwise `value`."""
    return float(next((limit for limit in (*limits, 0) if abs(value - limit) <= _SOLVER_ROUNDING), value))
