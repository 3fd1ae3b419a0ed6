"""The rows of gen.csv."""

import math
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.rts_gmlc.files import BREAKDOWNS, Row
from uccuts.formats.rts_gmlc.fuels import burning
from uccuts.formats.rts_gmlc.series import Series
from uccuts.records.limits import MAX_MAGNITUDE

Fields = dict[str, Any]

_RENEWABLE = ("wind", "pv", "rtpv", "hydro", "ror")
_STORING = ("storage", "csp")


def by_kind(plants: list[Row]) -> tuple[list[Row], list[Row], list[Row]]:
    """The thermal units, the renewables and the stores. A synchronous condenser is none of them."""
    thermal, renewables, stores = [], [], []
    for row in plants:
        kind = row.text("Unit Type") and row.word("Unit Type")
        if kind in _STORING or row.word("Fuel") == "storage":
            stores.append(row)
        elif kind in _RENEWABLE:
            renewables.append(row)
        elif kind != "synccond" or row.get("PMax MW", 0):
            thermal.append(row)
    return thermal, renewables, stores


def limits(row: Row, series: Series) -> Fields:
    """All of a renewable, and a part of a thermal unit."""
    name = row.text("GEN UID")
    least, most = (series.take("Generator", name, column) for column in ("PMin MW", "PMax MW"))
    return {
        "name": name,
        "bus": row.text("Bus ID"),
        "kind": row.text("Category") if row.has("Category") else None,
        "min_output": row.get("PMin MW", 0) if least is None else least,
        "max_output": row["PMax MW"] if most is None else most,
        "linear_cost": row.get("VOM", 0, optional=True),
    }


def thermal(row: Row, fuel: str | None, series: Series, history: list[Row], notes: Notes) -> Fields:
    """`history` is initial_status.csv: the hours on or off, and then the outputs."""
    up, down = (max(1, math.ceil(row.get(f"Min {state} Time Hr", 1))) for state in ("Up", "Down"))
    rate, least = row.get("Ramp Rate MW/Min", math.inf), row.get("PMin MW", 0)
    fields = limits(row, series) | {
        "min_up": up,
        "min_down": down,
        "ramp": 60 * rate if rate < math.inf else None,
        "startup_ramp": least,
        **burning(row, fuel, down, notes),
        "shutdown_cost": row.get("Non Fuel Shutdown Cost $", 0, optional=True),
        "initial_status": up + 1,
        "initial_output": least,
        "fast_start": row.word("Unit Type") == "ct",
        **_breakdowns(row, notes),
    }
    name = row.text("GEN UID")
    if not (history and history[0].has(name)):
        return fields
    if not (hours := history[0][name]):
        raise InputError(f"{history[0].place}: {name}: 0 says neither on nor off: give +n or -n hours")
    output = history[1].get(name, least) if len(history) > 1 else least
    fields |= {
        "initial_status": int(hours) or math.copysign(1, hours),
        "initial_output": output * (hours > 0),
    }
    if abs(hours) < 1:  # no whole period has passed, so it owes all of its minimum time
        owed = up if hours > 0 else down
        fields["commitment"] = [hours > 0 if t < owed else None for t in range(len(series.hours))]
    return fields


def _breakdowns(row: Row, notes: Notes) -> Fields:
    """They bear on no cost, so a fault in them does not keep the folder from being read."""
    try:
        rate, hours = (row.get(column, 0, optional=True) for column in BREAKDOWNS)
    except InputError:
        rate = hours = math.nan
    if 0 < rate < 1 and 0 < hours < MAX_MAGNITUDE:
        return {"forced_outage_rate": rate, "repair_hours": hours}
    if rate:
        message = "gen.csv: FOR is not a fraction with an MTTR Hr above 0, so a unit never breaks down"
        notes.add(message, repr(row.text("GEN UID")))
    return {}


def storing(row: Row, reservoirs: list[Row], series: Series) -> Fields:
    """A battery, or a solar plant whose heat is its inflow. Either ends no emptier than it began."""
    name = row.text("GEN UID")
    head = next((r for r in reservoirs if r.text("GEN UID") == name and r.word("position") == "head"), None)
    if head is None:
        raise InputError(f"{row.place}: storage.csv has no head storage for {name!r}")
    inflow, charges = (
        series.take("Generator", head.text("Storage"), "Natural_Inflow", name),
        row.get("Pump Load MW", 0),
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
        "discharge_cost": row.get("VOM", 0, optional=True),
        "inflow": 0 if inflow is None else inflow,
    }
