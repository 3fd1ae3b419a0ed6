"""The table `fuel_prices`: a row for each day or period, and a column for each fuel."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from uccuts.errors import InputError, suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, periods, readings
from uccuts.formats.tables.sheet import name_finder
from uccuts.formats.tables.table import Table

_DAY = 24 * 60
_DATE = re.compile(r"\d[-/. ]\w+[-/. ]\d")


class Horizon(NamedTuple):
    periods: int
    labels: list[str] | None
    step_minutes: float


def read(
    table: Table, fuels: Collection[str], horizon: Horizon, notes: Notes
) -> dict[str, tuple[int, list[float]]]:
    """For each fuel: its column, and its price in each period. Rows may also go by `fuel`."""
    places: dict[str, tuple[int, list[int]]] = {}
    if "fuel" in table.known:
        table.note_unknown(notes, table.others)
        for row in range(len(table.rows)):
            name = table.value(row, table.known["fuel"], "name", required=True)
            places.setdefault(name, (table.require("price"), []))[1].append(row)
    else:
        if "price" in table.known:
            table.require("fuel")
        find = name_finder(fuels)
        for column, header in table.others.items():
            bare = re.sub(r"(?i)[\s_:]+price$", "", readings.split(header)[0])
            if not (name := find(header) or find(bare)):
                hint = suggestion(bare, fuels)
                notes.add(
                    f"{table.title}: a column is ignored, as no unit has that fuel", f"{header!r}{hint}"
                )
            elif places.setdefault(name, (column, list(range(len(table.rows)))))[0] != column:
                raise table.error(None, column, f"fuel {name!r} has two columns")
    prices = {}
    for name, (column, rows) in places.items():
        owner = f"fuel {name!r}: "
        in_force = _row_of_each_period(table, rows, horizon, owner)
        prices[name] = column, [table.value(row, column, "price", owner, required=True) for row in in_force]
    return prices


def _row_of_each_period(table: Table, rows: list[int], horizon: Horizon, owner: str) -> list[int]:
    if table.known.keys() & set(columns.TIME_WORDS) - {"date"}:
        if len(table.rows) != horizon.periods or len(rows) != horizon.periods:
            raise InputError(
                f"{table.title}: {owner}expected a row for each of the {horizon.periods} periods, with a "
                "column for each fuel, or else a row for each day under 'date' or 'day'"
            )
        if periods.read_periods(table).labels not in (None, horizon.labels):
            raise InputError(f"{table.title}: its periods must be those of the demand, or 1, 2, 3...")
        return rows
    if table.known.keys() & {"year", "month"}:
        raise table.error(None, None, "give each day in one column 'date'")
    column = (
        table.known["day"] if "day" in table.known and "date" not in table.known else table.require("date")
    )
    days = [table.value(row, column, "period", required=True) for row in rows]
    if _DATE.search(days[0]):
        for row, day in zip(rows, days, strict=True):
            if not _DATE.search(day):
                raise table.error(row, column, f"expected a date, found {day!r}")
        return [rows[place] for place in _by_date(table, column, days, horizon, owner)]
    for place, day in enumerate(days):
        if day != str(place + 1):
            raise table.error(rows[place], column, f"expected day {place + 1}, or a date, found {day!r}")
    numbers = _day_numbers(horizon)
    if numbers[-1] >= len(rows):
        raise table.error(None, column, f"{owner}there is no price for day {len(rows) + 1}")
    return [rows[number] for number in numbers]


def _day_numbers(horizon: Horizon) -> list[int]:
    """From 0. A day begins at midnight or, without timestamps, with the first period."""
    moments = periods.moments(horizon.labels) if horizon.labels else None
    if moments and moments[-1].date() > moments[0].date():
        return [(moment.date() - moments[0].date()).days for moment in moments]
    start = moments[0].hour * 60 + moments[0].minute if moments else 0
    return [int((start + t * horizon.step_minutes) // _DAY) for t in range(horizon.periods)]


def _by_date(table: Table, column: int, days: list[str], horizon: Horizon, owner: str) -> list[int]:
    """The place in `days` of each period's date. Both tables must put day and month in the same order."""
    if not horizon.labels or not _DATE.search(horizon.labels[0]):
        raise table.error(None, column, "the demand has no dates: number the days 1, 2, 3... under 'day'")
    found, faults = [], []
    for day_first in (False, True):
        with suppress(ValueError, OverflowError):
            moments = [periods.moment(label, day_first) for label in horizon.labels]
            dates = [periods.moment(day, day_first).date() for day in days]
            if any(b - a != timedelta(minutes=horizon.step_minutes) for a, b in pairwise(moments)):
                continue
            places = {date: place for place, date in enumerate(dates)}
            missing = [moment.date() for moment in moments if moment.date() not in places]
            if len(places) < len(dates):
                faults.append("a date is repeated: for prices within a day, head the column 'time'")
            elif missing:
                faults.append(f"there is no price for {missing[0]}")
            else:
                found.append([places[moment.date()] for moment in moments])
    if found and found[0] == found[-1]:
        return found[0]
    cause = faults[0] if faults and not found else "its dates are not clear: write them as 2030-01-31"
    raise table.error(None, column, f"{owner}{cause}")
