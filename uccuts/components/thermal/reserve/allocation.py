"""How one unit best divides its room among the products, at given prices.

Limits by product and by response time form a laminar family, so the greedy order is optimal: each product in
turn, from the best price down, gets all that the earlier ones have left it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uccuts.linear import Bools, Floats, Ints


@dataclass(frozen=True)
class Allocation:
    """Arrays by [tier, group, period]. Tier k is the room from ends[k - 1] to ends[k]."""

    order: Ints  # the product of each tier
    ends: Floats
    rates: Floats  # they fall, and none is negative

    @classmethod
    def of(cls, prices: Floats, limits: Floats, shared: Sequence[tuple[Floats, Bools]]) -> "Allocation":
        """For net prices and finite limits [product, group, period].

        Each of `shared` is a limit [group, period] on the sum of some products.
        """
        prices = np.where(limits > 0, prices, -1.0)
        order = np.argsort(-prices, axis=0, kind="stable")
        rates = np.take_along_axis(prices, order, axis=0)
        widths = np.take_along_axis(limits, order, axis=0) * (rates >= 0)
        left = [limit.copy() for limit, _ in shared]
        for width, product in zip(widths, order, strict=True) if shared else ():
            belongs = [members[product] for _, members in shared]
            for room, inside in zip(left, belongs, strict=True):
                np.minimum(width, room, out=width, where=inside)
            for room, inside in zip(left, belongs, strict=True):
                np.subtract(room, width, out=room, where=inside)
        return cls(order, widths.cumsum(axis=0), rates.clip(0))

    def _by_tier(self, room: Floats) -> Floats:
        return np.diff(np.minimum(self.ends, room), axis=0, prepend=0)

    def held(self, room: Floats) -> Floats:
        """[product, group, period], within this room [group, period]."""
        held = np.empty(self.ends.shape)
        np.put_along_axis(held, self.order, self._by_tier(room), axis=0)
        return held

    def pay(self, room: Floats) -> Floats:
        return (self._by_tier(room) * self.rates).sum(axis=0)
