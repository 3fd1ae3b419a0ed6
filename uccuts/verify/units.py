"""The units' data as arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uccuts.components.rules import RULE_SETS
from uccuts.components.thermal.record import Unit, ramps_of
from uccuts.problem import Instance
from uccuts.records.fields import Floats, Values, by_period
from uccuts.verify.findings import labels
from uccuts.verify.parts import bus_numbers


class Units:
    """One row for each real unit. What does not vary with time is a column [unit, 1]."""

    def __init__(self, instance: Instance) -> None:
        self.entries, self.rules, periods = instance.units, RULE_SETS[instance.rules], instance.periods
        self.periods = periods
        self.places = labels("unit", instance.unit_names)
        self.entry = np.repeat(np.arange(len(self.entries)), [unit.count for unit in self.entries] or 0)
        self.bus = bus_numbers(instance, self.entries)[self.entry]
        self.min_output = by_period((unit.min_output for unit in self.entries), periods)[self.entry]
        self.max_output = by_period((unit.max_output for unit in self.entries), periods)[self.entry]
        ramps = [ramps_of(unit) for unit in self.entries]
        self.ramp_up = self._rows([ramp.up for ramp in ramps])
        self.own_ramp_down = self._rows([ramp.down for ramp in ramps])  # as given, whatever is available
        self.startup_ramp = self._rows([ramp.start for ramp in ramps])
        self.shutdown_ramp = self._rows([ramp.stop for ramp in ramps])
        self.min_up = self.table(lambda unit: unit.min_up)
        self.min_down = self.table(lambda unit: unit.min_down)
        self.status = self.table(lambda unit: unit.initial_status or 0)  # 0 without history
        self.initial_output = self.table(lambda unit: unit.initial_output)  # NaN if not given
        self.must_run = self.table(lambda unit: unit.must_run) == 1
        self.commitment = self.table(lambda unit: unit.commitment or (None,) * periods, periods)
        self._read_availability()
        self._read_products(instance)
        self._read_plants(instance)
        self.zones = self._zones()
        self.profiled = np.flatnonzero(
            self.table(lambda unit: bool(unit.startup_profile or unit.shutdown_profile))
        )

    def table(self, value: Callable[[Unit], Any], width: int = 1) -> Floats:
        """`value` of each real unit, with NaN for None."""
        rows = np.array([value(unit) for unit in self.entries], dtype=float)
        return rows.reshape(len(self.entries), width)[self.entry]

    def series(self, value: Callable[[Unit], Values]) -> Floats:
        """`value` of each real unit: by period if any unit's varies, and otherwise as a column."""
        return self._rows([value(unit) for unit in self.entries])

    def _rows(self, values: list[Values]) -> Floats:
        if any(isinstance(value, tuple) for value in values):
            return by_period(values, self.periods)[self.entry]
        return np.array(values, dtype=float).reshape(-1, 1)[self.entry]

    def _zones(self) -> Floats:
        """[zone, its low or high end, unit, 1]. Empty zones make up the number."""
        most = max((len(unit.prohibited_zones) for unit in self.entries), default=0)
        zones = np.zeros((most, 2, len(self.entries), 1))
        for index, unit in enumerate(self.entries):
            if unit.prohibited_zones:
                zones[: len(unit.prohibited_zones), :, index, 0] = unit.prohibited_zones
        return zones[:, :, self.entry]

    def _read_availability(self) -> None:
        self.available = self.series(lambda unit: np.inf if unit.available is None else unit.available)
        self.has_available = np.isfinite(self.available[:, :1])
        self.forced_off = self.available < self.min_output
        self.capacity = self.max_output  # the lesser of max_output and available
        self.derating = np.zeros_like(self.status)  # the fall into a period that `available` may force
        self.ramp_down = self.own_ramp_down
        if not self.has_available.any():
            return
        self.capacity = np.minimum(self.max_output, self.available)
        before = np.where(np.isnan(self.initial_output), self.max_output[:, :1], self.initial_output)
        fall = earlier(self.capacity, before) - self.available
        self.derating = np.where(self.available < self.max_output, fall, 0.0)
        self.derating[self.forced_off] = np.inf
        self.ramp_down = np.maximum(self.own_ramp_down, self.derating)

    def _read_products(self, instance: Instance) -> None:
        products = [reserve.name for reserve in instance.reserves]
        self.downward = np.array([reserve.direction == "down" for reserve in instance.reserves], bool)
        self.spinning = np.array([reserve.spinning for reserve in instance.reserves], bool)
        self.eligible = self.table(
            lambda unit: [unit.reserves is None or name in unit.reserves for name in products], len(products)
        ).astype(bool)
        self.offline_limit = self.table(lambda unit: unit.offline_reserve)
        if self.offline_limit.any():
            offered = np.minimum(self.offline_limit, self.capacity).clip(0)
            self.offline_limit = np.where(self.capacity < self.min_output, 0.0, offered)

    def _read_plants(self, instance: Instance) -> None:
        owners = {mode: number for number, plant in enumerate(instance.plants) for mode in plant.modes}
        owner = self.table(lambda unit: owners.get(unit.name, -1))[:, 0].astype(np.int64)
        self.modes = np.flatnonzero(owner >= 0)  # the rows that are modes
        self.plant = owner[self.modes]  # of each mode
        # A plant is on if any mode is, and otherwise off for the least of its modes' times.
        self.plant_status = np.full((len(instance.plants), 1), -np.inf)
        np.maximum.at(self.plant_status, self.plant, self.status[self.modes])


def earlier(values: NDArray, before: NDArray) -> NDArray:
    """At each period the value of the one before, with the column `before` at period 1."""
    return np.hstack([before, values[:, :-1]])
