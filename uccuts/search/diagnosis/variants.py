"""Easier versions of an instance. Each is an instance again, so the ordinary model can solve it."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from uccuts.problem import Instance, Line, Link, Storage, Unit
from uccuts.problem.buses import bus_loads
from uccuts.problem.limits import MAX_MAGNITUDE

Part = Unit | Storage | Line | Link
SHORTFALL_WEIGHT = 0.5  # below a MW of imbalance, so that demand is met before reserve

# The fields that can stand in the way of a schedule, the likeliest first.
RAMPS = ("ramp", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp")
UNIT_RULES = (*RAMPS, "min_up", "min_down", "must_run", "commitment", "initial_output")
STORAGE_RULES = (
    "cyclic",
    "min_final_level",
    "max_final_level",
    "min_level",
    "min_charge",
    "min_discharge",
    "simultaneous",
    "max_level",
    "max_charge",
    "max_discharge",
)
_CEILINGS = (*RAMPS, "max_output", "max_level", "max_charge", "max_discharge", "max_flow")


def without_costs(instance: Instance) -> Instance:
    """The same schedules, all at no cost, so that a search ends at the first."""
    thermal = dict.fromkeys(
        ["startup_cost", "shutdown_cost", "fixed_cost", "linear_cost", "quadratic_cost"], 0
    )
    hard = [product for product in instance.reserves if product.shortfall_penalty is None]

    def without_cost(unit: Unit) -> Unit:
        eligible = [
            product.name for product in hard if unit.reserves is None or product.name in unit.reserves
        ]
        return unit.replace(startup_costs=(), cost_curve=(), reserves=eligible, **thermal)

    return instance.replace(
        shed_penalty=None if instance.shed_penalty is None else 0,
        units=[without_cost(unit) for unit in instance.units],
        renewables=[unit.replace(linear_cost=0) for unit in instance.renewables],
        storage=[
            store.replace(charge_cost=0, discharge_cost=0, level_cost=0, spill_cost=0)
            for store in instance.storage
        ],
        price_sensitive_loads=[load.replace(revenue=0) for load in instance.price_sensitive_loads],
        reserves=hard,
        links=[link.replace(linear_cost=0) for link in instance.links],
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


def alone(instance: Instance, parts: Collection[Unit | Storage]) -> Instance:
    """Only these parts, beside a market that takes or gives any amount."""
    units = [part.replace(bus=None, reserves=None) for part in parts if isinstance(part, Unit)]
    storage = [part.replace(bus=None) for part in parts if isinstance(part, Storage)]
    empty = Instance.model_validate(
        {
            "rules": instance.rules,
            "step_minutes": instance.step_minutes,
            "demand": [0] * instance.periods,
            "renewables": [{"name": "market", "max_output": 0}],
            "units": units,
            "storage": storage,
        }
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
        if field in _CEILINGS:
            return min(ceiling, MAX_MAGNITUDE)
        below_zero = field in ("min_output", "min_flow") and np.min(getattr(part, field)) < 0
        return -min(ceiling, MAX_MAGNITUDE) if below_zero else _default(part, field)

    groups = ("units", "storage", "lines", "links")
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
    sizes += [np.abs(unit.min_output).max() + np.abs(unit.max_output).max() for unit in instance.renewables]
    sizes += [np.max(s.max_charge) + np.max(s.max_discharge) + np.max(s.max_level) for s in instance.storage]
    sizes += [
        (np.abs(k.min_flow).max() + np.abs(k.max_flow).max()) * (1 + np.max(k.efficiency))
        for k in instance.links
    ]
    return min(float(sum(sizes)), MAX_MAGNITUDE)
