"""What a thermal unit costs and burns, to run and to start."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from uccuts.components.thermal.fuel.record import Fuel, FuelPoint
from uccuts.components.thermal.record import StartupCost
from uccuts.errors import InputError, located
from uccuts.formats.egret.curves import Curve, cost_points
from uccuts.formats.egret.element import Element, compact, is_series, pair
from uccuts.records import fields
from uccuts.records.fields import Floats, Values


@dataclass(frozen=True)
class Starts:
    """The cost or the fuel of a start, after at least each number of periods off."""

    lags: list[int]
    amounts: list[float]


class Fuels:
    """Egret gives each unit a price of its own. Those with the same label and price share a fuel."""

    def __init__(self) -> None:
        self._fuels: dict[tuple[str, Values], Fuel] = {}
        self._labels: set[str] = set()

    def name_for(self, unit: str, label: str, price: Values) -> str:
        if (label, price) not in self._fuels:
            name = f"{label} ({unit})" if label in self._labels else label
            self._fuels[label, price] = Fuel(name=name, price=price)
            self._labels.add(label)
        return self._fuels[label, price].name

    @property
    def records(self) -> list[Fuel]:
        return list(self._fuels.values())


def cost_fields(name: str, element: Element, least: Floats, most: Floats, fuels: Fuels) -> dict[str, Any]:
    """The fields of a Unit. `least` and `most` are its output limits."""
    own = _running_costs(name, element, least, most) | _startup_costs(name, element)
    own["fixed_cost"] = compact(element.hours * element.array("non_fuel_no_load_cost", 0.0))
    own["shutdown_cost"] = element.amount("shutdown_cost", 0.0)
    if own.keys() & {"fuel_curve", "startup_fuel"}:
        label = element.get("fuel", fields.name, "fuel")
        own["fuel"] = fuels.name_for(name, label, compact(element.sizes("fuel_cost")))
    element.ignore("fuel_cost")
    return {field: value for field, value in own.items() if value}


def _running_costs(name: str, element: Element, least: Floats, most: Floats) -> dict[str, Any]:
    key, kind = ("p_fuel", "fuel_curve") if element.has("p_fuel") else ("p_cost", "cost_curve")
    if element.has("p_cost") and key == "p_fuel":
        element.notes.add("p_cost is ignored beside p_fuel, as in Egret", repr(name))
    if not element.has(key):
        element.notes.add("with neither p_cost nor p_fuel, output is free", repr(name))
        return {}
    curves = element.get(key, lambda value: element.each_period(value, partial(Curve, element, kind)))
    if key == "p_fuel" and not is_series(element.members[key]):
        with located(key):
            points = curves[0].between(float(least.min()), float(most.max()))
            return {"fuel_curve": [FuelPoint(mw=mw, fuel=fuel * element.hours) for mw, fuel in points]}
    price = element.sizes("fuel_cost") if key == "p_fuel" else np.ones(element.periods)
    with located(key):
        return {"cost_curve": cost_points(curves, least, most, element.hours * price)}


def _startup_costs(name: str, element: Element) -> dict[str, Any]:
    own: dict[str, Any] = {}
    if element.has("startup_fuel") and not element.has("startup_cost"):
        starts = read_starts(element, "startup_fuel")
        price, hottest = element.sizes("fuel_cost"), starts.amounts[0]
        if len(starts.lags) > 1 and np.ptp(price):
            raise InputError("a startup_fuel with several lags needs a fuel_cost that is the same throughout")
        # A unit burns one amount for each start, so what a colder start burns beyond that is only a cost.
        own["startup_fuel"] = hottest
        costs = [float(price[0]) * (amount - hottest) for amount in starts.amounts]
    else:
        if element.has("startup_fuel"):
            element.notes.add("startup_fuel is not paid for beside startup_cost, as in Egret", repr(name))
        starts = read_starts(element, "startup_cost")
        costs = starts.amounts
    fixed = element.amount("non_fuel_startup_cost", 0.0)
    if len(costs) == 1:
        return own | {"startup_cost": fixed + costs[0]}
    categories = zip(starts.lags, costs, strict=True)
    return own | {"startup_costs": [StartupCost(lag=lag, cost=fixed + cost) for lag, cost in categories]}


def read_starts(element: Element, key: str) -> Starts:
    """From a number, or from pairs of hours off and amount."""
    min_down = element.amount("min_down_time", 0.0)
    if fields.is_list(element.members.get(key)):
        pairs = element.items(key, pair)
    else:
        pairs = [(min_down, element.amount(key, 0.0))]
    if not pairs or pairs[0][0] != min_down:
        raise InputError(f"{key}: its first lag must be min_down_time, {min_down:g}")
    starts = Starts([max(round(hours / element.hours), 1) for hours, _ in pairs], [size for _, size in pairs])
    if any(later <= lag for lag, later in pairwise(starts.lags)):
        raise InputError(f"{key}: its lags must rise, also when they are rounded to whole periods")
    if any(later < amount for amount, later in pairwise([0.0, *starts.amounts])):
        raise InputError(f"{key}: an amount is negative, or a colder start takes less")
    return starts
