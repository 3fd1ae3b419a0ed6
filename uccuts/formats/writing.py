"""Choosing a writer by what is written and by the file's extension."""

import gzip
import os
import reprlib
from pathlib import Path
from typing import Any

from uccuts.errors import InputError, located, warn
from uccuts.formats import INSTANCE_EXTENSIONS, RESULT_EXTENSIONS, jsontext, native, results
from uccuts.formats.notes import Notes
from uccuts.formats.output import AnyPath, check_writable, is_stream, write_bytes
from uccuts.formats.tables import csvfiles, layout, outcome, scenario_outcome
from uccuts.formats.tables.choosing import load_tables
from uccuts.formats.tables.table import Table
from uccuts.problem import Instance, Result
from uccuts.records import limits


def write(obj: Instance | Result, path: AnyPath) -> None:
    """Write an instance (.json, .json.gz, .xlsx, or a folder of CSV tables) or a result (also .csv).

    Each file appears whole or not at all. Raises InputError if it cannot be written, or cannot hold `obj`.
    """
    if not isinstance(obj, Instance | Result):
        raise InputError(f"expected an Instance or a Result to write, found {reprlib.repr(obj)}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path to write to, found {reprlib.repr(path)}")
    if isinstance(obj, Instance) and _is_folder(path):
        with located(path):
            files = _csv_files(obj)
        csvfiles.write_folder(Path(path), files)
        return
    name = os.fspath(path).lower()
    if isinstance(obj, Instance) and name.endswith(".csv"):
        raise InputError(
            f"{path}: an instance is several CSV tables: name a folder, or end the name in .xlsx"
        )
    check_writable(path, INSTANCE_EXTENSIONS if isinstance(obj, Instance) else RESULT_EXTENSIONS)
    with located(path):
        data = _instance_bytes(obj, name) if isinstance(obj, Instance) else _result_bytes(obj, name)
    write_bytes(path, data)


def _is_folder(path: AnyPath) -> bool:
    name = os.fspath(path)
    if Path(name).suffix.lower() in (".json", ".gz", ".xlsx") or not name:
        return False
    return os.path.isdir(name) or name.endswith(("/", os.sep)) or not (Path(name).suffix or is_stream(name))


def _csv_files(instance: Instance) -> dict[str, bytes]:
    tables = {kind: csvfiles.csv_bytes(rows) for kind, rows in layout.lay_out(instance).items()}

    def read_back(notes: Notes) -> dict[str, Table]:
        titles = [(kind, kind) for kind in tables]
        return load_tables(
            titles, lambda kind, title: csvfiles.read_csv(kind, title, tables[title], notes), notes
        )

    layout.check_holds(instance, read_back)
    return {f"{kind}.csv": data for kind, data in tables.items()}


def _instance_bytes(instance: Instance, name: str) -> bytes:
    if not name.endswith(".xlsx"):
        # A null name keeps the reader from taking the file's.
        return _json_bytes(
            {"format": native.FORMAT, "name": None} | native.instance_to_document(instance), name
        )
    from uccuts.formats.tables import workbook

    data = workbook.workbook_bytes(layout.lay_out(instance))
    layout.check_holds(instance, lambda notes: workbook.read_workbook(data, notes))
    return data


def _result_bytes(result: Result, name: str) -> bytes:
    tables = scenario_outcome if result.scenarios else outcome
    if name.endswith(".csv"):
        return csvfiles.csv_bytes(tables.schedule_rows(result))
    if not name.endswith(".xlsx"):
        return _json_bytes(results.result_to_document(result), name)
    from uccuts.formats.tables import workbook

    return workbook.workbook_bytes(tables.result_sheets(result, workbook.MAX_COLUMNS))


def _json_bytes(document: dict[str, Any], name: str) -> bytes:
    data = jsontext.dumps(document).encode("utf-8", "backslashreplace")
    if len(data) > limits.MAX_BYTES:  # it is still written, for other programs to read
        warn(
            f"the JSON takes {len(data) / 2**20:,.0f} MiB, "
            f"and uccuts reads back no more than {limits.MAX_BYTES // 2**20} MiB"
        )
    return gzip.compress(data, 6, mtime=0) if name.endswith(".gz") else data
