"""Data that was not understood must not end in a confident answer."""

import re
from contextlib import suppress
from typing import Any

from uccuts.formats.notes import Notes
from uccuts.formats.tables import cells, columns, doubts, readings, synonyms
from uccuts.formats.tables.table import Table

Fields = dict[str, Any]
_BY_OUTPUT = ("linear_cost", "quadratic_cost", "cost_curve", "heat_rate", "fuel_curve")
_RUNNING = re.compile(r"fuelcost|^vom|variable|marginal|running")
_STARTING = re.compile(r"(hot|cold|warm)(start|su|cost)|start.*(cost|heat|hot|cold|warm)|^[hc]sc$|^[hc]c$")
_PRICED = re.compile(r"cost|price|tariff|[$€£]", re.IGNORECASE)
MOST_DOUBTS = 200  # columns that are looked at
# For each table: fields, and what is in the name of a column that may stand for the first if all are absent.
_LIKELY = {
    "units": {
        "ramp ramp_up ramp_down": r"ramp|gradient",
        "min_up": r"min.*(up|run|on(time|line)?$)|(up|run)time",
        "min_down": r"min.*(down|dn|off)|downtime",
        "initial_status UP_BEFORE DOWN_BEFORE": r"^init|^ini|before|t0$|^hours(on|off)",
        "initial_output": r"^(init|prev|last).*(output|power|gen|mw)",
        "shutdown_cost": r"(shut|stop).*cost",
        "fixed_cost": r"noload|standby|idl(e|ing)",
    },
    "lines": {"limit": r"cap|lim|rat(e|ing)|max|mva|mw$|ntc|ttc"},
    "links": {"efficiency": r"loss|eff", "linear_cost": r"cost|price|wheeling|hurdle"},
    "renewables": {"linear_cost": r"(variable|marginal|energy|offer).*(cost|price)|^(cost|price)$"},
    "storage": {
        "charge_efficiency discharge_efficiency": r"eff|roundtrip|^rte$",
        "initial_level": r"^ini|start|^soc0?$",
        "min_final_level max_final_level cyclic": r"final|^end|target|terminal",
        "discharge_cost charge_cost": r"(variable|marginal|cycl|wear|degradation).*cost|^cost$|^vom",
    },
    "transitions": {"cost": r"cost|price", "ramp": r"ramp"},
    "reserves": {"shortfall_penalty": r"penalt|price|cost"},
}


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


def check_limits(table: Table) -> None:
    """Stop where an unread column may be a limit or history that no other column gives."""
    absent = [field for field in columns.table_columns()[table.kind] if field not in table.known]
    absent = [field for field in absent if field not in ("name", "kind", "fuel") and table.reads(field)]
    for column, header in list(table.others.items())[:MOST_DOUBTS]:
        if all(cell is None for cell in table.column(column)) or readings.candidates(header, table.kind):
            continue  # a synonym that is still unread gave way to our own name
        name, field = columns.spelling(readings.split(header)[0]), doubts.slip_for(header, absent)
        for fields, words in _LIKELY.get(table.kind, {}).items() if not field else ():
            if (
                table.known.keys().isdisjoint(fields.split())
                and re.search(words, name)
                and table.has_numbers(column)
            ):
                field = fields.split()[0]
                break
        if field:
            cause = f"{header!r} was not read, but looks like {field!r}: name it so, or delete the column"
            raise table.error(None, column, cause)


def check_fuel(table: Table) -> None:
    for column, header in table.others.items():
        if synonyms.OF_FUEL.search(columns.spelling(readings.split(header)[0])) and table.has_numbers(column):
            raise table.error(
                None,
                column,
                f"{header!r} looks like a part of the cost, but cannot be read: give one 'heat_rate' or "
                "the table 'fuel_curves', with a 'fuel price' or the table 'fuels', and add any other cost "
                "of a MW to 'linear_cost'",
            )


def check_costs(table: Table, units: list[Fields], notes: Notes) -> None:
    """Stop where an unread column may hold a cost, and warn of a unit that an empty cell makes free."""
    unread = {column: header for column, header in table.others.items() if table.has_numbers(column)}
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
    has_starts = any(unit.keys() & {"startup_cost", "startup_costs", "startup_fuel"} for unit in units)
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
