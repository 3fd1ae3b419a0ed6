"""The limits and cost of renewables."""

from uccuts.components.renewable.record import Renewable
from uccuts.problem import Schedule
from uccuts.verify.findings import Findings
from uccuts.verify.parts import Activity, PartCheck


class RenewableCheck(PartCheck, record=Renewable):
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        parts, output = self.parts, schedule["renewable"]
        found.within(parts.places, "output", output, parts.limit("min_output"), parts.limit("max_output"))
        return Activity(
            gives=[(self.buses(), output)],
            costs={"renewables": parts["linear_cost"] * output},
            variables={"output": output},
            capacity=parts["max_output"].sum(axis=0),
        )
