"""A thermal generator as a unit, with what the reader's own rows need to know of it."""

from functools import cached_property

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError
from uccuts.formats.egret.costs import Fuels, cost_fields
from uccuts.formats.egret.element import Element, compact
from uccuts.formats.egret.history import future_start, timing_fields
from uccuts.formats.egret.rows import Rows, Sum
from uccuts.records import fields
from uccuts.records.fields import Floats

_OTHER_FUEL = ("aux_fuel_cost", "aux_fuel_supply", "aux_fuel_supply_initial")
_SWITCHING = ("aux_fuel_blending", "aux_fuel_online_switching")


class Thermal:
    def __init__(self, name: str, element: Element, bus: str, fuels: Fuels, rows: Rows) -> None:
        self.name, self.element, self._rows = name, element, rows
        _refuse_unsupported(name, element)
        self.least, self.most = element.output_limits(element.sizes)
        self.hourly_up, self.hourly_down = map(element.amount, ("ramp_up_60min", "ramp_down_60min"))
        self.startup_ramp = self._first_or_last_output("startup_capacity", self.hourly_up)
        last_output = self._first_or_last_output("shutdown_capacity", self.hourly_down)
        self.shutdown_ramp = np.append(last_output[0], last_output[:-1])  # by the first period off

        own = cost_fields(name, element, self.least, self.most, fuels)
        own |= timing_fields(name, element, own.get("startup_costs", ()))
        # Only limits that change by period let the output before period 1 lie outside them.
        inside = self.least[0] <= own.get("initial_output", self.least[0]) <= self.most[0]
        self.unit = Unit(
            name=name,
            bus=bus,
            kind=element.get("fuel", fields.name, None),
            min_output=compact(self.least) if inside else self.least.tolist(),
            max_output=compact(self.most) if inside else self.most.tolist(),
            ramp_up=self.hourly_up * element.hours,
            ramp_down=self.hourly_down * element.hours,
            startup_ramp=compact(self.startup_ramp),
            shutdown_ramp=compact(self.shutdown_ramp),
            **own,
        )
        self.future_start = future_start(element, self.unit.startup_profile)
        self._note_cut_schedules()

    def _first_or_last_output(self, key: str, hourly_ramp: float) -> Floats:
        capacity = self.element.sizes(key, self.least + hourly_ramp / 2)
        if clash := fields.first_above(compact(self.least), compact(capacity)):
            raise InputError(f"{key} {clash[1]:g} is below p_min {clash[0]:g}{clash[2]}")
        return self.least + (capacity - self.least) * self.element.hours

    def _note_cut_schedules(self) -> None:
        """Egret's rows for the periods after a start cap the ramp by p_max of the period before."""
        capped = self.most[:-1] < self.hourly_up * self.element.hours
        reach = np.minimum(self.startup_ramp, self.most)[:-1] + self.most[:-1]
        if self.unit.min_up > 1 and np.any(capped & (reach < self.most[1:])):
            self.element.notes.add(
                "where p_max jumps just after a start, Egret's tight model allows less than ramp_up_60min "
                "does, so its cost may be above ours",
                repr(self.name),
            )

    def term(self, variable: str) -> Sum:
        return Sum.of("unit", self.name, variable)

    @property
    def running_output(self) -> Sum:
        """Its output without the trajectories."""
        has_profiles = self.unit.startup_profile or self.unit.shutdown_profile
        return self.running_output_variable if has_profiles else self.term("output")

    @cached_property
    def running_output_variable(self) -> Sum:
        """The same as a variable, which has a previous value."""
        rows, name = self._rows, f"{self.name}: running output"
        output, on = self.term("output"), self.term("on")
        running = rows.variable(name, self.most, initial_value=self.unit.initial_output or 0.0)
        peak = max((*self.unit.startup_profile, *self.unit.shutdown_profile), default=0.0)
        if peak:
            rows.at_most(f"{name} is 0 while off", running, self.most * on)
            rows.at_most(f"{name} is within output", running, output)
            rows.at_most(f"{name} is output while on", output - running + peak * on, peak)
        else:
            rows.within(name, running - output, 0.0, 0.0)
        return running


def _refuse_unsupported(name: str, element: Element) -> None:
    element.refuse(("aux_fuel_capable",), "dual-fuel units are not modelled")
    element.ignore(*_OTHER_FUEL, *_SWITCHING)
    for key in ("initial_p_min", "initial_shutdown_capacity"):
        if element.has(key) and element.number("initial_status") > 0:
            raise InputError(f"{key!r} is not supported: Egret takes it per unit of baseMVA, and not in MW")
    for key, instead in (("must_run", "fixed_commitment"), ("quickstart_capable", "fast_start")):
        if element.has(key) and element.members[key]:
            element.notes.add(f"{key} is ignored, as in Egret, which reads {instead}", repr(name))
