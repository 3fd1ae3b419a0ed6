"""Links: min_flow <= flow <= max_flow leaves one bus, and efficiency × flow reaches the other."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from uccuts.components.base import Block, Chart, Component, Envelope, Injection, Port
from uccuts.components.link.record import Link
from uccuts.linear import Builder

if TYPE_CHECKING:
    from uccuts.problem import Result


class Links(Component):
    name = "links"
    record = Link
    noun = term = "link"
    ports = ("from_bus", "to_bus")
    decisions = {"link_flow": "flow"}
    result_field = "link_flows"
    variables = ("flow",)
    cost_fields = ("linear_cost",)
    limiting_fields = (("max_flow", "min_flow"),)
    label = "link_loss"
    layers = ("link gains", "link losses")
    chart = Chart("Links", "The flow on each link, where it leaves.", "MW")

    def add_to(self, builder: Builder) -> Block:
        least, most, cost = map(self.series, ("min_flow", "max_flow", "linear_cost"))
        flow = builder.columns("link", np.ones(most.shape, bool), least, most, cost)
        sent = Injection(self.buses("from_bus"), [(-1.0, flow)])
        received = Injection(self.buses("to_bus"), [(self.series("efficiency"), flow)])
        return Block(columns={"flow": flow}, injections=[sent, received])

    def envelope(self) -> Envelope:
        least, most, efficiency = map(self.series, ("min_flow", "max_flow", "efficiency"))
        sent = Port(self.buses("from_bus"), -most, -least)
        received = Port(self.buses("to_bus"), efficiency * least, efficiency * most)
        net = (efficiency - 1) * np.array([least, most])
        return Envelope([sent, received], net.min(axis=0).sum(axis=0), net.max(axis=0).sum(axis=0))

    def oddities(self) -> Iterator[tuple[str, str]]:
        for link in self.parts:
            if np.any(np.less(link.min_flow, 0) & np.less(link.efficiency, 1)):
                cause = "makes power when its flow is negative, as its efficiency is below 1"
                yield (
                    "gain",
                    f"link {link.name!r} {cause}: give a cable with losses a link for each direction",
                )
            if np.max(link.efficiency) > 10:
                yield (
                    "percent",
                    f"link {link.name!r}: efficiency is above 10: it is a factor, not a percentage",
                )

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        """Without the instance, the losses are unknown."""
        flows, links = cls.results_in(result), cls.parts_of(result.instance) if result.instance else ()
        return {
            link.name: (np.multiply(np.subtract(link.efficiency, 1), flows[link.name]) + 0.0).tolist()
            for link in links
            if link.name in flows and np.size(link.efficiency) in (1, len(flows[link.name]))
        }
