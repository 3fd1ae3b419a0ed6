"""What is known at any time. Only this module reads the actual data while the simulation runs.

All that a Horizon works out, such as the long-term plan and the limits of reach, comes from the forecast.
"""

import math
from collections.abc import Collection
from functools import cached_property
from threading import Event

import numpy as np

from uccuts.components.link.record import is_delayed
from uccuts.components.thermal.availability import forced_off, never_binding
from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError
from uccuts.linear import Bools
from uccuts.options import Options, Rolling
from uccuts.problem import Instance, Scenario
from uccuts.problem.actual import split_alike, without_scenarios
from uccuts.problem.actual.breakdowns import broken_down, machines
from uccuts.problem.actual.splicing import spliced
from uccuts.problem.excerpt import cut
from uccuts.records.fields import per_period
from uccuts.simulation.horizon import Horizon


class UncertainHorizon(Horizon):
    """Its `instance` is the forecast without scenarios. It has the same entries as the `actual` data."""

    def __init__(
        self, forecast: Instance, actual: Instance, rolling: Rolling, options: Options, stop: Event
    ) -> None:
        self._forecast, self.actual = split_alike(forecast, actual)
        _check_what_windows_share(self._forecast, self.actual)
        super().__init__(without_scenarios(self._forecast), rolling, options, stop)
        self.has_scenarios = bool(forecast.scenarios)
        pairs = zip(self.actual.units, self.instance.units, strict=True)
        self._broken = {
            unit.name: _is_out(unit, actual.periods) & ~_is_out(expected, actual.periods)
            for unit, expected in pairs
        }

    @cached_property
    def _opened_forecast(self) -> Instance:
        return (
            self._forecast
            if self.opened is self.instance
            else self._forecast.replace(links=self.opened.links)
        )

    @cached_property
    def opened_actual(self) -> Instance:
        """With each cyclic link held as the forecast's is."""
        if self.opened is self.instance:
            return self.actual
        links = zip(self.actual.links, self.opened.links, strict=True)
        return self.actual.replace(
            links=[held if own.cyclic and is_delayed(own) else own for own, held in links]
        )

    def expected(self, periods: slice) -> Instance:
        return self._with_breakdowns(self.opened, periods, periods.start)

    def for_plan(self, periods: slice) -> Instance:
        """The same, with the scenarios."""
        return self._with_breakdowns(self._opened_forecast, periods, periods.start)

    def for_dispatch(self, periods: slice, known: int, failing: Collection[str] = ()) -> Instance:
        """The actual data of the `known` first periods, and what is expected after them.

        Of the `failing` entries, it also has the outages for as long after them as their startup_profile.
        """
        actual = cut(self.opened_actual, periods)
        window = spliced(actual, self._with_breakdowns(self.opened, periods, periods.start + known), known)
        if not failing:
            return window
        units = [
            _with_failed_start(unit, real, known, window.periods) if unit.name in failing else unit
            for unit, real in zip(window.units, actual.units, strict=True)
        ]
        return window.replace(units=units)

    def failing_starts(self, on: Bools, periods: slice, known: int) -> set[str]:
        """The entries that begin a startup_profile in the `known` first periods, and are then forced off."""
        failing, first = set(), 0
        for unit in self.actual.units:
            if unit.startup_profile:
                own, after = on[first : first + unit.count], slice(known, known + len(unit.startup_profile))
                starts = (own & ~np.roll(own, 1, axis=1))[:, after]
                if (starts & forced_off(unit, self.actual.periods)[periods][after]).any():
                    failing.add(unit.name)
            first += unit.count
        return failing

    def _with_breakdowns(self, forecast: Instance, periods: slice, now: int) -> Instance:
        """These periods, with the breakdowns before period `now`, and the rest of those under way."""
        window, changed, outages = cut(forecast, periods), {}, {}
        whole = {unit.name: unit for unit in forecast.units}
        for _, modes in machines(window):
            broken = np.all([self._as_known(whole[mode.name], now) for mode in modes], axis=0)
            if broken.any() and any(mode.commitment for mode in modes):  # an earlier one may have released it
                released = broken_down([whole[mode.name] for mode in modes], broken)
                modes = [
                    mode.replace(commitment=unit.commitment and unit.commitment[periods])
                    for mode, unit in zip(modes, released, strict=True)
                ]
            for mode in modes:
                out = self._as_known(mode, now)[periods]
                changed[mode.name] = _without(mode, out) if out.any() else mode
                if out.any():
                    outages[mode.name] = out
        units = tuple(changed[unit.name] for unit in window.units)
        if units == window.units:
            return window
        return window.replace(
            units=units, scenarios=[_scenario_with(each, outages) for each in window.scenarios]
        )

    def _as_known(self, unit: Unit, now: int) -> Bools:
        """[period]: where it was broken before `now`, and is expected to be.

        The time to a repair has no memory, so a whole repair_hours is always left. Without that field, it is
        as long as a window.
        """
        broken = self._broken[unit.name].copy()
        broken[now:] = False
        if now and broken[now - 1]:
            hours, window = unit.repair_hours, self.rolling.step + self.rolling.lookahead
            length = window if hours is None else math.ceil(60 * hours / self.instance.step_minutes - 1e-9)
            broken[now : now + length] = True
        return broken


def _is_out(unit: Unit, periods: int) -> Bools:
    """A unit with no minimum is never forced off, but may have nothing to give."""
    return forced_off(unit, periods) | (per_period(unit.available, periods) == 0)


def _without(unit: Unit, periods: Bools) -> Unit:
    available = per_period(unit.available, len(periods), never_binding(unit))
    return unit.replace(available=np.where(periods, 0, available))


def _with_failed_start(unit: Unit, real: Unit, known: int, periods: int) -> Unit:
    return _without(
        unit,
        forced_off(real, periods) & np.isin(np.arange(periods) - known, range(len(unit.startup_profile))),
    )


def _scenario_with(scenario: Scenario, outages: dict[str, Bools]) -> Scenario:
    """Where it has an `available` of its own, that must have the outage too."""
    units = dict(scenario.units or {})
    for name in (name for name in units if name in outages and "available" in units[name]):
        units[name] = units[name] | {"available": np.where(outages[name], 0, units[name]["available"])}
    return scenario.replace(units=units) if units else scenario


def _check_what_windows_share(forecast: Instance, actual: Instance) -> None:
    for link, real in zip(forecast.links, actual.links, strict=True):
        if link.cyclic and link != real and (is_delayed(link) or is_delayed(real)):
            raise InputError(f"link {link.name!r}: it is cyclic with a delay, so it must be as forecast")
    sums = {row.name for row in forecast.constraints if row.over != "period"}
    for scenario in forecast.scenarios:
        for name in sorted(sums.intersection(scenario.constraints or ())):
            raise InputError(
                f"scenario {scenario.name!r}: constraint {name!r}: a simulation shares a sum over periods "
                "among its steps, so the limit must be the same in every scenario"
            )
