"""A result's decisions as arrays, checked against the names and periods of an instance."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from uccuts.errors import InputError, suggestion
from uccuts.problem import fields
from uccuts.problem.alignment import offset
from uccuts.problem.instance import Instance
from uccuts.problem.result import Result
from uccuts.problem.schedule import Schedule


def commitment_of(result: Result, instance: Instance) -> fields.Bools:
    """[unit, period]. Raises InputError unless it fits the instance's names and periods."""
    if not result.units and not result.renewables:
        raise InputError(f"the result holds no schedule (its status is {result.status})")
    names, states = instance.unit_names, {name: unit.get("on") for name, unit in result.units.items()}
    on = _table("units: on", states, names, instance.periods, False)
    for g, t in np.argwhere((on != 0) & (on != 1))[:1]:
        raise InputError(f"units: on: {names[g]!r}: period {t + 1}: expected 0 or 1, found {on[g, t]:g}")
    return on.astype(bool)


def matching_commitment(result: Result, instance: Instance) -> fields.Bools:
    """As `commitment_of`, but where their labels overlap, from the periods that match or else the nearest."""
    labelled = instance.period_labels or (result.instance and result.instance.period_labels)
    if not (labelled and result.units) or (shift := offset(instance, result)) is None:
        return commitment_of(result, instance)
    units: dict[str, Any] = {}
    for name, unit in result.units.items():
        states: Any = unit.get("on") or [None]
        units[name] = {
            "on": [states[t] for t in np.clip(np.arange(instance.periods) + shift, 0, len(states) - 1)]
        }
    return commitment_of(replace(result, units=units), instance)


def schedule_of(result: Result, instance: Instance) -> Schedule:
    """The decisions as arrays. Raises InputError unless they fit the instance's names and periods."""

    def table(place: str, rows: Mapping[str, Any], names: Iterable[str], partial: bool = False) -> Any:
        return _table(place, rows, list(names), instance.periods, partial)

    def part(place: str, rows: Mapping[str, Any], key: str, parts: Iterable[str]) -> Any:
        return table(f"{place}: {key}", {name: row.get(key) for name, row in rows.items()}, parts)

    names, products = instance.unit_names, [reserve.name for reserve in instance.reserves]
    on, stores = commitment_of(result, instance), [store.name for store in instance.storage]
    held = [
        table(f"{name!r}: reserve", result.units[name].get("reserve", {}), products, True) for name in names
    ]
    flexible = (load.name for load in instance.price_sensitive_loads)
    spills = {name: store["spill"] for name, store in result.storage.items() if "spill" in store}
    cycling = {store.name for store in instance.storage if store.cyclic}
    cyclic = {name: store.get("level") for name, store in result.storage.items() if name in cycling}
    return Schedule(
        on=on,
        output=part("units", result.units, "output", names),
        reserve=np.reshape(held, (len(names), len(products), instance.periods)).transpose(1, 0, 2),
        renewable=table("renewables", result.renewables, (unit.name for unit in instance.renewables)),
        charge=part("storage", result.storage, "charge", stores),
        discharge=part("storage", result.storage, "discharge", stores),
        served=table("price_sensitive_loads", result.price_sensitive_loads, flexible),
        shed=table("shed", result.shed, instance.buses or ["system"], True),
        link_flow=table("link_flows", result.link_flows, (link.name for link in instance.links)),
        spill=table("storage: spill", spills, stores, True),
        first_level=table("storage: level", cyclic, stores, True)[:, -1:],
    )


def _table(
    place: str, rows: Mapping[str, Any], names: list[str], periods: int, partial: bool
) -> fields.Floats:
    """Named series as an array [name, period]. With `partial`, an absent name has zeros."""
    for name in rows.keys() - set(names):
        raise InputError(f"{place}: the instance has no {name!r}{suggestion(name, names)}")
    table = np.zeros((len(names), periods))
    for index, name in enumerate(names):
        if name not in rows:
            if partial:
                continue
            raise InputError(f"{place}: {name!r} is missing")
        try:
            values = fields.number_list(rows[name])
        except ValueError as error:
            raise InputError(f"{place}: {name!r}: {error}") from None
        if len(values) != periods:
            raise InputError(
                f"{place}: {name!r} has {len(values)} values, but the instance has {periods} periods"
            )
        table[index] = values
    return table
