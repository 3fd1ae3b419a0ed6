"""The source tables, and the series that they point to."""

import csv
import io
import math
import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from uccuts.errors import InputError, located, suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.source import decode, load
from uccuts.problem.fields import Floats

_DAY = ("Year", "Month", "Day")


class Row:
    def __init__(self, place: str, cells: dict[str, str]) -> None:
        self.place, self.cells = place, cells

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise InputError(f"{self.place}: there is no column {column!r}{suggestion(column, self.cells)}")
        return self.cells[column].strip()

    def has(self, column: str) -> bool:
        return self.cells.get(column, "").strip() not in ("", "NA")

    def items(self, column: str) -> list[str]:
        """For a cell such as (1,2,3)."""
        return [item.strip() for item in self.text(column).strip("()").split(",")]

    def __getitem__(self, column: str) -> float:
        text = self.text(column)
        try:
            if math.isfinite(number := float(text)):
                return number
        except ValueError:
            pass
        raise InputError(f"{self.place}: {column}: expected a number, found {text!r}")


def rows_of(path: Path, notes: Notes, optional: bool = False) -> list[Row]:
    if optional and not path.exists():
        return []
    with located(path.name):
        try:
            header, *lines = list(
                csv.reader(io.StringIO(decode(load(path), notes, path.name), newline=None))
            ) or [[]]
        except csv.Error as error:
            raise InputError(str(error)) from None
        if len(set(header := [name.strip() for name in header])) < len(header):
            raise InputError("a column's name is repeated")
    rows = []
    for number, cells in enumerate(lines, 2):
        if any(cells):
            if len(cells) != len(header):
                raise InputError(
                    f"{path.name} line {number}: {len(cells)} cells, but the header has {len(header)}"
                )
            rows.append(Row(f"{path.name} line {number}", dict(zip(header, cells, strict=True))))
    if not rows and not optional:
        raise InputError(f"{path.name}: it has no rows")
    return rows


class Series:
    """The hourly day-ahead series, in MW. All must cover the same hours."""

    def __init__(self, folder: Path, notes: Notes) -> None:
        self._folder, self._notes = folder, notes
        self._files: dict[Path, list[Row]] = {}
        self.hours: list[datetime] = []
        self.unused = {
            (row.text("Category"), row.text("Object"), row.text("Parameter")): row
            for row in rows_of(folder / "timeseries_pointers.csv", notes)
            if row.text("Simulation") == "DAY_AHEAD"
        }

    def take(self, category: str, name: str, parameter: str, column: str | None = None) -> Floats | None:
        if (pointer := self.unused.pop((category, name, parameter), None)) is None:
            return None
        rows = self._rows(self._find(pointer))
        columns = [column or name] if "Period" in rows[0].cells else [str(hour) for hour in range(1, 25)]
        return np.array([row[key] for row in rows for key in columns])

    def _find(self, pointer: Row) -> Path:
        """The published pointers and folders differ in letter case."""
        path = self._folder
        for part in re.split(r"[/\\]", pointer.text("Data File")):
            others = [p for p in path.glob("*") if p.name.lower() == part.lower()]
            path = path / part if (path / part).exists() or not others else others[0]
        if not path.is_file():
            raise InputError(f"{pointer.place}: there is no file {pointer.text('Data File')}")
        return path

    def _rows(self, path: Path) -> list[Row]:
        if path not in self._files:
            self._files[path] = rows = rows_of(path, self._notes)
            hours: list[datetime] = []
            for row in rows:
                for period in [row["Period"]] if "Period" in row.cells else range(1, 25):
                    hours.append(hour := _hour(row, period))
                    if hour != hours[0] + timedelta(hours=len(hours) - 1):
                        raise InputError(f"{row.place}: {hour} does not follow {hours[-2]}")
            self.hours = self.hours or hours
            if hours != self.hours:
                raise InputError(
                    f"{path.name}: it covers {hours[0]} to {hours[-1]}, "
                    f"but the load {self.hours[0]} to {self.hours[-1]}"
                )
        return self._files[path]


def _hour(row: Row, period: float) -> datetime:
    year, month, day = (int(row[column]) for column in _DAY)
    try:
        return datetime(year, month, day, int(period) - 1)
    except (ValueError, OverflowError):
        raise InputError(f"{row.place}: there is no hour {period:g} of {year}-{month}-{day}") from None
