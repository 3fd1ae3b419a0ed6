"""The limits, losses and cost of links."""

from uccuts.components.link.record import Link
from uccuts.problem import Schedule
from uccuts.verify.findings import Findings
from uccuts.verify.parts import Activity, PartCheck


class LinkCheck(PartCheck, record=Link):
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        parts, flow = self.parts, schedule["link_flow"]
        found.within(parts.places, "flow", flow, parts.limit("min_flow"), parts.limit("max_flow"))
        return Activity(
            gives=[(self.buses("from_bus"), -flow), (self.buses("to_bus"), parts["efficiency"] * flow)],
            costs={"links": parts["linear_cost"] * flow},
            variables={"flow": flow},
        )
