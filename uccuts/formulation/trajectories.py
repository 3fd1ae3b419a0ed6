"""Rows that know how little a unit can give shortly after a start or before a stop."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from uccuts.formulation.commitment import Commitment
from uccuts.formulation.fleet import SLACK, Fleet
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Term, shifted

DEPTH = 8  # periods after a start, or before a stop, that a row looks at


class Trajectories:
    """Arrays are [s, group, period]: the unit started s periods ago, or runs for s more periods."""

    def __init__(self, builder: Builder, fleet: Fleet, commitment: Commitment) -> None:
        self._builder, self._fleet, self._on = builder, fleet, commitment.on
        rising, falling = [fleet.start_cap], [fleet.stop_cap]
        top = fleet.top
        for s in range(1, DEPTH):
            up = np.minimum(fleet.high, np.roll(rising[-1], 1, axis=1) + fleet.ramp_up)
            down = np.minimum(top, np.roll(falling[-1] + fleet.ramp_down, -1, axis=1))
            if not (((up < fleet.high) | (down < top)) & (fleet.min_up > s)[:, None]).any():
                break
            rising.append(up)
            falling.append(down)
        depth = range(len(rising))
        still_on = (np.array(depth)[:, None] < fleet.min_up)[..., None]
        self._starts = np.where(still_on, [shifted(commitment.start, -s) for s in depth], ABSENT)
        self._stops = np.where(still_on, [shifted(commitment.stop, s + 1) for s in depth], ABSENT)
        self._rising, self._falling = np.array(rising), np.array(falling)
        self._falling_with_reserve = np.array([fleet.stop_reserve_cap, *(fleet.high for _ in depth[1:])])
        # Elsewhere the units' state is known, so a bound on a column says all that a row could.
        self.unsettled = ~fleet.must_on | ((self._starts != ABSENT) | (self._stops != ABSENT)).any(axis=0)
        self.stops_slowly = ((self._falling < self._falling_with_reserve) & (self._stops != ABSENT)).any(
            axis=0
        )

    def limit(
        self, where: Bools, terms: Sequence[Term], origin: Floats, width: Floats, with_reserve: bool = False
    ) -> None:
        """terms <= the sum, over the units that are on, of clip(the most it can give - origin, 0, width)."""
        falling = self._falling_with_reserve if with_reserve else self._falling
        width, origin = width[where], origin[where]
        starts, stops = self._starts[:, where], self._stops[:, where]
        after_start, before_stop = (
            np.where(events == ABSENT, 0, _clean(width - np.clip(caps[:, where] - origin, 0, width)))
            for events, caps in ((starts, self._rising), (stops, falling))
        )
        common = [(_at(factor, where), _at(columns, where)) for factor, columns in terms]
        common.append((-width, self._on[where]))
        min_up = np.broadcast_to(self._fleet.min_up[:, None], where.shape)[where]
        reduced_stop = _beside(before_stop, after_start, min_up)
        self._builder.rows(
            np.ones(len(width), bool), [*common, (after_start, starts), (reduced_stop, stops)], upper=0
        )
        overlap = (reduced_stop < before_stop).any(axis=0)
        reduced_start = _beside(after_start, before_stop, min_up)
        self._builder.rows(overlap, [*common, (reduced_start, starts), (before_stop, stops)], upper=0)


def _beside(loss: Floats, other: Floats, min_up: Ints) -> Floats:
    """What may be taken off beside `other`: a run that meets both loses only the larger of the two.

    It meets loss[s] and other[j] if s + j + 1 >= min_up.
    """
    worst = np.maximum.accumulate(np.vstack([other, np.zeros(other.shape[1])])[::-1], axis=0)[::-1]
    nearest = np.clip(min_up - 1 - np.arange(len(loss))[:, None], 0, len(other))
    return _clean(loss - np.take_along_axis(worst, nearest, axis=0))


def _clean(loss: Floats) -> Floats:
    return np.where(loss > SLACK, loss, 0.0)


def _at(array: ArrayLike, where: Bools) -> Ints:
    return np.broadcast_to(array, np.broadcast_shapes(np.shape(array), where.shape))[..., where]
