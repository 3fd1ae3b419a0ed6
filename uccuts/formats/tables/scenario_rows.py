"""The column `scenario` of a table, and whether the tables are meant to have scenarios at all.

The first release ignored such a column, and a table 'scenarios', with a warning. So they are read only where
that release refused the tables, or where they are laid out just as we describe.
"""

from collections.abc import Mapping

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import cells, columns, readings, synonyms
from uccuts.formats.tables.naming import name_columns
from uccuts.formats.tables.periods import read_periods
from uccuts.formats.tables.table import Table

WITH_SCENARIOS = ("demand", "series", "fuel_prices", "cost_curves")  # the tables that may have the column


def scenario_column(table: Table) -> int | None:
    found = (c for c, header in table.headers.items() if columns.spelling(header) in synonyms.SCENARIO)
    return next(found, None)


def have_scenarios(tables: Mapping[str, Table], listing: Table | None, is_later: bool) -> bool:
    """`listing` is the table 'scenarios'. `is_later` says that the first release cannot have read these."""
    if "series" in tables and scenario_column(tables["series"]) is not None:
        return True
    is_listed = listing is not None and _column(listing, "probability") is not None
    if listing and is_listed and any(map(_is_a_change, listing.headers.values())):
        return True
    if listing and _has_a_column_for_each(tables, listing):
        return True
    if "fuel_prices" in tables and _names_several(tables["fuel_prices"]):
        return True
    if is_listed and "cost_curves" in tables and _names_several(tables["cost_curves"]):
        return True
    demand = tables["demand"]
    if not _names_several(demand):
        return False
    return _starts_again(demand) if is_listed or is_later else _was_refused(demand)


def mark_columns(tables: Mapping[str, Table]) -> None:
    """Make the columns `scenario` and `probability` known, in tables that have scenarios."""
    for kind, table in tables.items():
        column = scenario_column(table)
        if column is None or kind == "scenarios":
            continue
        if kind in WITH_SCENARIOS:
            table.known["scenario"] = column
        elif any(cell is not None for cell in table.column(column)):
            raise table.error(
                None,
                column,
                "this table is the same in every scenario: give what differs in 'scenarios' or 'series', "
                "in a column such as 'wind: max_output'",
            )
        if kind in ("demand", "series"):
            for other, header in table.headers.items():
                if columns.recognise(header, ("probability", "prob")):
                    table.known.setdefault("probability", other)


def rows_by_scenario(table: Table) -> dict[str | None, list[int]]:
    """The instance's own rows, whose cell is empty, are under None."""
    if "scenario" not in table.known:
        return {None: list(range(len(table.rows)))}
    found: dict[str | None, list[int]] = {}
    for row in range(len(table.rows)):
        found.setdefault(table.value(row, table.known["scenario"], "scenario"), []).append(row)
    return found


def _column(table: Table, field: str) -> int | None:
    readings_of = ((c, readings.synonym(header, table.kind)) for c, header in table.headers.items())
    return next((column for column, found in readings_of if found and found.field == field), None)


def _is_a_change(header: str) -> bool:
    return ":" in header.strip(":") or columns.recognise(header, columns.SYSTEM_SERIES) is not None


def _has_a_column_for_each(tables: Mapping[str, Table], listing: Table) -> bool:
    """Whether the demand has columns named after scenarios, and they cannot be buses."""
    names = _column(listing, "name")
    if names is None or _column(tables["demand"], "demand") is not None:
        return False
    placed = (table for kind, table in tables.items() if kind in columns.part_tables())
    if any(_column(table, field) is not None for table in placed for field in ("bus", "from")):
        return False
    listed = {columns.spelling(cells.text(cell)) for cell in listing.column(names)}
    return any(
        columns.spelling(columns.split_unit(h)[0]) in listed for h in tables["demand"].headers.values()
    )


def _names_several(table: Table) -> bool:
    column = scenario_column(table)
    return column is not None and len(set(table.column(column))) > 1


def _starts_again(demand: Table) -> bool:
    """Otherwise the periods run on, and the column only labels stretches of them."""
    words = (*columns.TIME_WORDS, *columns.DATE_WORDS)
    times = [demand.column(c) for c, header in demand.headers.items() if columns.recognise(header, words)]
    return len(set(zip(*times, strict=True))) < len(demand.rows)


def _was_refused(demand: Table) -> bool:
    if not _starts_again(demand):
        return False
    whole = demand.with_rows(range(len(demand.rows)))
    try:
        name_columns(whole, Notes())
        read_periods(whole)
    except InputError:
        return True
    return False
