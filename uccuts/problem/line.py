"""A line of the network."""

import numpy as np

from uccuts.errors import InputError
from uccuts.records.branch import Branch
from uccuts.records.fields import Amounts, Flag, Number, Series


class Line(Branch):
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
