"""Easier versions of an instance. Each is an instance again, so the ordinary model can solve it."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from uccuts.components.registry import KINDS, other_components
from uccuts.components.storage.record import Storage
from uccuts.components.thermal import RAMPS
from uccuts.problem import Instance, Line
from uccuts.problem.buses import bus_loads
from uccuts.records.limits import MAX_MAGNITUDE

Part = Any  # a line, or the record of any kind of part

SHORTFALL_WEIGHT = 0.5  # below a MW of imbalance, so that demand is met before reserve


def without_costs(instance: Instance) -> Instance:
    """The same schedules, all at no cost, so that a search ends at the first."""
    hard = [product for product in instance.reserves if product.shortfall_penalty is None]
    parts = {
        kind.name: [
            part.replace(**{field: _default(part, field) for field in kind.cost_fields}) for part in parts
        ]
        for kind in KINDS
        if (parts := kind.parts_of(instance))
    }
    parts["units"] = [
        unit.replace(
            reserves=[each.name for each in hard if unit.reserves is None or each.name in unit.reserves]
        )
        for unit in parts.get("units", ())
    ]
    return instance.replace(
        **parts,
        shed_penalty=None if instance.shed_penalty is None else 0,
        reserves=hard,
        constraints=[constraint for constraint in instance.constraints if constraint.penalty is None],
        lines=[line if line.penalty is None else _unlimited(line) for line in instance.lines],
    )


def _unlimited(line: Line) -> Line:
    return line.replace(limit=None, emergency_limit=None, penalty=None)


def elastic(instance: Instance) -> Instance:
    """With a price on missed reserve, and a boundless store at each bus that takes up any imbalance.

    The new stores come last. Unlike a unit, a store counts towards no reserve.
    """
    power, hours = _boundless(instance), instance.periods * instance.step_minutes / 60
    energy = min(power * hours, MAX_MAGNITUDE / 2)
    sizes = {"max_charge": power, "max_discharge": power, "initial_level": energy, "max_level": 2 * energy}
    prefix = "+" * (1 + max((len(store.name) for store in instance.storage), default=0))  # unlike any name
    buses: Sequence[str | None] = instance.buses or (None,)
    slack = [
        Storage.model_validate(
            {"name": f"{prefix}{bus}", "bus": bus, "charge_cost": 1, "discharge_cost": 1} | sizes
        )
        for bus in buses
    ]
    reserves = [product.replace(shortfall_penalty=SHORTFALL_WEIGHT) for product in instance.reserves]
    return instance.replace(storage=[*instance.storage, *slack], reserves=reserves)


def alone(instance: Instance, parts: Collection[Part]) -> Instance:
    """Only these parts, each at one bus, beside a market that takes or gives any amount."""
    lists: dict[str, Any] = {
        kind.name: [part.replace(bus=None) for part in parts if isinstance(part, kind.record)]
        for kind in KINDS
    }
    lists["units"] = [unit.replace(reserves=None) for unit in lists["units"]]
    lists["renewables"] = [{"name": "market", "max_output": 0}]
    empty = Instance(
        rules=instance.rules, step_minutes=instance.step_minutes, demand=[0] * instance.periods, **lists
    )
    power = _boundless(empty)
    return empty.replace(renewables=[{"name": "market", "min_output": -power, "max_output": power}])


def given(part: Part, fields: Collection[str]) -> list[str]:
    """Those of the fields that the part has, with another value than the default."""
    known = type(part).model_fields
    return [field for field in fields if field in known and getattr(part, field) != _default(part, field)]


def lifted(instance: Instance, parts: Collection[Part], fields: Collection[str]) -> Instance:
    """With these fields of these parts out of the way."""
    chosen, ceiling = set(map(id, parts)), _boundless(instance) * instance.periods

    def lift(part: Part) -> Part:
        if id(part) not in chosen:
            return part
        return part.replace(**{field: easiest(part, field) for field in given(part, fields)})

    def easiest(part: Part, field: str) -> Any:
        if field in RAMPS or (field.startswith("max_") and field != "max_final_level"):
            return min(ceiling, MAX_MAGNITUDE)
        below_zero = field.startswith("min_") and np.min(getattr(part, field)) < 0
        return -min(ceiling, MAX_MAGNITUDE) if below_zero else _default(part, field)

    groups = ["lines", *(kind.name for kind in KINDS if kind.parts_of(instance))]
    return instance.replace(**{group: [lift(part) for part in getattr(instance, group)] for group in groups})


def _default(part: Part, field: str) -> Any:
    info = type(part).model_fields[field]
    return 0.0 if info.is_required() else info.default


def _boundless(instance: Instance) -> float:
    """More MW than everything in the instance could give or take together."""
    sizes = [np.abs(bus_loads(instance)).sum(axis=0).max(), 1.0]
    sizes += [
        unit.count * (np.abs(unit.max_output).max() + np.abs(unit.min_output).max())
        + abs(unit.initial_output or 0)
        for unit in instance.units
    ]
    for component in other_components(instance):
        for port in component.envelope().ports:
            sizes.append(float((np.abs(port.least).max(axis=1) + np.abs(port.most).max(axis=1)).sum()))
    sizes += [np.max(store.max_level) for store in instance.storage]
    return min(float(sum(sizes)), MAX_MAGNITUDE)
