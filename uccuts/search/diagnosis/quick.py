"""Proofs of infeasibility that need no solver. Each is a condition that every schedule meets."""

from dataclasses import dataclass

import numpy as np

from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads
from uccuts.problem.fields import Bools, Floats, by_period, per_period
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds
from uccuts.verify.places import Places
from uccuts.verify.resources import Parts
from uccuts.verify.units import Units


@dataclass(frozen=True)
class _Hold:
    """Where [unit, period] some fields keep units on, or off. Each {} of `cause` takes one of `values`."""

    where: Bools
    cause: str
    values: tuple[Floats, ...] = ()


def quick_reason(instance: Instance) -> str | None:
    """Why there is certainly no schedule. None does not mean that there is one."""
    units, found = Units(instance), Findings()
    held_on, held_off = _held_on(units), _held_off(units)
    for on in held_on:
        for off in held_off:
            rule = f"it must be on ({on.cause}) and off ({off.cause})"
            found.add(units.places, on.where & off.where, rule, *on.values, *off.values)
    must = np.any([hold.where for hold in held_on], axis=0)
    may = ~np.any([hold.where for hold in held_off], axis=0)
    if not found.total:
        _check_balance(instance, units, must, may, found)
    if not found.total:
        _check_reserve_factor(instance, units, may, found)
        _check_reserves(instance, units, may, found)
    if not found.total:
        return None
    return found.messages[0] + (f" (and {found.total - 1:,} more like it)" if found.total > 1 else "")


def _held_on(units: Units) -> list[_Hold]:
    period, began_on = np.indices(units.min_output.shape)[1], units.status > 0
    return [
        _Hold(units.must_run & (period >= 0), "must_run"),
        _Hold(units.commitment == 1, "commitment"),
        _Hold(
            began_on & (period < units.min_up - units.status),
            "initial_status {} with min_up {}",
            (units.status, units.min_up),
        ),
        _Hold(
            began_on & (period == 0) & exceeds(units.initial_output, units.shutdown_ramp),
            "initial_output {} is above shutdown_ramp {}",
            (units.initial_output, units.shutdown_ramp),
        ),
    ]


def _held_off(units: Units) -> list[_Hold]:
    period, began_off = np.indices(units.min_output.shape)[1], units.status < 0
    never_started = np.logical_and.accumulate(exceeds(units.min_output, units.startup_ramp), axis=1)
    return [
        _Hold(units.commitment == 0, "commitment"),
        _Hold(
            units.max_output < units.min_output,
            "max_output {} is below min_output {}",
            (units.max_output, units.min_output),
        ),
        _Hold(
            began_off & (period < units.min_down + units.status),
            "initial_status {} with min_down {}",
            (units.status, units.min_down),
        ),
        _Hold(
            began_off & never_started,
            "startup_ramp {} is below min_output {}",
            (units.startup_ramp, units.min_output),
        ),
    ]


def _check_balance(instance: Instance, units: Units, must: Bools, may: Bools, found: Findings) -> None:
    places, loads, periods = Places(instance), bus_loads(instance), instance.periods
    green, stores = Parts("", instance.renewables, periods), Parts("", instance.storage, periods)
    firm = places.by_island(_firm_loads(instance))
    links = Parts("", instance.links, periods)
    lowest, highest = links["min_flow"], links["max_flow"]
    imports, exports = (
        places.by_link_end(-a, links["efficiency"] * b) for a, b in ((lowest, highest), (highest, lowest))
    )
    most = places.by_island(
        imports + places.by_bus(_most(units, must, may), green["max_output"], stores["max_discharge"])
    )
    rule = "{} MW short: demand is {} MW, but all that can run gives at most {} MW"
    found.add(places.islands, exceeds(firm, most, SYSTEM_TOLERANCE), rule, firm - most, firm, most)
    if found.total:
        return
    flexible = by_period((load.demand for load in instance.price_sensitive_loads), periods)
    taken = places.by_island(loads + places.by_bus(stores=stores["max_charge"], loads=flexible))
    least = places.by_island(
        exports
        + places.by_bus(
            np.where(must, units.min_output, units.min_output.clip(max=0) * may), green["min_output"]
        )
    )
    rule = "{} MW in surplus: the min_output of all that must run is {} MW, but demand takes at most {} MW"
    found.add(places.islands, exceeds(least, taken, SYSTEM_TOLERANCE), rule, least - taken, least, taken)


def _check_reserve_factor(instance: Instance, units: Units, may: Bools, found: Findings) -> None:
    if instance.reserve_factor is None:
        return
    needed = (1 + per_period(instance.reserve_factor, instance.periods)) * bus_loads(instance).sum(axis=0)
    most = _capacity(instance, units, may)
    rule = "{} MW short: demand and reserve_factor need a capacity of {} MW, but only {} MW can run"
    found.add(["system"], exceeds(needed, most, SYSTEM_TOLERANCE)[None], rule, needed - most, needed, most)


def _check_reserves(instance: Instance, units: Units, may: Bools, found: Findings) -> None:
    products = Parts("reserve", instance.reserves, instance.periods)
    needed = products["amount"] * np.isinf(products["shortfall_penalty"])
    discharge = Parts("", instance.storage, instance.periods)["max_discharge"].sum(axis=0)
    spare = _capacity(instance, units, may) + discharge - _firm_loads(instance).sum(axis=0)
    spare = np.where(units.downward[:, None] | bool(instance.links), np.inf, spare)
    most = np.minimum(units.eligible.T @ ((units.max_output - units.min_output) * may), spare.clip(0))
    rule = "{} MW short: the amount is {} MW, but beside demand the eligible units can hold at most {} MW"
    found.add(products.places, exceeds(needed, most, SYSTEM_TOLERANCE), rule, needed - most, needed, most)


def _most(units: Units, must: Bools, may: Bools) -> Floats:
    """A unit that takes power gives most while it is off."""
    return np.where(must, units.max_output, units.max_output.clip(0) * may)


def _capacity(instance: Instance, units: Units, may: Bools) -> Floats:
    green = by_period((unit.max_output for unit in instance.renewables), instance.periods)
    return (units.max_output.clip(0) * may).sum(axis=0) + green.sum(axis=0)


def _firm_loads(instance: Instance) -> Floats:
    """The demand [bus, period] that cannot be shed."""
    return bus_loads(instance) if instance.shed_penalty is None else np.minimum(bus_loads(instance), 0.0)
