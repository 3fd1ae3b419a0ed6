"""CSV files. Every reader gets its cells here, whatever their encoding, delimiter and layout."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from uccuts.errors import InputError, located
from uccuts.formats import folders, output, source
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, earlier, synonyms
from uccuts.formats.tables.choosing import is_named, load_tables
from uccuts.formats.tables.sheet import HEADER_ROWS, Merit, Row, Sheet, filled_rows, find_header
from uccuts.formats.tables.table import Table, header_merit
from uccuts.records import limits

DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def read_folder(folder: Path, notes: Notes) -> dict[str, Table]:
    with source.reading():
        files = _table_files(folder)
    return load_tables(files, lambda kind, name: _read_file(kind, folder / name, notes), notes)


def _read_file(kind: str, path: Path, notes: Notes) -> Table:
    with located(path.name):
        return read_csv(kind, path.name, source.load(path), notes)


def _table_files(folder: Path) -> list[tuple[str, str]]:
    """Each file that may be a table, with its stem. Excel saves tables as .txt, but so are notes saved."""
    files = folders.table_files(folder)
    return [
        (name, stem)
        for name, stem in files.items()
        if not name.lower().endswith((".txt", ".txt.gz")) or _kind(stem)
    ]


def _kind(stem: str) -> str | None:
    return columns.recognise(stem, tuple(columns.table_columns()))


def read_csv(kind: str, name: str, data: bytes, notes: Notes) -> Table:
    return Table(kind, name, *_parse(name, data, header_merit(kind), notes))


def read_sheet(path: Path, merit: Merit, notes: Notes) -> Sheet:
    """A table of another tool's."""
    with located(path.name):
        rows, delimiter = _parse(path.name, source.load(path), merit, notes)
        if not rows:
            raise InputError("the file is empty: give it a header, or delete it")
    return Sheet(path.name, rows, find_header(merit, rows)[0], delimiter)


def _parse(name: str, data: bytes, merit: Merit, notes: Notes) -> tuple[list[Row], str]:
    """The rows that hold something, and the delimiter."""
    if data.startswith((source.ZIP, source.OLD_EXCEL)):
        raise InputError("it is a workbook under another name: save it as CSV")
    text = source.decode(data, notes, f"{name}: ")
    stated = re.match(r'"?sep=([^"\r\n ])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[stated.end() :] if stated else text
    delimiter = stated[1] if stated else max(DELIMITERS, key=lambda mark: _fit(merit, text[: 2**18], mark))
    limits.check_table(0, text.count(delimiter) + 10 * max(text.count("\n"), text.count("\r")))
    return filled_rows(_rows(text, delimiter)), delimiter


def _fit(merit: Merit, head: str, delimiter: str) -> tuple[int, bool, int]:
    """A delimiter is right if it reveals known columns, and splits no row into more cells than the header."""
    rows: list[Row] = []
    try:
        rows.extend(islice((row for row in _rows(head, delimiter, False) if any(row[1])), HEADER_ROWS))
    except InputError:
        return -1, False, 0
    start, named = find_header(merit, rows)
    widths = [len(cells) for _, cells in rows[start:]] or [0]
    return named, max(widths) == widths[0], widths[0]


def _rows(text: str, delimiter: str, whole: bool = True) -> Iterator[Row]:
    # Strict mode would refuse a space after a closing quote, so a last row of ours finds an unclosed one.
    lines = chain((line[0] for line in _LINE.finditer(text)), ["\0"])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number, escaped = 0, "'" in text
    try:
        for number, cells in enumerate(reader, 1):
            if cells == ["\0"]:
                return
            yield number, list(map(output.from_text, cells)) if escaped else cells
    except csv.Error:
        raise InputError(
            f"row {number + 1}: a cell is too long, or its opening quote is never closed"
        ) from None
    if whole:
        raise InputError(f"row {number}: an opening quote is never closed")


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(output.as_text, row) for row in rows)
    text = buffer.getvalue()
    # Without the mark, Excel reads accents in the system's code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def _stale(folder: Path, files: dict[str, bytes]) -> list[str]:
    """The tables of an earlier instance. Raises InputError if one of the user's would be read with these."""
    stale, doubtful = [], []
    for name, stem in ((name, stem) for name, stem in _table_files(folder) if name not in files):
        kind = _kind(stem)
        is_later = kind is not None and earlier.is_later_table(kind)
        is_ours = name == f"{kind}.csv" and (folder / "units.csv").exists()
        if is_ours and kind and (not is_later or _has_our_header(folder / name, kind)):
            stale.append(name)
        elif is_later or any(
            is_named(stem, kind) for kind in synonyms.TABLES if earlier.is_later_table(kind)
        ):
            doubtful.append((name, stem))
        elif kind:
            raise _in_the_way(folder, name)

    def load(kind: str, name: str) -> Table:
        return read_csv(kind, name, files.get(name) or source.load(folder / name), Notes())

    if doubtful:
        titles = [(name, name.removesuffix(".csv")) for name in files]
        for table in load_tables(titles + doubtful, load, Notes()).values():
            if table.title not in files:
                raise _in_the_way(folder, table.title)
    return stale


def _in_the_way(folder: Path, name: str) -> InputError:
    return InputError(f"{folder}: cannot write: {name} would be read as part of the instance; move it")


def _has_our_header(path: Path, kind: str) -> bool:
    """A user may have kept a file such as plants.csv here since before we read tables of that name."""
    with path.open("rb") as file:
        header = file.readline(1000).decode("utf-8-sig", "replace").strip().split(",")
    if kind == "scenarios":  # we always write a third column
        return header[:2] == ["name", "probability"] and header[2:3] == ["shed_penalty"]
    return kind != "fuel_prices" and len(header) > 1 and set(header) <= set(columns.table_columns()[kind])


def write_folder(folder: Path, files: dict[str, bytes]) -> None:
    """Write the files, and remove an earlier instance's tables, which would be read as part of this one."""
    with output.reporting(folder):
        folder.mkdir(exist_ok=True)
        stale = _stale(folder, files)
        for name in files:
            output.check_writable(folder / name)
        for name, data in files.items():
            output.write_bytes(folder / name, data)
        for name in stale:
            (folder / name).unlink()
