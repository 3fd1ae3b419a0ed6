"""The tables with a row for each unit, line or other part."""

import re
from collections import Counter
from typing import Any

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, readings, synonyms, unread
from uccuts.formats.tables.columns import part_tables
from uccuts.formats.tables.shapes import columns_of, required_fields
from uccuts.formats.tables.table import Table
from uccuts.problem import Term

Fields = dict[str, Any]
_MINUTES_IN = {"day": 24 * 60, "week": 7 * 24 * 60}


def read_parts(table: Table, step: float, notes: Notes) -> list[Fields]:
    if not table.rows:
        return []
    unread.check_switches(table)
    table.note_unknown(notes, table.others)
    for field, column in table.known.items():
        table.check_unit(column, field, step)
    for column, (field, _) in table.of_products.items():
        table.check_unit(column, field, step)
    parts, seen = [], Counter[str]()
    for row in range(len(table.rows)):
        name = _name(table, row, seen)
        owner = owner_of(table.kind, name)
        values = {field: table.value(row, column, field, owner) for field, column in table.known.items()}
        values["name"] = name
        given = {field: value for field, value in values.items() if value is not None}
        parts.append(_nested(table, row, _converted(table, row, given, step), owner))
    if len(parts) > 1 and re.fullmatch(r"(?i)(grand )?totals?:?|sum", parts[-1]["name"]) and _adds_up(parts):
        raise table.error(len(parts) - 1, None, "this is a row of totals: delete it")
    return parts


def _name(table: Table, row: int, seen: Counter[str]) -> str:
    """Lines and links may go by their ends, as 'A-B', and a parallel one as 'A-B (2)'."""
    if "name" in table.known or not table.known.keys() >= {"from", "to"}:
        return table.value(row, table.require("name"), "name", required=True)
    name = "-".join(table.value(row, table.known[end], end, required=True) for end in ("from", "to"))
    seen[name] += 1
    return name if seen[name] == 1 else f"{name} ({seen[name]})"


def scale_by_capacity(table: Table, units: list[Fields], starts: Table | None, notes: Notes) -> None:
    """A cost of a start, a stop or a period on that is given in $/MW is for each MW of `max_output`."""
    for source, field in (
        (table, "startup_cost"),
        (table, "shutdown_cost"),
        (table, "fixed_cost"),
        (starts, "cost"),
    ):
        if (
            source
            and field in source.known
            and readings.is_per_mw(header := source.headers[source.known[field]])
        ):
            notes.add(f"{source.title}: read {header!r} as a cost for each MW of max_output")
            for unit in units:
                for item in [unit] if source is table else unit.get("startup_costs", ()):
                    if field in item and not isinstance(item[field], list):  # a series has its own header
                        item[field] *= float(np.abs(unit["max_output"]).max())


def _converted(table: Table, row: int, part: Fields, step: float) -> Fields:
    """With shares, rates a minute and other tools' ways of saying things in our own terms."""
    shares = {"min_output": part.pop("LEAST_SHARE", None), "max_output": part.pop("MOST_SHARE", None)}
    if "LEAST_SHARE" in table.known and "min_output" not in table.known:
        part["min_output"] = 0
    elif shares["min_output"] is not None and "min_output" in part:
        raise table.error(
            row, table.known["LEAST_SHARE"], "min_output is given twice, once as a share: keep one"
        )
    for field in part.keys() & table.known.keys():
        header = table.headers[table.known[field]]
        if field in (*readings.RAMPS, "min_output", "available") and readings.is_share(header, field):
            shares[field] = part[field]
        elif field == "minutes":
            part[field] *= readings.minutes_in(header)
        elif field == "over":
            part[field] = _over(table, row, part[field], step)
        elif field == "transitions" and part[field]:
            cause = "expected 'none' or an empty cell: list them in the table 'transitions'"
            raise table.error(row, table.known[field], cause)
        elif readings.is_per_minute(header, field):
            part[field] *= step
        elif not part[field] and columns.spelling(readings.split(header)[0]) in synonyms.ZERO_IS_NO_LIMIT:
            del part[field]
    if shares := {field: share for field, share in shares.items() if share is not None}:
        capacity = table.value(row, table.require("max_output"), "max_output", required=True)
        part |= {field: share * capacity for field, share in shares.items()}
    up, down = part.pop("UP_BEFORE", 0), part.pop("DOWN_BEFORE", 0)
    if up and down:
        raise table.error(
            row, table.known["DOWN_BEFORE"], "the unit cannot have been both on and off: make one 0"
        )
    return ({"initial_status": up or -down} if up or down else {}) | part


def _over(table: Table, row: int, text: str, step: float) -> str | int:
    """A number of periods may also be given as a day or a week."""
    column = table.known["over"]
    if text in _MINUTES_IN:
        if _MINUTES_IN[text] % step:
            raise table.error(
                row, column, f"over: a {text} is no whole number of periods of {step:g} minutes"
            )
        return int(_MINUTES_IN[text] // step)
    if not re.fullmatch(r"[0-9]{1,9}([.,]0)?", text):
        return text
    table.check_unit(column, "periods", step)
    return int(re.split("[.,]", text)[0])


def _nested(table: Table, row: int, flat: Fields, owner: str) -> Fields:
    """With the columns of an inner record, and those for each reserve, gathered into their fields."""
    part: Fields = {}
    known = columns_of(part_tables()[table.kind])
    for key, value in flat.items():
        field, *inner = known[key].path if key in known else (key,)
        if inner:
            part.setdefault(field, {})[inner[0]] = value
        else:
            part[field] = value
    for column, (field, product) in table.of_products.items():
        if (value := table.value(row, column, field, owner)) is not None:
            part.setdefault(field, {})[product] = value
    return part


def _adds_up(parts: list[Fields]) -> bool:
    *others, last = parts
    numbers = {field: value for field, value in last.items() if type(value) in (int, float) and value}
    return any(abs(sum(part.get(key, 0) for part in others) - total) < 1e-6 for key, total in numbers.items())


def owner_of(kind: str, name: str) -> str:
    return part_tables().get(kind, Term)._place({"name": name})


def check_required(table: Table, parts: list[Fields]) -> None:
    required = required_fields(part_tables()[table.kind])
    for row, part in enumerate(parts):
        for field in (field for field in required if field not in part):
            if field == "terms":
                raise table.error(row, None, f"constraint {part['name']!r} has no row in the table 'terms'")
            table.value(row, table.require(field), field, owner_of(table.kind, part["name"]), required=True)


def with_cell(error: InputError, table: Table, parts: list[Fields]) -> InputError | None:
    """The error with its cell in front, if it is about one of this table's parts."""
    for row in reversed(range(len(table.rows))):  # of a repeated name, the later row is at fault
        if str(error).startswith(owner := owner_of(table.kind, parts[row]["name"])):
            words = re.findall(r"\w+", str(error).removeprefix(owner))
            return table.error(row, table.known.get(words[1] if words[0] == "the" else words[0]), error)
    return None
