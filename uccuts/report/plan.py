"""The fuel, reserve and outages of a result's schedule, for the summary and the page alike."""

from typing import NamedTuple

import numpy as np

from uccuts.components.thermal import ThermalUnits
from uccuts.errors import InputError
from uccuts.problem import Instance, Result, Schedule
from uccuts.problem.reserve import counts_towards
from uccuts.records.fields import Bools, Floats, by_period
from uccuts.verify.fuels import Fuels
from uccuts.verify.operation import Operation
from uccuts.verify.units import Units


class FuelUse(NamedTuple):
    by_unit: Floats  # [unit, period]
    burnt: Floats  # [fuel, period]
    cost: Floats  # [fuel, period]


class Holdings(NamedTuple):
    """Reserve by [product held, unit or store, period]."""

    running: Floats
    offline: Floats
    stores: Floats

    @property
    def total(self) -> Floats:
        """[product held, period]"""
        return self.running.sum(axis=1) + self.offline.sum(axis=1) + self.stores.sum(axis=1)


class Outages(NamedTuple):
    """By [unit, period]."""

    forced_off: Bools
    lost: Floats  # the MW of max_output that are not available


class Plan:
    """A result's units and stores beside its instance. Units are in the order of `Instance.unit_names`."""

    def __init__(self, result: Result, instance: Instance) -> None:
        self.result, self.instance = result, instance
        self.schedule = Schedule(**ThermalUnits(instance).from_result(result))
        self._units = Units(instance)
        self._run = Operation(self._units, self.schedule)

    @classmethod
    def of(cls, result: Result) -> "Plan | None":
        """None if the result lacks its instance, or a whole schedule of its units.

        None with scenarios too, as fuel, reserve and outages do not follow from expected outputs.
        """
        try:
            return cls(result, result.instance) if result.instance and not result.scenarios else None
        except InputError:
            return None

    def fuel(self) -> FuelUse:
        instance, names = self.instance, [fuel.name for fuel in self.instance.fuels]
        by_unit = Fuels(instance, self._units).burnt(self._run)
        burns = self._units.table(lambda unit: [unit.fuel == name for name in names], len(names))
        burnt = burns.T @ by_unit
        return FuelUse(by_unit, burnt, burnt * by_period((f.price for f in instance.fuels), instance.periods))

    def reserve(self) -> Holdings:
        instance, held, on = self.instance, self.schedule.reserve, self.schedule.on
        stores = np.zeros((len(instance.reserves), len(instance.storage), instance.periods))
        for s, store in enumerate(instance.storage):
            own = (
                self.result.storage[store.name].get("reserve", {})
                if store.name in self.result.storage
                else {}
            )
            for p, product in enumerate(instance.reserves):
                if len(own.get(product.name, ())) == instance.periods:
                    stores[p, s] = own[product.name]
        return Holdings(held * on, held * ~on, stores)

    def requirement(self, p: int) -> Floats:
        """[period]: what must count towards a product, with what the loss of the largest unit takes away."""
        products = self.instance.reserves
        amount = by_period([products[p].amount], self.instance.periods)[0]
        if not products[p].largest_unit:
            return amount
        own = self.schedule.reserve[counts_towards(products)[p]].sum(axis=0)
        return amount + (self.schedule.output + own).max(axis=0, initial=0)

    def outages(self) -> Outages:
        units = self._units
        left = np.where(units.forced_off, 0.0, units.capacity)
        return Outages(units.forced_off, (units.max_output - left).clip(0))

    def changes_of_mode(self) -> int:
        return int((self._run.starts & ~self._run.own_starts).sum())
