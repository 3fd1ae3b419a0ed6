"""The hourly series that timeseries_pointers.csv points to, in MW."""

from datetime import datetime
from pathlib import Path

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.rts_gmlc.files import Folder, Row, identifier
from uccuts.formats.rts_gmlc.series_file import DATE, HOUR, SeriesFile, bare
from uccuts.formats.tables.columns import spelling
from uccuts.records.fields import Floats

_SAME = {"pmax": "pmaxmw", "pmin": "pminmw", "requirementmw": "requirement"}


class Series:
    """They are cut to the hours that all of them cover."""

    def __init__(
        self,
        folder: Folder,
        files: dict[Path, SeriesFile],
        pointers: list[Row],
        left_out: set[str],
        real_time: bool,
    ) -> None:
        """`files` has those parsed so far. `left_out` are the reserve products that are not held.

        With `real_time`, such a series takes the place of the day-ahead one, wherever the folder has it.
        """
        self._notes, self._files = folder.notes, files
        self._unused: dict[tuple[str, str, str], tuple[Row, SeriesFile]] = {}
        self._taken: set[str] = set()  # the objects that have a series, and the headers of their columns
        self._real_time: dict[tuple[str, str, str], tuple[Row, SeriesFile]] = {}
        for pointer in pointers:
            path, simulation = folder.point_to(pointer.text("Data File")), pointer.word("Simulation")
            if simulation not in ("dayahead", "realtime"):
                raise InputError(f"{pointer.place}: Simulation: expected DAY_AHEAD or REAL_TIME")
            key = _key(pointer.text("Category"), pointer.text("Object"), pointer.text("Parameter"))
            is_real = simulation == "realtime"
            if (is_real and not (real_time and path.is_file())) or (
                key[0] == "reserve" and key[1] in left_out
            ):
                continue
            found = self._real_time if is_real else self._unused
            if key in found:
                raise InputError(
                    f"{pointer.place}: {key[1]!r} has a second series of {pointer.text('Parameter')}"
                )
            if not path.is_file():
                raise InputError(f"{pointer.place}: there is no file {pointer.text('Data File')}")
            if path not in self._files:
                self._files[path] = SeriesFile(folder.sheet(path, [*DATE, "period"]), is_real)
            found[key] = pointer, self._files[path]
        if real_time and not self._real_time:
            raise InputError("timeseries_pointers.csv: no REAL_TIME pointer leads to a file that is there")
        self.hours = self._common_hours()

    def _common_hours(self) -> list[datetime]:
        if not (files := list(dict.fromkeys(file for _, file in self._unused.values()))):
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
        key = _key(category, name, parameter)
        if key not in self._unused:
            return None
        hours = len(self.hours)
        values, first = self._values(*self._unused.pop(key), column or name)
        values = values[first : first + hours].copy()
        if key in self._real_time:
            pointer, file = self._real_time.pop(key)
            real, first = self._values(pointer, file, column or name)
            places = first + np.arange(hours)
            covered = (places >= 0) & (places < len(real))
            values[covered] = real[places[covered]]
            if not covered.all():
                self._notes.add(
                    "the hours that a real-time series lacks are day-ahead ones", file.sheet.title
                )
        return values

    def _values(self, pointer: Row, file: SeriesFile, column: str) -> tuple[Floats, int]:
        """All that the file has, and the place in them of our first hour."""
        self._taken.add(column)
        if not file.by_day:
            self._taken.add(identifier(bare(file.sheet.headers[file.column(column)])))
        values = file.values(column)
        if 0 < values.max() <= 1 and pointer.get("Scaling Factor", 1, optional=True) > 2:
            raise InputError(
                f"{pointer.place}: the series is never above 1, so it may be a share of the Scaling Factor, "
                "which is not applied: give it in MW"
            )
        return values, (self.hours[0] - file.first) // HOUR

    def check_unused(self, objects: set[str]) -> None:
        """`objects` are the names of the generators and areas."""
        for (_, name, _), (pointer, _) in self._unused.items():
            raise InputError(
                f"{pointer.place}: we have no use for a series of {pointer.text('Parameter')!r} for {name!r}"
            )
        for _, name, _ in self._real_time:
            self._notes.add("a real-time series has no day-ahead one, so it is not used", repr(name))
        objects = objects - {name for _, name, _ in self._real_time}
        for file in (file for file in self._files.values() if not file.by_day):
            for name, column in file.columns.items():
                if name in objects - self._taken:
                    cause = f"no pointer leads to {name!r}: add one, or delete the column"
                    raise file.sheet.error(None, column, cause)
                if name not in self._taken:
                    self._notes.add(f"{file.sheet.title}: no pointer leads to these columns", repr(name))


def _key(category: str, name: str, parameter: str) -> tuple[str, str, str]:
    return spelling(category), name, _SAME.get(spelling(parameter), spelling(parameter))
