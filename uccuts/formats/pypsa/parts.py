"""Each kind of PyPSA's components as one of our parts. Costs take the snapshots' weights."""

from typing import Any

import numpy as np

from uccuts.formats.pypsa.components import Component, compact
from uccuts.records.fields import Floats

Fields = dict[str, Any]
_RAMPS = (
    ("ramp_up", "ramp_limit_up", "startup_ramp", "ramp_limit_start_up"),
    ("ramp_down", "ramp_limit_down", "shutdown_ramp", "ramp_limit_shut_down"),
)


def is_unit(generator: Component) -> bool:
    """Only a unit can have ramps."""
    limits = (generator[name] for names in _RAMPS for name in names[1::2])
    return bool(generator["committable"]) or not all(np.isnan(limit).all() for limit in limits)


def _limits(component: Component, size: str = "p") -> tuple[Floats, Floats]:
    if not np.isfinite(nominal := component[f"{size}_nom"]):
        raise component.refusal(
            f"{size}_nom", "nothing else in the network limits its flow: give it a finite size"
        )
    return nominal * component[f"{size}_min_pu"], nominal * component[f"{size}_max_pu"]


def renewable(generator: Component, weights: Floats) -> Fields:
    """Its output is what the bus receives: p times the sign."""
    if (sign := generator["sign"]) == 0:
        raise generator.refusal("sign", "it is 0")
    least, most = (sign * limit for limit in _limits(generator)[:: 1 if sign > 0 else -1])
    cost = weights * generator["marginal_cost"] / sign
    return {
        "bus": generator["bus"],
        "min_output": compact(least),
        "max_output": compact(most),
        "linear_cost": compact(cost),
    }


def unit(generator: Component, weights: Floats) -> Fields:
    if generator["sign"] != 1:
        raise generator.refusal("sign", "beside commitment or ramps, only 1 is modelled")
    (least, most), committable = _limits(generator), generator["committable"]
    fields = {"bus": generator["bus"], "min_output": compact(least), "max_output": compact(most)}
    if (least > most).all():
        fields["max_output"] = most.tolist()  # as a series, that keeps it off
    for ramp, between, cap, across in _RAMPS:
        shares = generator.constant(between), generator.constant(across)
        if shares != (None, None):
            fields[ramp], fields[cap] = (generator["p_nom"] * (1 if s is None else s) for s in shares)
    if not committable:
        fields |= {"startup_ramp": None, "shutdown_ramp": None}
    elif "startup_ramp" in fields:  # ours would default to that
        fields.setdefault("shutdown_ramp", max(0.0, most.max(), np.nan_to_num(generator["p_init"])))
    fields |= _commitment(generator) if committable else {"must_run": True, "initial_status": 1}
    if fields["initial_status"] > 0:
        fields["initial_output"] = generator.constant("p_init")
        if (fields["initial_output"] or 0) > most.max():
            fields["max_output"] = most.tolist()  # only as a series may it lie below the output before
    slope, idle = weights * generator["marginal_cost"], weights * generator["stand_by_cost"] * committable
    if not np.ptp(slope) and not np.ptp(idle):
        return fields | {"linear_cost": slope[0], "fixed_cost": idle[0]}
    ends = min(0.0, least.min()), max(1.0, least.max(), most.max())
    return fields | {"cost_curve": [{"mw": mw, "cost": compact(idle + slope * mw)} for mw in ends]}


def _commitment(generator: Component) -> Fields:
    up, down = generator["up_time_before"], generator["down_time_before"]
    min_down = max(1, int(generator["min_down_time"]))
    return {
        "min_up": max(1, int(generator["min_up_time"])),
        "min_down": min_down,
        "initial_status": int(-down if down > 0 else up if up > 0 else -min_down),
        "startup_cost": generator.constant("start_up_cost"),
        "shutdown_cost": generator.constant("shut_down_cost"),
    }


def storage_unit(store: Component, weights: Floats, hours: Floats) -> Fields:
    least, most = _limits(store)
    return _level(
        store, weights, hours, store["cyclic_state_of_charge"], store["state_of_charge_initial"]
    ) | {
        "max_level": store["max_hours"] * store["p_nom"],
        "max_charge": compact(-least),
        "max_discharge": compact(most),
        "charge_efficiency": compact(np.where(least == 0, 1, store["efficiency_store"])),
        "discharge_efficiency": compact(store["efficiency_dispatch"]),
        "discharge_cost": compact(weights * store["marginal_cost"]),
        "inflow": compact(store["inflow"]),
        "spill_cost": compact(weights * store["spill_cost"]),
    }


def store(store: Component, weights: Floats, hours: Floats) -> Fields:
    """Its power has no limit but what its energy allows."""
    (least, most), cost = _limits(store, "e"), weights * store["marginal_cost"]
    if least.min() < 0:
        raise store.refusal("e_min_pu", "a level below 0 is not modelled yet")
    power = max(most.max(), store["e_initial"]) / hours.min()
    return _level(store, weights, hours, store["e_cyclic"], store["e_initial"]) | {
        "min_level": compact(least),
        "max_level": compact(most),
        "max_charge": power,
        "max_discharge": power,
        "charge_cost": compact(-cost),
        "discharge_cost": compact(cost),
    }


def _level(store: Component, weights: Floats, hours: Floats, cyclic: bool, initial: float) -> Fields:
    loss = 1 - (1 - store["standing_loss"]) ** hours
    loss[0] *= cyclic  # PyPSA takes none from a given first level
    return {
        "bus": store["bus"],
        "cyclic": bool(cyclic),
        "initial_level": 0 if cyclic else initial,
        "loss": compact(loss),
        "level_cost": compact(weights * store["marginal_cost_storage"]),
        "hours": compact(hours) if np.ptp(hours) else None,
    }


def line(branch: Component, direct_current: bool) -> Fields:
    limit = branch["s_nom"] * branch["s_max_pu"]
    return {
        "from": branch["bus0"],
        "to": branch["bus1"],
        "reactance": branch["r_pu_eff" if direct_current else "x_pu_eff"],
        "limit": None if np.isinf(limit).all() else compact(limit),
        "phase_shift": compact(np.radians(branch["phase_shift"])) if branch.kind == "Transformer" else 0,
    }


def link(link: Component, weights: Floats) -> Fields:
    least, most = _limits(link)
    return {
        "from": link["bus0"],
        "to": link["bus1"],
        "min_flow": compact(least),
        "max_flow": compact(most),
        "efficiency": compact(link["efficiency"]),
        "linear_cost": compact(weights * link["marginal_cost"]),
    }
