"""The optimum of a small instance from one big-M model, which shares no code with the product.

Each rule of docs/formats.md is a row that holds only in the states of the unit that it speaks of.
"""

import itertools
import math

import numpy as np

from tests.support.oracle_system import Thermal, add_system, loads_of, real_units
from tests.support.oracle_units import at
from tests.support.plain_lp import PlainLp

BIG = 1000  # MW: more than any difference between two of a unit's limits


def milp_optimum(instance):
    """The least cost, or None if there is no schedule."""
    lp = PlainLp()
    thermal = [_Unit(lp, instance, unit).columns for unit in real_units(instance)]
    columns = add_system(lp, instance, thermal)
    for store, charge, discharge in zip(
        instance.storage, columns["charge"], columns["discharge"], strict=True
    ):
        _add_switches(lp, store, charge, discharge)
    for t in range(instance.periods if instance.reserve_factor is not None else 0):
        needed = (1 + at(instance.reserve_factor, t)) * sum(load[t] for load in loads_of(instance).values())
        needed -= sum(at(unit.max_output, t) for unit in instance.renewables)
        pairs = zip(real_units(instance), thermal, strict=True)
        lp.row({own.on[t]: at(unit.max_output, t) for unit, own in pairs}, low=needed)
    solved = lp.solve(polished=True)
    return solved and solved[0]


def _add_switches(lp, store, charge, discharge):
    for t in range(len(charge)):
        charging, discharging = (lp.column(0, 1, whole=True) for _ in range(2))
        for rate, active, least, most in (
            (charge[t], charging, store.min_charge, store.max_charge),
            (discharge[t], discharging, store.min_discharge, store.max_discharge),
        ):
            lp.row({rate: 1, active: -at(most, t)}, high=0)
            lp.row({rate: 1, active: -at(least, t)}, low=0)
        if not at(store.simultaneous, t):
            lp.row({charging: 1, discharging: 1}, high=1)


def _first(*limits):
    return next((limit for limit in limits if limit is not None), math.inf)


class _Unit:
    """Its columns are by period, with -1 for its history if it has any."""

    def __init__(self, lp, instance, unit):
        self.lp, self.instance, self.unit = lp, instance, unit
        times = range(instance.periods)
        self.on = {t: lp.column(0, 1, unit.fixed_cost, whole=True) for t in times}
        self.output = {t: lp.column(-BIG, BIG, unit.linear_cost) for t in times}
        self.start = {t: lp.column(0, 1, whole=True) for t in times}
        self.stop = {t: lp.column(0, 1, unit.shutdown_cost, whole=True) for t in times}
        reserve, self.upward, self.downward = [], {t: {} for t in (-1, *times)}, {t: {} for t in times}
        for product in instance.reserves:
            eligible = unit.reserves is None or product.name in unit.reserves
            reserve.append([lp.column(0, BIG if eligible else 0) for _ in times])
            for t in times:
                (self.upward if product.direction == "up" else self.downward)[t][reserve[-1][t]] = 1
        self.columns = Thermal(*(list(part.values()) for part in (self.on, self.start, self.output)), reserve)
        self._add_history()
        for t in times:
            self._add_limits(t)
            self._add_running_cost(t)
            if t - 1 in self.on:
                self._add_changes(t)
                self._add_startup_cost(t)
                for before, now in itertools.product((0, 1), repeat=2):
                    self._add_ramps(t, before, now)
            else:
                lp.row({self.start[t]: 1, self.stop[t]: 1}, high=0)

    def _add_history(self):
        lp, unit, status = self.lp, self.unit, self.unit.initial_status
        if not status:
            return
        self.on[-1] = lp.column(status > 0, status > 0)
        if status < 0 or unit.initial_output is not None:
            self.output[-1] = lp.column(unit.initial_output or 0, unit.initial_output or 0)
        elif self.instance.rules != "pypsa":
            least = at(unit.min_output, 0)
            self.output[-1] = lp.column(least, max(least, at(unit.max_output, 0)))
        owed = unit.min_up - status if status > 0 else unit.min_down + status
        for t in range(min(owed, self.instance.periods)):
            lp.row({self.on[t]: 1}, status > 0, status > 0)

    def _add_limits(self, t):
        lp, unit, on, output = self.lp, self.unit, self.on[t], self.output[t]
        lp.row({output: 1, on: -at(unit.max_output, t)} | self.upward[t], high=0)
        lp.row({output: -1, on: at(unit.min_output, t)} | self.downward[t], high=0)
        if unit.must_run:
            lp.row({on: 1}, low=1)
        if unit.commitment and unit.commitment[t] is not None:
            lp.row({on: 1}, unit.commitment[t], unit.commitment[t])

    def _add_changes(self, t):
        lp, unit = self.lp, self.unit
        lp.row({self.on[t]: 1, self.on[t - 1]: -1, self.start[t]: -1, self.stop[t]: 1}, 0, 0)
        lp.row({self.start[t]: 1, self.stop[t]: 1}, high=1)
        for later in range(t, self.instance.periods):
            if later < t + unit.min_up:
                lp.row({self.start[t]: 1, self.on[later]: -1}, high=0)
            if later < t + unit.min_down:
                lp.row({self.stop[t]: 1, self.on[later]: 1}, high=1)

    def _add_running_cost(self, t):
        lp, unit, on, output = self.lp, self.unit, self.on[t], self.output[t]
        if unit.quadratic_cost:
            cost = lp.column(-math.inf, math.inf, 1)
            for mw in np.linspace(at(unit.min_output, t), at(unit.max_output, t), self.instance.tangents):
                lp.row(
                    {cost: 1, output: -2 * unit.quadratic_cost * mw, on: unit.quadratic_cost * mw**2}, low=0
                )
        if unit.cost_curve:  # it lies on one piece, between that piece's two ends
            weights = {lp.column(0, 1, at(point.cost, t)): at(point.mw, t) for point in unit.cost_curve}
            pieces = [lp.column(0, 1, whole=True) for _ in unit.cost_curve[1:] or "1"]
            lp.row(weights | {output: -1}, 0, 0)
            for shares in (weights, pieces):
                lp.row(dict.fromkeys(shares, 1) | {on: -1}, 0, 0)
            for k, weight in enumerate(weights):
                lp.row({weight: 1} | dict.fromkeys(pieces[max(0, k - 1) : k + 1], -1), high=0)

    def _add_ramps(self, t, before, now):
        """The rows that hold if the unit is in these two states."""
        unit, rules = self.unit, self.instance.rules
        if t - 1 not in self.output:
            return

        def at_most(terms, limit):
            if limit < math.inf:
                states = {self.on[t - 1]: BIG * (2 * before - 1), self.on[t]: BIG * (2 * now - 1)}
                self.lp.row(terms | states, high=limit + BIG * (before + now))

        up, down = _first(unit.ramp_up, unit.ramp), _first(unit.ramp_down, unit.ramp)
        start, stop = _first(unit.startup_ramp), _first(unit.shutdown_ramp, unit.startup_ramp)
        output, earlier, julia = self.output[t], self.output[t - 1], rules == "unitcommitment.jl"
        most_taken_first, most_taken_last = start, stop
        if rules == "pypsa":
            most_taken_first = down - stop if down + stop < math.inf else math.inf
            most_taken_last = up - start if up + start < math.inf else math.inf
        if now and not before:
            at_most({output: 1} | self.upward[t], start)
            at_most({output: -1}, most_taken_first)
        if before and not now:
            at_most({earlier: 1} | ({} if julia else self.upward[t - 1]), stop)
            at_most({earlier: -1}, most_taken_last)
        least, least_before = at(unit.min_output, t), at(unit.min_output, max(t - 1, 0))
        if rules in ("uccuts", "pypsa"):
            most_rise, most_fall = (up, down) if now and before else (math.inf, math.inf)
        elif julia and t == 0 and not before:
            most_rise = most_fall = math.inf
        elif julia and least != least_before:
            most_rise = up if before else start if now else 0
            most_fall = down if now else stop if before else 0
        else:
            shift = least * now - least_before * before
            most_rise, most_fall = up + shift, down - shift
        at_most({output: 1, earlier: -1} | self.upward[t], most_rise)
        held = (self.upward[t - 1] if julia else {}) | (self.downward[t] if before else {})
        at_most({earlier: 1, output: -1} | held, most_fall)

    def _add_startup_cost(self, t):
        """A start takes one category. Any but the coldest needs a stop that allows it."""
        lp, unit, rules = self.lp, self.unit, self.instance.rules
        shares = [lp.column(0, 1, category.cost) for category in unit.startup_costs]
        lp.row(dict.fromkeys(shares or [lp.column(0, 1, unit.startup_cost)], 1) | {self.start[t]: -1}, 0, 0)
        off_before = max(0, -(unit.initial_status or 0))
        for share, (hot, cold) in zip(shares, itertools.pairwise(unit.startup_costs), strict=False):
            window = range(0 if rules in ("uccuts", "pypsa") else hot.lag, cold.lag)
            stops = {self.stop[k]: -1 for k in range(t) if t - k in window}
            if rules != "pglib-uc":
                lp.row({share: 1} | stops, high=bool(off_before) and t + off_before in window)
            elif t + 1 >= cold.lag or not unit.initial_status:
                lp.row({share: 1} | stops, high=0)
            elif t + 1 >= cold.lag - off_before + 1:
                lp.row({share: 1}, high=0)
