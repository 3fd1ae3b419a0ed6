"""Which field each column of a table holds."""

import math
from collections.abc import Collection, Iterable

from uccuts.errors import InputError, suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, earlier, readings
from uccuts.formats.tables.columns import table_columns
from uccuts.formats.tables.shapes import Shape
from uccuts.formats.tables.sheet import name_finder
from uccuts.formats.tables.table import Table

_TOLD = {
    "LEAST_SHARE": "min_output's share of the capacity",
    "MOST_SHARE": "max_output's share of the capacity",
    "UP_BEFORE": "initial_status",
    "DOWN_BEFORE": "initial_status below 0",
    "FUEL_PRICE": "the price of its fuel",
    "MEASURE": "the unit of its price",
    "AVERAGE_RATE": "the fuel for each MW, on average",
}


def name_columns(table: Table, notes: Notes, reserved: Iterable[str] = ()) -> None:
    """Sort the columns into `known` and `others`. A `reserved` header, such as a bus, is never known."""
    taken = set(reserved)
    for column, header in table.headers.items():
        if column in table.known.values():  # `scenario_rows` has named it
            continue
        field = None if header in taken else columns.recognise(header, table_columns()[table.kind])
        if field is None or not table.reads(field):
            table.others[column] = header
        elif table.shapes.get(field) is Shape.BY_PRODUCT:
            raise table.error(None, column, f"give a column for each reserve, as in '{field}: spinning'")
        elif table.known.setdefault(field, column) != column:
            raise table.error(None, column, f"the column {field!r} is given twice")
    _read_synonyms(table, taken, notes)
    table.check_strays(notes)
    if "available" in table.known:
        column = table.known["available"]
        if readings.may_not_be_mw(table.headers[column], table.column(column)):
            raise table.error(None, column, readings.doubt_of_available(table.headers[column]))
    if "forced_outage_rate" in table.known:
        column = table.known["forced_outage_rate"]
        header = table.headers[column]
        if "%" not in header and max(readings.numbers(table.column(column)), default=0) >= 1:
            raise table.error(
                None,
                column,
                f"{header!r} is not always below 1: if it is in percent, add '(%)' to the header",
            )


def name_products(table: Table, products: Collection[str]) -> None:
    """Move the columns that are for one of these reserves from `others` to `of_products`."""
    find = name_finder(products)
    for column, header in list(table.others.items()):
        if found := table.by_product(header):
            field, spelt = found
            if (product := find(spelt)) is None:
                raise table.error(None, column, f"unknown reserve {spelt!r}{suggestion(spelt, products)}")
            if (field, product) in table.of_products.values():
                raise table.error(None, column, f"the column '{field}: {product}' is given twice")
            table.of_products[column] = field, product
            del table.others[column]


def _read_synonyms(table: Table, taken: set[str], notes: Notes) -> None:
    """A column under our own name wins, and leaves its synonyms unread."""
    own = set(table.known)
    ranks: dict[str, int] = {}
    sizes = (
        c for c, header in table.headers.items() if "max_output" in readings.candidates(header, table.kind)
    )
    capacities = [cell for column in sizes for cell in table.column(column)]
    for column, header in list(table.others.items()):
        fields = () if header in taken else readings.candidates(header, table.kind)
        empty = all(cell is None for cell in table.column(column)) if fields else True
        if (
            not fields
            or (earlier.is_later_column(table.kind, fields[0]) and not table.reads_later_fields)
            or own.intersection(fields)
            or (empty and (len(fields) > 1 or fields[0] in table.renamed))
        ):
            continue
        try:
            found = readings.reading(header, table.kind, table.column(column), capacities)
        except InputError as error:
            raise table.error(None, column, error) from None
        if found.field in table.renamed and table.shapes.get(found.field) is not Shape.TEXT:
            raise table.error(
                None,
                column,
                f"{table.renamed[found.field]!r} and {header!r} may both be {found.field}: "
                "keep one, or add them up",
            )
        if found.rank < ranks.get(found.field, math.inf):
            if found.field in table.renamed:
                table.others[table.known[found.field]] = table.renamed[found.field]
            table.known[found.field], table.renamed[found.field], ranks[found.field] = (
                column,
                table.others.pop(column),
                found.rank,
            )
    if table.renamed:
        told = ", ".join(
            f"{header!r} as {_TOLD.get(field, field)}" for field, header in table.renamed.items()
        )
        notes.add(f"{table.title}: read {told}")
