"""One table of raw cells: where its header is, what each column means, and how a message names a cell."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import cells, columns
from uccuts.formats.tables.columns import COLUMNS, FLAG_FIELDS, FRACTIONS, TEXT_FIELDS
from uccuts.problem import fields, limits

Row = tuple[Any, Sequence[Any]]  # its number or label, and its cells
HEADER_ROWS = 50  # how far down the header may be
_UNLIMITED = ("ramp", "ramp_up", "ramp_down", "startup_ramp", "limit")  # where no value means no limit


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold something, with their cells cleaned."""
    kept: list[Row] = []
    size = 0
    for label, raw in rows:
        limits.check_table(
            max(len(kept), len(raw)), size := size + (len(raw) or 20)
        )  # an empty row takes time too
        if raw.count(None) + raw.count("") < len(raw):
            row = list(map(cells.clean, raw))
            if row.count(None) < len(row):
                kept.append((label, row))
    return kept


def find_header(kind: str, rows: Sequence[Row]) -> tuple[int, int]:
    """The position of the row that names most columns of the table `kind`, and how many it names."""

    def merit(row: Sequence[Any]) -> tuple[int, int]:
        texts = {cell for cell in row[:200] if isinstance(cell, str)}
        named = len({columns.recognise(cell, COLUMNS[kind]) for cell in texts} - {None})
        return named, sum(cell is not None for cell in row)

    merits = [merit(row) for _, row in rows[:HEADER_ROWS]] or [(0, 0)]
    return merits.index(max(merits)), max(merits)[0]


class Table:
    """`title` names the file or sheet. `delimiter` is that of a CSV file; a DataFrame has no cell names."""

    def __init__(
        self, kind: str, title: str, rows: list[Row], delimiter: str = "", frame: bool = False
    ) -> None:
        self.kind, self.title, self.delimiter, self._frame = kind, title, delimiter, frame
        start = 0 if frame else find_header(kind, rows)[0]
        top: Row = rows[start] if rows else (1, [])
        self._header_label, header = top
        self.rows = rows[start + 1 :]
        self.headers = {column: cells.text(cell) for column, cell in enumerate(header) if cell is not None}
        if len(self.rows) > 1 and columns.are_units(self.rows[0][1]):
            self._take_units(self.rows.pop(0)[1])
        self.known: dict[str, int] = {}
        self.others: dict[int, str] = {}
        self.neighbours: Sequence[Table] = ()  # the tables that were saved with it
        self._width = len(header)

    def _take_units(self, units: Sequence[str | None]) -> None:
        for column, unit in enumerate(units):
            if unit and column in self.headers:
                self.headers[column] += f" ({unit.strip('()[]')})"

    def name_columns(self, notes: Notes, reserved: Iterable[str] = ()) -> None:
        """Sort the columns into `known` and `others`. A `reserved` header, such as a bus, is never known."""
        taken = set(reserved)
        for column, header in self.headers.items():
            field = None if header in taken else columns.recognise(header, COLUMNS[self.kind])
            if field is None:
                self.others[column] = header
            elif self.known.setdefault(field, column) != column:
                raise self.error(None, column, f"the column {field!r} is given twice")
        for row, (_, values) in enumerate(self.rows):
            if len(values) > len(self.headers):
                self._check_strays(row, notes)

    def _check_strays(self, row: int, notes: Notes) -> None:
        for column, cell in enumerate(self.rows[row][1]):
            if cell is None or column in self.headers:
                continue
            if self.delimiter and column >= self._width:  # the cells before it have probably slid
                raise self.error(
                    row,
                    column,
                    f"the row is longer than the header: quote any value with {self.delimiter!r} in it",
                )
            notes.add(f"{self.title}: cells with no header are ignored", self.place(row, column))

    def note_unknown(self, notes: Notes, unknown: Iterable[int], known: Iterable[str] = ()) -> None:
        for count, column in enumerate(unknown):
            header = self.headers[column]
            hint = columns.nearest(header, [*COLUMNS[self.kind], *known]) if count < 20 else ""
            notes.add(f"{self.title}: unknown column {header!r} is ignored{hint}")

    def place(self, row: int | None, column: int | None = None) -> str:
        """Row None is the header."""
        label = self._header_label if row is None else self.rows[row][0]
        if self._frame:
            return "columns" if row is None else f"row {label!r}"
        return f"row {label}" + ("" if column is None else f", cell {_letters(column)}{label}")

    def error(self, row: int | None, column: int | None, cause: object) -> InputError:
        return InputError(f"{self.title}: {self.place(row, column)}: {cause}")

    def require(self, field: str) -> int:
        if field in self.known:
            return self.known[field]
        near = (header for header in self.others.values() if columns.nearest(header, [field]))
        found = ", ".join(map(repr, list(self.headers.values())[:12])) or "none"
        hint = (
            f"is {header!r} meant to be it?" if (header := next(near, None)) else f"the columns are: {found}"
        )
        raise self.error(None, None, f"the column {field!r} is missing ({hint})")

    def cell(self, row: int, column: int) -> Any:
        values = self.rows[row][1]
        return values[column] if column < len(values) else None

    def column(self, column: int) -> list[Any]:
        return [values[column] if column < len(values) else None for _, values in self.rows]

    def check_unit(self, column: int, field: str, step_minutes: float) -> None:
        header = self.headers[column]
        try:
            if field not in TEXT_FIELDS:
                columns.check_unit(columns.split_unit(header)[1], field, step_minutes)
        except InputError as error:
            raise self.error(None, column, f"{header!r}: {error}") from None

    def value(self, row: int, column: int, field: str, owner: str = "", required: bool = False) -> Any:
        """The cell as a value of `field`, or None if it is empty."""
        cell = self.cell(row, column)
        try:
            if cell is None and required:
                raise InputError("the cell is empty")
            return None if cell is None else self._convert(cell, column, field)
        except ValueError as error:
            raise self.error(row, column, f"{owner}{field}: {error}") from None

    def series(self, column: int, field: str, owner: str = "") -> list[Any] | None:
        """A value from every row, or None if the whole column is empty."""
        if all(cell is None for cell in self.column(column)):
            return None
        return [self.value(row, column, field, owner, field != "commitment") for row in range(len(self.rows))]

    def _convert(self, cell: Any, column: int, field: str) -> Any:
        if isinstance(cell, cells.Unreadable):
            raise InputError(cell.cause)
        if field in TEXT_FIELDS:
            return cells.text(cell)
        if field in FLAG_FIELDS:
            return cells.flag(cell)
        if field == "reserves":
            return cells.names(cell)
        value = cells.number(cell, self._decimal_mark, field in FRACTIONS)
        if value == math.inf:
            return None if field in _UNLIMITED and self.kind != "series" else fields.number(value)
        if field in FRACTIONS and "%" in self.headers[column] and "%" not in str(cell):
            return value / 100
        return int(value) if value.is_integer() else value

    def _decimal_mark(self, found: str) -> str | None:
        """The mark that this table's other numbers use, or else those of the tables saved like it."""
        marks = self._marks
        if not marks and found == "." and self.delimiter in (",", ""):
            return "."
        marks = marks or set().union(*(t._marks for t in self.neighbours if t.delimiter == self.delimiter))
        if not marks and found == "." and self.delimiter != ";":
            return "."
        return next(iter(marks)) if len(marks) == 1 else None

    @cached_property
    def _marks(self) -> set[str]:
        wordy = (*TEXT_FIELDS, *columns.TIME_WORDS)
        numeric = (column for column, header in self.headers.items() if not columns.recognise(header, wordy))
        texts = {cell for column in numeric for cell in self.column(column) if isinstance(cell, str)}
        return set(filter(None, map(cells.shown_mark, texts)))


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
