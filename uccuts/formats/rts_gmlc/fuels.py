"""What the thermal units burn, and its price. What our fields for fuel cannot hold exactly stays in money."""

import math
from collections import defaultdict
from itertools import takewhile
from typing import Any

from uccuts.components.thermal.fuel.record import FuelPoint, check_convex
from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.priced import whole_start_costs
from uccuts.formats.rts_gmlc.files import MOST_POINTS, Row

Fields = dict[str, Any]
_PRICE = "Fuel Price $/MMBTU"


def name_fuels(units: list[Row]) -> tuple[list[Fields], list[str | None]]:
    """The fuels, and that of each unit. Units whose prices for one `Fuel` differ each have their own."""
    labels = [row.text("Fuel") if row.has("Fuel") else None for row in units]
    prices = defaultdict(set)
    for label, row in zip(labels, units, strict=True):
        prices[label].add(row[_PRICE])
    fuels: dict[str, float] = {}
    names: list[str | None] = []
    for label, row in zip(labels, units, strict=True):
        name = label if label and len(prices[label]) == 1 else f"{label or 'fuel'} of {row.text('GEN UID')}"
        names.append(name if row[_PRICE] >= 0 else None)
        if names[-1]:
            fuels[name] = row[_PRICE]
    return [{"name": name, "price": price} for name, price in fuels.items()], names


def burning(row: Row, fuel: str | None, min_down: int, notes: Notes) -> Fields:
    """A unit's curve and starts."""
    points, price = _heat_curve(row), row[_PRICE]
    fields: Fields = {"fuel": fuel}
    if fuel and _is_a_fuel_curve(points):
        fields["fuel_curve"] = [{"mw": mw, "fuel": heat} for mw, heat in points]
    else:
        fields["cost_curve"] = [{"mw": mw, "cost": heat * price} for mw, heat in points]

    heats, other = _start_heats(row, min_down, notes), row.get("Non Fuel Start Cost $", 0, optional=True)
    costs = [heat * price + other for heat in heats.values()]
    hottest = next(iter(heats.values()))
    # `startup_fuel` is the same for every start, so what a colder one burns beyond it is a cost.
    beyond = [(heat - hottest) * price + other for heat in heats.values()]
    if fuel and hottest > 0 and min(beyond) >= 0 and whole_start_costs(beyond, hottest, price) == costs:
        fields["startup_fuel"], costs = hottest, beyond
    return fields | {
        "startup_costs": [{"lag": lag, "cost": cost} for lag, cost in zip(heats, costs, strict=True)]
    }


def _is_a_fuel_curve(points: list[tuple[float, float]]) -> bool:
    try:
        check_convex([FuelPoint(mw=mw, fuel=heat) for mw, heat in points])
    except InputError:
        return False
    return True


def _heat_curve(row: Row) -> list[tuple[float, float]]:
    """Heat rates are in BTU/kWh. The curve's end pieces go on to the unit's limits."""
    shares = [f"Output_pct_{k}" for k in range(MOST_POINTS)]
    outputs = [row[column] * row["PMax MW"] for column in takewhile(row.has, shares)]
    later = [*shares[len(outputs) :], *(f"HR_incr_{k}" for k in range(max(1, len(outputs)), MOST_POINTS))]
    if not outputs or any(row.get(column, 0, optional=True) for column in later):
        raise InputError(f"{row.place}: Output_pct_{len(outputs)} is missing")
    least, most = row.get("PMin MW", 0), row["PMax MW"]
    if outputs[-1] > 2 * most > 0:
        raise InputError(f"{row.place}: Output_pct_{len(outputs) - 1}: expected a share of PMax MW, up to 1")
    for end, limit in ((0, least), (-1, most)):  # the shares are rounded
        outputs[end] = limit if abs(outputs[end] - limit) < 0.05 else outputs[end]
    rates = [row[f"HR_incr_{k}" if k else "HR_avg_0"] for k in range(len(outputs))]
    heats, heat = [], 0.0
    for before, mw, rate in zip([0.0, *outputs], outputs, rates, strict=False):
        heat += (mw - before) * rate / 1000
        heats.append(heat)
    points = list(zip(outputs, heats, strict=True))
    if least < outputs[0]:
        points.insert(0, (least, heats[0] - (outputs[0] - least) * rates[min(1, len(rates) - 1)] / 1000))
    if most > outputs[-1]:
        points.append((most, heats[-1] + (most - outputs[-1]) * rates[-1] / 1000))
    return points


def _start_heats(row: Row, min_down: int, notes: Notes) -> dict[int, float]:
    """By lag. Of the categories that a unit has reached once it may start, the coldest counts."""
    by_lag, untimed = {}, []
    for state in ("Hot", "Warm", "Cold"):
        time, heat = f"Start Time {state} Hr", f"Start Heat {state} MBTU"
        if row.has(time) and row.has(heat):
            by_lag[max(min_down, math.ceil(row[time]))] = row[heat]
        elif row.get(heat, 0, optional=True):
            untimed.append(f"{row.place}: {heat} has no {time}")
    if untimed and not by_lag:
        raise InputError(untimed[0])
    for place in untimed:
        notes.add("a category of start is left out", place)
    return by_lag or {min_down: 0.0}
