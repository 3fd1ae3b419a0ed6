"""The limits and cost of the user's own variables."""

import numpy as np

from uccuts.components.variable.record import Variable
from uccuts.problem import Schedule
from uccuts.verify.findings import Findings, exceeds
from uccuts.verify.parts import Activity, PartCheck


class VariableCheck(PartCheck, record=Variable):
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        parts, value = self.parts, schedule["variable"]
        found.within(parts.places, "value", value, parts.limit("min"), parts.limit("max"))
        fractional = (parts["integer"] == 1) & exceeds(np.abs(value - value.round()), 0.0)
        found.add(parts.places, fractional, "value {} is not a whole number", value)
        previous = np.hstack([parts["initial_value"][:, :1], value[:, :-1]])
        return Activity(
            costs={"variables": parts["linear_cost"] * value},
            variables={"value": value, "previous": previous},
        )
