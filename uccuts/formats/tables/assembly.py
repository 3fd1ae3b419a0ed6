"""From tables to an instance."""

from typing import Any

from uccuts.errors import InputError
from uccuts.formats import native
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, fuels, lists, parts, unread
from uccuts.formats.tables.columns import SETTINGS, list_tables, part_tables
from uccuts.formats.tables.fuel_prices import Horizon
from uccuts.formats.tables.naming import name_columns, name_products
from uccuts.formats.tables.periods import Periods, read_periods
from uccuts.formats.tables.scenario_rows import rows_by_scenario
from uccuts.formats.tables.scenarios import ScenarioTables
from uccuts.formats.tables.series import add_series
from uccuts.formats.tables.table import Table
from uccuts.problem import Instance
from uccuts.records import fields, limits


def assemble(tables: dict[str, Table], notes: Notes) -> Instance:
    demand = tables["demand"]
    others = sum(
        len(table.rows) for kind, table in tables.items() if kind in part_tables() and kind != "units"
    )
    if len(demand.rows) > len(columns.table_columns()["demand"]):  # or else its columns may be the periods
        others += max(
            0, len(demand.headers) - len(columns.table_columns()["demand"])
        )  # at least so many are buses
    longest = max(map(len, rows_by_scenario(demand).values()), default=0)
    limits.check_size(longest, len(tables["units"].rows), others)
    for table in tables.values():
        table.neighbours = list(tables.values())
        if table is not demand:
            name_columns(table, notes)
    buses = _buses(tables)
    if "scenario" not in demand.known:
        demand.turn(buses)
    name_columns(demand, notes, buses - {"period"})
    if not demand.rows:
        raise InputError(f"{demand.title}: expected a header, then a row for each period")
    uncertain = ScenarioTables(tables, notes)
    uncertain.check_names_every_row()
    tables, demand = uncertain.own, uncertain.own["demand"]
    periods = read_periods(demand)
    uncertain.check_periods(periods)
    data = _settings(tables["settings"], notes) if "settings" in tables else {}
    data["step_minutes"] = step = _step(data.get("step_minutes"), periods, demand, notes)
    groups = _parts(uncertain, periods, step, notes)
    if not groups["units"] and not groups.get("renewables"):
        raise InputError(f"{tables['units'].title}: expected a header, then a row for each unit")
    system = uncertain.read_demand(buses, bool(groups.get("lines") or groups.get("links")), step)
    for field in system.keys() & data.keys():
        raise InputError(f"{field} is in both {demand.title} and {tables['settings'].title}: keep one")
    if uncertain.scenarios:
        data["scenarios"] = list(uncertain.scenarios.values())
    try:
        return native.build({"period_labels": periods.labels} | data | system | groups, notes)
    except InputError as error:
        placed = (
            parts.with_cell(error, tables[kind], group) for kind, group in groups.items() if kind in tables
        )
        raise next(filter(None, placed), error) from None


def _buses(tables: dict[str, Table]) -> set[str]:
    return {
        table.value(row, table.known[field], field)
        for table in tables.values()
        if table.kind != "transitions"
        for field in table.known.keys() & {"bus", "from", "to"}
        for row in range(len(table.rows))
    } - {None}


def _settings(table: Table, notes: Notes) -> dict[str, Any]:
    table.note_unknown(notes, table.others)
    settings = {}
    for row in range(len(table.rows)):
        column = table.require("setting")
        spelt = table.value(row, column, "setting", required=True)
        if (field := columns.recognise(spelt, SETTINGS)) is None:
            raise table.error(row, column, f"unknown setting {spelt!r}{columns.nearest(spelt, SETTINGS)}")
        if field in settings:
            raise table.error(row, column, f"{field} is given twice")
        settings[field] = table.value(row, table.require("value"), field)
    return {field: value for field, value in settings.items() if value is not None}


def _step(stated: float | None, periods: Periods, demand: Table, notes: Notes) -> float:
    seen = periods.step_minutes
    if stated is not None and seen not in (None, stated):
        raise InputError(
            f"{demand.title}: the periods are {seen:g} minutes apart, but step_minutes is {stated:g}"
        )
    if stated is None and seen not in (None, 60):
        notes.add(f"{demand.title}: a period lasts {seen:g} minutes; times, ramps and costs count per period")
    return fields.number(seen or 60 if stated is None else stated)


def _products(table: Table | None) -> list[str]:
    if table is None or not table.rows:
        return []
    return [table.value(row, table.require("name"), "name", required=True) for row in range(len(table.rows))]


def _parts(
    uncertain: ScenarioTables, periods: Periods, step: float, notes: Notes
) -> dict[str, list[parts.Fields]]:
    tables = uncertain.own
    horizon = Horizon(len(tables["demand"].rows), periods.labels, step)
    products = _products(tables.get("reserves"))
    for table in tables.values():
        name_products(table, products)
    groups = {kind: parts.read_parts(tables[kind], step, notes) for kind in part_tables() if kind in tables}
    for kind, listed in list_tables().items():
        if kind in tables:
            lists.add_lists(tables[kind], groups.get(listed.owners, []), step, notes)
    if "terms" in tables:
        lists.add_terms(tables["terms"], groups, notes)
    fuels.add_prices(tables, groups, horizon, notes)
    if (series := tables.get("series")) and series.rows:
        demand = tables["demand"]
        if len(series.rows) != len(demand.rows):
            raise InputError(
                f"{series.title} has {len(series.rows)} periods, but {demand.title} has {len(demand.rows)}"
            )
        if read_periods(series).labels not in (None, periods.labels):
            raise InputError(f"{series.title}: its periods must be those of {demand.title}, or 1, 2, 3...")
        add_series(series, groups, step)
    uncertain.read_parts(groups, horizon)
    read = [kind for kind in groups if kind in tables]
    for kind in read:
        parts.check_required(tables[kind], groups[kind])
    unread.check_fuel(tables["units"])
    fuels.convert(tables, groups, step, notes)
    unread.check_costs(tables["units"], groups["units"], notes)
    for kind in read:
        unread.check_limits(tables[kind])
    parts.scale_by_capacity(tables["units"], groups["units"], tables.get("startup_costs"), notes)
    return groups
