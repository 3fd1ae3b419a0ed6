"""What the units burn, and what that costs."""

import numpy as np

from uccuts.problem import Instance
from uccuts.records.fields import Floats
from uccuts.verify.curves import Curves
from uccuts.verify.operation import Operation
from uccuts.verify.units import Units


class Fuels:
    def __init__(self, instance: Instance, units: Units) -> None:
        prices = {fuel.name: fuel.price for fuel in instance.fuels}
        self._price = units.series(lambda unit: 0.0 if unit.fuel is None else prices[unit.fuel])
        self._heat_rate = units.table(lambda unit: unit.heat_rate)
        self._fixed = units.table(lambda unit: unit.fixed_fuel)
        self._startup = units.table(lambda unit: unit.startup_fuel)
        self._curves = Curves(units, lambda unit: [(point.mw, point.fuel) for point in unit.fuel_curve])

    def burnt(self, run: Operation) -> Floats:
        """[unit, period]"""
        running = self._fixed + self._heat_rate * run.output + self._curves.at(run.output)
        return np.where(run.on, running, 0.0) + self._startup * run.own_starts

    def cost(self, run: Operation) -> Floats:
        """[unit, period]"""
        return self._price * self.burnt(run)
