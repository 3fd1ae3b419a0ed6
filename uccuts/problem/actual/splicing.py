"""What is known during one step: the actual data of its own periods, and the forecast after them."""

from functools import partial
from typing import Any

import numpy as np

from uccuts.components.thermal.availability import never_binding
from uccuts.components.thermal.record import Unit
from uccuts.problem.actual.pairing import is_series, merged
from uccuts.problem.constraint import Constraint
from uccuts.problem.instance import Instance
from uccuts.records.fields import per_period
from uccuts.records.record import Record


def spliced(actual: Instance, forecast: Instance, known: int) -> Instance:
    """Both have the same periods and entries. It depends on only the `known` first of the actual ones."""
    periods = actual.periods
    window = merged(
        actual, forecast, partial(_spliced, known=known, periods=periods), ("name", "description")
    )
    units = [
        _with_available(unit, expected, known, periods)
        for unit, expected in zip(window.units, forecast.units, strict=True)
    ]
    return window if tuple(units) == window.units else window.replace(units=units)


def _spliced(part: Record, field: str, actual: Any, forecast: Any, known: int, periods: int) -> Any:
    is_by_row = isinstance(part, Constraint) and part.over != "period"
    if not is_series(part, field) or is_by_row or field == "available":
        return actual
    if actual is None and field != "commitment":
        return None
    head, expected = _each_period(actual, periods)[:known], _each_period(forecast, periods)
    if head == expected[:known]:
        return forecast
    if forecast is None and field != "commitment":  # a limit that was not forecast at all is taken to stay
        return head + head[-1:] * (periods - known)
    return head + expected[known:]


def _each_period(value: Any, periods: int) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,) * periods


def _with_available(unit: Unit, expected: Unit, known: int, periods: int) -> Unit:
    """`unit` still has the actual one. Whether it has any must not tell of outages to come."""
    if unit.available == expected.available:
        return unit
    whole = never_binding(unit)
    actual, forecast = (per_period(each.available, periods).clip(max=whole) for each in (unit, expected))
    if (actual[:known] == forecast[:known]).all():
        return unit.replace(available=expected.available)
    return unit.replace(available=np.append(actual[:known], forecast[known:]))
