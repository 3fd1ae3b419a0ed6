"""An instance as earlier releases read RTS-GMLC: without fast starters or breakdowns, and at first in money.

A simulation knows its instance by a digest, so one that was begun then needs that form to the last bit.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from uccuts.components.thermal.record import Unit
from uccuts.problem import Instance
from uccuts.problem.constraint import entries_of


def earlier_forms(instance: Instance) -> Iterator[Instance]:
    """Each is the same problem to a simulation that has no actual data."""
    unknown = {"fast_start": False, "forced_outage_rate": 0, "repair_hours": None}
    plain = instance.replace(units=[unit.replace(**unknown) for unit in instance.units])
    yield plain
    if priced := in_money(plain):
        yield priced


def in_money(instance: Instance) -> Instance | None:
    """The same problem without fuels, or None if it has none, or uses them as RTS-GMLC never does."""
    prices = {fuel.name: fuel.price for fuel in instance.fuels if isinstance(fuel.price, float)}
    if not instance.fuels or len(prices) < len(instance.fuels) or min(prices.values()) < 0 or instance.plants:
        return None
    if any(entry.variable == "fuel" for row in instance.constraints for entry in entries_of(row)):
        return None
    if not all(map(_can_be_priced, instance.units)):
        return None
    units = [unit if unit.fuel is None else _priced(unit, prices[unit.fuel]) for unit in instance.units]
    return instance.replace(units=units, fuels=())


def whole_start_costs(costs: Sequence[float], startup_fuel: float, price: float) -> list[float]:
    """Each category's cost with its fuel. What one costs above the first is taken to be more of that fuel.

    Rounding what a colder start burns to 12 digits gives back the figure that the file had.
    """
    if not price:
        return list(costs)
    first = costs[0]
    colder = [float(f"{startup_fuel + (cost - first) / price:.12g}") for cost in costs[1:]]
    return [heat * price + first for heat in (startup_fuel, *colder)]


def _can_be_priced(unit: Unit) -> bool:
    has_two_curves = unit.fuel_curve and (unit.cost_curve or unit.quadratic_cost)
    has_no_categories = unit.startup_fuel and not unit.startup_costs
    return not (unit.heat_rate or unit.fixed_fuel or has_two_curves or has_no_categories)


def _priced(unit: Unit, price: float) -> Unit:
    changes: dict[str, Any] = {"fuel": None, "fuel_curve": (), "startup_fuel": 0}
    if unit.fuel_curve:
        changes["cost_curve"] = [{"mw": point.mw, "cost": point.fuel * price} for point in unit.fuel_curve]
    if unit.startup_fuel:
        costs = whole_start_costs([start.cost for start in unit.startup_costs], unit.startup_fuel, price)
        changes["startup_costs"] = [
            {"lag": start.lag, "cost": cost} for start, cost in zip(unit.startup_costs, costs, strict=True)
        ]
    return unit.replace(**changes)
