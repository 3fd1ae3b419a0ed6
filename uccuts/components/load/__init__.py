"""Price-sensitive loads: 0 <= served <= demand, and each MW served earns its revenue."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from uccuts.components.base import Block, Component, Envelope, Injection, Port
from uccuts.components.load.record import PriceSensitiveLoad
from uccuts.linear import Builder

if TYPE_CHECKING:
    from uccuts.problem import Result


class PriceSensitiveLoads(Component):
    name = result_field = "price_sensitive_loads"
    record = PriceSensitiveLoad
    noun = "price-sensitive load"
    decisions = {"served": "served"}
    cost_fields = ("revenue",)
    label = "price_sensitive_load"
    layers = (noun, noun)

    def add_to(self, builder: Builder) -> Block:
        wanted = self.series("demand")
        served = builder.columns("served", wanted > 0, 0, wanted, -self.series("revenue"))
        return Block(columns={"served": served}, injections=[Injection(self.buses(), [(-1.0, served)])])

    def envelope(self) -> Envelope:
        wanted = self.series("demand")
        return Envelope.at_one_bus(Port(self.buses(), -wanted, 0 * wanted))

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        return {name: [0 - mw for mw in served] for name, served in cls.results_in(result).items()}
