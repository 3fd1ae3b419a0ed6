"""From an instance to tables, with proof that they hold all of it."""

from collections.abc import Callable
from typing import Any

from uccuts.errors import InputError
from uccuts.formats import native
from uccuts.formats.notes import Notes
from uccuts.formats.tables.assembly import assemble
from uccuts.formats.tables.columns import LISTS, SETTINGS, SYSTEM_SERIES, part_tables, table_columns
from uccuts.formats.tables.parts import term_name
from uccuts.formats.tables.table import Table
from uccuts.problem import Instance

Sheets = dict[str, list[list[Any]]]
# Shown even where no part uses them, so that the tables serve as a template.
_USUAL = {
    *("count", "min_up", "min_down", "ramp", "startup_ramp", "startup_cost", "shutdown_cost", "fixed_cost"),
    *("linear_cost", "quadratic_cost", "initial_status", "initial_output", "limit"),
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
        **{kind: _lists(kind, document["units"]) for kind in LISTS},
        "terms": _terms(document.get("constraints", [])),
        "series": _by_period(instance.periods, _series(document)),
        "settings": [list(table_columns()["settings"])]
        + [[key, document[key]] for key in SETTINGS if key in document and key not in SYSTEM_SERIES],
    }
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
    for key in SYSTEM_SERIES:
        if isinstance(document.get(key), list) and len(set(document[key])) == 1:
            document[key] = document[key][0]
    if description := document.pop("description", "").strip():
        document["description"] = description
    for kind in part_tables().keys() & document.keys():
        for part in document[kind]:
            if "bus" in table_columns()[kind] and isinstance(instance.demand, dict):
                part.setdefault("bus", next(iter(instance.demand)))  # only a lone bus may go unnamed
            if set(part.get("commitment", [0])) == {None}:
                del part["commitment"]
    return document


def _parts(kind: str, parts: list[dict[str, Any]]) -> list[list[Any]]:
    def cell(part: dict[str, Any], field: str) -> Any:
        value = part.get(field)
        if field == "linear_cost" and kind == "units" and not part.keys() & {"cost_curve", "quadratic_cost"}:
            return value or 0  # an empty cell would be warned of
        if field == "reserves" and value is not None:
            return ", ".join(value) or "none"
        return None if isinstance(value, list) else value

    used = _USUAL.union(["name"], *parts)
    header = [field for field in table_columns()[kind] if field in used]
    return [header, *([cell(part, field) for field in header] for part in parts)]


def _lists(kind: str, units: list[dict[str, Any]]) -> list[list[Any]]:
    rows = [[unit["name"], *item.values()] for unit in units for item in unit.get(LISTS[kind], [])]
    for name, *values in rows:
        if any(isinstance(value, list) for value in values):
            raise _refusal(f"unit {name!r}: a {LISTS[kind]} that varies by period")
    return [list(table_columns()[kind]), *rows]


def _terms(constraints: list[dict[str, Any]]) -> list[list[Any]]:
    terms = [{"constraint": row["name"]} | term for row in constraints for term in row["terms"]]
    header = [field for field in table_columns()["terms"] if any(field in term for term in terms)]
    return [
        header,
        *([None if isinstance(term.get(key), list) else term.get(key) for key in header] for term in terms),
    ]


def _series(document: dict[str, Any]) -> dict[str, list[Any]]:
    named = [(part["name"], part) for kind in part_tables() for part in document.get(kind, [])]
    named += [
        (term_name(row, term), term) for row in document.get("constraints", []) for term in row["terms"]
    ]
    return {
        f"{name}: {field}": value
        for name, part in named
        for field, value in part.items()
        if isinstance(value, list) and field not in ("reserves", "terms", *LISTS.values())
    }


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
