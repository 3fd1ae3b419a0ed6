"""Reservoirs in a cascade. What store u releases in period t, in MWh, is

    release[u, t] = h (discharge / η + spill)

and `factor` times that reaches the store below it in period t + `delay`.
"""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from uccuts.components.storage.record import Storage
from uccuts.linear import Bools, Floats


class Channel(NamedTuple):
    """From one store to the next, by their places in the instance's list."""

    upper: int
    lower: int
    delay: int
    factor: float

    def arrivals(self, release: Floats, periods: int) -> Floats:
        """[period]: the MWh that reach the lower store in so many periods, of the upper one's release."""
        arrivals = np.zeros(periods)
        timely = release[: max(0, periods - self.delay)]
        arrivals[self.delay : self.delay + len(timely)] = self.factor * timely
        return arrivals


class Cascade:
    def __init__(self, stores: Sequence[Storage]) -> None:
        self._stores = stores
        place = {store.name: number for number, store in enumerate(stores)}
        channels = {
            upper: Channel(upper, place[way.to], way.delay, way.factor)
            for upper, store in enumerate(stores)
            if (way := store.downstream)
        }
        order = TopologicalSorter({upper: [channel.lower] for upper, channel in channels.items()})
        from_the_top = reversed(list(order.static_order()))
        self.channels = [channels[upper] for upper in from_the_top if upper in channels]

    @property
    def fed(self) -> Bools:
        """[store]: whether water can reach it from above."""
        fed = np.array([any(store.arriving) for store in self._stores], bool)
        fed[[channel.lower for channel in self.channels]] = True
        return fed

    def from_before(self, periods: int) -> Floats:
        """[store, period]: the MWh that arrive of what was released before period 1."""
        arrivals = np.zeros((len(self._stores), periods))
        for row, store in zip(arrivals, self._stores, strict=True):
            row[: len(store.arriving)] = store.arriving[:periods]
        return arrivals

    def arrivals(self, releases: Floats, periods: int) -> Floats:
        """[store, period]: all the MWh that arrive in so many periods, which may outlast the releases."""
        arrivals = self.from_before(periods)
        for channel in self.channels:
            arrivals[channel.lower] += channel.arrivals(releases[channel.upper], periods)
        return arrivals

    def most_arrivals(self, own_release: Floats) -> Floats:
        """[store, period], if each store releases `own_release` and spills all that reaches it."""
        periods = own_release.shape[1]
        most = self.from_before(periods)
        for channel in self.channels:
            most[channel.lower] += channel.arrivals(own_release[channel.upper] + most[channel.upper], periods)
        return most
