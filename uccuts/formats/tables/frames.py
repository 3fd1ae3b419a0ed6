"""Tables as pandas DataFrames."""

from collections.abc import Mapping
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, packed, readings, synonyms
from uccuts.formats.tables.cells import clean
from uccuts.formats.tables.choosing import load_tables
from uccuts.formats.tables.sheet import filled_rows
from uccuts.formats.tables.table import Table
from uccuts.records import limits
from uccuts.records.fields import is_list


def is_frame(value: Any) -> bool:
    return hasattr(value, "iloc")


def read_frames(frames: Mapping[Any, Any], notes: Notes) -> dict[str, Table]:
    by_title = {str(title): frame for title, frame in frames.items() if frame is not None}
    titles = [(title, title) for title in by_title]
    return load_tables(titles, lambda kind, title: _table(kind, title, by_title[title]), notes)


def _table(kind: str, title: str, frame: Any) -> Table:
    if not is_frame(frame):
        raise InputError(f"{title}: expected a pandas DataFrame, found {type(frame).__name__}")
    limits.check_table(len(frame), frame.size)
    if frame.ndim == 1:
        frame = frame.to_frame("probability" if kind == "scenarios" else kind)
    labels, frame = frame.index.tolist(), _with_index(kind, frame)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    for column, header in enumerate(frame.columns):
        found = readings.synonym(str(header), kind)
        if found and (shape := columns.shapes_in(kind).get(found.field)) in packed.SHAPES:
            for row in (row for row in values if is_list(row[column])):
                row[column] = packed.pack(row[column], shape)
    if any(is_list(value) for row in values for value in row):
        raise InputError(
            f"{title}: a cell holds a list: put values that vary by period in the table 'series'"
        )
    rows = [(None, list(map(clean, frame.columns))), *filled_rows(zip(labels, values, strict=True))]
    return Table(kind, title, rows, frame=True)


def _with_index(kind: str, frame: Any) -> Any:
    """The frame with its index as a column, where the index holds the names or the periods."""
    key = columns.table_columns()[kind][0]
    keys = columns.TIME_WORDS if key == "period" else (key,)
    if any(columns.recognise(str(header), keys) for header in frame.columns):
        levels = [name for name in frame.index.names if columns.spelling(str(name)) in synonyms.SCENARIO]
        return frame.reset_index(levels, allow_duplicates=True) if levels and kind != "scenarios" else frame
    if kind == "fuel_prices" and frame.index.name is None and frame.index.dtype.kind == "M":
        is_daily = (frame.index == frame.index.normalize()).all()
        return frame.rename_axis("date" if is_daily else "time").reset_index()
    if frame.index.nlevels > 1 or (kind == "fuel_prices" and frame.index.name):
        return frame.reset_index(allow_duplicates=True)
    if frame.index.name is None and frame.index.dtype.kind in "iu":
        return frame  # mere row numbers
    return frame.rename_axis(key).reset_index()
