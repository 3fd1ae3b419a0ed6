"""Loads, bids and renewables, and the slack by which Egret lets each bus miss its balance."""

from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np

from uccuts.components.load.record import PriceSensitiveLoad
from uccuts.components.renewable.record import Renewable
from uccuts.errors import InputError
from uccuts.formats.egret.element import Element, compact
from uccuts.formats.egret.rows import Sum
from uccuts.formats.entries import one_of
from uccuts.records import fields
from uccuts.records.fields import Floats


class Balance:
    """The parts at the buses that are neither thermal units nor stores."""

    def __init__(self, buses: Collection[str], periods: int) -> None:
        self.demand = {bus: np.zeros(periods) for bus in buses}
        self.renewables: list[Renewable] = []
        self.bids: list[PriceSensitiveLoad] = []
        self.beyond_demand = Sum()  # what bids and shunts take, where a row needs it
        # By bus, the most that its generators and stores can give, and take.
        self._giving = {bus: np.zeros(periods) for bus in buses}
        self._taking = {bus: np.zeros(periods) for bus in buses}

    def bus_of(self, element: Element) -> str:
        return element.choice("bus", self.demand, "bus")

    def count(self, bus: str, least: Any, most: Any) -> None:
        """Take note of the limits on what a generator or a store injects."""
        self._giving[bus] += np.maximum(most, 0)
        self._taking[bus] -= np.minimum(least, 0)

    def add_injection(
        self, name: str, bus: str, kind: str | None, least: Floats, most: Floats, cost: Any = 0.0
    ) -> Sum:
        limits = {"min_output": compact(least), "max_output": compact(most)}
        self.renewables.append(Renewable(name=name, bus=bus, kind=kind, linear_cost=cost, **limits))
        return Sum.of("renewable", name, "output")

    def add_renewable(self, name: str, element: Element) -> Sum:
        """Returns its output."""
        bus, kind = self.bus_of(element), element.get("fuel", fields.name, None)
        least, most = element.output_limits(element.array)
        self.count(bus, least, most)
        cost = compact(element.hours * element.array("p_cost", 0.0))
        return self.add_injection(name, bus, kind, least, most, cost)

    def add_load(self, in_rows: bool, name: str, element: Element) -> None:
        """With `in_rows`, a bid is a renewable that takes power, so that a constraint can name it."""
        if not element.has("p_price"):
            load = element.array("p_load")
            for bus, share in element.get("bus", partial(self._shares, element)).items():
                self.demand[bus] += share * load
            return
        bus, wanted = self.bus_of(element), element.sizes("p_load")
        price = compact(element.hours * element.array("p_price"))
        if in_rows:
            self.beyond_demand -= self.add_injection(f"bid {name}", bus, "bid", -wanted, 0 * wanted, price)
        else:
            self.bids.append(PriceSensitiveLoad(name=name, bus=bus, demand=compact(wanted), revenue=price))

    def _shares(self, element: Element, value: Any) -> dict[str, float]:
        if not isinstance(value, dict):
            return {one_of(self.demand, "bus", value): 1.0}
        given = element.child(value)
        given.choice("data_type", ("load_distribution_factor",), "data_type")
        shares = given.get("values", given.child)
        return {one_of(self.demand, "bus", bus): shares.number(bus) for bus in shares.members}

    def add_shunt(self, name: str, element: Element) -> None:
        """A fixed shunt draws its conductance, which is never shed. Egret leaves other shunts out."""
        conductance = np.full(element.periods, element.number("gs", 0.0))
        bus, is_fixed = self.bus_of(element), element.get("shunt_type", fields.name) == "fixed"
        if conductance.any() and is_fixed:
            self.add_injection(f"shunt {name}", bus, "shunt", -conductance, -conductance)
            self.beyond_demand += conductance
        elif conductance.any():
            element.notes.add("the gs of a shunt that is not fixed is ignored, as in Egret", repr(name))

    def add_slack(self, penalty: float) -> None:
        """A bus may dump all that it could give, and go short by all that it could take beyond its load."""
        for bus, load in self.demand.items():
            surplus, deficit = self._giving[bus] - np.minimum(load, 0), self._taking[bus]
            if surplus.any():
                self.add_injection(f"surplus at {bus}", bus, "surplus", -surplus, 0 * surplus, -penalty)
            if deficit.any():
                self.add_injection(f"deficit at {bus}", bus, "deficit", 0 * deficit, deficit, penalty)


def read_buses(elements: Element) -> list[str]:
    buses = elements.in_service("bus", lambda name, _: name)
    if not buses:
        raise InputError("no 'bus' is in service")
    return buses
