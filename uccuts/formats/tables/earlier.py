"""Tables that were written for the first release keep their meaning.

That release ignored, with a warning, a column such as 'Response time' and a table such as 'Fuel'. So the
fields that came later are read under other people's names only where the tables cannot be that old: where
they have one of those fields under our own name, or a heat rate, which it refused.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from uccuts.formats.tables import columns, readings, synonyms

if TYPE_CHECKING:
    from uccuts.formats.tables.table import Table

_FIRST_TABLES = {
    *("units", "renewables", "storage", "price_sensitive_loads", "links", "lines", "reserves", "constraints"),
    *("demand", "series", "terms", "cost_curves", "startup_costs", "settings"),
}
# The columns that the first release had, in the tables that have gained some since.
_FIRST_COLUMNS = {
    "units": "name count bus min_output max_output min_up min_down ramp ramp_up ramp_down startup_ramp "
    "shutdown_ramp startup_cost shutdown_cost fixed_cost linear_cost quadratic_cost initial_status "
    "initial_output must_run reserves kind LEAST_SHARE MOST_SHARE UP_BEFORE DOWN_BEFORE",
    "renewables": "name bus min_output max_output linear_cost kind",
    "storage": "name bus min_level max_level initial_level min_final_level max_final_level min_charge "
    "max_charge min_discharge max_discharge charge_efficiency discharge_efficiency loss charge_cost "
    "discharge_cost simultaneous inflow cyclic level_cost spill_cost hours",
    "links": "name from to max_flow min_flow efficiency linear_cost",
    "reserves": "name amount shortfall_penalty direction",
    "constraints": "name min max over penalty",
    "terms": "constraint unit renewable storage line link output on starts charge discharge level flow",
}
# Other tools' tables have these too, as 'Forced Outage Rate', so only our very spelling shows the release.
_COMMON = ("fast_start", "forced_outage_rate", "repair_hours")


def is_later_column(kind: str, field: str) -> bool:
    return kind in _FIRST_COLUMNS and field not in _FIRST_COLUMNS[kind].split()


def is_later_table(kind: str) -> bool:
    return kind not in _FIRST_TABLES


def use_later_fields(tables: Mapping[str, "Table"]) -> bool:
    """Whether a header shows that the tables were not written for the first release."""
    return any(_is_later(table, column) for table in tables.values() for column in table.headers)


def _is_later(table: "Table", column: int) -> bool:
    header = table.headers[column]
    if table.kind == "series":  # where an unknown column was always refused
        later = (field for field in columns.table_columns()["units"] if is_later_column("units", field))
        return columns.recognise(header.rpartition(":")[2], (*later, "price", "stops", "reserve")) is not None
    if table.kind not in _FIRST_COLUMNS:
        return False
    if table.kind == "units" and synonyms.OF_FUEL.search(columns.spelling(readings.split(header)[0])):
        return table.has_numbers(column)
    field = columns.recognise(header, columns.table_columns()[table.kind])
    if field is None:
        return table.by_product(header) is not None
    if field == "fuel":  # a label, unless it is a term's coefficient
        return table.kind == "terms" and table.has_numbers(column)
    if field in _COMMON and columns.split_unit(header)[0] != field:
        return False
    if field == "available" and readings.may_not_be_mw(header, table.column(column)):
        return False
    return is_later_column(table.kind, field) and any(cell is not None for cell in table.column(column))
