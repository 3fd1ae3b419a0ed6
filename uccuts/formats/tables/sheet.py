"""One table of raw cells, in any tool's layout: its header, its numbers, and how a message names a cell."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import cells, columns, readings
from uccuts.records import limits
from uccuts.records.fields import Floats

Row = tuple[Any, Sequence[Any]]  # its number or label, and its cells
Merit = Callable[[Sequence[Any]], tuple[int, ...]]  # of a row as the header; first, the known columns in it

HEADER_ROWS = 50  # how far down the header may be
_NOT_GIVEN = {"na", "nan"}  # as R and pandas write an empty cell


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold something, with their cells cleaned."""
    kept: list[Row] = []
    size = 0
    for label, raw in rows:
        size += len(raw) or 20  # an empty row takes time too
        limits.check_table(max(len(kept), len(raw)), size)
        if raw.count(None) + raw.count("") < len(raw):
            row = list(map(cells.clean, raw))
            if row.count(None) < len(row):
                kept.append((label, row))
    return kept


def naming(known: Collection[str]) -> Merit:
    """For a header that has these names, in any spelling."""
    spelt = set(map(columns.spelling, known)) - {""}
    return lambda row: (len(spelt.intersection(columns.spelling(cell) for cell in row[:200] if cell)),)


def find_header(merit: Merit, rows: Sequence[Row]) -> tuple[int, int]:
    """The position of the first row with the most merit, and how many known columns it names."""
    merits = [merit(row) for _, row in rows[:HEADER_ROWS]] or [(0,)]
    return merits.index(max(merits)), max(merits)[0]


def name_finder(names: Collection[str]) -> Callable[[str], str | None]:
    """Gives the name that a header is: exactly, or else in a spelling that fits only one."""
    exact, spelt = set(names), defaultdict(list)
    for name in names:
        spelt[columns.spelling(name)].append(name)

    def find(header: str) -> str | None:
        for text in (header, columns.split_unit(header)[0]):
            fits = [text] if text in exact else spelt.get(columns.spelling(text) or "?", [])
            if len(fits) == 1:
                return fits[0]
        return None

    return find


def is_given(cell: Any) -> bool:
    return cell is not None and cell.casefold() not in _NOT_GIVEN


class Sheet:
    """`title` names the file or sheet, and `delimiter` is that of a CSV file. The header is row `start`."""

    def __init__(self, title: str, rows: list[Row], start: int, delimiter: str = "") -> None:
        self.title, self.delimiter = title, delimiter
        top: Row = rows[start] if rows else (1, [])
        self._header_label, header = top
        self.rows = rows[start + 1 :]
        self.headers = {column: cells.text(cell) for column, cell in enumerate(header) if cell is not None}
        self.neighbours: Sequence[Sheet] = ()  # the tables that were saved with it
        self._width = len(header)

    def take_units(self) -> None:
        """Move a row of units under the header into it."""
        if len(self.rows) < 2 or not columns.are_units(self.rows[0][1]):
            return
        for column, unit in enumerate(self.rows.pop(0)[1]):
            if unit and unit.strip("-–") and column in self.headers:
                stated = readings.split(self.headers[column])[1]
                if not (stated and columns.spelling(stated) == columns.spelling(unit)):
                    self.headers[column] += f" ({unit.strip('()[]')})"

    def check_strays(self, notes: Notes, first: int = 0) -> None:
        """Cells with no header, from the column `first` on."""
        for row, (_, values) in enumerate(self.rows):
            for column in range(first, len(values)) if len(values) > len(self.headers) + first else ():
                if values[column] is None or column in self.headers:
                    continue
                if self.delimiter and column >= self._width:  # the cells before it have probably slid
                    cause = (
                        f"the row is longer than the header: quote any value with {self.delimiter!r} in it"
                    )
                    raise self.error(row, column, cause)
                notes.add(f"{self.title}: cells with no header are ignored", self.place(row, column))

    def check_rows_are_whole(self) -> None:
        """Where a program writes every cell, a row that ends early has lost one, or the file its end."""
        for row, (_, values) in enumerate(self.rows):
            if len(values) <= max(self.headers, default=0):
                raise self.error(
                    row, None, f"{len(values)} cells, but the header has {max(self.headers) + 1}"
                )

    def place(self, row: int | None, column: int | None = None) -> str:
        """Row None is the header."""
        return cell_name(self._header_label if row is None else self.rows[row][0], column)

    def error(self, row: int | None, column: int | None, cause: object) -> InputError:
        return InputError(f"{self.title}: {self.place(row, column)}: {cause}")

    def cell(self, row: int, column: int) -> Any:
        values = self.rows[row][1]
        return values[column] if column < len(values) else None

    def column(self, column: int) -> list[Any]:
        return [values[column] if column < len(values) else None for _, values in self.rows]

    def has_numbers(self, column: int) -> bool:
        """Whether most of its cells are numbers, and not all of them 0."""
        given = [cell for cell in self.column(column) if cell is not None]
        found = readings.numbers(given)
        return any(found) and 2 * len(found) >= len(given)

    def number(self, row: int, column: int) -> float:
        """A cell of a CSV file. It is NaN if it is not given, and may be infinite."""
        cell = self.cell(row, column)
        if not is_given(cell):
            return np.nan
        try:
            return -np.inf if cell.casefold() == "-inf" else cells.number(cell, self.decimal_mark)
        except ValueError as error:
            raise self.error(row, column, f"{self.headers[column]}: {error}") from None

    def numbers(self, column: int) -> Floats:
        """`number` for each row. A file with commas between its cells mostly has plain ones."""
        if self.delimiter == "," and not self._has_commas:
            try:
                return np.array(self.column(column), float)
            except ValueError:
                pass
        return np.array([self.number(row, column) for row in range(len(self.rows))], float)

    @cached_property
    def _has_commas(self) -> bool:
        return any("," in "".join(filter(None, values)) for _, values in self.rows)

    def decimal_mark(self, found: str) -> str | None:
        """The mark that this table's other numbers use, or else those of the tables saved like it."""
        marks = self._marks
        if not marks and found == "." and self.delimiter in (",", ""):
            return "."
        marks = marks or set().union(*(t._marks for t in self.neighbours if t.delimiter == self.delimiter))
        if not marks and found == "." and self.delimiter != ";":
            return "."
        return next(iter(marks)) if len(marks) == 1 else None

    def _is_wordy(self, header: str) -> bool:
        """Whether the column holds names, which say nothing of the decimal mark."""
        return False

    @cached_property
    def _marks(self) -> set[str]:
        numeric = (column for column, header in self.headers.items() if not self._is_wordy(header))
        texts = {cell for column in numeric for cell in self.column(column) if isinstance(cell, str)}
        return set(filter(None, map(cells.shown_mark, texts)))


def cell_name(row: object, column: int | None) -> str:
    return f"row {row}" + ("" if column is None else f", cell {_letters(column)}{row}")


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
