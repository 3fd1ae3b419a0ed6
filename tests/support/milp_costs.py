"""What one unit costs and burns in the plain MILP."""

import itertools
import math

import numpy as np

from tests.support.milp_unit import forced_off
from tests.support.oracle_units import at


def add_costs(lp, instance, own):
    unit = own.unit
    for t in own.times:
        lp.pay({own.on[t]: at(unit.fixed_cost, t), own.output[t]: at(unit.linear_cost, t)})
        if unit.quadratic_cost:
            _add_tangents(lp, instance, own, t)
        if unit.cost_curve:
            lp.pay(_on_curve(lp, own, t, [(at(point.mw, t), at(point.cost, t)) for point in unit.cost_curve]))
        if unit.fuel is not None:
            _add_fuel(lp, instance, own, t)
        if not forced_off(unit, t):
            lp.pay({own.stop_to_off[t]: at(unit.shutdown_cost, t)})
        lp.pay({own.start_from_off[t]: at(unit.startup_cost, t)})
        if unit.startup_costs:
            _add_categories(lp, instance.rules, own, t)


def _add_tangents(lp, instance, own, t):
    unit, cost = own.unit, lp.column(-math.inf, math.inf, 1)
    for mw in np.linspace(at(unit.min_output, t), at(unit.max_output, t), instance.tangents):
        slope, intercept = 2 * unit.quadratic_cost * mw, -unit.quadratic_cost * mw**2
        lp.row({cost: 1, own.output[t]: -slope, own.on[t]: -intercept}, low=0)


def _on_curve(lp, own, t, points):
    """The terms of the value at its output of a curve of (MW, value). It lies between one piece's ends."""
    weights = {lp.column(0, 1): point for point in points}
    pieces = [lp.column(0, 1, whole=True) for _ in range(max(1, len(points) - 1))]
    lp.row({weight: mw for weight, (mw, _) in weights.items()} | {own.output[t]: -1}, 0, 0)
    for shares in (weights, pieces):
        lp.row(dict.fromkeys(shares, 1) | {own.on[t]: -1}, 0, 0)
    for k, weight in enumerate(weights):
        lp.row({weight: 1} | dict.fromkeys(pieces[max(0, k - 1) : k + 1], -1), high=0)
    return {weight: value for weight, (_, value) in weights.items()}


def _add_fuel(lp, instance, own, t):
    unit = own.unit
    burnt = {own.output[t]: unit.heat_rate, own.on[t]: unit.fixed_fuel}
    burnt[own.start_from_off[t]] = unit.startup_fuel
    if unit.fuel_curve:
        burnt |= _on_curve(lp, own, t, [(point.mw, point.fuel) for point in unit.fuel_curve])
    lp.row(burnt | {own.fuel[t]: -1}, 0, 0)
    price = next(fuel.price for fuel in instance.fuels if fuel.name == unit.fuel)
    lp.pay({own.fuel[t]: at(price, t)})


def _add_categories(lp, rules, own, t):
    """A start takes one category. Any but the coldest needs a stop of the plant that allows it."""
    categories = own.unit.startup_costs
    shares = [lp.column(0, 1, category.cost) for category in categories]
    lp.row(dict.fromkeys(shares, 1) | {own.start_from_off[t]: -1}, 0, 0)
    off_before = max(0, -(own.plant_status or 0))
    for share, (hot, cold) in zip(shares, itertools.pairwise(categories), strict=False):
        window = range(0 if rules in ("uccuts", "pypsa") else hot.lag, cold.lag)
        stops = {own.plant_stop[k]: -1 for k in range(t) if t - k in window}
        if rules != "pglib-uc":
            lp.row({share: 1} | stops, high=bool(off_before) and t + off_before in window)
        elif t + 1 >= cold.lag or not own.plant_status:
            lp.row({share: 1} | stops, high=0)
        elif t + 1 >= cold.lag - off_before + 1:
            lp.row({share: 1}, high=0)
