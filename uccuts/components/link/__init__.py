"""Links. min_flow <= flow <= max_flow leaves one bus, and each output gives its own bus

    efficiency[t] × flow[t - delay[t]]

The decomposition needs each column to inject in its own period only. So what reaches a delayed output has a
column of its own, which an equation ties to the flow that left.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.base import Block, Chart, Component, Envelope, Injection, Port
from uccuts.components.link import history
from uccuts.components.link.outputs import Outputs
from uccuts.components.link.record import Link, is_delayed
from uccuts.components.periods import Blocks, resampled
from uccuts.components.series import earlier_series
from uccuts.errors import InputError, located
from uccuts.linear import ABSENT, Builder, Floats, Ints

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

    @cached_property
    def outputs(self) -> Outputs:
        return Outputs(self.parts, self.periods)

    def _output_buses(self) -> Ints:
        number = {bus: index for index, bus in enumerate(self.instance.buses)}
        return np.array([number[bus] for bus in self.outputs.buses], np.int64)

    def _arriving_range(self) -> tuple[Floats, Floats]:
        """[output, period]: the least and the most flow that can reach each output."""
        return self.outputs.arriving(self.series("min_flow")), self.outputs.arriving(self.series("max_flow"))

    def add_to(self, builder: Builder) -> Block:
        least, most, cost = map(self.series, ("min_flow", "max_flow", "linear_cost"))
        flow = builder.columns("link", np.ones(most.shape, bool), least, most, cost)
        arrival, ties = self._add_arrivals(builder, flow)
        arriving = flow[self.outputs.link]
        arriving[self.outputs.delayed] = arrival
        sent = Injection(self.buses("from_bus"), [(-1.0, flow)])
        received = Injection(self._output_buses(), [(self.outputs.efficiency, arriving)])
        return Block(columns={"flow": flow, "arrival": arrival}, injections=[sent, received], state_rows=ties)

    def _add_arrivals(self, builder: Builder, flow: Ints) -> tuple[Ints, Ints]:
        """Returns a column and an equation for each delayed output and period."""
        outputs, delayed = self.outputs, self.outputs.delayed
        least, most = (limit[delayed] for limit in self._arriving_range())
        everywhere = np.ones(most.shape, bool)
        arrival = builder.columns("link_arrival", everywhere, least, most)
        left = outputs.at_departure(flow, ABSENT)[delayed].astype(np.int64)
        given = outputs.arriving(np.zeros(flow.shape))[delayed]
        return arrival, builder.rows(everywhere, [(1, arrival), (-1, left)], given, given)

    def envelope(self) -> Envelope:
        outputs, flows = self.outputs, np.array([self.series("min_flow"), self.series("max_flow")])
        received = np.sort(outputs.efficiency * np.array(self._arriving_range()), axis=0)
        ports = [Port(self.buses("from_bus"), -flows[1], -flows[0]), Port(self._output_buses(), *received)]
        # What arrives at once moves with the flow that leaves, so the two partly cancel.
        gain = outputs.by_link(np.where(outputs.delayed[:, None], 0, outputs.efficiency)) - 1
        least, most = np.sort(gain * flows, axis=0).sum(axis=1) + received[:, outputs.delayed].sum(axis=1)
        return Envelope(ports, least, most)

    def aggregated(self, blocks: Blocks) -> list[Any]:
        """A delay means little between blocks, and is left out."""
        return [
            resampled(
                link,
                blocks.means,
                delay=0,
                outputs=[resampled(output, blocks.means, delay=0) for output in link.outputs],
            )
            for link in self.parts
        ]

    def oddities(self) -> Iterator[tuple[str, str]]:
        for link in self.parts:
            if not link.outputs and np.any(np.less(link.min_flow, 0) & np.less(link.efficiency, 1)):
                cause = "makes power when its flow is negative, as its efficiency is below 1"
                yield (
                    "gain",
                    f"link {link.name!r} {cause}: give a cable with losses a link for each direction",
                )
            if (link.cyclic or link.initial_flows) and not is_delayed(link):
                field = "cyclic" if link.cyclic else "initial_flows"
                yield "delay", f"link {link.name!r}: {field} has no effect without a delay"
            if np.max(link.efficiency) > 10:
                yield (
                    "percent",
                    f"link {link.name!r}: efficiency is above 10: it is a factor, not a percentage",
                )

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        """Without the instance, the losses are unknown."""
        flows, net = cls.results_in(result), {}
        for link in cls.parts_of(result.instance) if result.instance else ():
            flow = np.array([flows.get(link.name, ())], float)
            if flow.size and all(length == flow.size for _, length in link._series()):
                outputs = Outputs([link], flow.size)
                received = outputs.by_link(outputs.efficiency * outputs.arriving(flow))
                net[link.name] = (received - flow + 0.0)[0].tolist()
        return net

    def after(self, result: "Result", periods: int | None) -> list[Any]:
        """Only a link with a delay has a state: the flows that are on their way."""
        earlier = {link.name: link for link in (self.parts_of(result.instance) if result.instance else ())}
        flows, links = self.results_in(result), []
        for link in self.parts:
            if is_delayed(link):
                if link.name not in flows:
                    raise InputError(f"it has no link {link.name!r}")
                with located(f"link {link.name!r}"):
                    flow = earlier_series("flow", flows[link.name], None)
                    link = history.continued(link, self.periods, earlier.get(link.name, link), flow, periods)
            links.append(link)
        return links
