"""Easier versions of an instance. Each is an instance again, so the ordinary model can solve it."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from uccuts.components.registry import KINDS, other_components
from uccuts.components.storage.record import Storage
from uccuts.components.thermal import RAMPS
from uccuts.components.thermal.plant.record import Plant
from uccuts.components.thermal.record import BURNING, Unit
from uccuts.problem import Instance, Line
from uccuts.problem.buses import bus_loads
from uccuts.problem.constraint import entries_of
from uccuts.problem.reserve import Reserve, lineage
from uccuts.records.limits import MAX_MAGNITUDE

Part = Any  # a line, a reserve, a plant, or the record of any kind of part

SHORTFALL_WEIGHT = 0.5  # below a MW of imbalance, so that demand is met before reserve


def without_costs(instance: Instance) -> Instance:
    """The same schedules, all at no cost, so that a search ends at the first."""
    rows = [constraint for constraint in instance.constraints if constraint.penalty is None]
    terms = {
        (entry.part, entry.variable) for row in rows for entry in entries_of(row) if entry.kind == "unit"
    }
    products = _binding_products(instance.reserves, any(variable == "reserve" for _, variable in terms))
    names = [product.name for product in products]

    def free(part: Part, fields: Collection[str]) -> Part:
        if isinstance(part, Unit) and (part.name, "fuel") not in terms:
            fields = (*fields, "fuel", *BURNING)
        return part.replace(**_defaults(part, fields), **_holding_only(part, names))

    parts = {
        kind.name: [free(part, kind.cost_fields) for part in parts]
        for kind in KINDS
        if (parts := kind.parts_of(instance))
    }
    return instance.replace(
        **parts,
        shed_penalty=None if instance.shed_penalty is None else 0,
        reserves=products,
        constraints=rows,
        lines=[line if line.penalty is None else _unlimited(line) for line in instance.lines],
        fuels=[fuel.replace(price=0) for fuel in instance.fuels],
        plants=[_free_transitions(plant) for plant in instance.plants],
    )


def _binding_products(products: Sequence[Reserve], keep_all: bool) -> list[Reserve]:
    """The hard products, and with no requirement of their own, the soft ones that count towards those."""
    hard = {product.name for product in products if product.shortfall_penalty is None}
    kept = [product for product in products if keep_all or hard & set(lineage(products, product.name))]
    names = {product.name for product in kept}
    waived = {"amount": 0, "largest_unit": False, "shortfall_penalty": None}
    kept = [product if product.name in hard else product.replace(**waived) for product in kept]
    return [product if product.parent in names else product.replace(parent=None) for product in kept]


def _holding_only(part: Part, products: Collection[str]) -> dict[str, Any]:
    """The changes after which a part names no other reserves than these."""
    changes: dict[str, Any] = {}
    if given(part, ["reserves"]):
        changes["reserves"] = [name for name in part.reserves if name in products]
    if given(part, ["reserve_limits"]):
        changes["reserve_limits"] = {
            name: mw for name, mw in part.reserve_limits.items() if name in products
        } or None
    return changes


def _free_transitions(plant: Plant) -> Plant:
    if plant.transitions is None:
        return plant
    return plant.replace(transitions=[change.replace(cost=0) for change in plant.transitions])


def _unlimited(line: Line) -> Line:
    return line.replace(limit=None, emergency_limit=None, penalty=None)


def elastic(instance: Instance) -> Instance:
    """With a price on missed reserve, and a boundless store at each bus that takes up any imbalance.

    The new stores come last. They hold no reserve, and unlike a unit, are no largest_unit.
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
    depth = max((len(lineage(instance.reserves, product.name)) for product in instance.reserves), default=1)
    weight = SHORTFALL_WEIGHT / depth  # one MW that is not held may be missed by each parent too
    reserves = [product.replace(shortfall_penalty=weight) for product in instance.reserves]
    return instance.replace(storage=[*instance.storage, *slack], reserves=reserves)


def alone(instance: Instance, parts: Collection[Part]) -> Instance:
    """Only these parts, each at one bus, beside a market that takes or gives any amount.

    The instance is one without costs or constraints, and the parts are whole groups of `inseparable`.
    """
    lists: dict[str, Any] = {
        kind.name: [
            part.replace(bus=None, **_holding_only(part, ()))
            for part in parts
            if isinstance(part, kind.record)
        ]
        for kind in KINDS
    }
    lists["plants"] = [part for part in parts if isinstance(part, Plant)]
    lists["renewables"] = [{"name": "market", "max_output": 0}]
    empty = Instance(
        rules=instance.rules, step_minutes=instance.step_minutes, demand=[0] * instance.periods, **lists
    )
    power = _boundless(empty)
    return empty.replace(renewables=[{"name": "market", "min_output": -power, "max_output": power}])


def inseparable(instance: Instance) -> list[tuple[Part, ...]]:
    """The parts at one bus that have limits, in groups: a plant and its modes, a cascade, or one part."""
    plants = {mode: plant for plant in instance.plants for mode in plant.modes}
    stores = {store.name: store for store in instance.storage}
    groups = {id(plant): [plant] for plant in instance.plants}
    for kind in (kind for kind in KINDS if kind.limiting_fields and len(kind.ports) == 1):
        for part in kind.parts_of(instance):
            head = plants.get(part.name, part) if isinstance(part, Unit) else part
            while isinstance(head, Storage) and head.downstream:
                head = stores[head.downstream.to]
            groups.setdefault(id(head), []).append(part)
    return [tuple(group) for group in groups.values()]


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
        if field == "min_down" and isinstance(part, Unit):  # it must leave room for the profiles
            return max(1, len(part.startup_profile) + len(part.shutdown_profile))
        below_zero = field.startswith("min_") and np.min(getattr(part, field)) < 0
        return -min(ceiling, MAX_MAGNITUDE) if below_zero else _default(part, field)

    groups = ["lines", "reserves", "plants", *(kind.name for kind in KINDS if kind.parts_of(instance))]
    return instance.replace(**{group: [lift(part) for part in getattr(instance, group)] for group in groups})


def _defaults(part: Part, fields: Collection[str]) -> dict[str, Any]:
    return {field: _default(part, field) for field in fields}


def _default(part: Part, field: str) -> Any:
    info = type(part).model_fields[field]
    return 0.0 if info.is_required() else info.default


def _boundless(instance: Instance) -> float:
    """More MW than everything in the instance could give or take together."""
    sizes = [np.abs(bus_loads(instance)).sum(axis=0).max(), 1.0]
    sizes += [
        unit.count * (np.abs(unit.max_output).max() + np.abs(unit.min_output).max())
        + unit.count * max((0.0, *unit.startup_profile, *unit.shutdown_profile))
        + abs(unit.initial_output or 0)
        for unit in instance.units
    ]
    for component in other_components(instance):
        for port in component.envelope().ports:
            sizes.append(float((np.abs(port.least).max(axis=1) + np.abs(port.most).max(axis=1)).sum()))
    sizes += [np.max(store.max_level) for store in instance.storage]
    return min(float(sum(sizes)), MAX_MAGNITUDE)
