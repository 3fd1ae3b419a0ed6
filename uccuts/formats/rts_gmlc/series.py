"""The hourly day-ahead series that timeseries_pointers.csv points to, in MW."""

from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from uccuts.errors import InputError, suggestion
from uccuts.formats.rts_gmlc.files import Folder, Row, identifier
from uccuts.formats.tables.columns import spelling
from uccuts.formats.tables.sheet import Sheet, name_finder
from uccuts.records.fields import Floats

HOUR = timedelta(hours=1)
_DATE = ("year", "month", "day")
_SAME = {"pmax": "pmaxmw", "pmin": "pminmw", "requirementmw": "requirement"}


class _File:
    """It has a row for each hour and a column for each object, or a row for each day of one object."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._dates, self.columns = sheet, dict[str, int](), dict[str, int]()
        for column, header in sheet.headers.items():
            dated = spelling(header) in (*_DATE, "period")
            table, key = (
                (self._dates, spelling(header)) if dated else (self.columns, identifier(_bare(header)))
            )
            if table.setdefault(key, column) != column:
                raise sheet.error(None, column, f"the column {header!r} is given twice")
        for word in (word for word in _DATE if word not in self._dates):
            raise sheet.error(None, None, f"there is no column {word.capitalize()!r}")
        if not sheet.rows:
            raise InputError(f"{sheet.title}: it has no rows")
        self._find = name_finder(self.columns)
        self.by_day = "period" not in self._dates
        hours = self._hours()
        self._order = sorted(range(len(hours)), key=hours.__getitem__)
        for before, now in pairwise(self._order):
            if hours[now] != hours[before] + HOUR:
                line = sheet.rows[now // 24 if self.by_day else now][0]
                raise InputError(f"{sheet.title} line {line}: {hours[now]} does not follow {hours[before]}")
        self.first, self.last = min(hours), max(hours)

    def _hours(self) -> list[datetime]:
        hours = []
        dates = np.column_stack([self._numbers(self._dates[word]) for word in _DATE]).tolist()
        periods = (
            [range(1, 25)] * len(dates) if self.by_day else self._numbers(self._dates["period"])[:, None]
        )
        for row, (year, month, day) in enumerate(dates):
            for period in periods[row]:
                try:
                    hours.append(datetime(int(year), int(month), int(day), int(period) - 1))
                except (ValueError, OverflowError):
                    cause = f"there is no hour {period:g} of {year:g}-{month:g}-{day:g}"
                    raise self.sheet.error(row, None, cause) from None
        return hours

    def _numbers(self, column: int) -> Floats:
        values = self.sheet.numbers(column)
        for row in np.flatnonzero(~np.isfinite(values))[:1].tolist():
            found = self.sheet.cell(row, column) or ""
            raise self.sheet.error(
                row, column, f"{self.sheet.headers[column]}: expected a number, found {found!r}"
            )
        return values

    def column(self, name: str) -> int:
        if (header := self._find(name)) is None:
            raise self.sheet.error(None, None, f"there is no column {name!r}{suggestion(name, self.columns)}")
        return self.columns[header]

    def values(self, name: str) -> Floats:
        names = [str(hour) for hour in range(1, 25)] if self.by_day else [name]
        return np.column_stack([self._numbers(self.column(each)) for each in names]).ravel()[self._order]


class Series:
    """They are cut to the hours that all of them cover."""

    def __init__(self, folder: Folder, pointers: list[Row], left_out: set[str]) -> None:
        """`left_out` are the reserve products that are not held."""
        self._notes, self._files = folder.notes, dict[Path, _File]()
        self._unused: dict[tuple[str, str, str], tuple[Row, _File]] = {}
        self._taken: set[str] = set()  # the objects that have a series, and the headers of their columns
        for pointer in pointers:
            path, simulation = folder.point_to(pointer.text("Data File")), pointer.word("Simulation")
            if simulation not in ("dayahead", "realtime"):
                raise InputError(f"{pointer.place}: Simulation: expected DAY_AHEAD or REAL_TIME")
            key = _key(pointer.text("Category"), pointer.text("Object"), pointer.text("Parameter"))
            if simulation == "realtime" or (key[0] == "reserve" and key[1] in left_out):
                continue
            if key in self._unused:
                raise InputError(
                    f"{pointer.place}: {key[1]!r} has a second series of {pointer.text('Parameter')}"
                )
            if not path.is_file():
                raise InputError(f"{pointer.place}: there is no file {pointer.text('Data File')}")
            if path not in self._files:
                self._files[path] = _File(folder.sheet(path, [*_DATE, "period"]))
            self._unused[key] = pointer, self._files[path]
        self.hours = self._common_hours()

    def _common_hours(self) -> list[datetime]:
        if not (files := list(self._files.values())):
            raise InputError("timeseries_pointers.csv: there is no DAY_AHEAD series, so there are no periods")
        begins, ends = max(files, key=lambda file: file.first), min(files, key=lambda file: file.last)
        if begins.first > ends.last:
            raise InputError(f"{ends.sheet.title} ends at {ends.last}, before {begins.sheet.title} begins")
        for file in files:
            if (file.first, file.last) != (begins.first, ends.last):
                message = f"only {begins.first} to {ends.last} is in every series, so these are cut short"
                self._notes.add(message, file.sheet.title)
        return [begins.first + k * HOUR for k in range((ends.last - begins.first) // HOUR + 1)]

    def take(self, category: str, name: str, parameter: str, column: str | None = None) -> Floats | None:
        if (found := self._unused.pop(_key(category, name, parameter), None)) is None:
            return None
        pointer, file = found
        self._taken.add(column or name)
        if not file.by_day:
            self._taken.add(identifier(_bare(file.sheet.headers[file.column(column or name)])))
        values, first = file.values(column or name), (self.hours[0] - file.first) // HOUR
        if 0 < values.max() <= 1 and pointer.get("Scaling Factor", 1, optional=True) > 2:
            raise InputError(
                f"{pointer.place}: the series is never above 1, so it may be a share of the Scaling Factor, "
                "which is not applied: give it in MW"
            )
        return values[first : first + len(self.hours)]

    def check_unused(self, objects: set[str]) -> None:
        """`objects` are the names of the generators and areas."""
        for (_, name, _), (pointer, _) in self._unused.items():
            raise InputError(
                f"{pointer.place}: we have no use for a series of {pointer.text('Parameter')!r} for {name!r}"
            )
        for file in (file for file in self._files.values() if not file.by_day):
            for name, column in file.columns.items():
                if name in objects - self._taken:
                    cause = f"no pointer leads to {name!r}: add one, or delete the column"
                    raise file.sheet.error(None, column, cause)
                if name not in self._taken:
                    self._notes.add(f"{file.sheet.title}: no pointer leads to these columns", repr(name))


def _bare(header: str) -> str:
    return header.removesuffix(" (MW)")


def _key(category: str, name: str, parameter: str) -> tuple[str, str, str]:
    return spelling(category), name, _SAME.get(spelling(parameter), spelling(parameter))
