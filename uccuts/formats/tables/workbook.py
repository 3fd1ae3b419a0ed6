"""Tables as the sheets of an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import datetime, time, timedelta
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter, range_boundaries

from uccuts.errors import InputError, located
from uccuts.formats.notes import Notes
from uccuts.formats.tables.cells import Unreadable
from uccuts.formats.tables.choosing import load_tables
from uccuts.formats.tables.sheet import HEADER_ROWS, Row, filled_rows
from uccuts.formats.tables.table import Table
from uccuts.records import limits

MAX_COLUMNS = 16_384  # Excel's
MAX_ROWS = 1_048_576
_DAY_ONE = datetime(1900, 1, 1)
_NO_VALUE = Unreadable("its formula has no saved value: open the workbook in a spreadsheet and save it")
# A formula that gave text may rightly have an empty value.
_UNSAVED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*>\s*<f[^<>]*>(?:[^<>]*</f>)?\s*(?:<v ?/>|<v></v>)?\s*</c>'
)
_FILLED = re.compile(rb"<v>[^<]|<is>")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def read_workbook(data: bytes, notes: Notes) -> dict[str, Table]:
    try:
        # openpyxl warns of the styles and extensions that it drops, none of which hold values.
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            with closing(book):
                titles = [(sheet.title, sheet.title) for sheet in book.worksheets]
                return load_tables(titles, lambda kind, title: _table(kind, book[title], archive), notes)
    except InputError:
        raise
    except Exception as error:  # what a damaged file raises depends on where the damage is
        raise InputError(f"the workbook is damaged or cut short ({error})") from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    """Apply the limits before any XML is parsed. zipfile unpacks no more than the sizes that are stated."""
    limits.check_bytes(sum(member.file_size for member in archive.infolist()), "its unpacked size")
    names = archive.namelist()
    if "[Content_Types].xml" not in names or any(name.endswith("workbook.bin") for name in names):
        raise InputError(
            "it is a zip file but not an .xlsx workbook: save it as one, or unpack its CSV files"
        )
    for name in (name for name in names if name.endswith((".xml", ".rels"))):
        xml = archive.read(name)
        if b"<!DOCTYPE" in xml[:10_000].replace(b"\0", b""):
            raise InputError(f"{name} declares XML entities, which no spreadsheet does")
        limits.check_table(xml.count(b"></c></row>"), xml.count(b"<") // 2)


def _check_periods(xml: bytes, title: str) -> None:
    """Counting the rows that hold a value takes a moment, but parsing them takes minutes."""
    if xml.count(b"</row>") > limits.MAX_PERIODS:
        filled = sum(1 for row in xml.split(b"</row>") if _FILLED.search(row))
        if filled > limits.MAX_PERIODS + HEADER_ROWS:
            raise InputError(
                f"sheet {title!r}: its {filled:,} rows are above the limit of {limits.MAX_PERIODS:,} periods"
            )


def _table(kind: str, sheet: Any, archive: zipfile.ZipFile) -> Table:
    title = f"sheet {sheet.title!r}"
    if kind in ("demand", "series"):
        _check_periods(archive.read(sheet._worksheet_path), sheet.title)
    sheet.reset_dimensions()  # some programs state them wrongly
    with located(title):
        rows: dict[int, Any] = dict(filled_rows(_rows(sheet)))
        # Read-only mode shows neither of these, and gives an empty cell that would take a default.
        xml = archive.read(sheet._worksheet_path)
        for cell in _UNSAVED.findall(xml) if b"<f" in xml else ():
            column, row, _, _ = range_boundaries(cell.decode())
            _put(rows.setdefault(row, []), column, _NO_VALUE)
        _fill_merged(rows, [range_boundaries(area.decode()) for area in _MERGED.findall(xml)])
    return Table(kind, title, sorted(rows.items()))


def _rows(sheet: Any) -> Iterator[Row]:
    for number, cells in enumerate(sheet.iter_rows(), 1):
        yield number, [None if cell.value is None else _value(cell) for cell in cells]


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {cell.value}")
    if type(cell.value) in (int, float) and cell.has_style and cell.number_format.endswith("%"):
        # As it is shown, so that '(%)' in the header does not divide it again.
        return f"{cell.value * 100:.12f}%"
    return _moment(cell.value) if isinstance(cell.value, datetime | time | timedelta) else cell.value


def _moment(value: datetime | time | timedelta) -> datetime | time:
    """To the nearest second, as filling a column down leaves 00:59:59.997. 24:00 stays a time."""
    if isinstance(value, timedelta):
        value = _DAY_ONE + value
    elif isinstance(value, time):
        value = datetime.combine(_DAY_ONE, value)
    value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    return value.time() if value.year <= _DAY_ONE.year else value


def _put(cells: list[Any], column: int, value: Any) -> None:
    cells.extend([None] * (column - len(cells)))
    cells[column - 1] = value


def _fill_merged(rows: dict[int, list[Any]], areas: list[tuple[int, int, int, int]]) -> None:
    """A merged value belongs to each row that it spans and, unless it is a title, to each column."""
    limits.check_table(0, sum((bottom - top + 1) * right for _, top, right, bottom in areas))
    for left, top, right, bottom in areas:
        for value in rows.get(top, [])[left - 1 : left]:
            for row in filter(None, map(rows.get, range(top, bottom + 1))):
                for column in range(left, (right if isinstance(value, int | float) else left) + 1):
                    _put(row, column, value)


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    for title, rows in sheets.items():
        if len(rows[0]) > MAX_COLUMNS:
            raise InputError(
                f"the sheet {title!r} needs {len(rows[0]):,} columns, above Excel's {MAX_COLUMNS:,}"
            )
        if len(rows) > MAX_ROWS:
            raise InputError(
                f"the sheet {title!r} needs {len(rows):,} rows, above Excel's {MAX_ROWS:,}: write JSON or CSV"
            )
    book = openpyxl.Workbook(write_only=True)
    for title, (header, *rows) in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for column, cells in enumerate(zip(header[:200], *rows[:20], strict=False), 1):
            widest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
            sheet.column_dimensions[get_column_letter(column)].width = min(60, max(10, widest + 3))
        sheet.append(_bold(sheet, header))
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _bold(sheet: Any, header: Iterable[Any]) -> list[Any]:
    cells, font = [_cell(sheet, str(title)) for title in header], Font(bold=True)
    for cell in cells:
        cell.font = font
    return cells


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):  # openpyxl would take '=x' for a formula and '#N/A' for an error
        text, kind = ILLEGAL_CHARACTERS_RE.sub(lambda found: f"_x{ord(found[0]):04X}_", value), "s"
    elif isinstance(value, float) and float(f"{value:.16g}") != value:  # it writes 16 digits, one too few
        text, kind = repr(value), "n"
    else:
        return value
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = kind
    return cell
