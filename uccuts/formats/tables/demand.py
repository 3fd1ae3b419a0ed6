"""The demand table: one column of demand or one for each bus, and the series of the whole system."""

from collections.abc import Collection
from typing import Any

from uccuts.errors import suggestion
from uccuts.formats.notes import SHOWN, Notes
from uccuts.formats.tables import columns, dates
from uccuts.formats.tables.periods import period_column
from uccuts.formats.tables.table import Table


def read_system(table: Table, step: float, notes: Notes) -> dict[str, Any]:
    """Fields of Instance, but for the demand. `step` is a period's minutes."""
    found: dict[str, Any] = {}
    for field in (*columns.SYSTEM_SERIES, "period_labels"):
        if field in table.known and (values := _series(table, table.known[field], field, step)):
            found[field] = values[0] if field in columns.SYSTEM_SERIES and len(set(values)) == 1 else values
    times = [table.known[word] for word in (*columns.TIME_WORDS, *columns.DATE_WORDS) if word in table.known]
    for column in [] if dates.timestamps(table) else times:
        if column != period_column(table):
            notes.add(f"{table.title}: the column {table.headers[column]!r} is ignored: rows are periods")
    return found


def has_loads(table: Table) -> bool:
    if "demand" in table.known:
        return any(cell is not None for cell in table.column(table.known["demand"]))
    return any(_is_numeric(cell) for column in table.others for cell in table.column(column))


def read_loads(table: Table, buses: Collection[str], lines: bool, step: float, notes: Notes) -> Any:
    """The field `demand`. `buses` are those that the other tables name."""
    at_buses = _bus_columns(table, buses)
    if buses and "demand" not in table.known:
        return _by_bus(table, at_buses, buses, step, notes)
    column = table.require("demand")
    if lines or at_buses:
        raise table.error(None, column, "with a network, give a column for each bus in place of 'demand'")
    table.note_unknown(notes, table.others)
    return _series(table, column, "demand", step) or table.value(0, column, "demand", required=True)


def _series(table: Table, column: int, field: str, step: float, owner: str = "") -> list[Any] | None:
    table.check_unit(column, field, step)
    return table.series(column, field, owner)


def _bus_columns(table: Table, buses: Collection[str]) -> dict[int, str]:
    """The columns that name one of `buses`: exactly, or else in a spelling that fits just one."""
    spelt: dict[str, list[str]] = {}
    for bus in buses:
        spelt.setdefault(_loosely(bus), []).append(bus)
    named = {}
    for column, header in table.others.items():
        bare = columns.split_unit(header)[0]
        fits = [name for name in (header, bare) if name in buses][:1] or spelt.get(_loosely(bare), [])
        if len(fits) == 1:
            named[column] = fits[0]
    return named


def _loosely(name: str) -> str:
    return "".join(name.casefold().replace("_", " ").split())


def _by_bus(
    table: Table, named: dict[int, str], buses: Collection[str], step: float, notes: Notes
) -> dict[str, list[float]]:
    words = {c: None for c in table.others if c not in named and not any(map(_is_numeric, table.column(c)))}
    table.note_unknown(notes, words)
    demand: dict[str, list[float]] = {}
    for column, header in ((c, header) for c, header in table.others.items() if c not in words):
        bus = named.get(column, columns.split_unit(header)[0])
        if bus in demand:
            raise table.error(None, column, f"bus {bus!r} has two columns")
        if bus != header:
            table.check_unit(column, "demand", step)
        demand[bus] = table.series(column, "demand", f"bus {bus!r}: ") or [0.0] * len(table.rows)
    if not demand:
        raise table.error(None, None, "expected a column of demand for each bus")
    for count, bus in enumerate(bus for bus, loads in demand.items() if bus not in buses and any(loads)):
        hint = suggestion(bus, [*buses, *columns.table_columns()["demand"]]) if count < SHOWN else ""
        notes.add(f"{table.title}: a column is read as a bus that no line or unit is at", f"{bus!r}{hint}")
    return demand


def _is_numeric(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or cell.lstrip("'+-−.,")[:1].isdigit())
