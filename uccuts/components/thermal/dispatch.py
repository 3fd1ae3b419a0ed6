"""The dispatch of units for a given set of commitment columns, as tightly as we know how to write it.

With u on, q the output above the minimum, and r and d the upward and downward reserve:

    q + r <= (high - low) u,  less what recent starts and coming stops rule out (see `trajectories`)
    d <= q
    q[t] + r[t] - q[t-1] <= ramp_up,   q[t-1] - q[t] + d[t] <= ramp_down,   again with those terms

It follows Knueven, Ostrowski and Watson (2020), and extends their start-up and shut-down trajectories to each
piece of the cost and to the ramps. For a group of several units the rows are sums, and so a relaxation.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.thermal.columns import UnitColumns
from uccuts.components.thermal.commitment import Commitment
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import SLACK
from uccuts.components.thermal.pieces import add_ordered_pieces
from uccuts.components.thermal.reserve.products import Products
from uccuts.components.thermal.reserve.rows import add_reserve
from uccuts.components.thermal.runs import add_runs
from uccuts.components.thermal.trajectories import Trajectories
from uccuts.linear import ABSENT, Bools, Builder, Ints, Term, shifted


def add_dispatch(
    builder: Builder, fleet: Fleet, commitment: Commitment, products: Products, by_runs: Bools | None = None
) -> UnitColumns:
    """The groups in `by_runs` are modelled exactly, run by run."""
    if by_runs is None or not by_runs.any():
        units = _add_output(builder, fleet, commitment, products)
    else:
        units = _add_by_runs(builder, fleet, commitment, products, by_runs)
    for events, floor in (
        (commitment.start, fleet.start_floor),
        (shifted(commitment.stop, 1), fleet.stop_floor),
    ):
        builder.rows(
            (events != ABSENT) & (floor > fleet.low + SLACK),
            [(1, units.above), (fleet.low - floor, events)],
            lower=0,
        )
    units = replace(units, stop=commitment.stop)
    return _add_nonconvex_costs(builder, fleet, units) if fleet.nonconvex.any() else units


def _add_nonconvex_costs(builder: Builder, fleet: Fleet, units: UnitColumns) -> UnitColumns:
    """What a cost that is not convex adds to its hull."""
    knots, slopes = np.moveaxis(fleet.excess_knots, -1, 0), np.moveaxis(fleet.excess_slopes, -1, 0)
    where, count = fleet.nonconvex[:, None] & (units.on != ABSENT), fleet.count[:, None]
    names, widths = ("nonconvex", "filled"), np.diff(knots, axis=0)
    pieces, filled = add_ordered_pieces(builder, names, where, units.on, count, widths, slopes)
    builder.rows(where, [(1, pieces), (-1, units.above), (knots[0] - fleet.low, units.on)], 0, 0)
    return units.with_thresholds(filled, knots[1:] + fleet.origin[:, None])


def _add_by_runs(
    builder: Builder, fleet: Fleet, commitment: Commitment, products: Products, by_runs: Bools
) -> UnitColumns:
    runs, on, table = add_runs(builder, fleet, commitment, by_runs)
    never = np.full_like(on, ABSENT)
    parts = _add_output(builder, runs, Commitment(on, never, never), products)
    summed = replace(commitment, on=np.where(by_runs[:, None], ABSENT, commitment.on))
    units = _add_output(builder, fleet, summed, products)
    for totals, shares in zip((units.above, *units.reserve), (parts.above, *parts.reserve), strict=True):
        present = np.zeros(totals.shape, bool)
        np.logical_or.at(present, table[:, 0], shares != ABSENT)
        totals[present] = builder.columns("total", present)[present]
        builder.add(builder.rows(present, [(-1, totals)], 0, 0)[table[:, 0]], [(1, shares)])
    return replace(units, on=commitment.on, capacity=(), runs=np.vstack([units.runs, table]))


def _add_output(builder: Builder, fleet: Fleet, commitment: Commitment, products: Products) -> UnitColumns:
    trajectories = Trajectories(builder, fleet, commitment)
    may_run, room = commitment.on != ABSENT, fleet.high - fleet.low
    downward, slack = products.downward[:, None, None], fleet.low - fleet.floor
    offered = (
        products.needed[:, None] & fleet.eligible.T[..., None] & may_run & (room + downward * slack > SLACK)
    )
    reserve = add_reserve(builder, fleet, products, offered, room + downward * slack, commitment.on)
    up, down = reserve[~products.downward], reserve[products.downward]
    has_reserve = (up != ABSENT).any(axis=0)
    covered = has_reserve & ~trajectories.stops_slowly & (fleet.top >= fleet.high)
    above = _add_pieces(builder, fleet, trajectories, may_run, covered)
    trajectories.limit(has_reserve, [(1, above), (1, up)], fleet.low, room, with_reserve=True)
    builder.rows((down != ABSENT).any(axis=0), [(1, down), (-1, above), (-slack, commitment.on)], upper=0)
    capped = offered.any(axis=0)[:, 0] & (fleet.first_reserve < (room + slack)[:, 0])
    builder.rows(capped, [(1, reserve[..., 0]), (-fleet.first_reserve, commitment.on[:, 0])], upper=0)
    units = UnitColumns(
        commitment.on,
        above,
        fleet.least,
        reserve,
        commitment.start,
        [*trajectories.capacity(fleet.high, fleet.min_up), (fleet.origin[:, None], commitment.on)],
        trajectories.short_runs,
        fleet.origin[:, None],
    )
    _add_ramps(fleet, commitment, trajectories, replace(units, reserve=up), down)
    return units


def _add_pieces(
    builder: Builder, fleet: Fleet, trajectories: Trajectories, may_run: Bools, covered: Bools
) -> Ints:
    """Output above the minimum, as a sum over the pieces of its cost. Other rows limit what is `covered`."""
    count = fleet.count[:, None]
    knots = np.moveaxis(np.clip(fleet.knots, fleet.low[..., None], fleet.top[..., None]), -1, 0)
    widths, slopes = np.diff(knots, axis=0), np.moveaxis(fleet.slopes, -1, 0)
    used = (widths > SLACK) & may_run
    room, bent = fleet.top - fleet.low, used.sum(axis=0) > 1
    by_pieces = bent & ~trajectories.unsettled
    first_slope = np.take_along_axis(slopes, used.argmax(axis=0)[None], axis=0)[0]
    above = builder.columns("output", used.any(axis=0), 0, count * room, first_slope * ~by_pieces)
    trajectories.limit((above != ABSENT) & trajectories.unsettled & ~covered, [(1, above)], fleet.low, room)
    pieces = builder.columns("piece", used & by_pieces, 0, count * widths, slopes)
    builder.rows(by_pieces, [(1, pieces), (-1, above)], 0, 0)
    steepest = (widths * (slopes - first_slope)).sum(axis=0)
    extra = builder.columns("extra_cost", bent & ~by_pieces, 0, count * steepest, cost=1)
    for k in range(1, len(slopes)):
        rise = slopes[k] - first_slope
        where = used[k] & (extra != ABSENT) & (rise > 0)
        trajectories.limit(where, [(rise, above), (-1, extra)], knots[:k], widths[:k], slopes[k] - slopes[:k])
    return above


def _add_ramps(
    fleet: Fleet, commitment: Commitment, trajectories: Trajectories, units: UnitColumns, down: Ints
) -> None:
    """The ramp up from the period before, and its mirror image, the ramp down to the period after."""
    step = fleet.low - np.roll(fleet.low, 1, axis=1)
    falls = bool(fleet.reserve_ramps_down.any())
    stop_cap = fleet.stop_reserve_cap if falls else fleet.stop_cap
    for side, ramp, event, cap, with_reserve in (
        (-1, fleet.ramp_up - step, commitment.start, fleet.start_cap, True),
        (1, np.roll(fleet.ramp_down + step, -1, axis=1), shifted(commitment.stop, 1), stop_cap, falls),
    ):
        with_reserve &= bool((units.reserve != ABSENT).any())
        room = (fleet.high if with_reserve else fleet.top) - fleet.low
        binds = (units.on != ABSENT) & (shifted(units.on, side) != ABSENT) & (ramp < room - SLACK)
        width, deficit = np.maximum(ramp, 0), np.minimum(ramp, 0)
        leap = np.maximum(
            np.minimum(cap - fleet.low, room) - width, 0
        )  # what a start or stop adds to the ramp
        terms: list[Term] = [(1, units.above), (-1, shifted(units.above, side))]
        terms += [(-deficit, units.on), (deficit - leap, event), (int(with_reserve), units.reserve)]
        terms += [(1, shifted(down, 1))] * (side == 1)
        trajectories.limit(binds, terms, fleet.low, width, with_reserve=with_reserve)
