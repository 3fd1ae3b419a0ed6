"""Fuel supplies, each of which caps what its units burn in a period."""

from itertools import pairwise

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.egret.costs import Starts, read_starts
from uccuts.formats.egret.element import Element
from uccuts.formats.egret.rows import Rows, Sum, total
from uccuts.formats.egret.thermal import Thermal
from uccuts.records.fields import Floats


class Supplies:
    def __init__(self, elements: Element, rows: Rows) -> None:
        self._rows = rows
        self._known = elements.names("fuel_supply")
        self._available = dict(elements.in_service("fuel_supply", _available))
        self._burnt: dict[str, list[Sum]] = {name: [] for name in self._available}

    def add_unit(self, thermal: Thermal) -> None:
        element, unit = thermal.element, thermal.unit
        supply = element.choice("fuel_supply", self._known, "fuel supply", None)
        if supply not in self._available or np.isinf(self._available[supply]).all():
            return
        if not element.has("p_fuel"):
            raise InputError("fuel_supply needs p_fuel, which says what the unit burns")
        if not unit.fuel_curve:
            raise InputError("a p_fuel that changes by period is not supported with a fuel_supply")
        starts = read_starts(element, "startup_fuel")
        lags = [category.lag for category in unit.startup_costs] or starts.lags[:1]
        if len(starts.lags) > 1 and starts.lags != lags:
            raise InputError("with a fuel_supply, startup_fuel and startup_cost need the same lags")
        unpaid = (starts.amounts[0] - unit.startup_fuel) * thermal.term("starts")
        self._burnt[supply].append(thermal.term("fuel") + unpaid + self._for_colder_starts(thermal, starts))

    def _for_colder_starts(self, thermal: Thermal, starts: Starts) -> Sum:
        """What a start burns beyond the hottest one. A count of the periods off decides the category."""
        if len(starts.lags) == 1:
            return Sum()
        rows, name = self._rows, f"{thermal.name}: periods off"
        before = min(max(0, -(thermal.unit.initial_status or 0)), starts.lags[-1])
        longest = before + rows.periods
        off = rows.variable(name, longest, initial_value=before)
        rows.at_most(name, off.previous + 1 - (longest + 1) * thermal.term("on"), off)
        extra = Sum()
        for lag, (hotter, amount) in zip(starts.lags[1:], pairwise(starts.amounts), strict=True):
            name = f"{thermal.name}: start after {lag} periods off"
            cold = rows.variable(name, 1, integer=True)
            rows.at_most(name, off.previous + longest * (thermal.term("starts") - cold - 1), lag - 1)
            extra += (amount - hotter) * cold
        return extra

    def finish(self) -> None:
        for name, burnt in self._burnt.items():
            if burnt:
                self._rows.within(f"fuel supply {name}", total(burnt), -np.inf, self._available[name])


def _available(name: str, element: Element) -> tuple[str, Floats]:
    element.choice("fuel_supply_type", ("instantaneous",), "type of fuel supply")
    element.get("fuel_available", str)  # which must be there
    return name, element.limits("fuel_available")
