"""Where the links' flows go, and when."""

from collections.abc import Sequence

import numpy as np

from uccuts.components.link.record import Link, LinkOutput
from uccuts.records.fields import Bools, Floats, Ints, by_period


class Outputs:
    """A row for each link's `to`, and then one for each further output. Arrays are [output, period]."""

    def __init__(self, links: Sequence[Link], periods: int) -> None:
        further = [(place, output) for place, link in enumerate(links) for output in link.outputs]
        ends: list[Link | LinkOutput] = [*links, *(output for _, output in further)]
        self.link = np.array([*range(len(links)), *(place for place, _ in further)], np.int64)
        self.buses = [link.to_bus for link in links] + [output.to for _, output in further]
        self.efficiency = by_period((end.efficiency for end in ends), periods)
        delay = by_period((end.delay for end in ends), periods).astype(np.int64)
        self.delayed: Bools = np.count_nonzero(delay, axis=1) > 0
        # The period in which what arrives has left. It is negative before the horizon.
        self.departure = np.arange(periods) - delay
        self._from_before = np.zeros(delay.shape)
        for row in np.flatnonzero(self.delayed):
            link = links[self.link[row]]
            if link.cyclic:
                self.departure[row] %= periods
            else:
                history = np.array([0.0, *link.initial_flows])  # the 0 stands for all earlier periods
                self._from_before[row] = history[self.departure[row].clip(-len(history), -1)]

    def at_departure(self, table: Floats | Ints, before: Floats | int) -> Floats | Ints:
        """The entries of a table [link, period] for what arrives, or `before` if it left before period 1."""
        return np.where(self.departure < 0, before, table[self.link[:, None], self.departure.clip(0)])

    def arriving(self, flows: Floats) -> Floats:
        """The flow that reaches each output, before its efficiency, for these flows [link, period]."""
        return np.asarray(self.at_departure(flows, self._from_before), float)

    def by_link(self, amounts: Floats) -> Floats:
        """[link, period]: the sum over each link's outputs."""
        sums = np.zeros((self.link.max(initial=-1) + 1, amounts.shape[1]))
        np.add.at(sums, self.link, amounts)
        return sums
