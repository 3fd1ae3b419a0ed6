"""Fuels: their prices, wherever the tables give them, and what units burn, in the measure of those prices."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from uccuts.components.thermal.record import BURNING
from uccuts.errors import InputError, suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, fuel_prices, measures, readings, synonyms
from uccuts.formats.tables.measures import Burn, Measure
from uccuts.formats.tables.parts import Fields
from uccuts.formats.tables.table import Table

IN_BTU = 1000  # a heat rate as high as this, with no unit, is probably in Btu/kWh or kJ/kWh
_HOW_TO_PRICE = "give a table 'fuels' (name, price) or 'fuel_prices', or a column 'fuel price'"


class _Source(NamedTuple):
    """A column of fuel that is burnt."""

    table: Table
    column: int
    burn: Burn


def add_prices(
    tables: dict[str, Table], groups: dict[str, list[Fields]], horizon: fuel_prices.Horizon, notes: Notes
) -> None:
    """Complete the fuels from `fuel_prices` and the units' own prices. `convert` takes their MEASURE."""
    fuels = groups.setdefault("fuels", [])
    for row, fuel in enumerate(fuels):
        table = tables["fuels"]
        if "MEASURE" in fuel:
            with _at(table, row, table.known["MEASURE"]):
                fuel["MEASURE"] = measures.of_price(fuel["MEASURE"])
        if "price" in table.known:
            set_measure(fuel, table, table.known["price"])
    if "fuel_prices" in tables and tables["fuel_prices"].rows:
        table = tables["fuel_prices"]
        if "scenario" in table.known:
            table = table.without_empty_columns()
        for fuel, column, prices in prices_in(table, groups, horizon, notes):
            if "price" in fuel:
                raise table.error(None, column, f"fuel {fuel['name']!r}: price already has a value: keep one")
            fuel["price"] = prices
    if "FUEL_PRICE" in tables["units"].known:
        fuels += _fuels_of_units(tables["units"], groups["units"], {fuel["name"]: fuel for fuel in fuels})


def prices_in(
    table: Table, groups: dict[str, list[Fields]], horizon: fuel_prices.Horizon, notes: Notes
) -> Iterator[tuple[Fields, int, list[float]]]:
    """Each fuel of the table `fuel_prices`, with its column and its prices. A new one joins the fuels."""
    by_name = {fuel["name"]: fuel for fuel in groups["fuels"]}
    named = {*by_name, *(unit["fuel"] for unit in groups["units"] if "fuel" in unit)}
    for name, (column, prices) in fuel_prices.read(table, named, horizon, notes).items():
        if name not in by_name:
            groups["fuels"].append(by_name.setdefault(name, {"name": name}))
        if table.headers[column] != name:
            set_measure(by_name[name], table, column)
        yield by_name[name], column, prices


@contextmanager
def _at(table: Table, row: int | None, column: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise table.error(row, column, f"{table.headers[column]!r}: {error}") from None


def set_measure(fuel: Fields, table: Table, column: int) -> None:
    """Take the fuel's measure from the header of a column that has its price."""
    with _at(table, None, column):
        stated = measures.of_price(readings.split(table.headers[column])[1])
        known = fuel.get("MEASURE")
        if stated and known and measures.ratio(stated, known) != 1:
            raise InputError(f"fuel {fuel['name']!r} is also priced by the {known.word}: keep one measure")
    fuel["MEASURE"] = known or stated


def _fuels_of_units(table: Table, units: list[Fields], listed: dict[str, Fields]) -> list[Fields]:
    """A fuel for each name, or for each unit where the name does not settle the price."""
    column = table.known["FUEL_PRICE"]
    if table.has_numbers(column) and not any(map(_burns, units)):
        raise table.error(None, column, f"{table.headers[column]!r} needs a column 'heat_rate'")
    prices = defaultdict(set)
    for unit in filter(_burns, units):
        prices[unit.get("fuel")].add(unit.get("FUEL_PRICE"))
    made: dict[str, Fields] = {}
    for row, unit in enumerate(units):
        price, label = unit.pop("FUEL_PRICE", None), unit.get("fuel")
        if price is None or not _burns(unit):
            continue
        if "price" in listed.get(label or "", {}):
            raise table.error(row, column, f"fuel {label!r} has a price in another table too: keep one")
        if label is None or len(prices[label]) > 1:
            unit["fuel"] = f"{label or 'fuel'} of {unit['name']}"
        fuel = listed.get(unit["fuel"]) or made.setdefault(unit["fuel"], {"name": unit["fuel"]})
        fuel["price"] = price
        set_measure(fuel, table, column)
    return list(made.values())


def _burns(unit: Fields) -> bool:
    return any(unit.get(field) for field in BURNING)


def convert(tables: dict[str, Table], groups: dict[str, list[Fields]], step: float, notes: Notes) -> None:
    """Put what each unit burns in the measure of its fuel's price, and refuse fuel that would be free."""
    table, sources = tables["units"], _sources(tables, step)
    fuels = {fuel["name"]: fuel for fuel in groups["fuels"]}
    for row, unit in enumerate(groups["units"]):
        if _burns(unit):
            used = {field: source for field, source in sources.items() if unit.get(field)}
            fuel = _fuel_of(table, row, unit, fuels, next(iter(used.values())))
            _check_counted_once(table, row, unit)
            for field, source in used.items():
                _scale(unit, field, _factor(source, fuel))
        elif "fuel" in unit and unit["fuel"] not in fuels:
            label = f"{unit.pop('fuel')!r} of {unit['name']!r}"
            notes.add(f"{table.title}: a fuel is only a label, as it has no price and is not burnt", label)
        if "fuel" in unit and sources and unit.keys().isdisjoint(("heat_rate", "fuel_curve", "cost_curve")):
            notes.add(
                f"{table.title}: a unit has no heat_rate, so its output burns no fuel", repr(unit["name"])
            )
    for fuel in fuels.values():
        fuel.pop("MEASURE", None)
        fuel.pop("ASSUMED", None)
    if not fuels:
        del groups["fuels"]


def _sources(tables: dict[str, Table], step: float) -> dict[str, _Source]:
    units, curves = tables["units"], tables.get("fuel_curves")
    places = {field: (units, units.known[field], field) for field in BURNING if field in units.known}
    if curves and curves.rows:
        is_rate = "fuel" not in curves.known
        column = curves.known["AVERAGE_RATE" if is_rate else "fuel"]
        places["fuel_curve"] = (curves, column, "heat_rate" if is_rate else "fuel_curve")
    sources = {}
    for field, (table, column, meaning) in places.items():
        unit = readings.split(table.headers[column])[1]
        with _at(table, None, column):
            if (
                meaning == "heat_rate"
                and not unit
                and max([0, *readings.numbers(table.column(column))]) >= IN_BTU
            ):
                raise InputError(
                    "it may be in Btu/kWh, in kJ/kWh or in the measure of the fuel's price: "
                    "add '(Btu/kWh)', '(kJ/kWh)' or '(per MW)' to the header"
                )
            sources[field] = _Source(table, column, measures.burn(unit, meaning, step))
    return sources


def _fuel_of(table: Table, row: int, unit: Fields, fuels: dict[str, Fields], source: _Source) -> Fields:
    name, owner = unit.get("fuel"), f"unit {unit['name']!r}"
    if name in fuels and "price" in fuels[name]:
        return fuels[name]
    if name is None:
        cause = f"needs a price: name the unit's fuel in a column 'fuel', and {_HOW_TO_PRICE}"
    elif name in fuels:
        cause = f"needs a price for {name!r}: give one, or 0 if it is free"
    else:
        cause = f"needs a price for {name!r}{suggestion(name, fuels)}: {_HOW_TO_PRICE}"
    header = source.table.headers[source.column]
    raise table.error(row, table.known.get("fuel"), f"{owner}: {header!r} {cause}")


def _check_counted_once(table: Table, row: int, unit: Fields) -> None:
    def spelt(field: str) -> str:
        return columns.spelling(readings.split(table.renamed.get(field, ""))[0])

    by_output = unit.get("heat_rate") or unit.get("fuel_curve")
    if by_output and unit.get("linear_cost") and spelt("linear_cost") not in ("", *synonyms.BESIDE_FUEL):
        raise table.error(
            row,
            table.known["linear_cost"],
            f"{table.renamed['linear_cost']!r} may already include the fuel: "
            "delete it if it does, or else name it 'linear_cost'",
        )
    if unit.get("heat_rate") and unit.get("fixed_fuel") and spelt("heat_rate") in synonyms.AVERAGE_RATES:
        raise table.error(
            row,
            table.known["heat_rate"],
            f"{table.renamed['heat_rate']!r} already includes the fuel at no load: "
            "give the incremental heat rate, or no fixed_fuel",
        )


def _factor(source: _Source, fuel: Fields) -> float:
    """A price with no measure is taken to be in that of the first column that has one."""
    given: Measure | None = source.burn.measure
    with _at(source.table, None, source.column):
        if source.burn.factor != 1 and not fuel.get("MEASURE"):
            raise InputError(
                f"to convert it, the price of {fuel['name']!r} needs a unit too, as in 'price ($/MMBtu)'"
            )
        if given is None:
            return source.burn.factor
        wanted = fuel.get("MEASURE") or fuel.setdefault("ASSUMED", given)
        ratio = measures.ratio(given, wanted)
        if ratio is None or (ratio != 1 and not fuel.get("MEASURE")):
            other = "priced" if fuel.get("MEASURE") else "also burnt"
            raise InputError(
                f"it counts {given.word}, but {fuel['name']!r} is {other} by the {wanted.word}: "
                "use one measure"
            )
        return source.burn.factor * ratio


def _scale(unit: Fields, field: str, factor: float) -> None:
    def scaled(value: float) -> float:
        return value if factor == 1 else float(f"{value * factor:.14g}")  # 9.5, not 9.499999999999998

    if field == "fuel_curve":
        for point in unit[field]:
            point["fuel"] = scaled(point["fuel"])
    else:
        unit[field] = scaled(unit[field])
