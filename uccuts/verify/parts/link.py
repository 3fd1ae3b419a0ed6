"""The limits, outputs and cost of links."""

import numpy as np

from uccuts.components.link.record import Link, LinkOutput
from uccuts.problem import Schedule
from uccuts.records.fields import Floats, Ints, per_period
from uccuts.verify.findings import Findings
from uccuts.verify.parts import Activity, PartCheck, bus_numbers


class LinkCheck(PartCheck, record=Link):
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        parts, flow = self.parts, schedule["link_flow"]
        found.within(parts.places, "flow", flow, parts.limit("min_flow"), parts.limit("max_flow"))
        arriving = flow.copy()
        for row in np.flatnonzero(parts["delay"].any(axis=1)).tolist():
            arriving[row] = _arriving(self.records[row], self.records[row], flow[row])
        return Activity(
            gives=[
                (self.buses("from_bus"), -flow),
                (self.buses("to_bus"), parts["efficiency"] * arriving),
                *self._further_outputs(flow),
            ],
            costs={"links": parts["linear_cost"] * flow},
            variables={"flow": flow},
        )

    def _further_outputs(self, flows: Floats) -> list[tuple[Ints, Floats]]:
        outputs, given = [], []
        for link, flow in zip(self.records, flows, strict=True):
            for output in link.outputs:
                outputs.append(output)
                given.append(np.multiply(output.efficiency, _arriving(link, output, flow)))
        return [(bus_numbers(self.instance, outputs, "to"), np.array(given))] if outputs else []


def _arriving(link: Link, end: Link | LinkOutput, flow: Floats) -> Floats:
    """[period]: the flow that left `end.delay` periods before."""
    left = np.arange(len(flow)) - per_period(end.delay, len(flow)).astype(int)
    if link.cyclic:
        return flow[left % len(flow)]
    known = np.append(link.initial_flows, flow)
    place = left + len(link.initial_flows)
    return np.where(place >= 0, known[place.clip(0)], 0.0)
