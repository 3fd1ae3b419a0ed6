"""Rows that know how little a unit can give shortly after a start or before a stop.

Each row starts from what a unit can give at best, and takes off a loss for every recent start and every
coming stop. A short run suffers only the larger of its two losses. For one unit, two forms of the row allow
for that. For a group that would leave too much open, so its short runs are counted, and their excess is
given back.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from uccuts.components.thermal.commitment import Commitment, add_window
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import SLACK
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Term, shifted

DEPTH = 8  # periods after a start, or before a stop, that a row looks at


class Trajectories:
    """Arrays are [s, group, period]: the unit started s periods ago, or runs for s more periods."""

    def __init__(self, builder: Builder, fleet: Fleet, commitment: Commitment) -> None:
        self._builder, self._on = builder, commitment.on
        self._rising, self._falling = _caps(fleet)
        steps = np.arange(DEPTH)[:, None]
        starts = np.array([shifted(commitment.start, -s) for s in range(DEPTH)])
        stops = np.array([shifted(commitment.stop, s + 1) for s in range(DEPTH)])
        is_group = (fleet.count > 1) & (commitment.on != ABSENT).any(axis=1)
        seen = (is_group | (steps < fleet.min_up))[..., None]
        starts[~seen | (self._rising >= fleet.high)] = ABSENT
        stops[~seen | (self._falling >= fleet.high)] = ABSENT
        if fleet.forced_off.any():  # an outage may end a run at any length and any output
            starts[fleet.since_outage <= steps[..., None]] = ABSENT
            stops[np.isin(stops, commitment.stop[fleet.forced_off])] = ABSENT
        depths = [((steps + 1) * (events != ABSENT).any(axis=2)).max(axis=0) for events in (starts, stops)]
        depth = int(np.max(depths, initial=1))
        self._starts, self._stops = starts[:depth], stops[:depth]
        self._rising, self._falling = self._rising[:depth], self._falling[:depth]
        self._falling_with_reserve = np.array([fleet.stop_reserve_cap, *[fleet.high] * (depth - 1)])
        # No run that is not counted is shorter than this.
        self._shortest = np.where(is_group, np.maximum(fleet.min_up, depths[0] + depths[1]), fleet.min_up)
        self._short = _add_short_runs(builder, fleet, commitment, self._shortest)
        # Elsewhere the units' state is known, so a bound on a column says all that a row could.
        self.unsettled = ~fleet.must_on | ((self._starts != ABSENT) | (self._stops != ABSENT)).any(axis=0)
        self.stops_slowly = ((self._falling < self._falling_with_reserve) & (self._stops != ABSENT)).any(
            axis=0
        )

    @property
    def short_runs(self) -> Ints:
        """Rows of (group, start, first period off, column)."""
        length, g, start = np.nonzero(self._short != ABSENT)
        return np.column_stack([g, start, start + length, self._short[length, g, start]])

    def capacity(self, high: Floats, min_up: Ints) -> list[Term]:
        """At least what each group can give as output and reserve together, in its commitment alone."""
        steps = np.arange(len(self._starts))[:, None]
        apart = ((steps == 0) | (steps + 1 < min_up))[..., None]
        loss = (high - self._rising) * apart
        stop_loss = np.maximum(high - self._falling_with_reserve[0] - (min_up == 1)[:, None] * loss[0], 0)
        return [(high, self._on), (-loss, self._starts), (-stop_loss, self._stops[0])]

    def limit(
        self,
        where: Bools,
        terms: Sequence[Term],
        origin: Floats,
        width: Floats,
        weight: ArrayLike = 1.0,
        with_reserve: bool = False,
    ) -> None:
        """terms <= the sum, over the units that are on, of weight × clip(its most output - origin, 0, width).

        With a leading axis, the right side is summed over that too. No weight may be negative.
        """
        if not where.any():
            return
        falling = self._falling_with_reserve if with_reserve else self._falling
        bands = np.broadcast_arrays(*(np.atleast_2d(_at(array, where)) for array in (origin, width, weight)))
        starts, stops = self._starts[:, where], self._stops[:, where]

        def allowed(cap: ArrayLike) -> Floats:
            return np.sum(
                [k * np.clip(cap - low, 0, span) for low, span, k in zip(*bands, strict=True)], axis=0
            )

        best = allowed(np.inf)
        after_start, before_stop = (
            np.where(events == ABSENT, 0, _clean(best - allowed(caps[:, where])))
            for events, caps in ((starts, self._rising), (stops, falling))
        )
        common = [(_at(factor, where), _at(columns, where)) for factor, columns in terms]
        common.append((-best, self._on[where]))
        shortest = _at(self._shortest[:, None], where)
        reduced_stop = _beside(before_stop, after_start, shortest)
        rows = self._builder.rows(
            np.ones(len(best), bool), [*common, (after_start, starts), (reduced_stop, stops)], upper=0
        )
        for which, term in self._refunds(where, after_start, before_stop):
            self._builder.add(rows[which], [term])
        overlap = (reduced_stop < before_stop).any(axis=0)
        reduced_start = _beside(after_start, before_stop, shortest)
        self._builder.rows(overlap, [*common, (reduced_start, starts), (before_stop, stops)], upper=0)

    def _refunds(self, where: Bools, after_start: Floats, before_stop: Floats) -> Iterator[tuple[Ints, Term]]:
        """What a short run was charged too much: the lesser loss while it is on, and both while off."""
        (g, t), depth, periods = np.nonzero(where), len(after_start), where.shape[1]
        for length, runs in enumerate(self._short):
            if len(which := np.flatnonzero((runs != ABSENT).any(axis=1)[g])):
                ago = np.arange(min(0, length - depth), max(length, depth))[:, None]
                first, last = (
                    np.where((s >= 0) & (s < depth), loss[np.clip(s, 0, depth - 1), which], 0)
                    for s, loss in ((ago, after_start), (length - 1 - ago, before_stop))
                )
                refund = np.where((ago >= 0) & (ago < length), np.minimum(first, last), first + last)
                start = t[which] - ago
                columns = np.where((start >= 0) & (start < periods), runs[g[which], start % periods], ABSENT)
                yield which, (-refund, columns)


def _caps(fleet: Fleet) -> tuple[Floats, Floats]:
    """The most that a unit gives s periods after its first (with reserve), and s before its last."""
    rising, falling = [np.minimum(fleet.high, fleet.start_cap)], [np.minimum(fleet.high, fleet.stop_cap)]
    for _ in range(1, DEPTH):
        rising.append(np.minimum(fleet.high, np.roll(rising[-1], 1, axis=1) + fleet.ramp_up))
        falling.append(np.minimum(fleet.high, np.roll(falling[-1] + fleet.ramp_down, -1, axis=1)))
    return np.array(rising), np.array(falling)


def _add_short_runs(builder: Builder, fleet: Fleet, commitment: Commitment, shortest: Ints) -> Ints:
    """Columns [length, group, start] that count every run shorter than `shortest` within the horizon."""
    start, stop, counted = commitment.start, commitment.stop, shortest > fleet.min_up
    lengths = range(shortest[counted].max(initial=0))
    ends = np.array([shifted(stop, length) for length in lengths]).reshape(len(lengths), *stop.shape)
    length = np.array(lengths)[:, None]
    exists = (
        ((length >= fleet.min_up) & (length < shortest))[..., None] & (start != ABSENT) & (ends != ABSENT)
    )
    runs = builder.columns("short_runs", exists, 0, fleet.count[:, None], integer=True)
    by_stop = np.array([shifted(runs[length], -length) for length in lengths], int).reshape(runs.shape)
    for parts, total in ((runs, start), (by_stop, stop)):
        builder.rows((parts != ABSENT).any(axis=0), [(1, parts), (-1, total)], upper=0)
    # A unit that started within `shortest` periods is still on, unless its run was a short one.
    rows = add_window(builder, start, (shortest * counted)[:, None], -1, commitment.on, 0)[counted]
    for ago in lengths:
        over = shifted(runs[: ago + 1, counted], -ago)
        builder.add(rows, [(-1.0 * (ago < shortest[counted, None]), over)])
    return runs


def _beside(loss: Floats, other: Floats, shortest: Ints) -> Floats:
    """What may be taken off beside `other`. A run meets loss[s] and other[j] if s + j + 1 >= shortest."""
    worst = np.maximum.accumulate(np.vstack([other, np.zeros(other.shape[1])])[::-1], axis=0)[::-1]
    nearest = np.clip(shortest - 1 - np.arange(len(loss))[:, None], 0, len(other))
    return _clean(loss - np.take_along_axis(worst, nearest, axis=0))


def _clean(loss: Floats) -> Floats:
    return np.where(loss > SLACK, loss, 0.0)


def _at(array: ArrayLike, where: Bools) -> np.ndarray:
    return np.broadcast_to(array, np.broadcast_shapes(np.shape(array), where.shape))[..., where]
