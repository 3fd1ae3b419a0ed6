"""What is left of a commitment where outages cut into it. Commitments are by [real unit, period].

A unit comes back as soon as its min_down allows, unless its other rules bar the rest of that run. To see
those exactly under every rule set, we solve a small instance of only the units concerned, in which output is
free and the only cost is that of departing from the commitment.
"""

import time
from threading import Event

import numpy as np

from uccuts.components.thermal.availability import forced_off, never_binding
from uccuts.components.thermal.plant.record import Plant
from uccuts.components.thermal.record import Unit
from uccuts.linear import Bools, Floats, Ints
from uccuts.options import Options
from uccuts.problem import Instance
from uccuts.problem.scenario import realised
from uccuts.problem.stages import Stages
from uccuts.records.fields import per_period
from uccuts.search.control.proving import ProvingState
from uccuts.search.solving import Run

_OWN_RULES = {
    *("min_output", "max_output", "available", "prohibited_zones", "startup_profile", "shutdown_profile"),
    *("ramp", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp", "min_up", "min_down"),
    *("initial_status", "initial_output", "must_run", "commitment"),
}


def common_outages(instance: Instance) -> Bools:
    """[entry, period]: where the shared commitment is forced off. For fast starters it means nothing."""
    units = Stages(instance).first_stage.units if instance.scenarios else instance.units
    return np.array([forced_off(unit, instance.periods) for unit in units], bool).reshape(
        -1, instance.periods
    )


def around_outages(instance: Instance, wanted: Bools, options: Options, stop: Event) -> Bools:
    """`wanted`, but for outages and those later periods of the same runs that a unit cannot come back for."""
    copies = _Copies(_with_common_outages(instance) if instance.scenarios else instance, wanted)
    on = copies.nearest(np.zeros(len(wanted), bool), options, stop)
    return wanted & (on | ~copies.optional)


def nearest(instance: Instance, wanted: Bools, doubtful: Bools, options: Options, stop: Event) -> Bools:
    """The same, but a `doubtful` [real unit] also departs from `wanted` where its own rules force that."""
    return _Copies(instance, wanted).nearest(doubtful, options, stop)


def _with_common_outages(instance: Instance) -> Instance:
    """The first scenario, with no outage or derating but those outages that all have."""
    plain, units = realised(instance, instance.scenarios[0]), []
    for unit, out in zip(plain.units, common_outages(instance), strict=True):
        if unit.available is not None:
            own = per_period(unit.available, plain.periods)
            unit = unit.replace(available=np.where(out, own, never_binding(unit)))
        units.append(unit)
    return plain.replace(units=units)


class _Copies:
    """The real units of an instance without scenarios, and the commitment that is wanted of them."""

    def __init__(self, instance: Instance, wanted: Bools) -> None:
        self._instance, self._wanted, self._names = instance, wanted, instance.unit_names
        self._units = [unit for unit in instance.units for _ in range(unit.count)]
        self._is_held = np.array([not unit.fast_start for unit in self._units], bool)
        counts = [unit.count for unit in instance.units]
        self._out = np.repeat(common_outages(instance), counts or 0, axis=0) & self._is_held[:, None]
        self._plant = self._first_of_plant()
        # From an outage to the end of the run that it cuts into. A plant's run goes on through its modes.
        running, self.optional = self._in_plant(wanted), self._in_plant(wanted & self._out)
        for t in range(1, instance.periods):
            self.optional[:, t] |= self.optional[:, t - 1] & running[:, t]

    def _first_of_plant(self) -> Ints:
        """[real unit]: the first mode of its plant, or else itself."""
        places, first = {name: g for g, name in enumerate(self._names)}, np.arange(len(self._names))
        for plant in self._instance.plants:
            first[[places[mode] for mode in plant.modes]] = places[plant.modes[0]]
        return first

    def _in_plant(self, flags: Bools) -> Bools:
        """Whether it holds of the unit, or of any other mode of its plant."""
        any_mode = np.zeros_like(flags)
        np.logical_or.at(any_mode, self._plant, flags)
        return any_mode[self._plant]

    def nearest(self, doubtful: Bools, options: Options, stop: Event) -> Bools:
        """Those that outages hit are doubtful too. If they have no schedule, they only wait out min_down."""
        doubtful = doubtful | self.optional.any(axis=1)
        on, rows = self._wanted.copy(), np.flatnonzero(self._in_plant(doubtful) & self._is_held)
        if not len(rows):
            return on
        on[rows] = [_soonest(self._units[g], self._wanted[g], self._out[g]) for g in rows]
        exact = Options(solver=options.solver, gap=0, threads=1, time_limit=options.time_limit, prices=False)
        run = Run(ProvingState(self._alone(rows, on), 0, time.monotonic()), exact, stop, None)
        run.result(explained=False)
        if run.state.best:
            on[rows] = run.state.best.schedule.on
        return on

    def _alone(self, rows: Ints, soonest: Bools) -> Instance:
        """These units by themselves, each paying for its departures."""
        periods, units = self._instance.periods, []
        for g, cost in zip(rows, self._costs(soonest)[rows], strict=True):
            unit = self._units[g]
            rules = {field: getattr(unit, field) for field in unit.model_fields_set & _OWN_RULES}
            units.append(Unit(name=self._names[g], fixed_cost=cost, **rules))
        names = {unit.name for unit in units}
        room = sum(never_binding(unit) + np.abs(unit.min_output).max() for unit in units)
        return Instance(
            rules=self._instance.rules,
            demand=[0] * periods,
            units=units,
            plants=[_free_of_cost(plant) for plant in self._instance.plants if plant.modes[0] in names],
            renewables=[{"name": "the rest of the system", "min_output": -room, "max_output": room}],
        )

    def _costs(self, soonest: Bools) -> Floats:
        """Of each period on. No return is worth a departure elsewhere, and the soonest return is the best."""
        departure = 2.0 * (self._instance.periods + 1)
        gain = np.where(self.optional, np.where(soonest, 2.0, 1 / departure), departure)
        return np.where(self._wanted, -gain, departure)


def _soonest(unit: Unit, wanted: Bools, out: Bools) -> Bools:
    """On where it is wanted, but for the outages and the rest of min_down after the stop that each brings."""
    on, was_on, free_from = np.zeros(len(out), bool), (unit.initial_status or 0) > 0, 0
    for t in range(len(out)):
        if out[t] and was_on:
            free_from = t + unit.min_down
        was_on = on[t] = wanted[t] and not out[t] and t >= free_from
    return on


def _free_of_cost(plant: Plant) -> Plant:
    if plant.transitions is None:
        return plant
    return plant.replace(transitions=[change.replace(cost=0) for change in plant.transitions])
