"""The output of a unit with one status y: (1d)-(1g) and the cost f, for any unit with a convex cost.

With x the output above the unit's origin, and r and d its upward and downward reserve:

    (1d)  Cmin[t] y[t] <= x[t] - d[t]
    (1e)  x[t] + r[t] <= Cmax[t] y[t]
    (1f)  x[t] + r[t] - x[t-1] <= RU[t] y[t-1] + SU[t] (1 - y[t-1])
    (1g)  x[t-1] - x[t] + d[t] <= RD[t] y[t] + SD[t-1] (1 - y[t])

The paper has no reserve, constant limits, RU = RD = V and SU = SD = Vbar. `Fleet` has already turned history
and each rule set into these limits, so every further row here is empty for the paper's units.
"""

from dataclasses import dataclass

import numpy as np

from uccuts.components.thermal.columns import UnitColumns
from uccuts.components.thermal.fleet import Fleet, previous
from uccuts.components.thermal.limits import FREE, OFF, ON, SLACK
from uccuts.components.thermal.reserve.products import Products
from uccuts.components.thermal.reserve.rows import add_reserve
from uccuts.linear import ABSENT, Builder, Floats, Ints, Term, shifted


@dataclass(frozen=True)
class Status:
    """The columns y, by [unit, period]."""

    now: Ints
    before: Ints  # in period 1, a constant column for the history, or ABSENT without one

    @property
    def with_history(self) -> Ints:
        """[unit, 1 + period]"""
        return np.hstack([self.before[:, :1], self.now])


def add_status(builder: Builder, fleet: Fleet, fixed_cost: Floats) -> Status:
    everywhere = np.ones(fleet.low.shape, bool)
    may_run = fleet.must_on | ~fleet.must_off
    y = builder.columns("y", everywhere, fleet.must_on, may_run, fixed_cost[:, None], integer=True)
    builder.rows(fleet.must_on & fleet.must_off, [], lower=1)  # no schedule can meet both
    was_on = fleet.before[:, None] == ON
    y0 = builder.columns("y0", fleet.before[:, None] != FREE, was_on, was_on)
    return Status(y, np.hstack([y0, y[:, :-1]]))


def add_output(
    builder: Builder, fleet: Fleet, y: Status, products: Products, fixed_cost: Floats
) -> UnitColumns:
    everywhere = np.ones(fleet.low.shape, bool)
    x = builder.columns("x", everywhere)
    offered = products.needed[:, None] & fleet.eligible.T[..., None]
    reserve = add_reserve(builder, fleet, products, offered, (fleet.high - fleet.floor).clip(0), y.now)
    up, down = reserve[~products.downward], reserve[products.downward]

    builder.rows(everywhere, [(-1, x), (1, down), (fleet.floor, y.now)], upper=0, name="(1d)")
    builder.rows(everywhere, [(1, x), (1, up), (-fleet.high, y.now)], upper=0, name="(1e)")
    _add_ramps(builder, fleet, y, x, up, down)
    _add_first_period(builder, fleet, y, x, reserve, up)
    _add_floors(builder, fleet, y, x)
    _add_cost(builder, fleet, y, x, fixed_cost)
    origin = fleet.origin[:, None]
    return UnitColumns(y.now, x, origin + np.zeros(x.shape), reserve, origin=origin)


def _add_ramps(builder: Builder, fleet: Fleet, y: Status, x: Ints, up: Ints, down: Ints) -> None:
    """Each row is in the later of its two periods. The ramp from the history is in the first limits."""
    x_before, up_before = shifted(x, -1), shifted(up, -1)
    later, held = x_before != ABSENT, (up_before != ABSENT).any(axis=0)
    start_cap = fleet.start_cap.clip(0)
    rise: list[Term] = [(1, x), (1, up), (-1, x_before), (start_cap - fleet.ramp_up, y.before)]
    builder.rows(later, rise, upper=start_cap, name="(1f)")

    high, stop_cap, stop_reserve_cap = (
        np.roll(limit, 1, axis=1) for limit in (fleet.high, fleet.stop_cap, fleet.stop_reserve_cap)
    )
    reserve_falls = held & fleet.reserve_ramps_down[:, None]
    cap = np.where(reserve_falls, stop_reserve_cap, stop_cap).clip(0)
    fall: list[Term] = [
        (1, x_before),
        (reserve_falls, up_before),
        (-1, x),
        (1, down),
        (cap - fleet.ramp_down, y.now),
    ]
    builder.rows(later, fall, upper=cap, name="(1g)")

    # A negative cap forbids the event. In (1f) and (1g), it would also forbid staying off.
    cannot_stop = np.minimum(stop_cap, stop_reserve_cap) < 0
    builder.rows(later & (fleet.start_cap < 0), [(1, y.now), (-1, y.before)], upper=0, name="no_start")
    builder.rows(later & cannot_stop, [(1, y.before), (-1, y.now)], upper=0, name="no_stop")

    # With reserve, a stop has two limits: on output, and on output plus reserve. (1g) holds only one.
    other = np.where(reserve_falls, stop_cap, stop_reserve_cap)
    needed = held & (other < high - SLACK) & (~reserve_falls | (stop_cap < stop_reserve_cap))
    last: list[Term] = [(1, x_before), (~reserve_falls, up_before), (-other, y.before), (other - high, y.now)]
    builder.rows(needed, last, upper=0, name="stop_cap")


def _add_first_period(builder: Builder, fleet: Fleet, y: Status, x: Ints, reserve: Ints, up: Ints) -> None:
    first = np.arange(fleet.periods) == 0
    starts = first & (fleet.before[:, None] == OFF)
    builder.rows(starts, [(1, x), (1, up), (-fleet.start_cap, y.now)], upper=0, name="(1f)")
    limit = fleet.first_reserve[:, None]
    capped = first & (reserve != ABSENT).any(axis=0) & (limit < fleet.high - fleet.floor)
    builder.rows(capped, [(1, reserve), (-limit, y.now)], upper=0, name="first_reserve")


def _add_floors(builder: Builder, fleet: Fleet, y: Status, x: Ints) -> None:
    """The least output in the first and last period of a run, as for a unit that takes power."""
    everywhere = np.ones(x.shape, bool)
    may_start = previous(everywhere, fleet.before[:, None] == OFF)
    may_stop = shifted(y.now, 1) != ABSENT
    for name, floor, where, neighbour in (
        ("start_floor", fleet.start_floor, may_start, y.before),
        ("stop_floor", fleet.stop_floor, may_stop, shifted(y.now, 1)),
    ):
        terms: list[Term] = [(1, x), (-floor, y.now), (floor - fleet.low, neighbour)]
        builder.rows(where & (floor > fleet.low + SLACK), terms, lower=0, name=name)


def _add_cost(builder: Builder, fleet: Fleet, y: Status, x: Ints, fixed_cost: Floats) -> None:
    """f is at least the perspective of each piece of the cost."""
    everywhere = np.ones(x.shape, bool)
    f = builder.columns("f", everywhere, -np.inf, cost=1)
    for piece in range(fleet.slopes.shape[-1]):
        slope, knot = fleet.slopes[..., piece], fleet.knots[..., piece]
        intercept = fleet.cost_at(knot) - slope * knot - fixed_cost[:, None]
        distinct = everywhere if piece == 0 else slope != fleet.slopes[..., piece - 1]
        builder.rows(distinct, [(slope, x), (intercept, y.now), (-1, f)], upper=0, name=f"cost{piece + 1}")
