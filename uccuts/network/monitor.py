"""What a solve has learnt of its network, and so how much of it the next model spells out."""

from threading import Lock

import numpy as np

from uccuts.linear import ABSENT, Bools, Floats, Ints
from uccuts.network.grid import NO_LIMITS, Grid, lacking

SAFE = 0.7  # of the penalty on shedding: the highest price at which unlike buses may share a zone
ALIKE = 1e-6  # of that penalty: a difference in price that does not matter


class Monitor:
    """The limits that have mattered, and the zones within which buses share one column of shed load.

    A zone's column relieves each line as much as its best bus would. So a model with zones is a relaxation,
    and it is exact unless it sheds load in one.
    """

    def __init__(self, grid: Grid, penalty: Floats, zoned: bool) -> None:
        """`penalty` is that on shedding, by [bus, period], and infinite where there can be none.

        Unless it is `zoned`, each bus keeps a column of its own.
        """
        self._zoned = zoned
        self._grid, self._penalty, self._lock = grid, penalty, Lock()
        self.limits = NO_LIMITS
        self.coarse = False  # whether the lines that are not monitored share one column of overflow
        labels = np.arange(grid.buses) if grid.has_limits or not zoned else grid.island
        self.zones: Ints = np.where(np.isfinite(penalty), labels[:, None], ABSENT)  # [bus, period]

    def add(self, limits: Ints) -> None:
        with self._lock:
            self.limits = np.vstack([self.limits, lacking(self.limits, limits)])

    def learn(self, limits: Ints, duals: Floats, prices: Floats) -> None:
        """Monitor these limits, with as few zones as their duals and the prices [bus, period] allow."""
        with self._lock:
            held = self.limits if self.coarse else NO_LIMITS
            if self._zoned and not self.coarse:
                self.zones = np.where(self.zones == ABSENT, ABSENT, self._grid.island[:, None])
            self.limits, self.coarse = np.vstack([held, lacking(held, limits)]), True
        self.split(limits, duals, prices, np.zeros(prices.shape, bool))

    def split(self, limits: Ints, duals: Floats, prices: Floats, shedding: Bools) -> None:
        """Split each zone that would pay nearly the penalty. If none does, break up those `shedding`."""
        if not self._zoned or (self.zones == ABSENT).all():
            return
        factors, pair = self._grid.factors(limits)
        with self._lock:
            zones = self.zones.copy()
            for t in np.unique(limits[:, 2]):
                priced = (limits[:, 2] == t) & (np.abs(duals) > 1e-7)
                if priced.any():
                    _split(
                        zones[:, t],
                        duals[priced, None] * factors[pair[priced]],
                        prices[:, t],
                        self._penalty[:, t],
                    )
            if np.array_equal(zones, self.zones):
                for t in np.flatnonzero(shedding.any(axis=0)):
                    zones[shedding[:, t], t] = zones[:, t].max() + 1 + np.arange(shedding[:, t].sum())
            self.zones = zones


def _split(zones: Ints, parts: Floats, prices: Floats, penalty: Floats) -> None:
    """For one period, in place. `parts` [limit, bus] is what each limit adds to each bus's price."""
    waiting = [np.flatnonzero(zones == zone) for zone in np.unique(zones[zones != ABSENT])]
    free = zones.max() + 1
    while waiting:
        buses = waiting.pop()
        own, cost = parts[:, buses], penalty[buses[0]]
        most, least = own.max(axis=1), own.min(axis=1)
        hoped = prices[buses[0]] + (most - own[:, 0]).sum()
        if hoped > SAFE * cost and (most - least).max() > ALIKE * (1 + cost):
            widest = (most - least).argmax()
            above = own[widest] > (most + least)[widest] / 2
            zones[buses[above]], free = free, free + 1
            waiting += [buses[above], buses[~above]]
