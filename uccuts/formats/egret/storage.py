"""Egret's storage."""

from typing import Any

import numpy as np

from uccuts.components.storage.record import Storage
from uccuts.errors import InputError
from uccuts.formats.egret.element import Element, compact
from uccuts.formats.egret.rows import Rows, Sum

_EFFICIENCY = "discharge_efficienty"  # as Egret spells it


def read_store(name: str, element: Element, bus: str, rows: Rows) -> Storage:
    capacity = element.amount("energy_capacity")
    initial = _share(element, "initial_state_of_charge", 0.5)
    efficiency = _share(element, _EFFICIENCY, 1.0)
    if _share(element, "discharge_efficiency", efficiency) != efficiency:
        message = f"discharge_efficiency is ignored, as in Egret, which reads only {_EFFICIENCY!r}"
        element.notes.add(message, repr(name))
    loss = np.full(element.periods, 1 - _share(element, "retention_rate_60min", 1.0) ** element.hours)
    loss[0] = 0  # Egret takes nothing from the initial level
    rates: dict[str, Any] = {}
    for rate in ("charge", "discharge"):
        least, most = element.ordered(f"min_{rate}_rate", f"max_{rate}_rate", element.amount, 0.0)
        cost = element.hours * element.number(f"{rate}_cost", 0.0)
        rates |= {f"min_{rate}": least, f"max_{rate}": most, f"{rate}_cost": cost}
        _add_ramps(name, element, rate, least, most, rows)
    return Storage(
        name=name,
        bus=bus,
        min_level=capacity * _share(element, "minimum_state_of_charge", 0.0),
        max_level=capacity,
        initial_level=capacity * initial,
        min_final_level=capacity * _share(element, "end_state_of_charge", initial),
        charge_efficiency=_share(element, "charge_efficiency", 1.0),
        discharge_efficiency=efficiency,
        loss=compact(loss),
        simultaneous=False,
        **rates,
    )


def _share(element: Element, key: str, default: float) -> float:
    share = element.amount(key, default)
    if share > 1:
        raise InputError(f"{key} is above 1: give a fraction, not a percentage")
    return share


def _add_ramps(name: str, element: Element, rate: str, least: float, most: float, rows: Rows) -> None:
    """Egret drops a ramp that spans the rate's range, though it could limit a change from or to 0."""
    side = "input" if rate == "charge" else "output"
    ramps = [element.hours * element.limits(f"ramp_{way}_{side}_60min") for way in ("up", "down")]
    up, down = (np.where(ramp < most - least, ramp, np.inf) for ramp in ramps)
    initial = f"initial_{rate}_rate"
    element.ignore(initial)
    if np.isinf([up, down]).all():
        return
    element.refuse((initial,), "Egret takes it per unit of baseMVA, and not in MW")
    value = rows.variable(f"storage {name}: {rate}", most)
    rows.within(f"storage {name}: {rate}", value - Sum.of("storage", name, rate), 0.0, 0.0)
    rows.within(f"storage {name}: ramp of {rate}", value - value.previous, -down, up)
