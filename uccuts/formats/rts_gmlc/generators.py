"""The rows of gen.csv."""

import math
from itertools import count, takewhile
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.rts_gmlc.files import Row, Series

Fields = dict[str, Any]
RENEWABLE = ("WIND", "PV", "RTPV", "HYDRO", "ROR")
STORING = ("STORAGE", "CSP")


def limits(row: Row, series: Series) -> Fields:
    fields: Fields = {"name": row.text("GEN UID"), "bus": row.text("Bus ID")}
    fields["kind"] = row.text("Category") if row.has("Category") else None
    for field, column in (("min_output", "PMin MW"), ("max_output", "PMax MW")):
        hourly = series.take("Generator", fields["name"], column)
        fields[field] = row[column] if hourly is None else hourly
    return fields


def thermal(row: Row, series: Series, history: list[Row]) -> Fields:
    """`history` is initial_status.csv: the hours on or off, and then the outputs."""
    up, down = (max(1, math.ceil(row[f"Min {state} Time Hr"])) for state in ("Up", "Down"))
    name, status, output = row.text("GEN UID"), up + 1, row["PMin MW"]
    if history and history[0].has(name):
        status = int(history[0][name])
        output = 0 if status < 0 else history[1][name] if len(history) > 1 else output
    return limits(row, series) | {
        "min_up": up,
        "min_down": down,
        "ramp": 60 * row["Ramp Rate MW/Min"],
        "startup_ramp": row["PMin MW"],
        "cost_curve": _curve(row),
        "linear_cost": row["VOM"] if row.has("VOM") else 0,
        "startup_costs": _starts(row, down),
        "shutdown_cost": row["Non Fuel Shutdown Cost $"] if row.has("Non Fuel Shutdown Cost $") else 0,
        "initial_status": status,
        "initial_output": output,
    }


def _curve(row: Row) -> list[Fields]:
    """Heat rates are in BTU/kWh. The shares of output are rounded, so the ends are the limits themselves."""
    known = takewhile(row.has, (f"Output_pct_{k}" for k in count()))
    outputs = [row[column] * row["PMax MW"] for column in known]
    if not outputs:
        raise InputError(f"{row.place}: Output_pct_0 is missing")
    for end, limit in ((0, row["PMin MW"]), (-1, row["PMax MW"])):
        outputs[end] = limit if abs(outputs[end] - limit) < 0.05 else outputs[end]
    points, heat = [], 0.0
    for k, (before, mw) in enumerate(zip([0.0, *outputs], outputs, strict=False)):
        heat += (mw - before) * row[f"HR_incr_{k}" if k else "HR_avg_0"] / 1000
        points.append({"mw": mw, "cost": heat * row["Fuel Price $/MMBTU"]})
    return points


def _starts(row: Row, min_down: int) -> list[Fields]:
    """Of the categories that a unit has reached once it may start, the coldest counts."""
    other = row["Non Fuel Start Cost $"] if row.has("Non Fuel Start Cost $") else 0
    by_lag = {
        max(min_down, math.ceil(row[time])): row[heat] * row["Fuel Price $/MMBTU"] + other
        for time, heat in ((f"Start Time {s} Hr", f"Start Heat {s} MBTU") for s in ("Hot", "Warm", "Cold"))
        if row.has(time) and row.has(heat)
    }
    return [{"lag": lag, "cost": cost} for lag, cost in (by_lag or {min_down: other}).items()]


def storing(row: Row, reservoirs: list[Row], series: Series) -> Fields:
    """A battery, or a solar plant whose heat is its inflow. Either ends no emptier than it began."""
    name = row.text("GEN UID")
    head = next((r for r in reservoirs if r.text("GEN UID") == name and r.text("position") == "head"), None)
    if head is None:
        raise InputError(f"{row.place}: storage.csv has no head storage for {name!r}")
    inflow, charges = (
        series.take("Generator", head.text("Storage"), "Natural_Inflow", name),
        row["Pump Load MW"],
    )
    return {
        "name": name,
        "bus": row.text("Bus ID"),
        "max_level": 1000 * head["Max Volume GWh"],
        "initial_level": 1000 * head["Initial Volume GWh"],
        "min_final_level": 1000 * head["Initial Volume GWh"],
        "max_charge": charges,
        "max_discharge": row["PMax MW"],
        "charge_efficiency": row["Storage Roundtrip Efficiency"] / 100 if charges else 1,
        "discharge_cost": row["VOM"] if row.has("VOM") else 0,
        "inflow": 0 if inflow is None else inflow,
    }
