"""The whole folder as an instance. docs/importing.md lists what is approximated."""

from pathlib import Path

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.rts_gmlc import generators, reserves
from uccuts.formats.rts_gmlc.files import TIMEFRAME, Folder, Row
from uccuts.formats.rts_gmlc.fuels import name_fuels
from uccuts.formats.rts_gmlc.generators import Fields
from uccuts.formats.rts_gmlc.series import Series
from uccuts.formats.rts_gmlc.series_file import SeriesFile
from uccuts.problem import Instance
from uccuts.records import limits
from uccuts.records.fields import Floats

SHED_PENALTY = 10_000  # $/MWh; the data has none


def read(path: Path, notes: Notes, response_times: bool = False, real_time: bool = False) -> Instance:
    return _instance(Folder(path, notes), {}, response_times, real_time)


def read_both(path: Path, notes: Notes, response_times: bool) -> tuple[Instance, Instance]:
    """With the day-ahead series, and with the real-time ones. Each file of series is parsed once."""
    folder, files = Folder(path, notes), dict[Path, SeriesFile]()
    return _instance(folder, files, response_times, False), _instance(folder, files, response_times, True)


def _instance(
    folder: Folder, files: dict[Path, SeriesFile], response_times: bool, real_time: bool
) -> Instance:
    notes = folder.notes
    tables = folder.tables()
    buses, plants, branches, cables = (tables[name] for name in ("bus", "gen", "branch", "dc_branch"))
    areas = {bus.text("Bus ID"): bus.text("Area") for bus in buses}
    if len(areas) < len(buses):
        raise InputError("bus.csv: a Bus ID is repeated")
    for bus in (bus for bus in buses if bus.word("Bus ID") in ("total", "totals", "sum")):
        raise InputError(f"{bus.place}: this is a row of totals: delete it")
    for rows, columns in ((plants, ["Bus ID"]), (branches + cables, ["From Bus", "To Bus"])):
        for row, column in ((r, c) for r in rows for c in columns if r.text(c) not in areas):
            raise InputError(f"{row.place}: {column}: there is no bus {row.text(column)!r}")
    settings = {row.word("Simulation_Parameters"): row for row in tables["simulation_objects"]}
    if (step := settings.get("periodresolution")) and step["DAY_AHEAD"] != 3600:
        raise InputError(f"{step.place}: Period_Resolution: only hourly day-ahead series (3600) are read")
    products, left_out = reserves.products(tables, settings, notes)
    series = Series(folder, files, tables["timeseries_pointers"], left_out, real_time)
    limits.check_size(len(series.hours), len(plants), len(buses) + len(branches))
    thermal, renewable, storing = generators.by_kind(plants)
    names = [row.text("GEN UID") for row in plants]
    history = folder.history(names, [row.text("GEN UID") for row in thermal])
    folder.check_unread()
    if len(buses) > 1 and not (branches or cables):
        raise InputError("branch.csv is missing or has no rows, so nothing joins the buses")
    eligible = {product.name: product.eligible(thermal, areas, notes) for product in products}
    if response_times and not any(product.minutes is not None for product in products):
        raise InputError(f"response times were asked for, but no reserve has a {TIMEFRAME!r}")
    fuels, burnt = name_fuels(thermal)
    parts = {
        "fuels": fuels,
        "demand": _demand(buses, series, notes),
        "units": [
            generators.thermal(row, fuel, series, history, notes)
            | {"reserves": [product for product, units in eligible.items() if row.text("GEN UID") in units]}
            for row, fuel in zip(thermal, burnt, strict=True)
        ],
        "renewables": [generators.limits(row, series) for row in renewable],
        "storage": [generators.storing(row, tables["storage"], series) for row in storing],
        "reserves": [product.fields(series, response_times) for product in products],
        "lines": list(map(_line, branches)),
        "links": [_ends(row) | {"min_flow": -row["MW Load"], "max_flow": row["MW Load"]} for row in cables],
    }
    series.check_unused({*names, *areas.values()})
    labels = [f"{hour:%Y-%m-%d %H:%M}" for hour in series.hours]
    return Instance(name="RTS-GMLC", period_labels=labels, shed_penalty=SHED_PENALTY, **parts)


def _demand(buses: list[Row], series: Series, notes: Notes) -> dict[str, Floats]:
    """An area's load falls on its buses in proportion to their MW Load."""
    demand: dict[str, Floats] = {}
    for area in dict.fromkeys(bus.text("Area") for bus in buses):
        shares = {bus.text("Bus ID"): bus.get("MW Load", 0) for bus in buses if bus.text("Area") == area}
        load, total = series.take("Area", area, "MW Load"), sum(shares.values())
        if load is None:
            if any(shares.values()):
                notes.add(
                    "an area has no series of MW Load, so its buses keep theirs in every hour", repr(area)
                )
            demand |= {bus: np.full(len(series.hours), share) for bus, share in shares.items()}
        elif total <= 0 and load.any():
            raise InputError(
                f"bus.csv: area {area!r} has a series of load, but no bus with a MW Load to share it"
            )
        else:
            demand |= {bus: load * share / (total or 1) for bus, share in shares.items()}
    return {
        bus.text("Bus ID"): demand[bus.text("Bus ID")] + bus.get("MW Shunt G", 0, optional=True)
        for bus in buses
    }


def _ends(row: Row) -> Fields:
    return {"name": row.text("UID"), "from": row.text("From Bus"), "to": row.text("To Bus")}


def _line(row: Row) -> Fields:
    """As in MATPOWER, a ratio of 0 is no transformer, and a rating of 0 is no limit."""
    ratio = row.get("Tr Ratio", 0, optional=True) or 1
    return _ends(row) | {"reactance": row["X"] * ratio, "limit": row.get("Cont Rating", 0) or None}
