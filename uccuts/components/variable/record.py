"""The fields of a variable of the user's own."""

import numpy as np

from uccuts.errors import InputError
from uccuts.records.fields import Flag, Name, Number, Series
from uccuts.records.record import Record


class Variable(Record):
    """A decision in each period that only constraints tie to the rest. It gives and takes no power."""

    _noun = "variable"

    name: Name
    min: Series = 0.0
    max: Series
    integer: Flag = False
    linear_cost: Series = 0.0
    initial_value: Number = 0.0

    def _check(self) -> None:
        self._check_equal_lengths()
        self._check_order("min", "max")
        for field in ("min", "max") if self.integer else ():
            if np.any(np.mod(getattr(self, field), 1)):
                raise InputError(f"{field} must be a whole number, as integer is true")


class MergedVariable(Variable):
    """Its means over blocks of periods. Those do not say what the mean of its previous values is."""

    least_previous: Number
    most_previous: Number
