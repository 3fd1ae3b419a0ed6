"""The tables that give a part a list: a curve's points, a plant's transitions, a constraint's terms."""

from uccuts.errors import suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.tables import readings
from uccuts.formats.tables.columns import list_tables, table_columns
from uccuts.formats.tables.parts import Fields
from uccuts.formats.tables.shapes import required_fields
from uccuts.formats.tables.table import Table
from uccuts.formats.tables.unread import check_limits
from uccuts.problem.constraint import term_kinds
from uccuts.records.record import series_fields

OFF = "off"  # in place of a mode


def add_lists(table: Table, parts: list[Fields], step: float, notes: Notes) -> None:
    """Give each part its rows of a table such as `cost_curves`."""
    listed = list_tables()[table.kind]
    owner, *keys = table_columns()[table.kind]
    required = set(required_fields(listed.record))
    if listed.field != "cost_curve":
        required -= set(series_fields(listed.record))  # the table 'series' may give them
    if table.kind == "transitions" and table.rows:
        for end in ("from", "to"):  # an empty cell is off, but a missing column is a slip
            table.require(end)
        check_limits(table)
        if "ramp" in table.known and _is_relative(table.headers[table.known["ramp"]]):
            raise table.error(None, table.known["ramp"], "give the ramp of a change in MW")
    table.note_unknown(notes, table.others)
    by_name = {part["name"]: part for part in parts}
    for field, column in table.known.items():
        table.check_unit(column, field, step)
    for row in range(len(table.rows)):
        name = table.value(row, table.require(owner), owner, required=True)
        if name not in by_name:
            raise table.error(row, table.known[owner], f"unknown {owner} {name!r}{suggestion(name, by_name)}")
        if table.kind == "fuel_curves" and "fuel" not in table.known:
            item = _point_from_rate(table, row)
        else:
            given = [key for key in keys if key in required or key in table.known]
            item = {key: table.value(row, table.require(key), key, required=key in required) for key in given}
        if table.kind == "transitions":
            _check_ends(table, row, item, by_name[name])
        item = {key: value for key, value in item.items() if value is not None}
        by_name[name].setdefault(listed.field, []).append(item)


def _is_relative(header: str) -> bool:
    return readings.is_per_minute(header, "ramp") or readings.is_share(header, "ramp")


def _point_from_rate(table: Table, row: int) -> Fields:
    if "AVERAGE_RATE" not in table.known:
        raise table.error(
            None,
            None,
            "the column 'fuel' is missing: give all that is burnt in a period at each output, "
            "or else the 'average heat rate' there",
        )
    mw, rate = (table.value(row, table.require(key), key, required=True) for key in ("mw", "AVERAGE_RATE"))
    return {"mw": mw, "fuel": mw * rate}


def _check_ends(table: Table, row: int, change: Fields, plant: Fields) -> None:
    modes = plant.get("modes", [])
    if plant.get("transitions") == []:
        raise table.error(row, None, f"the table 'plants' says that {plant['name']!r} has no transitions")
    for end in ("from", "to"):
        if (mode := change[end]) is None or mode in modes:
            continue
        if mode.casefold() != OFF:
            hint = suggestion(mode, [*modes, OFF])
            raise table.error(row, table.known[end], f"plant {plant['name']!r} has no mode {mode!r}{hint}")
        change[end] = None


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
