"""The format of pglib-uc, the IEEE PES benchmark library, release v19.08."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from uccuts.components.renewable.record import Renewable
from uccuts.components.thermal.record import MW_ROUNDING, SLOPE_ROUNDING, Unit
from uccuts.errors import InputError
from uccuts.formats.entries import Entry
from uccuts.formats.notes import Notes
from uccuts.problem import Instance, Reserve
from uccuts.records import fields, limits

Point = tuple[float, float]
_hours = partial(fields.whole, least=0)


def read(document: dict[str, Any], notes: Notes) -> Instance:
    top = Entry(document, notes)
    top.periods = top.get("time_periods", partial(fields.whole, least=1))
    limits.check_size(
        top.periods, len(top.names("thermal_generators")), len(top.names("renewable_generators"))
    )
    demand = top.get("demand", lambda value: top.per_period(fields.number_list(value)))
    reserve = top.amounts("reserves")
    needed = any(reserve) if isinstance(reserve, tuple) else reserve > 0
    instance = Instance(
        rules="pglib-uc",
        demand=demand,
        reserves=[Reserve(name="spinning", amount=reserve)] if needed else [],
        units=top.parts("thermal_generators", _unit),
        renewables=top.parts("renewable_generators", _renewable, None),
    )
    top.note_unknown()
    return instance


def _renewable(name: str, entry: Entry) -> Renewable:
    entry.ignore("name")
    least, most = entry.ordered("power_output_minimum", "power_output_maximum", entry.series)
    return Renewable(name=name, min_output=least, max_output=most)


def _unit(name: str, entry: Entry) -> Unit:
    entry.ignore("name")
    least, most = entry.ordered("power_output_minimum", "power_output_maximum", entry.amount)
    min_down = entry.get("time_down_minimum", _hours)
    return Unit(
        name=name,
        min_output=least,
        max_output=most,
        min_up=entry.get("time_up_minimum", _hours),
        min_down=min_down,
        ramp_up=entry.amount("ramp_up_limit"),
        ramp_down=entry.amount("ramp_down_limit"),
        startup_ramp=entry.amount("ramp_startup_limit"),
        shutdown_ramp=entry.amount("ramp_shutdown_limit"),
        must_run=entry.get("must_run", fields.flag),
        startup_costs=_startup_costs(name, entry, min_down),
        cost_curve=[{"mw": mw, "cost": cost} for mw, cost in _curve(name, entry, least, most)],
        **_history(name, entry, most),
    )


def _history(name: str, entry: Entry, most: float) -> dict[str, Any]:
    on, output = entry.get("unit_on_t0", fields.flag), entry.amount("power_output_t0")
    up, down = entry.get("time_up_t0", _hours), entry.get("time_down_t0", _hours)
    key, hours, other = ("time_up_t0", up, down) if on else ("time_down_t0", down, up)
    if hours == 0:
        raise InputError(f"unit_on_t0 is {on:d}, so {key} must be at least 1")
    if other:
        raise InputError(f"time_up_t0 is {up} and time_down_t0 is {down}, but one of them must be 0")
    if on and output > most + MW_ROUNDING:
        raise InputError(f"power_output_t0 {output:g} is above power_output_maximum {most:g}")
    if not on and output:
        entry.notes.add("power_output_t0 has no effect where unit_on_t0 is 0", repr(name))
    return {"initial_status": hours, "initial_output": output} if on else {"initial_status": -hours}


def _startup_costs(name: str, entry: Entry, min_down: int) -> list[dict[str, Any]]:
    def category(members: Any) -> dict[str, Any]:
        item = entry.child(members)
        return {"lag": item.get("lag", _hours), "cost": item.amount("cost")}

    categories = entry.items("startup", category)
    if len(categories) > 1 and categories[0]["lag"] > max(min_down, 1):
        entry.notes.add(
            "startup: the first lag is above time_down_minimum, so a quicker restart pays the coldest cost",
            repr(name),
        )
    return categories


def _curve(name: str, entry: Entry, least: float, most: float) -> list[Point]:
    def point(members: Any) -> Point:
        item = entry.child(members)
        return item.amount("mw"), item.number("cost")

    points = entry.items("piecewise_production", point)
    if not points:
        raise InputError("piecewise_production has no points")
    if any(right[0] < left[0] - MW_ROUNDING for left, right in pairwise(points)):
        raise InputError("piecewise_production: the points must be in order of rising mw")
    # The reference model measures output from the first point, so a curve that began elsewhere would slide.
    if abs(points[0][0] - least) > MW_ROUNDING or points[-1][0] < most - MW_ROUNDING:
        raise InputError(
            f"piecewise_production runs from {points[0][0]:g} to {points[-1][0]:g} MW, but must run from "
            f"power_output_minimum {least:g} to power_output_maximum {most:g}"
        )
    hull = _lower_hull(points)
    if len(hull) < len(points):
        mw, cost = np.transpose(points)
        excess = cost - np.interp(mw, *np.transpose(hull))
        if (worst := excess.max()) > 1e-6 * (1 + np.abs(cost).max()):
            entry.notes.add(
                "piecewise_production is not convex, so its lower convex hull is used, as in pglib-uc",
                f"{name!r} (the cost at {mw[excess.argmax()]:g} MW falls by {worst:g})",
            )
    return hull


def _slope(left: Point, right: Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def _lower_hull(points: list[Point]) -> list[Point]:
    """The points without those that make the slope dip by more than rounding."""
    hull: list[Point] = []
    for point in points:
        if hull and point[0] - hull[-1][0] <= MW_ROUNDING:
            if point[1] >= hull[-1][1]:
                continue
            hull.pop()
        while len(hull) > 1 and _slope(hull[-1], point) < _slope(hull[-2], hull[-1]) - SLOPE_ROUNDING:
            hull.pop()
        hull.append(point)
    return hull
