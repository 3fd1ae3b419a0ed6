"""The snapshots of a CSV folder, and which of them each row of a series belongs to."""

import re
from typing import Any

import numpy as np
import pandas

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import doubts
from uccuts.formats.tables.columns import spelling
from uccuts.formats.tables.periods import moments
from uccuts.formats.tables.sheet import Sheet

_WEIGHTS = ("objective", "stores", "generators")


class Snapshots:
    """PyPSA's first column is the snapshot itself, or a row number with the snapshot in a later column."""

    COLUMNS = ("snapshot", "timestep", "period", "name", "weightings", *_WEIGHTS)

    def __init__(self, sheet: Sheet | None, series: Sheet | None, notes: Notes) -> None:
        """Without snapshots.csv, they are those of a `series`."""
        self._weights: dict[str, Any] = {}
        if not (source := sheet or series):
            self._keys = self._labels = ["now"]
            return
        if not source.rows:
            raise InputError(f"{source.title}: it has no rows")
        named = {spelling(header): column for column, header in source.headers.items()} if sheet else {}
        if "period" in named and len(set(source.column(named["period"]))) > 1:
            raise InputError("it has investment periods, which are not unit commitment")
        own = named.get("snapshot", named.get("timestep", 0))
        keys, labels = _texts(source, 0 if own and named.get("period") != 0 else own), _texts(source, own)
        numbered = sorted(keys) == sorted(map(str, range(len(keys))))
        rows = (
            sorted(range(len(keys)), key=lambda row: int(keys[row])) if numbered else list(range(len(keys)))
        )
        self._keys, self._labels = [keys[row] for row in rows], [labels[row] for row in rows]
        if len(set(labels)) < len(labels):
            row = next(row for row, label in enumerate(labels) if label in labels[:row])
            raise source.error(row, own, f"the snapshot {labels[row]!r} is repeated")
        times = moments(self._labels)
        if times and not numbered and times != sorted(times):
            raise InputError(
                f"{source.title}: the snapshots are not in order of time: sort them, or number the rows"
            )
        if times and (own or not re.match(r"\d{4}-", labels[0])):
            self._labels = [str(time.replace(tzinfo=None)) for time in times]
        for name, column in named.items():
            if name in (*_WEIGHTS, "weightings"):
                weights = source.numbers(column)
                for row in np.flatnonzero(~np.isfinite(weights))[:1].tolist():
                    raise source.error(row, column, f"{name}: expected a number")
                self._weights |= dict.fromkeys(_WEIGHTS if name == "weightings" else [name], weights[rows])
            elif column and name not in self.COLUMNS:
                doubts.check_column(source, column, set(_WEIGHTS) - named.keys(), notes, "weight" in name)

    def set_on(self, network: Any) -> None:
        network.set_snapshots(pandas.Index(self._labels, dtype=object))
        for name, weights in self._weights.items():
            network.snapshot_weightings[name] = weights

    def order_of(self, series: Sheet, column: int | None) -> list[int]:
        """The row of each snapshot. `column` has the series' own labels for them."""
        count = len(self._keys)
        if len(series.rows) != count:
            raise InputError(
                f"{series.title} has {len(series.rows):,} rows, but there are {count:,} snapshots"
            )
        labels = self._keys if column is None else _texts(series, column)
        for own, theirs in ((self._keys, labels), (self._labels, labels)):
            if set(own) == set(theirs):
                return _places(own, theirs)
        if labels in ([str(row + first) for row in range(count)] for first in (0, 1)):
            return list(range(count))
        times, own_times = moments(labels), moments(self._labels)
        if times and own_times and set(times) == set(own_times):
            return _places(own_times, times)
        if times and not own_times and times == sorted(set(times)):
            return list(range(count))
        row = next((row for row, label in enumerate(labels) if label not in (*self._keys, *self._labels)), 0)
        raise series.error(row, column, f"its rows are not those of snapshots.csv, such as {self._keys[0]!r}")


def _texts(sheet: Sheet, column: int) -> list[str]:
    for row in (row for row, cell in enumerate(sheet.column(column)) if cell is None):
        raise sheet.error(row, column, "the snapshot is missing")
    return [re.sub(r"^(\d+)[.,]0+$", r"\1", cell) for cell in sheet.column(column)]


def _places(wanted: list[Any], found: list[Any]) -> list[int]:
    row_of = {label: row for row, label in enumerate(found)}
    return [row_of[label] for label in wanted]
