"""Renewables and profiled units: min_output <= output <= max_output, at a linear cost."""

import numpy as np

from uccuts.components.base import Block, Component, Envelope, Injection, Port
from uccuts.components.renewable.record import Renewable
from uccuts.linear import Builder


class Renewables(Component):
    name = result_field = "renewables"
    record = Renewable
    noun = term = label = "renewable"
    decisions = {"renewable": "output"}
    variables = ("output",)
    cost_fields = ("linear_cost",)
    layers = ("renewables", "renewables (taking)")

    def add_to(self, builder: Builder) -> Block:
        least, most, cost = map(self.series, ("min_output", "max_output", "linear_cost"))
        output = builder.columns("renewable", np.ones(most.shape, bool), least, most, cost)
        return Block(columns={"output": output}, injections=[Injection(self.buses(), [(1.0, output)])])

    def envelope(self) -> Envelope:
        port = Port(self.buses(), self.series("min_output"), self.series("max_output"))
        return Envelope.at_one_bus(port, capacity=port.most.sum(axis=0))
