"""Data that was not understood must not end in a confident answer."""

import re
from contextlib import suppress
from typing import Any

from uccuts.formats.notes import Notes
from uccuts.formats.tables import cells, columns, readings, synonyms
from uccuts.formats.tables.table import Table

Fields = dict[str, Any]
_BY_OUTPUT = ("linear_cost", "quadratic_cost", "cost_curve")
_RUNNING = re.compile(
    r"heatrate|^hr(avg|incr)|fuel(price|cost)|gasprice|^vom|variable|marginal|running|carbonprice|co2price"
)
_STARTING = re.compile(r"(hot|cold|warm)(start|su|cost)|start.*(cost|heat|hot|cold|warm)|^[hc]sc$|^[hc]c$")
_PRICED = re.compile(r"cost|price|tariff|[$€£]", re.IGNORECASE)


def check_switches(table: Table) -> None:
    """Refuse a column such as `status` where ignoring it would change the answer."""
    for column, header in table.others.items():
        neutral, advice = synonyms.SWITCHES.get(columns.spelling(header), (None, ""))
        states = []
        with suppress(ValueError):
            states = (
                [neutral if cell is None else cells.flag(cell) for cell in table.column(column)]
                if advice
                else []
            )
        for row in (row for row, state in enumerate(states) if state != neutral):
            raise table.error(
                row, column, f"{header!r} is not a column of ours, but this value would matter: {advice}"
            )


def check_costs(table: Table, units: list[Fields], notes: Notes) -> None:
    """Stop where an unread column may hold a cost, and warn of a unit that an empty cell makes free."""
    unread = {column: header for column, header in table.others.items() if _is_numeric(table.column(column))}
    costed = [unit for unit in units if any(field in unit for field in _BY_OUTPUT)]
    has_fixed = any(unit.get("fixed_cost") for unit in units)
    if not costed and (
        suspects := {c: header for c, header in unread.items() if not has_fixed or _PRICED.search(header)}
    ):
        raise table.error(
            None,
            next(
                (column for column, header in suspects.items() if _PRICED.search(header)),
                next(iter(suspects)),
            ),
            "no unit has a cost for its output, but the numbers under "
            f"{', '.join(map(repr, suspects.values()))} "
            "were not read: name the cost of a MW 'linear_cost', or add that column with 0",
        )
    foreign = any(field.endswith("cost") for field in table.renamed)
    has_starts = any("startup_cost" in unit or "startup_costs" in unit for unit in units)
    for column, header in unread.items():
        name = columns.spelling(readings.split(header)[0])
        if _STARTING.search(name) and not has_starts:
            advice = (
                "give one 'startup_cost', or costs by time off in the table 'startup_costs' (unit, lag, cost)"
            )
        elif _RUNNING.search(name) and foreign:
            advice = "add all that a MW costs into one column 'linear_cost', or give the table 'cost_curves'"
        else:
            continue
        raise table.error(
            None, column, f"{header!r} looks like a part of the cost, but cannot be read: {advice}"
        )
    for unit in units if costed else ():
        if not any(field in unit for field in _BY_OUTPUT):
            notes.add(
                f"{table.title}: a unit's cost cell is empty, so its output is free", repr(unit["name"])
            )
    for field in ("fixed_cost", "startup_cost"):
        if any(unit.get(field) for unit in units) and not costed:
            for unit in (unit for unit in units if field not in unit):
                notes.add(f"{table.title}: a unit's {field} is empty, so it is 0", repr(unit["name"]))


def _is_numeric(values: list[Any]) -> bool:
    found = readings.numbers(values)
    return any(found) and 2 * len(found) >= sum(cell is not None for cell in values)
