"""PyPSA's plain generators, stores and branches as our parts. Costs take the snapshots' weights."""

import numpy as np

from uccuts.formats.pypsa.components import Component, Fields, compact
from uccuts.records.fields import Floats


def _limits(component: Component, size: str = "p") -> tuple[Floats, Floats]:
    if not np.isfinite(nominal := component[f"{size}_nom"]):
        raise component.refusal(
            f"{size}_nom", "nothing else in the network limits its flow: give it a finite size"
        )
    return nominal * component[f"{size}_min_pu"], nominal * component[f"{size}_max_pu"]


def output_limits(component: Component) -> tuple[Floats, Floats]:
    """Of p times the sign, which is what a generator's bus receives."""
    if component.sign == 0:
        raise component.refusal("sign", "it is 0")
    least, most = (component.sign * limit for limit in _limits(component))
    return (least, most) if component.sign > 0 else (most, least)


def renewable(generator: Component, weights: Floats) -> Fields:
    least, most = output_limits(generator)
    return {
        "min_output": compact(least),
        "max_output": compact(most),
        "linear_cost": compact(weights * generator["marginal_cost"] / generator.sign),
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
