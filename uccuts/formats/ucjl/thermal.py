"""A thermal unit of UnitCommitment.jl, with the changes that the package's own reader makes to it."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from uccuts.components.thermal.record import MW_ROUNDING, SLOPE_ROUNDING
from uccuts.errors import InputError
from uccuts.formats.entries import Entry
from uccuts.records import fields
from uccuts.records.fields import Values

NO_LIMIT = 1e6
OFF_POWER = 1e-3  # the most that a unit which is off may have produced
MW, COST = "Production cost curve (MW)", "Production cost curve ($)"


def thermal_fields(name: str, entry: Entry, per_hour: int) -> dict[str, Any]:
    """The fields of a Unit, but for its name, bus and reserves."""
    mw, cost = _curve(name, entry)
    duration = partial(_steps, per_hour, 0)
    return {
        "min_output": mw[0],
        "max_output": mw[-1],
        "cost_curve": [{"mw": x, "cost": y} for x, y in zip(mw, cost, strict=True)],
        "min_up": entry.get("Minimum uptime (h)", duration, per_hour),
        "min_down": entry.get("Minimum downtime (h)", duration, per_hour),
        "must_run": entry.get("Must run?", partial(constant_flag, entry), False),
        "commitment": _commitment(entry),
        **_ramps(name, entry, mw[0]),
        **_startup_costs(name, entry, duration),
        **_history(name, entry, per_hour, mw[-1]),
    }


def constant_flag(entry: Entry, value: Any) -> bool:
    flag = _collapsed(entry.per_period(fields.flags(value)))
    if isinstance(flag, tuple):
        raise InputError("a value that changes from step to step is not supported")
    return bool(flag)


def _collapsed(values: Any) -> Any:
    """One value for a series that never changes."""
    return values[0] if isinstance(values, tuple) and len(set(values)) == 1 else values


def _steps(per_hour: int, least: float, hours: Any) -> int:
    steps = fields.number(hours, least) * per_hour
    if abs(steps - round(steps)) > 1e-9:
        raise InputError(f"{hours} h is not a whole number of steps of {60 // per_hour} minutes")
    return round(steps)


def _commitment(entry: Entry) -> tuple[bool | None, ...] | None:
    key = "Commitment status"
    states = entry.items(key, lambda state: None if state is None else fields.flag(state), [])
    if all(state is None for state in states):
        return None
    return entry.get(key, lambda _: entry.per_period(tuple(states)))


def _ramps(name: str, entry: Entry, least: Values) -> dict[str, float | None]:
    start, floor = entry.amount("Startup limit (MW)", None), max(least) if isinstance(least, tuple) else least
    if start is not None and start < floor:
        entry.notes.add(
            "Startup limit (MW) is below the minimum power, so it is raised to it, as in UnitCommitment.jl",
            f"{name!r} ({start:g} to {floor:g})",
        )
        start = floor
    return {
        "ramp_up": entry.amount("Ramp up limit (MW)", None),
        "ramp_down": entry.amount("Ramp down limit (MW)", None),
        "startup_ramp": start,
        # Left out, it would follow startup_ramp.
        "shutdown_ramp": entry.amount("Shutdown limit (MW)", None if start is None else NO_LIMIT),
    }


def _startup_costs(name: str, entry: Entry, duration: Callable[[Any], int]) -> dict[str, Any]:
    lags = entry.items("Startup delays (h)", duration, [duration(1)])
    costs = entry.items("Startup costs ($)", partial(fields.number, least=0), [0.0])
    if len(lags) != len(costs):
        raise InputError(f"Startup delays (h) has {len(lags)} values, but Startup costs ($) has {len(costs)}")
    for s in range(1, len(lags)):
        if lags[s] <= lags[s - 1]:
            lags[s] = lags[s - 1] + 1
            entry.notes.add(
                "Startup delays (h) must rise, so a delay is raised to one step past the one before, "
                "as in UnitCommitment.jl",
                repr(name),
            )
        if costs[s] < costs[s - 1]:
            entry.notes.add(
                "Startup costs ($) must not fall, so a cost is raised to the one before, "
                "as in UnitCommitment.jl",
                f"{name!r} ({costs[s]:g} to {costs[s - 1]:g})",
            )
            costs[s] = costs[s - 1]
    if len(costs) == 1:  # the last category is allowed whatever its delay
        return {"startup_cost": costs[0]}
    return {"startup_costs": [{"lag": lag, "cost": cost} for lag, cost in zip(lags, costs, strict=True)]}


def _history(name: str, entry: Entry, per_hour: int, most: Values) -> dict[str, Any]:
    status_key, power_key = "Initial status (h)", "Initial power (MW)"
    if not entry.has(status_key) and not entry.has(power_key):
        entry.notes.add("no initial conditions are given, so period 1 is free", repr(name))
        return {}
    status, power = entry.get(status_key, partial(_steps, per_hour, -float("inf"))), entry.amount(power_key)
    if status == 0:
        raise InputError(f"{status_key} is 0: give +n for n hours on, or -n for n hours off")
    if status < 0 and power > OFF_POWER:
        raise InputError(f"{power_key} is {power:g}, but {status_key} says that the unit is off")
    if isinstance(most, float) and power > most + MW_ROUNDING:
        raise InputError(f"{power_key} {power:g} is above {most:g}, the last point of {MW}")
    return {"initial_status": status, "initial_output": power if status > 0 else None}


def _curve(name: str, entry: Entry) -> tuple[list[Values], list[Values]]:
    mw = entry.items(MW, lambda point: _collapsed(entry.as_series(point, 0)))
    cost = entry.items(COST, lambda point: _collapsed(entry.as_series(point)))
    if not mw or len(mw) != len(cost):
        raise InputError(f"{MW} has {len(mw)} points and {COST} has {len(cost)}: give one or more in pairs")
    given = list(fields.each_period(mw, cost))
    lifted = [_lifted(*curve) for curve in given]
    rise = max(new[-1] - old[-1] for new, (_, old) in zip(lifted, given, strict=True))
    if not rise:
        return mw, cost
    entry.notes.add(
        f"{COST} is not convex, so each slope is raised to the one before, as in UnitCommitment.jl",
        f"{name!r} (the cost at maximum power rises by {rise:g})",
    )
    return mw, [_collapsed(point) for point in zip(*lifted, strict=True)]


def _lifted(mw: Sequence[float], cost: Sequence[float]) -> list[float]:
    """One step's costs once no slope dips. Raising a slope lifts all the rest of the curve."""
    lifted, lift, before = [cost[0]], 0.0, -float("inf")
    for (left, low), (right, high) in pairwise(zip(mw, cost, strict=True)):
        width = right - left
        if width < -MW_ROUNDING:
            raise InputError(f"{MW}: {right:g} follows {left:g}, but the points must rise")
        if width <= MW_ROUNDING and abs(high - low) > 1e-6 * (1 + abs(low)):
            raise InputError(f"{MW}: {right:g} is given twice, with costs of {low:g} and {high:g}")
        slope = (high - low) / width if width > MW_ROUNDING else 0.0
        if slope < before - SLOPE_ROUNDING:
            lift += (before - slope) * width if width > MW_ROUNDING else 0.0
        else:
            before = slope
        lifted.append(high + lift)
    return lifted
