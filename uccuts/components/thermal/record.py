"""A thermal unit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from uccuts.components.thermal.fuel.record import FuelPoint, check_convex
from uccuts.errors import InputError, warn
from uccuts.records.fields import (
    Amount,
    Amounts,
    ByProduct,
    Count,
    Flag,
    MinimumTime,
    Name,
    Number,
    Series,
    Time,
    Values,
    Whole,
    each_period,
    first_above,
)
from uccuts.records.record import Record

MW_ROUNDING = 1e-6  # how far a curve's ends, or the initial output, may miss the output limits
SLOPE_ROUNDING = 1e-5  # how far a curve's slope may dip and still count as convex
BURNING = ("heat_rate", "fixed_fuel", "startup_fuel", "fuel_curve")  # the fields that need a fuel


class CostPoint(Record):
    """The whole cost of a period at an output of `mw`."""

    mw: Series
    cost: Series


class StartupCost(Record):
    """What a start costs after at least `lag` periods off."""

    lag: Time
    cost: Amount


class Unit(Record):
    """A generator that is either off or between its output limits. docs/formats.md defines each field."""

    _noun = "unit"

    name: Name
    count: Count = 1
    bus: Name | None = None
    min_output: Series
    max_output: Series
    min_up: MinimumTime = 1
    min_down: MinimumTime = 1
    ramp: Amounts | None = None
    ramp_up: Amounts | None = None
    ramp_down: Amounts | None = None
    startup_ramp: Amounts | None = None
    shutdown_ramp: Amounts | None = None
    startup_cost: Amounts = 0.0
    startup_costs: tuple[StartupCost, ...] = ()
    shutdown_cost: Amounts = 0.0
    fixed_cost: Series = 0.0
    linear_cost: Series = 0.0
    quadratic_cost: Amount = 0.0
    cost_curve: tuple[CostPoint, ...] = ()
    initial_status: Whole | None = None
    initial_output: Number | None = None
    must_run: Flag = False
    commitment: tuple[Flag | None, ...] | None = None
    reserves: tuple[Name, ...] | None = None
    kind: Name | None = None
    fuel: Name | None = None
    heat_rate: Amount = 0.0
    fixed_fuel: Number = 0.0
    startup_fuel: Amount = 0.0
    fuel_curve: tuple[FuelPoint, ...] = ()
    offline_reserve: Amount = 0.0
    reserve_costs: ByProduct | None = None
    reserve_limits: ByProduct | None = None
    available: Amounts | None = None
    startup_profile: tuple[Amount, ...] = ()
    shutdown_profile: tuple[Amount, ...] = ()
    prohibited_zones: tuple[tuple[Number, Number], ...] = ()
    fast_start: Flag = False
    forced_outage_rate: Amount = 0.0
    repair_hours: Amount | None = None

    def __init__(self, /, **data: Any) -> None:
        for change in (changes := rounded_times(data)).values():
            warn(f"{self._place(data)}{change[1]}")
        super().__init__(**data | {field: change[0] for field, change in changes.items()})

    def _series(self) -> Iterator[tuple[str, int]]:
        yield from super()._series()
        if self.commitment is not None:
            yield "commitment", len(self.commitment)
        for number, point in enumerate(self.cost_curve, 1):
            yield from ((f"cost_curve point {number} {field}", length) for field, length in point._series())

    def _check(self) -> None:
        self._check_equal_lengths()
        if isinstance(self.min_output, float) and isinstance(self.max_output, float):
            self._check_order("min_output", "max_output")  # in a series, that is an outage
        if None not in (self.ramp, self.ramp_up, self.ramp_down):
            raise InputError("ramp has no effect beside ramp_up and ramp_down: leave it out")
        self._check_history()
        self._check_startup_costs()
        if self.cost_curve:
            self._check_curve()
        self._check_fuel()
        self._check_profiles()
        self._check_breakdowns()
        for number, (low, high) in enumerate(self.prohibited_zones, 1):
            if low > high:
                raise InputError(f"prohibited_zones: zone {number} begins at {low:g}, above its end {high:g}")

    def _check_history(self) -> None:
        status, output = self.initial_status, self.initial_output
        if status == 0:
            raise InputError("initial_status is 0: give +n for n periods on, or -n for n periods off")
        if output is None:
            return
        if status is None:
            raise InputError("initial_output needs initial_status")
        if status < 0 and output != 0:
            raise InputError(f"initial_output is {output:g}, but initial_status {status} says that it is off")
        if status > 0 and isinstance(self.max_output, float) and output > self.max_output + MW_ROUNDING:
            raise InputError(f"initial_output {output:g} is above max_output {self.max_output:g}")

    def _check_startup_costs(self) -> None:
        if self.startup_costs and np.any(self.startup_cost):
            raise InputError("give startup_cost or startup_costs, not both")
        for hot, cold in pairwise(self.startup_costs):
            if cold.lag <= hot.lag:
                raise InputError(f"startup_costs: lag {cold.lag} follows lag {hot.lag}, but lags must rise")
            if cold.cost < hot.cost:
                raise InputError(
                    f"startup_costs: the cost falls from {hot.cost:g} to {cold.cost:g} at lag {cold.lag}, "
                    "but a colder start cannot be cheaper"
                )

    def _check_curve(self) -> None:
        if self.quadratic_cost:
            raise InputError("give quadratic_cost or cost_curve, not both")
        self._check_span("cost_curve", self.cost_curve[0].mw, self.cost_curve[-1].mw)
        mws, costs = [point.mw for point in self.cost_curve], [point.cost for point in self.cost_curve]
        for mw, cost in each_period(mws, costs):
            _check_points(mw, cost)

    def _check_span(self, curve: str, first: Values, last: Values) -> None:
        least, most = self.min_output, self.max_output
        if first_above(least, most):  # while it is out, the curve need span nothing
            out = np.greater(least, most)
            least, most = tuple(np.where(out, np.inf, least)), tuple(np.where(out, -np.inf, most))
        if clash := first_above(first, least, MW_ROUNDING):
            raise InputError(f"{curve} begins at {clash[0]:g} MW, above min_output {clash[1]:g}{clash[2]}")
        if clash := first_above(most, last, MW_ROUNDING):
            raise InputError(f"{curve} ends at {clash[1]:g} MW, below max_output {clash[0]:g}{clash[2]}")

    def _check_fuel(self) -> None:
        for field in BURNING:
            if self.fuel is None and getattr(self, field):
                raise InputError(f"{field} needs fuel, the name of what the unit burns")
        if self.fuel_curve:
            self._check_span("fuel_curve", self.fuel_curve[0].mw, self.fuel_curve[-1].mw)
            check_convex(self.fuel_curve)

    def _check_breakdowns(self) -> None:
        if self.forced_outage_rate >= 1:
            rate = self.forced_outage_rate
            raise InputError(f"forced_outage_rate {rate:g} is not below 1: give a fraction, not a percentage")
        if self.forced_outage_rate and self.repair_hours == 0:
            raise InputError("repair_hours is 0, but forced_outage_rate is not")

    def _check_profiles(self) -> None:
        length = len(self.startup_profile) + len(self.shutdown_profile)
        if length > max(self.min_down, 1):
            raise InputError(
                f"startup_profile and shutdown_profile take {length} periods, "
                f"more than min_down {self.min_down}"
            )
        if length and self.offline_reserve:
            raise InputError(
                "a unit with a startup_profile or a shutdown_profile can hold no offline_reserve"
            )


class FollowingUnit(Unit):
    """A unit in one scenario, whose minimum times bind only the shared commitment. Users cannot write one."""

    # For each period: whether a start there is only its return from an outage, and so has no profile. None
    # where that depends on a commitment not yet made.
    returns: tuple[Flag | None, ...]

    def _check_profiles(self) -> None:
        """The shared commitment's min_down keeps them apart."""


def returns_of(unit: Unit, periods: int) -> tuple[bool | None, ...]:
    return unit.returns if isinstance(unit, FollowingUnit) else (False,) * periods


class Ramps(NamedTuple):
    """A unit's limits in MW, infinite where it has none. One by period limits the change into that period."""

    up: Values
    down: Values
    start: Values
    stop: Values


def ramps_of(unit: Unit) -> Ramps:
    """With the defaults filled in."""

    def first(*limits: Values | None) -> Values:
        return next((limit for limit in limits if limit is not None), np.inf)

    return Ramps(
        first(unit.ramp_up, unit.ramp),
        first(unit.ramp_down, unit.ramp),
        first(unit.startup_ramp),
        first(unit.shutdown_ramp, unit.startup_ramp),
    )


def real_names(unit: Unit) -> list[str]:
    """The names of the real units that this entry stands for."""
    return [unit.name] if unit.count == 1 else [f"{unit.name}#{i}" for i in range(1, unit.count + 1)]


def rounded_times(unit: Mapping[str, Any]) -> dict[str, tuple[int, str]]:
    """For each of a unit's unchecked minimum times that is not whole: the next one up, and words for it."""
    given = {field: unit.get(field) for field in ("min_up", "min_down")}
    return {
        field: (whole := math.ceil(time - 1e-9), f"{field} {time:g} is rounded up to {whole} periods")
        for field, time in given.items()
        if isinstance(time, float) and 0 < time < math.inf and not time.is_integer()
    }


def _check_points(mw: Sequence[float], cost: Sequence[float]) -> None:
    for k in range(1, len(mw)):
        width, rise = mw[k] - mw[k - 1], cost[k] - cost[k - 1]
        if width < -MW_ROUNDING:
            raise InputError(f"cost_curve: point {k + 1} has a lower output than the one before")
        if width <= MW_ROUNDING and abs(rise) > 1e-6 * (1 + abs(cost[k - 1])):
            raise InputError(f"cost_curve: point {k + 1} repeats an output with another cost")
