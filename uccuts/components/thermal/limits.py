"""One unit's history, and its format's rules, reduced to the limits that `Fleet` holds."""

from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.rules import RULE_SETS, RuleSet
from uccuts.components.thermal import costs
from uccuts.components.thermal.record import Ramps, Unit, ramps_of
from uccuts.linear import Bools, Floats
from uccuts.records.fields import per_period

if TYPE_CHECKING:
    from uccuts.problem import Instance

SLACK = 1e-7  # MW by which limits may cross through rounding
ON, OFF, FREE = 1, 0, -1  # the state before the first period


def describe(unit: Unit, instance: "Instance") -> dict[str, Any]:
    """Its row of each of the fleet's arrays."""
    periods, status, rules = instance.periods, unit.initial_status or 0, RULE_SETS[instance.rules]
    least, most = per_period(unit.min_output, periods), per_period(unit.max_output, periods)
    must_on, must_off = _obligations(unit, periods)
    must_off |= most < least
    origin, capacity, ramps = (
        min(0.0, least.min(), unit.initial_output or 0),
        np.maximum(least, most),
        ramps_of(unit),
    )
    least, most = least - origin, capacity - origin
    limits = _limits(ramps._replace(start=ramps.start - origin, stop=ramps.stop - origin), rules, least, most)
    limits["start_floor"], limits["stop_floor"] = (
        np.full(periods, max(0.0, floor - origin)) for floor in _floors(ramps, rules)
    )
    if status > 0:
        must_on[: _periods_before_stop(unit, origin, rules, limits)] = True
        _carry_output_in(unit, origin, limits)
    must_off |= limits["low"] > limits["high"] + SLACK
    limits["low"] = np.minimum(limits["low"], limits["high"])
    for name in ("start_cap", "stop_cap", "stop_reserve_cap"):
        limits[name] = np.minimum(limits[name], most)
    limits["ramp_up"][0] = limits["ramp_down"][0] = most.max()
    production, (up, down, _, _) = costs.production(unit, instance.tangents), ramps_of(unit)
    return {
        **limits,
        **production,
        "origin": origin,
        "floor": limits["low"],
        "knots": production["knots"] - origin,
        "excess_knots": production["excess_knots"] - origin * production["excess_slopes"].any(),
        "first_cost": np.broadcast_to(production["first_cost"][:, 0], periods),
        **costs.starts(unit, rules, periods),
        "before": FREE if not status else ON if status > 0 else OFF,
        "min_up": min(max(unit.min_up, 1), periods + 1),
        "min_down": min(max(unit.min_down, 1), periods + 1),
        "must_on": must_on,
        "must_off": must_off,
        "capacity": capacity,
        # An initial output that is not given must still be one number for both ramps.
        "first_reserve": min(
            most[0],
            up + down
            if status > 0 and unit.initial_output is None and not rules.unknown_output_limits_nothing
            else np.inf,
        ),
        "reserve_ramps_down": rules.reserve_uses_ramp_down,
        "eligible": np.array(
            [unit.reserves is None or r.name in unit.reserves for r in instance.reserves], bool
        ),
        "stop_cost": unit.shutdown_cost,
    }


def _limits(ramps: Ramps, rules: RuleSet, least: Floats, most: Floats) -> dict[str, Floats]:
    """The other formats ramp the output above the minimum, and keep doing so across starts and stops."""
    up, down, start, stop = (np.full(len(least), limit) for limit in ramps)
    stop_reserve, step = stop, np.diff(least, prepend=least[0])
    if rules.ramps == "above minimum":
        start, stop = np.minimum(start, least + up), np.minimum(stop, least + down)
        up, down = up + step, down - step
    elif rules.ramps == "above a steady minimum":
        steady = step == 0
        steady[0] = False
        start = np.where(steady, np.minimum(start, least + up), start)
        stop_reserve = np.where(np.roll(steady, -1), least + down, stop)
        stop = np.minimum(stop, stop_reserve)
    return {
        "low": least.copy(),
        "high": most.copy(),
        "ramp_up": np.minimum(up, most.max()),
        "ramp_down": np.minimum(down, most.max()),
        "start_cap": start,
        "stop_cap": stop,
        "stop_reserve_cap": stop_reserve,
    }


def _floors(ramps: Ramps, rules: RuleSet) -> tuple[float, float]:
    """The least output in the first period of a run, and in the last."""
    if not rules.ramps_set_floors:
        return -ramps.start, -ramps.stop
    # PyPSA's row for a fall also binds a start, and its row for a rise a stop.
    first, last = (
        c - r if c + r < np.inf else -np.inf for c, r in ((ramps.stop, ramps.down), (ramps.start, ramps.up))
    )
    return first, last


def _obligations(unit: Unit, periods: int) -> tuple[Bools, Bools]:
    must_on, must_off = np.full(periods, unit.must_run), np.zeros(periods, bool)
    if unit.commitment:
        must_on |= [state is True for state in unit.commitment]
        must_off |= [state is False for state in unit.commitment]
    if (status := unit.initial_status or 0) > 0:
        must_on[: max(0, unit.min_up - status)] = True
    elif status < 0:
        must_off[: max(0, unit.min_down + status)] = True
    return must_on, must_off


def _periods_before_stop(unit: Unit, origin: float, rules: RuleSet, limits: dict[str, Floats]) -> int:
    """For how long a unit that begins on must stay on, to come down far enough to stop."""
    up, down, _, stop = ramps_of(unit)
    least = limits["low"][0]
    nearest = max(least, min(limits["high"][0], -origin))  # to no output at all
    output = nearest if unit.initial_output is None else unit.initial_output - origin
    ramps_allow = rules.ramps == "total" or -up - SLACK <= output - least <= down + SLACK
    if rules.ramps_set_floors:
        if (
            unit.initial_output is None
            or _floors(ramps_of(unit), rules)[1] - SLACK <= unit.initial_output <= stop + SLACK
        ):
            return 0
    elif abs(output + origin) <= stop + SLACK and ramps_allow:
        return 0
    if origin < 0:
        return 1  # the ramps see to the rest
    lowest = np.maximum(limits["low"], output - down - np.cumsum(np.append(0, limits["ramp_down"][1:])))
    return 1 + int(np.argmax(np.append(lowest <= limits["stop_cap"] + SLACK, True)))


def _carry_output_in(unit: Unit, origin: float, limits: dict[str, Floats]) -> None:
    up, down, _, _ = ramps_of(unit)
    if unit.initial_output is not None:
        limits["low"][0] = max(limits["low"][0], unit.initial_output - origin - down)
        limits["high"][0] = min(limits["high"][0], unit.initial_output - origin + up)
