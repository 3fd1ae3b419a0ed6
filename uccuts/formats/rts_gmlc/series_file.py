"""One file of series, by hour."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from uccuts.errors import InputError, suggestion
from uccuts.formats.rts_gmlc.files import identifier
from uccuts.formats.tables.columns import spelling
from uccuts.formats.tables.sheet import Sheet, name_finder
from uccuts.records.fields import Floats

HOUR = timedelta(hours=1)
DATE = ("year", "month", "day")


class SeriesFile:
    """It has a row for each period and a column for each object, or a row for each day of one object."""

    def __init__(self, sheet: Sheet, real_time: bool = False) -> None:
        """The periods are hours, but a `real_time` file may have several in each hour."""
        self.sheet, self._dates, self.columns = sheet, dict[str, int](), dict[str, int]()
        for column, header in sheet.headers.items():
            dated = spelling(header) in (*DATE, "period")
            table, key = (
                (self._dates, spelling(header)) if dated else (self.columns, identifier(bare(header)))
            )
            if table.setdefault(key, column) != column:
                raise sheet.error(None, column, f"the column {header!r} is given twice")
        for word in (word for word in DATE if word not in self._dates):
            raise sheet.error(None, None, f"there is no column {word.capitalize()!r}")
        if not sheet.rows:
            raise InputError(f"{sheet.title}: it has no rows")
        self._means: dict[str, Floats] = {}
        self._find = name_finder(self.columns)
        self.by_day = "period" not in self._dates
        self._per_day = self._periods_per_day() if real_time else 24
        self._step = 24 * HOUR / self._per_day
        times = self._times()
        self._order = sorted(range(len(times)), key=times.__getitem__)
        for before, now in pairwise(self._order):
            if times[now] != times[before] + self._step:
                line = sheet.rows[now // self._per_day if self.by_day else now][0]
                raise InputError(f"{sheet.title} line {line}: {times[now]} does not follow {times[before]}")
        self.first, self.last = min(times), max(times) + self._step - HOUR
        if any(time.minute or time.second for time in (self.first, self.last)):
            raise InputError(f"{sheet.title}: it begins or ends within an hour")

    def _periods_per_day(self) -> int:
        if self.by_day:
            periods = sum(name.isdecimal() for name in self.columns)
        else:
            periods = int(self._numbers(self._dates["period"]).max())
        if periods <= 0 or periods % 24 or 3600 % (periods // 24):
            raise InputError(f"{self.sheet.title}: its {periods:,} periods a day do not make up 24 hours")
        return periods

    def _times(self) -> list[datetime]:
        """When each period begins."""
        times, noun = [], "hour" if self._per_day == 24 else "period"
        dates = np.column_stack([self._numbers(self._dates[word]) for word in DATE]).tolist()
        periods = (
            [range(1, self._per_day + 1)] * len(dates)
            if self.by_day
            else self._numbers(self._dates["period"])[:, None].tolist()
        )
        for row, (year, month, day) in enumerate(dates):
            for period in periods[row]:
                hour, part = divmod(int(period) - 1, self._per_day // 24)
                try:
                    times.append(datetime(int(year), int(month), int(day), hour) + part * self._step)
                except (ValueError, OverflowError):
                    cause = f"there is no {noun} {period:g} of {year:g}-{month:g}-{day:g}"
                    raise self.sheet.error(row, None, cause) from None
        return times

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
        """The mean of each hour."""
        if name not in self._means:
            self._means[name] = self._read_means(name)
        return self._means[name]

    def _read_means(self, name: str) -> Floats:
        names = [str(period + 1) for period in range(self._per_day)] if self.by_day else [name]
        values = np.column_stack([self._numbers(self.column(each)) for each in names]).ravel()[self._order]
        return values.reshape(-1, self._per_day // 24).mean(axis=1)


def bare(header: str) -> str:
    return header.removesuffix(" (MW)")
