"""A thermal unit's minimum times, state before period 1, fixed commitment and trajectories."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from uccuts.components.thermal.record import StartupCost
from uccuts.errors import InputError
from uccuts.formats.egret.element import Element
from uccuts.records import fields
from uccuts.records.fields import Floats


def timing_fields(name: str, element: Element, categories: Sequence[StartupCost]) -> dict[str, Any]:
    """The fields of a Unit. `categories` are its `startup_costs`."""
    up_hours, down_hours = element.amount("min_up_time", 0.0), element.amount("min_down_time", 0.0)
    min_up, min_down = max(element.periods_in(up_hours), 1), max(element.periods_in(down_hours), 1)
    own: dict[str, Any] = {"min_up": min_up, "min_down": min_down} | _profiles(name, element, min_down)

    status = element.number("initial_status")
    if status == 0:
        raise InputError("initial_status is 0: give +n for n hours on, or -n for n hours off")
    was_on, past = status > 0, element.periods_in(abs(status))
    owed = element.periods_in(max(0.0, (up_hours if was_on else down_hours) - abs(status)))
    if was_on:
        own |= {"initial_status": past, "initial_output": element.amount("initial_p_output")}
    else:
        own["initial_status"] = -_time_off(element, own, categories, owed)
    element.ignore("initial_p_output")

    commitment = element.switches("fixed_commitment")
    if (not was_on) in commitment[:owed]:
        message = "fixed_commitment gives way to the minimum time that initial_status still owes, as in Egret"
        element.notes.add(message, repr(name))
    # Egret rounds up the hours that are still owed, which can be a period more than our whole periods owe.
    implied = (min_up if was_on else min_down) - abs(own["initial_status"])
    for t in range(min(owed, element.periods)):
        commitment[t] = None if t < implied else was_on
    return own | ({"commitment": commitment} if any(state is not None for state in commitment) else {})


def _time_off(element: Element, own: dict[str, Any], categories: Sequence[StartupCost], owed: int) -> int:
    """In whole periods. Egret rounds it up for the shut-down curve, but to the nearest for a start's cost."""
    hours = -element.number("initial_status")
    rounded_up, nearest = element.periods_in(hours), round(hours / element.hours)

    def first_start_costs(periods_off: int) -> list[float]:
        times = range(periods_off + owed, periods_off + element.periods)
        paid = [[each.cost for each in categories if each.lag <= time] for time in times]
        return [costs[-1] if costs else categories[-1].cost for costs in paid]

    if not categories or rounded_up == nearest or first_start_costs(rounded_up) == first_start_costs(nearest):
        return rounded_up
    if nearest >= max(1, own["min_down"] - owed, len(own.get("shutdown_profile", ()))):
        return nearest
    raise InputError(
        f"initial_status {-hours:g} is not supported: it is no whole number of periods, and Egret rounds it "
        "one way for startup_cost and another for min_down_time or shutdown_curve"
    )


def _profiles(name: str, element: Element, min_down: int) -> dict[str, Any]:
    rising, falling = _curve(name, element, "startup_curve"), _curve(name, element, "shutdown_curve")
    if len(rising) + len(falling) > min_down:
        raise InputError(
            f"startup_curve and shutdown_curve are not supported where they can overlap: they take "
            f"{len(rising) + len(falling)} periods, and min_down_time only {min_down}"
        )
    profiles = {"startup_profile": rising[::-1], "shutdown_profile": falling}
    return {field: profile for field, profile in profiles.items() if profile}


def _curve(name: str, element: Element, key: str) -> list[float]:
    given = element.items(key, partial(fields.number, least=0), [])
    cut = given[: element.periods_in(element.amount("min_down_time", 0.0))]
    distinct = list(dict.fromkeys(cut))
    if len(cut) < len(given):
        element.notes.add(f"{key} is cut to min_down_time, as in Egret", repr(name))
    if len(distinct) < len(cut):
        element.notes.add(f"a value that {key} repeats is dropped, as in Egret", repr(name))
    return distinct


def future_start(element: Element, startup_profile: Sequence[float]) -> Floats:
    """[period]: what a start after the horizon gives within it, whatever the schedule."""
    output, hours = np.zeros(element.periods), element.number("future_status", 0.0)
    if hours > 0:
        start = element.periods - 1 + element.periods_in(hours)
        for t, mw in enumerate(startup_profile, start - len(startup_profile)):
            if 0 <= t < element.periods:
                output[t] = mw
    return output
