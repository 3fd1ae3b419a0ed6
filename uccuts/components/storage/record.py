"""The fields of a store."""

import numpy as np

from uccuts.errors import InputError
from uccuts.records.fields import Amount, Amounts, ByProduct, Flag, Flags, Name, Series, Time
from uccuts.records.record import Record


class Downstream(Record):
    """Where a reservoir's water goes: it reaches store `to` after `delay` periods, times `factor`."""

    to: Name
    delay: Time = 0
    factor: Amount = 1.0


class Storage(Record):
    """A store of energy. Levels are in MWh; each rate is 0 or within its limits."""

    _noun = "storage"

    name: Name
    bus: Name | None = None
    min_level: Amounts = 0.0
    max_level: Amounts
    initial_level: Amount = 0.0
    min_final_level: Amount | None = None
    max_final_level: Amount | None = None
    min_charge: Amounts = 0.0
    max_charge: Amounts
    min_discharge: Amounts = 0.0
    max_discharge: Amounts
    charge_efficiency: Amounts = 1.0
    discharge_efficiency: Amounts = 1.0
    loss: Amounts = 0.0
    charge_cost: Series = 0.0
    discharge_cost: Series = 0.0
    simultaneous: Flags = True
    inflow: Amounts = 0.0
    cyclic: Flag = False
    level_cost: Series = 0.0
    spill_cost: Series = 0.0
    hours: Amounts | None = None
    reserves: tuple[Name, ...] = ()
    reserve_costs: ByProduct | None = None
    reserve_limits: ByProduct | None = None
    downstream: Downstream | None = None
    arriving: tuple[Amount, ...] = ()  # MWh released before period 1, which reach it in periods 1, 2...

    def _check(self) -> None:
        self._check_equal_lengths()
        for quantity in ("level", "final_level", "charge", "discharge"):
            self._check_order(f"min_{quantity}", f"max_{quantity}")
        for field in ("charge_efficiency", "discharge_efficiency", "loss"):
            if np.max(getattr(self, field), initial=0) > 1:
                raise InputError(f"{field} is above 1: give a fraction, not a percentage")
        for field in ("charge_efficiency", "discharge_efficiency"):
            if np.min(getattr(self, field), initial=1) == 0:
                raise InputError(f"{field} is 0")
