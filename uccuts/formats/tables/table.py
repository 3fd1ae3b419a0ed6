"""One of our own tables, and the values in its cells. `naming` finds what its columns mean."""

import copy
import math
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise, zip_longest
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import cells, columns, earlier, packed, readings, synonyms
from uccuts.formats.tables.columns import FRACTIONS, table_columns
from uccuts.formats.tables.shapes import Shape
from uccuts.formats.tables.sheet import Merit, Row, Sheet, cell_name, find_header
from uccuts.records import fields

_UNLIMITED = ("ramp", "ramp_up", "ramp_down", "startup_ramp", "limit")  # where no value means no limit
# Their units of measure are checked together, in `fuels`.
_OF_FUEL = ("heat_rate", "fixed_fuel", "startup_fuel", "fuel", "price", "FUEL_PRICE", "AVERAGE_RATE")


def header_merit(kind: str) -> Merit:
    def merit(row: Sequence[Any]) -> tuple[int, int]:
        texts = {cell for cell in row[:200] if isinstance(cell, str)}
        named = len({found.field for cell in texts if (found := readings.synonym(cell, kind))})
        return named, sum(cell is not None for cell in row)

    return merit


class Table(Sheet):
    """A DataFrame has its header first, and no names for its cells."""

    def __init__(
        self, kind: str, title: str, rows: list[Row], delimiter: str = "", frame: bool = False
    ) -> None:
        super().__init__(title, rows, 0 if frame else find_header(header_merit(kind), rows)[0], delimiter)
        self.kind, self._frame, self._turned = kind, frame, False
        self.known: dict[str, int] = {}
        self.others: dict[int, str] = {}
        self.renamed: dict[str, str] = {}  # the known fields whose headers are not ours
        self.of_products: dict[int, tuple[str, str]] = {}  # the field and the reserve of such a column
        self.reads_later_fields = True  # see `earlier`
        self.shapes = columns.shapes_in(kind)
        self._whole: Table | None = None  # the table that these rows were taken from
        self.take_units()

    def reads(self, field: str) -> bool:
        is_label = (self.kind, field) == ("units", "fuel")  # which `fuels` drops, unless it names a fuel
        return self.reads_later_fields or is_label or not earlier.is_later_column(self.kind, field)

    def with_rows(self, rows: Iterable[int]) -> "Table":
        """Some of its rows as a table, whose cells keep their names and the decimal mark of the whole."""
        part = copy.copy(self)
        part.rows, part._whole = [self.rows[row] for row in rows], self._whole or self
        part.known, part.others, part.renamed = dict(self.known), dict(self.others), dict(self.renamed)
        return part

    def without_empty_columns(self) -> "Table":
        part = self.with_rows(range(len(self.rows)))
        part.others = {c: header for c, header in self.others.items() if set(self.column(c)) != {None}}
        return part

    def decimal_mark(self, found: str) -> str | None:
        return self._whole.decimal_mark(found) if self._whole else super().decimal_mark(found)

    def by_product(self, header: str) -> tuple[str, str] | None:
        """The field and the rest of a header such as 'reserve_costs: spin'."""
        spelt, _, product = header.partition(":")
        for field in (field for field, shape in self.shapes.items() if shape is Shape.BY_PRODUCT):
            names = (columns.spelling(field), *synonyms.BY_PRODUCT.get(field, "").split())
            if product.strip() and columns.spelling(spelt) in names:
                return field, product.strip()
        return None

    def turn(self, buses: Collection[str]) -> None:
        """Where periods run along the rows, as papers print them, make each row a column."""
        top = [self.headers.get(column) for column in range(self._width)]
        rows = [(self._header_label, top), *self.rows]
        first = min(self.headers, default=0)
        names = [cells.text(values[first]) if first < len(values) else "" for _, values in rows]
        fields = [found.field if (found := readings.synonym(name, "demand")) else None for name in names]
        timed = fields[0] in columns.TIME_WORDS
        own = [cell for cell in top[first + 1 :] if cell is not None]
        by_bus = (
            timed
            and len(names) > 1
            and set(names[1:]) <= set(buses)
            and not any(cell in buses for cell in own)
        )
        along = "demand" in fields[timed:] and not any(readings.synonym(cell, "demand") for cell in own)
        if (
            self._frame
            or not own
            or not (by_bus or along)
            or not (timed or len(readings.numbers(own)) == len(own))
        ):
            return
        # A long row may be printed in several blocks, each under a row of periods.
        blocks = [k for k, name in enumerate(names) if name == names[0]]
        size, self.rows = (blocks[1:] or [len(rows)])[0], []
        for begin, end in pairwise([*blocks, len(rows)]):
            if names[begin:end] != names[:size]:
                raise InputError(
                    f"{self.title}: row {rows[begin][0]}: this block does not have the rows of the first"
                )
            labels, block = zip(*rows[begin:end], strict=True)
            turned = enumerate(zip_longest(*block))
            self.rows += [
                ((labels, k), values)
                for k, values in turned
                if k > first and any(v is not None for v in values)
            ]
        self._header_label, self._turned = ([label for label, _ in rows[:size]], first), True
        self.headers, self._width = dict(enumerate(names[:size])), size

    def note_unknown(self, notes: Notes, unknown: Iterable[int], known: Iterable[str] = ()) -> None:
        for count, column in enumerate(unknown):
            header = self.headers[column]
            hint = columns.nearest(header, [*table_columns()[self.kind], *known]) if count < 20 else ""
            found = readings.synonym(header, self.kind)
            if self.kind == "demand" and columns.spelling(header) in synonyms.SCENARIO:
                hint = ": for scenarios, give each its rows, with a column 'period' that starts again at 1"
            elif found and found.field == "available" and not self.reads(found.field):
                hint = ": to have it read, give MW under 'available (MW)'"
            elif found and found.field.islower() and not self.reads(found.field):
                hint = f": to have it read, name it {found.field!r}"
            notes.add(f"{self.title}: unknown column {header!r} is ignored{hint}")

    def place(self, row: int | None, column: int | None = None) -> str:
        """Row None is the header."""
        label = self._header_label if row is None else self.rows[row][0]
        if self._turned:
            label, column = label[0][column or 0], label[1]
        if self._frame:
            return "columns" if row is None else f"row {label!r}"
        return cell_name(label, column)

    def require(self, field: str) -> int:
        if field in self.known:
            return self.known[field]
        near = (header for header in self.others.values() if columns.nearest(header, [field]))
        found = ", ".join(map(repr, list(self.headers.values())[:12])) or "none"
        hint = (
            f"is {header!r} meant to be it?" if (header := next(near, None)) else f"the columns are: {found}"
        )
        raise self.error(None, None, f"the column {field!r} is missing ({hint})")

    def check_unit(self, column: int, field: str, step_minutes: float) -> None:
        header = self.headers[column]
        try:
            if field == "minutes":
                readings.minutes_in(header)
            elif field == "repair_hours":
                if readings.split(header)[1] and readings.minutes_in(header) != 60:
                    raise InputError("give the time to repair in hours")
            elif self.shapes.get(field) is Shape.BY_PRODUCT:
                if self.of_products[column] != self.by_product(header):  # or else a bracket is in the name
                    columns.check_unit(columns.split_unit(header)[1], field, step_minutes)
            elif field in _OF_FUEL and self.kind not in ("terms", "series"):
                return
            elif self.shapes.get(field) is not Shape.TEXT and not readings.is_per_minute(header, field):
                unit = (readings.split if field in self.renamed else columns.split_unit)(header)[1]
                columns.check_unit(unit, field, step_minutes)
                if self.kind == "transitions" and readings.is_per_mw(header):
                    raise InputError("give the whole cost of the change")
                if field.endswith("cost"):
                    readings.check_cost_unit(header, field, self.kind)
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
        shape = self.shapes.get(field)
        if shape is Shape.TEXT:
            return cells.text(cell).casefold() if field in ("direction", "over") else cells.text(cell)
        if shape is Shape.FLAG:
            return cells.flag(cell)
        if shape is Shape.NAMES:
            return cells.names(cell)
        if shape is Shape.NUMBERS:
            return packed.numbers(cell, self.decimal_mark)
        if shape is Shape.RANGES:
            return packed.ranges(cell, self.decimal_mark)
        value = cells.number(cell, self.decimal_mark, field in FRACTIONS)
        if value == math.inf:
            return None if field in _UNLIMITED and self.kind != "series" else fields.number(value)
        if field in FRACTIONS and "%" in self.headers[column] and "%" not in str(cell):
            return value / 100
        return int(value) if value.is_integer() else value

    def _is_wordy(self, header: str) -> bool:
        wordy = (Shape.TEXT, Shape.NAMES, Shape.NUMBERS, Shape.RANGES)
        texts = [field for field, shape in self.shapes.items() if shape in wordy and self.reads(field)]
        named = [header for field, header in self.renamed.items() if field in texts]
        return (
            bool(columns.recognise(header, (*texts, *columns.TIME_WORDS, *columns.DATE_WORDS)))
            or header in named
        )
