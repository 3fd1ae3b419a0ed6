"""One unit's costs, in the form that `Fleet` holds them."""

from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.rules import RULE_SETS, RuleSet
from uccuts.components.thermal.availability import forced_off
from uccuts.components.thermal.record import MW_ROUNDING, SLOPE_ROUNDING, Unit
from uccuts.linear import Floats
from uccuts.records.fields import Values, per_period

if TYPE_CHECKING:
    from uccuts.problem import Instance

STRAIGHT = 0.08  # the share by which the slope of a nearly straight cost may rise


def row(unit: Unit, instance: "Instance", origin: float, fuel_price: Values) -> dict[str, Any]:
    """Its row of the fleet's costs, fuel included. Outputs count from `origin`."""
    periods, running = instance.periods, production(unit, instance.tangents, fuel_price)
    by_period = unit.startup_cost if isinstance(unit.startup_cost, tuple) else 0.0
    return {
        **running,
        "knots": running["knots"] - origin,
        "excess_knots": running["excess_knots"] - origin * running["excess_slopes"].any(),
        "first_cost": np.broadcast_to(running["first_cost"][:, 0], periods),
        **starts(unit, RULE_SETS[instance.rules], periods),
        "start_surcharge": per_period(by_period, periods) + np.multiply(fuel_price, unit.startup_fuel),
        "stop_cost": np.where(forced_off(unit, periods), 0.0, unit.shutdown_cost),
    }


def production(unit: Unit, tangents: int, fuel_price: Values = 0.0) -> dict[str, Floats]:
    """The convex hull of a period's cost, and the excess over it. An array has one row, or one a period."""
    points = [value for point in unit.cost_curve for value in (point.mw, point.cost)]
    given = unit.min_output, unit.max_output, unit.fixed_cost, unit.linear_cost, fuel_price, *points
    table = np.atleast_2d(np.stack(np.broadcast_arrays(*given), axis=-1))
    least, most, price = table[:, :1], table[:, :2].max(axis=1, keepdims=True), table[:, 4:5]
    fixed, linear = table[:, 2:3] + price * unit.fixed_fuel, table[:, 3:4] + price * unit.heat_rate
    if unit.cost_curve:
        knots, slopes, first = _curve(table[:, 5::2], table[:, 6::2], least, most)
    else:
        touching = least + (most - least) * np.linspace(0, 1, tangents if unit.quadratic_cost else 1)
        knots = np.hstack([least, (touching[:, 1:] + touching[:, :-1]) / 2, most])
        slopes, first = 2 * unit.quadratic_cost * touching, unit.quadratic_cost * least**2
    if unit.fuel_curve:
        mw, burnt = np.array([(point.mw, point.fuel) for point in unit.fuel_curve]).T[:, None]
        fuel_knots, fuel_slopes, first_fuel = _curve(mw, price * burnt, least, most)
        knots, slopes = _summed((knots, slopes), (fuel_knots, fuel_slopes))
        first = first + first_fuel
    excess = {"excess_knots": np.zeros((1, 2)), "excess_slopes": np.zeros((1, 1))}
    if unit.cost_curve or unit.fuel_curve:
        widths = np.diff(knots)
        steepest = np.maximum.accumulate(np.where(widths > MW_ROUNDING, slopes, -np.inf), axis=1)
        if ((widths > MW_ROUNDING) & (slopes < steepest - SLOPE_ROUNDING)).any():
            hull = np.array([_hull(*row) for row in zip(widths, slopes, strict=True)])
            excess, slopes = {"excess_knots": knots, "excess_slopes": slopes - hull}, hull
        slopes = _rising(widths, slopes)
    return {"knots": knots, "slopes": slopes + linear, "first_cost": first + fixed + linear * least} | excess


def _summed(*curves: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """The knots and slopes of the sum of curves that have the same two ends."""
    ends = curves[0][0][:, [0, -1]]
    knots = np.sort(np.hstack([ends, *(own[:, 1:-1] for own, _ in curves)]), axis=1)
    middles, slopes = (knots[:, 1:] + knots[:, :-1]) / 2, np.zeros(1)
    for own_knots, own_slopes in curves:
        piece = (own_knots[:, None, 1:-1] < middles[..., None]).sum(axis=-1)
        slopes = slopes + np.take_along_axis(own_slopes, piece, axis=1)
    return knots, slopes


def _hull(widths: Floats, slopes: Floats) -> Floats:
    """The slopes of the lower convex hull: each stretch that falls takes its mean."""
    from scipy.optimize import isotonic_regression  # slow to import

    return isotonic_regression(slopes, weights=np.maximum(widths, 1e-12)).x


def _rising(widths: Floats, slopes: Floats) -> Floats:
    """Each slope falls to the least that follows it: a dip through rounding must not raise a bound."""
    wide = widths > MW_ROUNDING
    steepest = np.where(wide, slopes, -np.inf).max(axis=1, keepdims=True)
    slopes = np.where(wide, slopes, np.where(np.isfinite(steepest), steepest, 0.0))
    return np.minimum.accumulate(slopes[:, ::-1], axis=1)[:, ::-1]


def _curve(mw: Floats, cost: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats, Floats]:
    if mw.shape[1] == 1:
        return np.hstack([least, most]), np.zeros_like(least), cost
    widths = np.diff(mw)
    slopes = np.diff(cost) / np.maximum(widths, MW_ROUNDING)
    wide = widths > MW_ROUNDING
    first = cost[:, :1] + (slopes * wide * np.diff(np.minimum(mw, least))).sum(axis=1, keepdims=True)
    inner = np.maximum.accumulate(np.clip(mw[:, 1:-1], least, most), axis=1)
    return np.hstack([least, inner, most]), slopes, first


def chords(knots: Floats, slopes: Floats, near: Floats | None) -> tuple[Floats, Floats]:
    """Arrays of the same shapes, in which each nearly straight cost has only two pieces of any width.

    Or else it keeps the piece that holds the output `near`, between two chords. NaN stands for none.
    """
    pieces = slopes.shape[-1]
    kept = np.broadcast_to(np.append([0, (pieces + 1) // 2], np.full(pieces - 1, pieces)), knots.shape)
    if near is not None and pieces > 2:
        own = (knots[..., 1:-1] < near[..., None]).sum(axis=-1)
        around = np.full(knots.shape, pieces)
        around[..., 0], around[..., 1], around[..., 2] = 0, own, own + 1
        kept = np.where(np.isnan(near)[..., None], kept, around)
    rise = np.insert(np.cumsum(np.diff(knots) * slopes, axis=-1), 0, 0, axis=-1)
    ends, rise = (np.take_along_axis(array, kept, axis=-1) for array in (knots, rise))
    widths = np.diff(ends)
    secants = np.divide(np.diff(rise), widths, out=slopes.copy(), where=widths > MW_ROUNDING)
    secants = np.maximum.accumulate(secants, axis=-1)
    straight = (np.ptp(slopes, axis=-1) <= STRAIGHT * np.abs(slopes[..., 0]))[..., None]
    return np.where(straight, ends, knots), np.where(straight, secants, slopes)


def starts(unit: Unit, rules: RuleSet, periods: int) -> dict[str, Any]:
    """A start pays `start_cost`, or `restart_cost` after an earlier stop if that is less."""
    lags = np.array([category.lag for category in unit.startup_costs] or [0])
    constant = 0.0 if isinstance(unit.startup_cost, tuple) else unit.startup_cost
    prices = np.array([category.cost for category in unit.startup_costs] or [constant])
    t, status = np.arange(periods), unit.initial_status or 0

    def after(time_off: Any) -> Floats:
        category = np.searchsorted(lags, time_off, side="right") - 1
        return prices[
            np.maximum(category, 0) if rules.startup_category == "time off" else category
        ]  # -1 is the coldest

    longest = t + max(0, -status) if status else np.full(periods, lags[-1])
    start, reach = after(longest), np.full(periods, periods)
    if rules.startup_category == "window after history" and status:
        # Before the period that equals the next lag, its equation 7 alone decides if a category is allowed.
        start = after(np.maximum(longest, lags[0]))
        needs_stop = np.searchsorted(lags[1:], t + 1, side="right")
        start, reach = np.maximum(start, prices[needs_stop]), np.append(0, lags[1:] - 1)[needs_stop]
    elif status > 0 and rules.startup_category != "time off":
        start = np.full(periods, prices[-1]) if lags[0] > max(unit.min_down, 1) else start
    restart = after(t)
    restart[t < max(unit.min_down, 1)] = prices[-1]
    if status > 0:
        start[t < max(unit.min_down, 1)] = prices[-1]  # it cannot start yet
    return {"start_cost": start, "restart_cost": restart, "restart_reach": reach}
