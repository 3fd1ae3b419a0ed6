"""The table `series`: the fields that vary by period, in columns named like 'wind: max_output'."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from uccuts.errors import suggestion
from uccuts.formats.tables import columns, fuels, readings
from uccuts.formats.tables.columns import list_tables, part_tables
from uccuts.formats.tables.parts import Fields, owner_of
from uccuts.formats.tables.table import Table
from uccuts.problem import Term
from uccuts.problem.constraint import term_kinds
from uccuts.records.record import Record, series_fields

_SCALED = (*readings.RAMPS, *readings.WHOLE_COSTS, "available")  # their headers may make them relative


class Holder(NamedTuple):
    """A part, or an entry in one of its lists, under the name that the headers give it."""

    name: str
    kind: str
    record: type[Record]
    fields: Fields

    @property
    def varying(self) -> tuple[str, ...]:
        known = self.record.model_fields
        return (*series_fields(self.record), *(["commitment"] if "commitment" in known else []))


def holders(groups: dict[str, list[Fields]]) -> list[Holder]:
    """A term goes by its part, as in 'co2: coal', and another entry by its number, as in 'chp: outputs 1'."""
    found = [
        Holder(part["name"], kind, record, part)
        for kind, record in part_tables().items()
        for part in groups.get(kind, [])
    ]
    for constraint in groups.get("constraints", []):
        by_part: dict[str, list[Fields]] = {}
        for term in constraint.get("terms", ()):
            part = next((term[kind] for kind in term_kinds() if kind in term), "")
            by_part.setdefault(f"{constraint['name']}: {part}", []).append(term)
        for name, terms in by_part.items():
            for number, term in enumerate(terms, 1):
                found.append(Holder(name if len(terms) == 1 else f"{name} ({number})", "terms", Term, term))
    for kind, listed in list_tables().items():
        if kind == "cost_curves" or not series_fields(listed.record):
            continue
        for part in groups.get(listed.owners, []):
            for number, item in enumerate(part.get(listed.field, ()), 1):
                found.append(Holder(f"{part['name']}: {listed.field} {number}", kind, listed.record, item))
    return found


def _by_name(groups: dict[str, list[Fields]]) -> dict[str, list[Holder]]:
    named: dict[str, list[Holder]] = {}
    for holder in holders(groups):
        named.setdefault(holder.name, []).append(holder)
    return named


def titles(groups: dict[str, list[Fields]]) -> Callable[[str, str, str], str]:
    """Gives the header for a kind, a name and a field. It has the noun too where another part would fit."""
    named = _by_name(groups)

    def title(kind: str, name: str, field: str) -> str:
        is_shared = kind in part_tables() and sum(field in holder.varying for holder in named[name]) > 1
        return f"{part_tables()[kind]._noun} {name}: {field}" if is_shared else f"{name}: {field}"

    return title


def add_series(table: Table, groups: dict[str, list[Fields]], step: float) -> None:
    for column, holder, field in places_in(table, groups, step):
        is_empty = all(cell is None for cell in table.column(column))
        if field in holder.fields and not (is_empty and "scenario" in table.known):
            owner = owner_of(holder.kind, holder.name)
            raise table.error(None, column, f"{owner}{field} already has a value: keep one")
        if not is_empty:
            holder.fields[field] = values_of(table, column, holder, field, step)


def places_in(table: Table, groups: dict[str, list[Fields]], step: float) -> list[tuple[int, Holder, str]]:
    """Each column, with its part and field. A capacity comes before the fields that may be shares of it."""
    named = _by_name(groups)
    for holder in [holder for alike in named.values() for holder in alike if holder.kind in part_tables()]:
        named.setdefault(f"{holder.record._noun} {holder.name}", [holder])
    places = [(column, *_place(table, column, named)) for column in table.others]
    for column, holder, field in places:
        if holder.kind == "fuels":
            fuels.set_measure(holder.fields, table, column)
        elif table.headers[column].rpartition(":")[2].strip() != field:
            table.check_unit(column, field, step)
    return sorted(places, key=lambda place: place[2] != "max_output")


def values_of(table: Table, column: int, holder: Holder, field: str, step: float) -> list[Any] | None:
    owner = owner_of(holder.kind, holder.name)
    if holder.kind == "constraints" and isinstance(holder.fields.get("over"), int):
        rows = rows_of(holder.fields, len(table.rows))
        return [_limit(table, column, field, owner, periods) for periods in rows]
    if holder.kind == "units" and field in _SCALED:
        return _of_unit(table, column, field, holder.fields, step)
    return table.series(column, field, owner)


def one_value(table: Table, column: int, holder: Holder, field: str, step: float) -> Any:
    """For all periods, from a table of one row. It is a list only as a share of a max_output that is one."""
    if holder.kind != "units" or field not in _SCALED:
        return table.value(0, column, field, owner_of(holder.kind, holder.name))
    every_period = table.with_rows([0] * np.size(holder.fields.get("max_output", 0)))
    values = _of_unit(every_period, column, field, holder.fields, step)
    return values[0] if len(set(values)) == 1 else values


def _place(table: Table, column: int, named: dict[str, list[Holder]]) -> tuple[Holder, str]:
    header = table.headers[column]
    name, _, spelt = map(str.strip, header.rpartition(":"))
    fits = [
        (holder, field)
        for holder in named.get(name, [])
        if (field := columns.recognise(spelt, holder.varying) or _synonym(spelt, holder))
    ]
    if len(fits) == 1:
        return fits[0]
    if not name:
        cause = "expected a name and a field, as in 'wind: max_output'"
    elif name not in named:
        cause = f"nothing is named {name!r}{suggestion(name, named)}"
    elif fits:
        cause = f"several things are named {name!r}: say which, as in '{fits[0][0].record._noun} {header}'"
    else:
        varying = dict.fromkeys(field for holder in named[name] for field in holder.varying)
        cause = f"the fields that can vary by period are {', '.join(varying) or 'none'}"
    raise table.error(None, column, f"{header!r}: {cause}")


def _synonym(spelt: str, holder: Holder) -> str | None:
    """Only for the fields whose other names leave no doubt."""
    found = readings.synonym(spelt, holder.kind)
    return found.field if found and found.field in ("available", "price") else None


def rows_of(constraint: Fields, periods: int) -> list[range]:
    """The periods of each row of a constraint whose `over` is a number."""
    length = max(constraint["over"], 1)
    first = max(int(constraint.get("first_row") or length), 1)
    return [range(*ends) for ends in pairwise([0, *range(first, periods, length), periods])]


def cells_of(part: Fields, values: list[Any], periods: int) -> list[Any]:
    """A series as a column. A limit on several periods stands in the first of them."""
    if not isinstance(part.get("over"), int):
        return values
    rows = zip(rows_of(part, periods), values, strict=True)
    return [limit if t == row.start else None for row, limit in rows for t in row]


def _limit(table: Table, column: int, field: str, owner: str, periods: range) -> float:
    """A row's limit stands in any of its periods, or in all."""
    given = {table.value(row, column, field, owner) for row in periods} - {None}
    if len(given) != 1:
        span = f"periods {periods.start + 1} to {periods.stop}"
        raise table.error(
            periods.start, column, f"{owner}{field}: expected one value for {span}, found {len(given)}"
        )
    return float(given.pop())


def _of_unit(table: Table, column: int, field: str, unit: Fields, step: float) -> list[Any]:
    """With the units of measure that the table `units` allows. An empty `available` is all of max_output."""
    header, owner, rows = table.headers[column], owner_of("units", unit["name"]), range(len(table.rows))
    values = [table.value(row, column, field, owner, required=field != "available") for row in rows]
    if "max_output" not in unit:
        return values  # which is refused once all series are in
    capacity = np.broadcast_to(unit["max_output"], len(values))
    if field == "available" and readings.may_not_be_mw(header, values) and capacity.max() > 10:
        raise table.error(None, column, readings.doubt_of_available(header))
    if readings.is_per_minute(header, field):
        scale = np.full(len(values), step)
    elif field in readings.WHOLE_COSTS:
        scale = np.full(len(values), np.abs(capacity).max() if readings.is_per_mw(header) else 1)
    else:
        scale = capacity if readings.is_share(header, field) else np.ones(len(values))
    return [max(capacity[t], 0) if value is None else value * scale[t] for t, value in enumerate(values)]
