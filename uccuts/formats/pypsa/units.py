"""Generators and links with commitment, ramps or a quadratic cost, as units."""

import numpy as np

from uccuts.formats.pypsa.components import Component, Fields, compact
from uccuts.formats.pypsa.parts import output_limits
from uccuts.formats.pypsa.quadratic import Quadratics, is_quadratic
from uccuts.records.fields import Floats

_RAMPS = (
    ("ramp_up", "ramp_limit_up", "startup_ramp", "ramp_limit_start_up"),
    ("ramp_down", "ramp_limit_down", "shutdown_ramp", "ramp_limit_shut_down"),
)


def is_unit(component: Component) -> bool:
    """Only a unit can have commitment, ramps or a quadratic cost."""
    return bool(component["committable"]) or has_ramps(component) or is_quadratic(component)


def has_ramps(component: Component) -> bool:
    return not all(np.isnan(component[name]).all() for names in _RAMPS for name in names[1::2])


def unit(component: Component, weights: Floats, quadratics: Quadratics) -> Fields:
    """Its output is a link's p, or a generator's p times the sign."""
    committable = component["committable"]
    has_history = committable or has_ramps(component)
    if has_history and component.sign != 1:
        raise component.refusal("sign", "beside commitment or ramps, only 1 is modelled")
    least, most = quadratics.narrowed(component, *output_limits(component))
    fields: Fields = {"min_output": compact(least), "max_output": compact(most)}
    if (least > most).all():
        fields["max_output"] = most.tolist()  # as a series, that keeps it off
    fields |= _ramps(component, least, most)
    fields |= _commitment(component) if committable else {"must_run": True, "initial_status": 1}
    if has_history and fields["initial_status"] > 0 and not np.isnan(component["p_init"]):
        fields["initial_output"] = float(component["p_init"])
        if fields["initial_output"] > most.max():
            fields["max_output"] = most.tolist()  # only as a series may it lie below the output before
    slope = weights * component["marginal_cost"] / component.sign
    idle = weights * component["stand_by_cost"] * committable
    if component.kind == "Generator" and not is_quadratic(component) and (np.ptp(slope) or np.ptp(idle)):
        # Series would say the same, but stored simulations resume only on the very instance that they began.
        ends = min(0.0, least.min()), max(1.0, least.max(), most.max())
        return fields | {"cost_curve": [{"mw": mw, "cost": compact(idle + slope * mw)} for mw in ends]}
    linear = {"linear_cost": compact(slope), "fixed_cost": compact(idle)}
    return fields | linear | quadratics.cost(component, least, most)


def _ramps(component: Component, least: Floats, most: Floats) -> Fields:
    """PyPSA takes a missing one of a pair as 1, and has no row in a snapshot where both are missing."""
    before = np.nan_to_num(component["p_init"])
    highest, lowest = max(0.0, most.max(), before), min(0.0, least.min(), before)
    fields: Fields = {}
    for ramp, between, cap, across in _RAMPS:
        free = np.isnan(component[between]) & np.isnan(component[across])
        if free.all():
            continue
        # With these values neither limit binds, nor does the floor that their difference sets.
        for field, attribute, slack in ((ramp, between, highest - lowest), (cap, across, highest)):
            limit = component["p_nom"] * np.nan_to_num(component[attribute], nan=1.0)
            fields[field] = compact(np.where(free, slack, limit))
    if not component["committable"]:
        fields |= {"startup_ramp": None, "shutdown_ramp": None}
    elif "startup_ramp" in fields:  # ours would default to that
        fields.setdefault("shutdown_ramp", highest)
    return fields


def _commitment(component: Component) -> Fields:
    up, down = component["up_time_before"], component["down_time_before"]
    min_down = max(1, int(component["min_down_time"]))
    for attribute in ("start_up_cost", "shut_down_cost"):
        if (component[attribute] < 0).any():
            raise component.refusal(attribute, "a negative one is not modelled")
    return {
        "min_up": max(1, int(component["min_up_time"])),
        "min_down": min_down,
        "initial_status": int(-down if down > 0 else up if up > 0 else -min_down),
        "startup_cost": compact(component["start_up_cost"]),
        "shutdown_cost": compact(component["shut_down_cost"]),
    }
