"""One copy of a unit in the plain MILP: its states, its output and its reserve."""

import math

from tests.support.milp_states import MilpStates
from tests.support.oracle_reserves import offer
from tests.support.oracle_system import Thermal
from tests.support.oracle_units import at

BIG = 1000  # MW: more than any difference between two of a unit's limits


def at_most_if(lp, states, terms, limit):
    """A row that holds only where each binary of `states` {column: 0 or 1} has that value."""
    if limit < math.inf:
        switches = {column: BIG if value else -BIG for column, value in states.items()}
        lp.row(terms | switches, high=limit + BIG * sum(states.values()))


def first_limit(t, *limits):
    """The value in this period of the first that is given."""
    return next((at(limit, t) for limit in limits if limit is not None), math.inf)


def available(unit, t):
    return first_limit(t, unit.available)


def capacity(unit, t):
    return min(at(unit.max_output, t), available(unit, t))


def forced_off(unit, t):
    return available(unit, t) < at(unit.min_output, t)


def outages_of(unit, periods):
    return {t for t in range(periods) if forced_off(unit, t)}


class MilpUnit:
    """Its columns are by period, with -1 for its history if it has any.

    `output`, `upward` and `downward` are those of the running unit: without profiles and offline reserve.
    In a scenario, `shared` has the MilpStates of the commitment that it follows.
    """

    def __init__(self, lp, instance, unit, shared=None):
        self.lp, self.instance, self.unit = lp, instance, unit
        self.times = times = range(instance.periods)
        states = MilpStates(lp, unit, instance.periods)
        if shared is None:
            states.obey(outages_of(unit, instance.periods), unit.available is not None)
        else:
            states.follow(shared, outages_of(unit, instance.periods))
        self.on, self.start, self.stop = states.on, states.start, states.stop
        self.planned_start = states.planned_start
        self.output = {t: lp.column(-BIG, BIG) for t in times}
        self.fuel = {t: lp.column(-math.inf, math.inf) for t in times if unit.fuel is not None}
        self.upward = {t: {} for t in (-1, *times)}
        self.downward = {t: {} for t in times}

        # A unit that is no mode is a plant of its own. For a mode, `add_plant` replaces these four.
        self.start_from_off = self.start
        self.stop_to_off = self.stop
        self.plant_stop = self.stop
        self.plant_status = unit.initial_status

        self._add_history()
        self.reserve = [self._add_reserve(t) for t in times]
        for t in times:
            self._add_limits(t)

    def columns(self):
        """What the rest of the system sees of it."""
        return Thermal(
            on=[self.on[t] for t in self.times],
            starts=list(self.start.values()),
            output=[self._output_with_profiles(t) for t in self.times],
            reserve=list(zip(*self.reserve, strict=True)),
            stops=list(self.stop.values()),
            fuel=list(self.fuel.values()),
        )

    def _add_history(self):
        lp, unit, status = self.lp, self.unit, self.unit.initial_status
        if not status:
            return
        if status < 0 or unit.initial_output is not None:
            self.output[-1] = lp.column(unit.initial_output or 0, unit.initial_output or 0)
        elif self.instance.rules != "pypsa":
            least = at(unit.min_output, 0)
            self.output[-1] = lp.column(least, max(least, at(unit.max_output, 0)))

    def _add_reserve(self, t):
        """Returns the column of what it holds of each product, on or off."""
        lp, unit = self.lp, self.unit
        held, running, offline = [], {}, {}
        for product in self.instance.reserves:
            held.append(offer(lp, unit, product))
            spinning = held[-1]
            if unit.offline_reserve and not product.spinning:
                spinning, standing = lp.column(0, BIG), lp.column(0, BIG)
                lp.row({held[-1]: -1, spinning: 1, standing: 1}, 0, 0)
                offline[standing] = 1
            running[spinning] = product
            (self.upward if product.direction == "up" else self.downward)[t][spinning] = 1
        if offline:
            can_start = capacity(unit, t) >= at(unit.min_output, t)
            most = max(0, min(unit.offline_reserve, capacity(unit, t))) if can_start else 0
            lp.row(offline | {self.on[t]: most}, high=most)
        self._add_response_times(t, running)
        return held

    def _add_response_times(self, t, running):
        unit = self.unit
        timed = {column: product for column, product in running.items() if product.minutes is not None}
        for product in timed.values():
            ramp = first_limit(t, unit.ramp_up if product.direction == "up" else unit.ramp_down, unit.ramp)
            as_fast = {
                column: 1
                for column, other in timed.items()
                if other.direction == product.direction and other.minutes <= product.minutes
            }
            if ramp < math.inf:
                self.lp.row(as_fast, high=ramp * product.minutes / self.instance.step_minutes)

    def _add_limits(self, t):
        lp, unit, on, output = self.lp, self.unit, self.on[t], self.output[t]
        lp.row({output: 1, on: -capacity(unit, t)} | self.upward[t], high=0)
        lp.row({output: -1, on: at(unit.min_output, t)} | self.downward[t], high=0)
        for low, high in unit.prohibited_zones:
            above = lp.column(0, 1, whole=True)
            at_most_if(lp, {on: 1, above: 0}, {output: 1}, low)
            at_most_if(lp, {on: 1, above: 1}, {output: -1}, -high)

    def _output_with_profiles(self, t):
        unit, most = self.unit, available(self.unit, t)
        if not unit.startup_profile and not unit.shutdown_profile:
            return self.output[t]
        given, left_over = {}, 0
        for ahead, mw in enumerate(reversed(unit.startup_profile), 1):
            if t + ahead in self.planned_start:
                given[self.planned_start[t + ahead]] = min(mw, most)
        for ago, mw in enumerate(unit.shutdown_profile):
            stop = t - ago
            if stop >= 0 and not forced_off(unit, stop):
                given[self.stop[stop]] = min(mw, most)
            elif stop < 0 and stop == unit.initial_status:
                left_over = min(mw, most)
        total = self.lp.column(-BIG, BIG)
        self.lp.row({self.output[t]: 1, total: -1} | given, -left_over, -left_over)
        return total
