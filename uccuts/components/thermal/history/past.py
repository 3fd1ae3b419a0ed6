"""What an earlier result says of one unit."""

from dataclasses import dataclass

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.records.fields import Values


@dataclass(frozen=True)
class Past:
    """Its periods count from the seam: -1 is the last that is kept, and 0 the first of the new instance."""

    unit: Unit | None  # as the earlier instance has it, if the result holds that
    periods: int  # that are kept
    status: int
    output: float = 0.0  # in the last of them, if it is on
    reserve: float = 0.0  # upward, likewise
    outputs: tuple[float, ...] = ()  # in all of them, if it ends off and has a profile

    def value(self, field: str, period: int) -> float:
        """Of a series of the earlier instance, whose last value stands for any later. Infinite if absent."""
        values = getattr(self.unit, field, None)
        if isinstance(values, tuple):
            return values[min(self.periods + period, len(values) - 1)]
        return np.inf if values is None else values

    def commitment(self, period: int) -> bool | None:
        states = self.unit.commitment if self.unit and self.unit.commitment else ()
        return states[self.periods + period] if self.periods + period < len(states) else None


def first(values: Values | None) -> float:
    """The value in period 1. Infinite if there is none."""
    if values is None:
        return np.inf
    return values[0] if isinstance(values, tuple) else values
