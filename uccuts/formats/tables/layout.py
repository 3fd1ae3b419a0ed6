"""From an instance to tables, with proof that they hold all of it."""

from collections.abc import Callable
from typing import Any

from uccuts.errors import InputError
from uccuts.formats import native
from uccuts.formats.notes import Notes
from uccuts.formats.tables import packed, readings, scenario_layout
from uccuts.formats.tables.assembly import assemble
from uccuts.formats.tables.columns import SETTINGS, SYSTEM_SERIES, list_tables, part_tables, table_columns
from uccuts.formats.tables.fuels import IN_BTU
from uccuts.formats.tables.lists import OFF
from uccuts.formats.tables.series import cells_of, holders, titles
from uccuts.formats.tables.shapes import Column, Shape, columns_of
from uccuts.formats.tables.table import Table
from uccuts.problem import Instance

Sheets = dict[str, list[list[Any]]]
# Shown even where no part uses them, so that the tables serve as a template.
_USUAL = {
    *("count", "min_up", "min_down", "ramp", "startup_ramp", "startup_cost", "shutdown_cost", "fixed_cost"),
    *("linear_cost", "quadratic_cost", "initial_status", "initial_output", "limit", "price"),
}


def lay_out(instance: Instance) -> Sheets:
    """The tables by name, each as its header and its rows."""
    document = _document(instance)
    demand = document["demand"] if instance.buses else {"demand": document["demand"]}
    by_period = {key: document[key] for key in ("period_labels", *SYSTEM_SERIES) if key in document}
    for key in by_period.keys() & demand.keys():
        raise _refusal(f"a bus named {key!r}")
    sheets = {
        "units": _parts("units", document["units"]),
        "demand": _by_period(instance.periods, demand | by_period),
        **{
            kind: _parts(kind, document[kind])
            for kind in part_tables()
            if kind in document and kind != "units"
        },
        **{kind: _lists(kind, document) for kind in list_tables()},
        "terms": _terms(document.get("constraints", [])),
        "series": _by_period(instance.periods, _series(document, instance.periods)),
        "settings": [list(table_columns()["settings"])]
        + [[key, document[key]] for key in SETTINGS if key in document and key not in SYSTEM_SERIES],
    }
    if instance.scenarios:
        scenario_layout.add_scenarios(sheets, document, instance.periods)
    return {kind: rows for kind, rows in sheets.items() if len(rows) > 1 or kind == "units"}


def check_holds(instance: Instance, read_back: Callable[[Notes], dict[str, Table]]) -> None:
    """Refuse unless the tables, read as any user's are, give this very instance."""
    try:
        copy = assemble(read_back(Notes()), Notes())
    except InputError as error:
        raise _refusal(f"this instance, as they would not read back ({error})") from None
    if place := _difference(_document(instance), _document(copy)):
        raise _refusal(place.removeprefix(": "))


def _refusal(what: str) -> InputError:
    return InputError(f"tables cannot hold {what}: write .json, which holds everything")


def _document(instance: Instance) -> dict[str, Any]:
    """The instance's fields, in one form where a table cannot tell two forms with the same meaning apart."""
    document = native.instance_to_document(instance)
    for holder in (document, *document.get("scenarios", [])):
        for key in SYSTEM_SERIES:
            if isinstance(holder.get(key), list) and len(set(holder[key])) == 1:
                holder[key] = holder[key][0]
    scenario_layout.normalise(document, instance.periods)
    if description := document.pop("description", "").strip():
        document["description"] = description
    for kind in part_tables().keys() & document.keys():
        for part in document[kind]:
            if "bus" in table_columns()[kind] and isinstance(instance.demand, dict):
                part.setdefault("bus", next(iter(instance.demand)))  # only a lone bus may go unnamed
            if set(part.get("commitment", [0])) == {None}:
                del part["commitment"]
            for field in [field for field, value in part.items() if value == {}]:
                del part[field]
    return document


def _parts(kind: str, parts: list[dict[str, Any]]) -> list[list[Any]]:
    used = _USUAL.union(["name"], *parts)
    if kind == "units" and "fuel" in used:
        used.add("heat_rate")
    table: dict[str, list[Any]] = {}
    for name, column in columns_of(part_tables()[kind]).items():
        if column.shape is Shape.BY_PRODUCT:
            for product in dict.fromkeys(product for part in parts for product in part.get(name, {})):
                table[f"{name}: {product}"] = [part.get(name, {}).get(product) for part in parts]
        elif column.path[0] in used:
            cells = [_cell(kind, part, column) for part in parts]
            if name != "transitions" or any(cells):
                table[_header(name, name, cells)] = cells
    return [list(table), *map(list, zip(*table.values(), strict=True))]


def _cell(kind: str, part: dict[str, Any], column: Column) -> Any:
    field, *inner = column.path
    value = part.get(field, {}).get(inner[0]) if inner else part.get(field)
    if value is None:
        return 0 if _is_missed(kind, part, field) else None
    if field == "transitions" and value:
        return None  # they have a table of their own
    if column.shape in packed.SHAPES:
        return packed.pack(value, column.shape)
    return None if isinstance(value, list) else value


def _is_missed(kind: str, part: dict[str, Any], field: str) -> bool:
    """Whether an empty cell would be warned of, or refused."""
    if (kind, field) == ("units", "linear_cost"):
        return not part.keys() & {"cost_curve", "quadratic_cost"}
    if (kind, field) == ("units", "heat_rate"):
        return "fuel" in part and part.keys().isdisjoint(("fuel_curve", "cost_curve"))
    return (kind, field) == ("fuels", "price")


def _header(title: str, field: str, values: list[Any]) -> str:
    """With a unit of measure where the reader would otherwise ask for one."""
    if field == "available" and readings.may_not_be_mw(field, values):
        return f"{title} (MW)"
    if field == "heat_rate" and max(filter(None, values), default=0) >= IN_BTU:
        return f"{title} (per MW)"
    return title


def _lists(kind: str, document: dict[str, Any]) -> list[list[Any]]:
    listed, (owner, *keys) = list_tables()[kind], table_columns()[kind]
    rows = []
    for part in document.get(listed.owners, []):
        for item in part.get(listed.field, []):
            if kind == "cost_curves" and any(isinstance(value, list) for value in item.values()):
                raise _refusal(f"unit {part['name']!r}: a cost_curve that varies by period")
            ends = {"from": OFF, "to": OFF} if kind == "transitions" and OFF not in part["modes"] else {}
            cells = (_cell(kind, ends | item, columns_of(listed.record)[key]) for key in keys)
            rows.append([part["name"], *cells])
    return [[owner, *keys], *rows]


def _terms(constraints: list[dict[str, Any]]) -> list[list[Any]]:
    terms = [{"constraint": row["name"]} | term for row in constraints for term in row["terms"]]
    header = [field for field in table_columns()["terms"] if any(field in term for term in terms)]
    return [
        header,
        *([None if isinstance(term.get(key), list) else term.get(key) for key in header] for term in terms),
    ]


def _series(document: dict[str, Any], periods: int) -> dict[str, list[Any]]:
    series, title = {}, titles(document)
    for holder in holders(document):
        for field in (field for field in holder.varying if isinstance(holder.fields.get(field), list)):
            values = cells_of(holder.fields, holder.fields[field], periods)
            series[_header(title(holder.kind, holder.name, field), field, values)] = values
    return series


def _by_period(periods: int, series: dict[str, Any]) -> list[list[Any]]:
    values = [value if isinstance(value, list) else [value] * periods for value in series.values()]
    return [["period", *series], *([t, *row] for t, row in enumerate(zip(*values, strict=True), 1))]


def _difference(given: Any, read: Any) -> str | None:
    """The way to the first value that differs."""
    if given == read:
        return None
    if isinstance(given, dict) and isinstance(read, dict):
        key = next(key for key in given | read if given.get(key) != read.get(key))
        return f": {key}{_difference(given.get(key), read.get(key))}"
    if isinstance(given, list) and isinstance(read, list):
        for one, other in zip(given, read, strict=False):
            if one != other and isinstance(one, dict) and "name" in one:
                return f": {one['name']!r}{_difference(one, other)}"
    return f" {given!r}" if isinstance(given, str) else ""
