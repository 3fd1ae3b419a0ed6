"""When units run: three binaries, with the rows of Rajan and Takriti (2005). A group's columns are counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from uccuts.components.thermal.fleet import Fleet, previous
from uccuts.components.thermal.limits import FREE, OFF, ON
from uccuts.linear import ABSENT, Builder, Ints, shifted


@dataclass(frozen=True)
class Commitment:
    on: Ints
    start: Ints
    stop: Ints  # in the first period off


def add_commitment(builder: Builder, fleet: Fleet) -> Commitment:
    count, before = fleet.count[:, None], fleet.before[:, None]
    may_on = ~fleet.must_off
    open_now = may_on & ~fleet.must_on
    changing = open_now | previous(open_now, before < FREE)
    on = builder.columns("on", may_on, count * fleet.must_on, count, fleet.cost_at(fleet.low), open_now)
    start = builder.columns(
        "start", fleet.may_start, 0, count, fleet.start_cost + fleet.start_surcharge, changing
    )
    stop = builder.columns("stop", fleet.may_stop, 0, count, fleet.stop_cost, changing)

    builder.rows(fleet.must_on & fleet.must_off, [], lower=1)  # no schedule can meet both
    steady = (fleet.must_on & previous(fleet.must_on, before == ON)) | (
        fleet.must_off & previous(fleet.must_off, before == OFF)
    )
    first = np.arange(fleet.periods) == 0
    was_on = count * (first & (before == ON))
    terms = [(1, on), (-1, shifted(on, -1)), (-1, start), (1, stop)]
    builder.rows(~steady & ~(first & (before == FREE)), terms, was_on, was_on)
    add_window(builder, start, np.minimum(fleet.min_up[:, None], fleet.since_outage), -1, on, 0)
    add_window(builder, stop, fleet.min_down[:, None], 1, on, count)
    add_restarts(builder, fleet, start, stop)
    return Commitment(on, start, stop)


def add_window(builder: Builder, events: Ints, length: Ints, sign: int, on: Ints, limit: ArrayLike) -> Ints:
    """The events of the last `length` [group, period or 1] periods + sign × on <= limit."""
    t, longest = np.arange(events.shape[1]), length.max(axis=1, initial=0)
    latest = np.maximum.accumulate(np.where(events != ABSENT, t, -2 * len(t)), axis=1)
    rows = builder.rows(t - latest < length, [(sign, on)], upper=limit)
    for back in range(longest.max(initial=0)):
        groups = longest > back
        builder.add(rows[groups], [(length[groups] > back, shifted(events[groups], -back))])
    return rows


def add_restarts(builder: Builder, fleet: Fleet, start: Ints, stop: Ints) -> None:
    """A start that is matched with a recent stop earns a discount (Knueven, Ostrowski and Watson 2020).

    It writes one block of columns, [group and time off, period].
    """
    group, off = _discounted(fleet)
    period = np.arange(fleet.periods)
    earlier = period - off[:, None]
    discount = fleet.restart_cost[group, off, None] - fleet.start_cost[group]
    possible = (start[group] != ABSENT) & (earlier >= 0) & (stop[group[:, None], earlier] != ABSENT)
    pays = possible & (discount < 0) & (off[:, None] <= fleet.restart_reach[group])
    pairs = builder.columns("restart", pays, 0, fleet.count[group, None], discount)[pays]
    g, t, stopped = group[np.nonzero(pays)[0]], np.nonzero(pays)[1], earlier[pays]
    # Where a short pause costs more than a longer one, one stop may serve several starts.
    shared = fleet.short_pauses_cost_more[g]
    builder.rows(shared, [(1, pairs), (-1, stop[g, stopped])], upper=0)
    for events, when, matched in ((start, t, pairs), (stop, stopped, np.where(shared, ABSENT, pairs))):
        used = np.zeros(events.shape, bool)
        used[g, when] = True
        builder.add(builder.rows(used, [(-1, events)], upper=0)[g, when], [(1, matched)])


def add_restarts_by_unit(
    builder: Builder, fleet: Fleet, start: Ints, stop: Ints, name: str = "restart"
) -> None:
    """The same, with its block of columns renumbered as [time off, unit, period], like a unit's others."""
    add_restarts(builder, fleet, start, stop)
    builder.blocks.append((name, by_unit(fleet, builder.blocks.pop()[1])))


def by_unit(fleet: Fleet, restarts: Ints) -> Ints:
    unit, _ = _discounted(fleet)
    rank = np.arange(len(unit)) - np.searchsorted(unit, unit)
    columns = np.full((rank.max(initial=-1) + 1, *fleet.low.shape), ABSENT)
    columns[rank, unit] = restarts
    return columns


def _discounted(fleet: Fleet) -> tuple[Ints, ...]:
    """Each group and time off after which a start may cost less."""
    return np.nonzero(fleet.restart_cost < fleet.start_cost.max(axis=1, keepdims=True, initial=0))
