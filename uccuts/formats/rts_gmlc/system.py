"""The whole folder as an instance. docs/importing.md lists what is approximated."""

from pathlib import Path

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.rts_gmlc import generators
from uccuts.formats.rts_gmlc.files import Row, Series, rows_of
from uccuts.formats.rts_gmlc.generators import RENEWABLE, STORING, Fields
from uccuts.problem import Instance
from uccuts.problem.fields import Floats

SHED_PENALTY, SHORTFALL_PENALTY = 10_000, 1_000  # $/MWh; the data has none


def read(folder: Path, notes: Notes) -> Instance:
    folder = folder / "SourceData" if (folder / "SourceData").is_dir() else folder
    buses, plants, branches = (rows_of(folder / f"{name}.csv", notes) for name in ("bus", "gen", "branch"))
    cables, reservoirs, products, history = (
        rows_of(folder / f"{name}.csv", notes, optional=True)
        for name in ("dc_branch", "storage", "reserves", "initial_status")
    )
    series, areas = Series(folder, notes), {bus.text("Bus ID"): bus.text("Area") for bus in buses}
    if len(areas) < len(buses):
        raise InputError("bus.csv: a Bus ID is repeated")
    for rows, columns in ((plants, ["Bus ID"]), (branches + cables, ["From Bus", "To Bus"])):
        for row, column in ((r, c) for r in rows for c in columns if r.text(c) not in areas):
            raise InputError(f"{row.place}: {column}: there is no bus {row.text(column)!r}")
    demand = _demand(buses, series)
    thermal = [row for row in plants if row.text("Unit Type") not in (*RENEWABLE, *STORING, "SYNC_COND")]
    instance = Instance(
        name="RTS-GMLC",
        period_labels=[f"{hour:%Y-%m-%d %H:%M}" for hour in series.hours],
        demand=demand,
        shed_penalty=SHED_PENALTY,
        units=[
            generators.thermal(row, series, history) | {"reserves": _eligible(row, products, areas)}
            for row in thermal
        ],
        renewables=[generators.limits(row, series) for row in plants if row.text("Unit Type") in RENEWABLE],
        storage=[
            generators.storing(row, reservoirs, series) for row in plants if row.text("Unit Type") in STORING
        ],
        reserves=[_reserve(row, series) for row in products],
        lines=[
            _ends(row) | {"reactance": row["X"] * (row["Tr Ratio"] or 1), "limit": row["Cont Rating"]}
            for row in branches
        ],
        links=[_ends(row) | {"min_flow": -row["MW Load"], "max_flow": row["MW Load"]} for row in cables],
    )
    for (_, name, parameter), pointer in series.unused.items():
        raise InputError(f"{pointer.place}: we have no use for a series of {parameter!r} for {name!r}")
    return instance


def _demand(buses: list[Row], series: Series) -> dict[str, Floats]:
    """An area's load falls on its buses in proportion to their MW Load."""
    demand: dict[str, Floats] = {}
    for area in dict.fromkeys(bus.text("Area") for bus in buses):
        own = [bus for bus in buses if bus.text("Area") == area]
        load, total = series.take("Area", area, "MW Load"), sum(bus["MW Load"] for bus in own)
        if load is None or total <= 0:
            raise InputError(
                f"area {area!r} needs a DAY_AHEAD series of MW Load, and buses with some to share it"
            )
        demand |= {bus.text("Bus ID"): load * bus["MW Load"] / total for bus in own}
    return {bus.text("Bus ID"): np.add(demand[bus.text("Bus ID")], bus["MW Shunt G"]) for bus in buses}


def _ends(row: Row) -> Fields:
    return {"name": row.text("UID"), "from": row.text("From Bus"), "to": row.text("To Bus")}


def _reserve(row: Row, series: Series) -> Fields:
    name = row.text("Reserve Product")
    hourly = series.take("Reserve", name, "Requirement")
    return {
        "name": name,
        "amount": row["Requirement (MW)"] if hourly is None else hourly,
        "direction": row.text("Direction").lower(),
        "shortfall_penalty": SHORTFALL_PENALTY,
    }


def _eligible(unit: Row, products: list[Row], areas: dict[str, str]) -> list[str]:
    return [
        product.text("Reserve Product")
        for product in products
        if areas[unit.text("Bus ID")] in product.items("Eligible Regions")
        and unit.text("Category") in product.items("Eligible Device SubCategories")
    ]
