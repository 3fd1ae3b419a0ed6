"""The parts of a power system other than thermal units."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from uccuts.errors import InputError
from uccuts.problem.fields import Amount, Amounts, Flag, Flags, Name, Number, Series
from uccuts.problem.record import Record


class Renewable(Record):
    """A renewable or profiled unit: any output between its limits, with no commitment and no reserve."""

    _noun = "renewable"

    name: Name
    bus: Name | None = None
    min_output: Series = 0.0
    max_output: Series
    linear_cost: Series = 0.0
    kind: Name | None = None

    def _check(self) -> None:
        self._check_equal_lengths()
        self._check_order("min_output", "max_output")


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


class PriceSensitiveLoad(Record):
    """A load that takes up to `demand` and pays `revenue` for each MW served."""

    _noun = "price-sensitive load"

    name: Name
    bus: Name | None = None
    demand: Amounts
    revenue: Series


class Reserve(Record):
    """A spinning-reserve requirement. Without a penalty it must be met."""

    _noun = "reserve"

    name: Name
    amount: Amounts
    shortfall_penalty: Amount | None = None
    direction: Literal["up", "down"] = "up"


class _Branch(Record):
    """What joins two buses."""

    name: Name
    from_bus: Annotated[Name, Field(alias="from")]
    to_bus: Annotated[Name, Field(alias="to")]

    def _check(self) -> None:
        if self.from_bus == self.to_bus:
            raise InputError(f"from and to are both {self.from_bus!r}")


class Line(_Branch):
    """A line of a DC network. Without a penalty its limits are hard; with `contingency` it may fail."""

    _noun = "line"

    reactance: Number
    limit: Amounts | None = None
    emergency_limit: Amounts | None = None
    penalty: Amounts | None = None
    contingency: Flag = False
    phase_shift: Series = 0.0

    def _check(self) -> None:
        if self.reactance == 0 and np.any(self.phase_shift):
            raise InputError("a phase_shift needs a reactance")
        super()._check()


class Link(_Branch):
    """A flow that is chosen, as on a DC cable. It leaves `from`; `to` gets it times the efficiency."""

    _noun = "link"

    max_flow: Series
    min_flow: Series = 0.0
    efficiency: Amounts = 1.0
    linear_cost: Series = 0.0

    def _check(self) -> None:
        self._check_equal_lengths()
        self._check_order("min_flow", "max_flow")
        super()._check()
