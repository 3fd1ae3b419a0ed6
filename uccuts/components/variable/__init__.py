"""Variables of the user's own: min <= value <= max, and previous[t] = value[t-1].

Only constraints tie them to other parts. With `previous`, such a row spans two periods.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.base import Block, Component, Envelope
from uccuts.components.periods import Blocks, resampled
from uccuts.components.series import earlier_series
from uccuts.components.variable.record import MergedVariable, Variable
from uccuts.linear import Bools, Builder, Floats, shifted

if TYPE_CHECKING:
    from uccuts.problem import Result


class Variables(Component):
    name = result_field = "variables"
    record = Variable
    noun = term = label = "variable"
    ports = ()
    decisions = {"variable": "value"}
    variables = ("value", "previous")
    cost_fields = ("linear_cost",)
    layers = (noun, noun)

    def add_to(self, builder: Builder) -> Block:
        least, most, cost = map(self.series, ("min", "max", "linear_cost"))
        integer = self.series("integer") == 1
        value = builder.columns("variable", np.ones(cost.shape, bool), least, most, cost, integer)

        recalled = self._recalled()
        lowest, highest = self.range_of("previous")
        previous = builder.columns("previous", recalled, lowest, highest)
        merged = np.array([isinstance(part, MergedVariable) for part in self.parts], bool)[:, None]
        linked = recalled & ~merged & (np.arange(self.periods) > 0)
        builder.rows(linked, [(1, previous), (-1, shifted(value, -1))], 0, 0)
        return Block(columns={"value": value, "previous": previous}, injections=[])

    def _recalled(self) -> Bools:
        """[variable, period]: whether some constraint has a term for its previous value."""
        terms = (term for constraint in self.instance.constraints for term in constraint.terms)
        names = {term.variable for term in terms if term.previous is not None}
        recalled = np.array([name in names for name in self.names], bool)
        return np.repeat(recalled[:, None], self.periods, axis=1)

    def range_of(self, variable: str) -> tuple[Floats, Floats]:
        least, most = self.series("min"), self.series("max")
        if variable == "value":
            return least, most
        first = self.series("initial_value")[:, :1]
        least, most = np.hstack([first, least[:, :-1]]), np.hstack([first, most[:, :-1]])
        for place, part in enumerate(self.parts):
            if isinstance(part, MergedVariable):
                least[place], most[place] = part.least_previous, part.most_previous
        return least, most

    def envelope(self) -> Envelope:
        return Envelope([], np.zeros(self.periods), np.zeros(self.periods))

    def decided(self, block: Block, point: Floats) -> dict[str, Floats]:
        value = super().decided(block, point)["variable"]
        return {"variable": np.where(self.series("integer") == 1, value.round(), value) + 0.0}

    def aggregated(self, blocks: Blocks) -> list[Any]:
        least, most = self.range_of("previous")
        return [
            MergedVariable(
                **dict(resampled(part, blocks.means, integer=False)),
                least_previous=least[place].min(),
                most_previous=most[place].max(),
            )
            for place, part in enumerate(self.parts)
        ]

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        return {}

    def after(self, result: "Result", periods: int | None) -> list[Any]:
        values = self.earlier(result)
        lasts = (earlier_series(f"variable {name!r}", values[name], periods)[-1] for name in self.names)
        return [part.replace(initial_value=last) for part, last in zip(self.parts, lasts, strict=True)]
