"""Reading x[g][t] from lists, arrays, data frames and dicts. An order that is in doubt is refused."""

import datetime
import numbers
import reprlib
from collections.abc import Mapping, Sequence, ValuesView
from itertools import pairwise
from typing import Any

import numpy as np

from uccuts.errors import InputError, located, suggestion

Grid = list[list[Any]]  # [unit][period]


def by_unit(label: str, table: Any) -> Mapping[Any, Any] | list[Any]:
    """One entry for each unit, also where `table` is keyed by (unit, period)."""
    if hasattr(table, "columns") and hasattr(table, "to_dict"):
        table = table.to_dict("index")
    with located(label):
        entries = _entries(table, "a row for each unit")
    if not isinstance(entries, Mapping) or not all(
        isinstance(key, tuple) and len(key) > 1 for key in entries
    ):
        return entries
    rows: dict[Any, dict[Any, Any]] = {}
    for key, cell in entries.items():
        if len(key) > 2:
            raise InputError(f"{label}: expected keys (unit, period), found {reprlib.repr(key)}")
        rows.setdefault(key[0], {})[key[1]] = cell
    return rows


def in_order(label: str, rows: Mapping[Any, Any] | list[Any], names: list[str]) -> dict[str, Any]:
    """The rows by name, in the order of the units. Keys are names, units, or positions from 0 or 1."""
    if not isinstance(rows, Mapping):
        return dict(zip(names, rows, strict=True))
    named = {str(getattr(key, "name", key)): row for key, row in rows.items()}
    if named.keys() == set(names):
        return {name: named[name] for name in names}
    for first in (0, 1):
        if rows.keys() == set(range(first, first + len(names))):
            return {name: rows[number] for number, name in enumerate(names, first)}
    missing = next(name for name in names if name not in named)
    raise InputError(
        f"{label} has no key {missing!r}{suggestion(missing, named.keys() - set(names))}: "
        "its keys must be the units' names, or their positions from 0 or 1"
    )


def period_grids(x: Mapping[str, Any], y: Mapping[str, Any]) -> tuple[Grid, Grid]:
    """x and y with every row in the order of time, and all rows over the same periods."""
    rows = {
        f"{label} of unit {name!r}": row
        for label, table in (("x", x), ("y", y))
        for name, row in table.items()
    }
    first = next(iter(rows))
    keyed: tuple[str, list[Any]] | None = None  # the first row that has keys, and those
    grid: Grid = []
    for place, row in rows.items():
        with located(place):
            periods, cells = _in_time(row)
        grid.append(cells)
        if len(cells) != len(grid[0]):
            raise InputError(f"{place} has {len(cells)} periods, but {first} has {len(grid[0])}")
        if periods and not keyed:
            keyed = place, periods
        if periods and keyed and periods != keyed[1]:
            raise InputError(f"{place} has periods {_span(periods)}, but {keyed[0]} has {_span(keyed[1])}")
    return grid[: len(x)], grid[len(x) :]


def _entries(table: Any, expected: str) -> Mapping[Any, Any] | list[Any]:
    if hasattr(table, "index") and hasattr(table, "to_dict"):  # a pandas Series
        table = table.to_dict()
    if isinstance(table, Mapping):
        return table
    is_array = isinstance(table, np.ndarray) and table.ndim > 0
    if is_array or (isinstance(table, Sequence | ValuesView) and not isinstance(table, str | bytes)):
        return list(table)
    raise InputError(f"expected a list, array or dict with {expected}, found {type(table).__name__}")


def _in_time(row: Any) -> tuple[list[Any], list[Any]]:
    """The row's keys, if it has any, and its cells."""
    cells = _entries(row, "an entry for each period")
    if not cells:
        raise InputError("it has no periods")
    if not isinstance(cells, Mapping):
        return [], cells
    if not any(all(isinstance(key, kind) for key in cells) for kind in (numbers.Real, datetime.date)):
        raise InputError(
            f"the order of the periods {reprlib.repr(list(cells))} is unknown: use numbers, times or a list"
        )
    periods = sorted(cells)
    for before, after in pairwise(periods):
        if abs((after - before) / (periods[1] - periods[0]) - 1) > 1e-6:
            raise InputError(f"the periods are not evenly spaced: {after} follows {before}")
    return periods, [cells[period] for period in periods]


def _span(periods: list[Any]) -> str:
    return f"{periods[0]} to {periods[-1]}"
