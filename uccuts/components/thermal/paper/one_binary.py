"""The commitment of Problem 1 of Tian, Pan and Li, with one binary for each unit and period.

    (1b)  y[t] - y[t-1] <= y[k]                for the L - 1 periods k after t
    (1c)  y[t-1] - y[t] <= 1 - y[k]            for the l - 1 periods k after t
    (1h)  u[t] >= K[j] y[t] - Σ_{n=1..j} (K[j] - K[n-1]) y[t-n]
    (1i)  v[t] >= shutdown_cost (y[t-1] - y[t])

K[j] is the cost of a start after j periods off, and K[0] = 0. There is a row (1h) for each j at which K
rises, so the paper's single start-up cost gives its own row, with j = 1.
"""

import numpy as np

from uccuts.components.thermal.commitment import add_restarts_by_unit
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import ON
from uccuts.components.thermal.paper.units import Status
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, shifted


def add_rules(builder: Builder, fleet: Fleet, y: Status, with_events: bool) -> tuple[Ints, Ints] | None:
    """Returns columns for the starts and the stops if it is `with_events`, as other rows may ask."""
    known = y.before != ABSENT
    min_up, min_down = fleet.min_up[:, None], fleet.min_down[:, None]
    for ahead in range(1, min(fleet.periods, max(min_up.max(initial=0), min_down.max(initial=0)))):
        later = shifted(y.now, ahead)
        within = known & (later != ABSENT)
        stays_on, stays_off = (
            [(-1, y.before), (1, y.now), (-1, later)],
            [(1, y.before), (-1, y.now), (1, later)],
        )
        unbroken = np.roll(fleet.since_outage, -ahead, axis=1) > ahead
        builder.rows(within & unbroken & (ahead < min_up), stays_on, upper=0, name=f"(1b_k{ahead})")
        builder.rows(within & (ahead < min_down), stays_off, upper=1, name=f"(1c_k{ahead})")

    # Where a short pause costs more than a longer one, the time off alone does not give the cost.
    matched = fleet.short_pauses_cost_more
    _add_startup_costs(builder, fleet, y, ~matched)
    v, stop_cost = builder.columns("v", np.ones_like(known), cost=1), fleet.stop_cost
    builder.rows(known, [(stop_cost, y.before), (-stop_cost, y.now), (-1, v)], upper=0, name="(1i)")
    has_events = with_events | matched | fleet.start_surcharge.any(axis=1)
    if not (with_events or has_events.any()):
        return None
    return _add_events(builder, fleet, y, matched, known & has_events[:, None])


def _add_startup_costs(builder: Builder, fleet: Fleet, y: Status, units: Bools) -> None:
    u = builder.columns("u", np.ones(y.now.shape, bool), cost=1)
    costs, statuses, t = _startup_costs(fleet), y.with_history, np.arange(fleet.periods)
    for j in range(1, len(costs)):
        rises = (j == 1) | (costs[j] > costs[j - 1])
        where = units[:, None] & rises & (shifted(statuses, -j)[:, 1:] != ABSENT) & (j <= t + 1)
        if where.any():
            earlier = [(costs[n - 1] - costs[j], shifted(statuses, -n)[:, 1:]) for n in range(1, j + 1)]
            name = "(1h)" if j == 1 else f"(1h_j{j})"
            builder.rows(where, [(costs[j], y.now), *earlier, (-1, u)], upper=0, name=name)


def _startup_costs(fleet: Fleet) -> Floats:
    """[j, unit, period]: the least that a start costs after j or more periods off."""
    t = np.arange(fleet.periods)
    discounted = fleet.restart_cost < fleet.start_cost.max(axis=1, keepdims=True)
    longest = int(np.nonzero(discounted)[1].max(initial=0))
    latest_stop = np.where(fleet.before[:, None] == ON, t, t - 1)  # the most periods since a stop
    costs = [fleet.start_cost]
    for off in range(longest, 0, -1):
        follows_stop = (off >= fleet.min_down[:, None]) & (
            off <= np.minimum(latest_stop, fleet.restart_reach)
        )
        costs.append(np.minimum(costs[-1], np.where(follows_stop, fleet.restart_cost[:, off, None], np.inf)))
    return np.array([0 * fleet.start_cost, *reversed(costs)])


def _add_events(builder: Builder, fleet: Fleet, y: Status, matched: Bools, where: Bools) -> tuple[Ints, Ints]:
    """Continuous starts and stops, which y makes whole. The `matched` units pay their starts through them."""
    cost = np.where(matched[:, None], fleet.start_cost, 0) + fleet.start_surcharge
    start = builder.columns("start", where, 0, 1, cost)
    stop = builder.columns("stop", where, 0, 1)
    builder.rows(where, [(1, start), (-1, stop), (-1, y.now), (1, y.before)], 0, 0, name="logic")
    builder.rows(where, [(1, start), (-1, y.now)], upper=0, name="start_on")
    builder.rows(where, [(1, start), (1, y.before)], upper=1, name="start_off")
    add_restarts_by_unit(builder, fleet, np.where(matched[:, None], start, ABSENT), stop)
    return start, stop
