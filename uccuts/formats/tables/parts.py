"""The tables with a row for each unit, line or other part, and those that add lists and series to them."""

import re
from collections import Counter
from typing import Any

import numpy as np

from uccuts.errors import InputError, suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, readings, synonyms, unread
from uccuts.formats.tables.columns import LISTS, part_tables, table_columns
from uccuts.formats.tables.table import Table
from uccuts.problem import Term
from uccuts.problem.constraint import term_kinds
from uccuts.records.record import series_fields

Fields = dict[str, Any]


def read_parts(table: Table, step: float, notes: Notes) -> list[Fields]:
    if not table.rows:
        return []
    unread.check_switches(table)
    table.note_unknown(notes, table.others)
    for field, column in table.known.items():
        table.check_unit(column, field, step)
    parts, seen = [], Counter[str]()
    for row in range(len(table.rows)):
        name = _name(table, row, seen)
        owner = _owner(table.kind, name)
        values = {field: table.value(row, column, field, owner) for field, column in table.known.items()}
        values["name"] = name
        parts.append(
            _converted(
                table, row, {field: value for field, value in values.items() if value is not None}, step
            )
        )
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
                    if field in item:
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
        if field in (*readings.RAMPS, "min_output") and readings.is_share(header):
            shares[field] = part[field]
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


def _adds_up(parts: list[Fields]) -> bool:
    *others, last = parts
    numbers = {field: value for field, value in last.items() if type(value) in (int, float) and value}
    return any(abs(sum(part.get(key, 0) for part in others) - total) < 1e-6 for key, total in numbers.items())


def _owner(kind: str, name: str) -> str:
    return part_tables().get(kind, Term)._place({"name": name})


def add_lists(table: Table, units: list[Fields], step: float, notes: Notes) -> None:
    """Give each unit its rows of `cost_curves` or `startup_costs`."""
    table.note_unknown(notes, table.others)
    by_name = {unit["name"]: unit for unit in units}
    for field, column in table.known.items():
        table.check_unit(column, field, step)
    for row in range(len(table.rows)):
        item = {
            key: table.value(row, table.require(key), key, required=True)
            for key in table_columns()[table.kind]
        }
        if (name := item.pop("unit")) not in by_name:
            raise table.error(row, table.known["unit"], f"unknown unit {name!r}{suggestion(name, by_name)}")
        by_name[name].setdefault(LISTS[table.kind], []).append(item)


def add_terms(table: Table, groups: dict[str, list[Fields]], notes: Notes) -> None:
    """Give each constraint its rows of `terms`."""
    constraints = groups.get("constraints", [])
    names = {
        kind: {part["name"] for part in groups.get(group, [])} for kind, (group, _) in term_kinds().items()
    }
    table.note_unknown(notes, table.others)
    by_name = {constraint["name"]: constraint for constraint in constraints}
    for row in range(len(table.rows)):
        name = table.value(row, table.require("constraint"), "constraint", required=True)
        if name not in by_name:
            raise table.error(
                row, table.known["constraint"], f"unknown constraint {name!r}{suggestion(name, by_name)}"
            )
        values = {
            field: table.value(row, column, field)
            for field, column in table.known.items()
            if field != "constraint"
        }
        for kind in (kind for kind in term_kinds() if values.get(kind) and values[kind] not in names[kind]):
            raise table.error(
                row,
                table.known[kind],
                f"unknown {kind} {values[kind]!r}{suggestion(values[kind], names[kind])}",
            )
        by_name[name].setdefault("terms", []).append(
            {field: value for field, value in values.items() if value is not None}
        )


def term_name(constraint: Fields, term: Fields) -> str:
    """What the table `series` calls a term, as in 'co2: coal'."""
    return f"{constraint['name']}: {next((term[kind] for kind in term_kinds() if kind in term), '')}"


def add_series(table: Table, parts: dict[str, list[Fields]], step: float) -> None:
    """Fill the fields that vary by period, from columns named like 'wind: max_output'."""
    named: dict[str, list[tuple[str, Fields]]] = {}
    for kind, group in parts.items():
        for part in group:
            named.setdefault(part["name"], []).append((kind, part))
            for term in part.get("terms", ()):
                named.setdefault(term_name(part, term), []).append(("terms", term))
    for column, header in table.others.items():
        name, _, spelt = map(str.strip, header.rpartition(":"))
        fits = [
            (kind, part, field)
            for kind, part in named.get(name, [])
            if (field := columns.recognise(spelt, _varying(kind)))
        ]
        if len(fits) != 1:
            raise table.error(None, column, f"{header!r}: {_misfit(name, named, len(fits))}")
        kind, part, field = fits[0]
        if field in part:
            raise table.error(None, column, f"{_owner(kind, name)}{field} already has a value: keep one")
        if spelt != field:
            table.check_unit(column, field, step)
        if values := table.series(column, field, _owner(kind, name)):
            part[field] = values


def _varying(kind: str) -> tuple[str, ...]:
    return (*series_fields(part_tables().get(kind, Term)), *(["commitment"] if kind == "units" else []))


def _misfit(name: str, named: dict[str, list[tuple[str, Fields]]], fits: int) -> str:
    if not name:
        return "expected a name and a field, as in 'wind: max_output'"
    if name not in named:
        return f"nothing is named {name!r}{suggestion(name, named)}"
    if fits:
        return f"several things are named {name!r}"
    return f"the fields that can vary by period are {', '.join(_varying(named[name][0][0]))}"


def check_required(table: Table, parts: list[Fields]) -> None:
    required = [
        info.alias or key
        for key, info in part_tables()[table.kind].model_fields.items()
        if info.is_required()
    ]
    for row, part in enumerate(parts):
        for field in (field for field in required if field not in part):
            if field == "terms":
                raise table.error(row, None, f"constraint {part['name']!r} has no row in the table 'terms'")
            table.value(row, table.require(field), field, _owner(table.kind, part["name"]), required=True)


def with_cell(error: InputError, table: Table, parts: list[Fields]) -> InputError | None:
    """The error with its cell in front, if it is about one of this table's parts."""
    for row in reversed(range(len(parts))):  # of a repeated name, the later row is at fault
        if str(error).startswith(owner := _owner(table.kind, parts[row]["name"])):
            words = re.findall(r"\w+", str(error).removeprefix(owner))
            return table.error(row, table.known.get(words[1] if words[0] == "the" else words[0]), error)
    return None
