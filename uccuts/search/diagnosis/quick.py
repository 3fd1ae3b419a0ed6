"""Proofs of infeasibility that need no solver. Each is a condition that every schedule meets."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from uccuts.components.base import Envelope
from uccuts.components.registry import other_components
from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads
from uccuts.records.fields import Bools, Floats, Ints, per_period
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds
from uccuts.verify.parts import Parts
from uccuts.verify.places import Places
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
    others = [component.envelope() for component in other_components(instance)]
    if not found.total:
        _check_balance(instance, units, others, must, may, found)
    if not found.total:
        _check_reserve_factor(instance, units, others, may, found)
        _check_reserves(instance, units, others, may, found)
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


def _check_balance(
    instance: Instance, units: Units, others: list[Envelope], must: Bools, may: Bools, found: Findings
) -> None:
    """A unit that takes power gives most while it is off."""
    places, ports = Places(instance), [port for envelope in others for port in envelope.ports]

    def by_island(amounts: Iterable[tuple[Ints, Floats]]) -> Floats:
        return places.by_island(places.by_bus(amounts))

    highest = np.where(must, units.max_output, units.max_output.clip(0) * may)
    most = by_island([(units.bus, highest), *((port.buses, port.most) for port in ports)])
    firm = places.by_island(_firm_loads(instance))
    rule = "{} MW short: demand is {} MW, but all that can run gives at most {} MW"
    found.add(places.islands, exceeds(firm, most, SYSTEM_TOLERANCE), rule, firm - most, firm, most)
    if found.total:
        return
    lowest = np.where(must, units.min_output, units.min_output.clip(max=0) * may)
    least = by_island([(units.bus, lowest), *((port.buses, port.least.clip(0)) for port in ports)])
    taken = places.by_island(bus_loads(instance)) - by_island(
        (port.buses, port.least.clip(max=0)) for port in ports
    )
    rule = "{} MW in surplus: the min_output of all that must run is {} MW, but demand takes at most {} MW"
    found.add(places.islands, exceeds(least, taken, SYSTEM_TOLERANCE), rule, least - taken, least, taken)


def _check_reserve_factor(
    instance: Instance, units: Units, others: list[Envelope], may: Bools, found: Findings
) -> None:
    if instance.reserve_factor is None:
        return
    needed = (1 + per_period(instance.reserve_factor, instance.periods)) * bus_loads(instance).sum(axis=0)
    most = _capacity(units, may) + sum(envelope.capacity for envelope in others)
    rule = "{} MW short: demand and reserve_factor need a capacity of {} MW, but only {} MW can run"
    found.add(["system"], exceeds(needed, most, SYSTEM_TOLERANCE)[None], rule, needed - most, needed, most)


def _check_reserves(
    instance: Instance, units: Units, others: list[Envelope], may: Bools, found: Findings
) -> None:
    products = Parts("reserve", instance.reserves, instance.periods)
    needed = np.where(np.isinf(products["shortfall_penalty"]), products["amount"], 0)
    spare = (
        _capacity(units, may) + sum(envelope.most for envelope in others) - _firm_loads(instance).sum(axis=0)
    )
    spare = np.where(units.downward[:, None], np.inf, spare.clip(0))
    room = units.eligible.T @ ((units.max_output - units.min_output) * may)
    most = np.minimum(room, spare) + sum(envelope.reserve for envelope in others)
    rule = "{} MW short: the amount is {} MW, but beside demand the eligible units can hold at most {} MW"
    found.add(products.places, exceeds(needed, most, SYSTEM_TOLERANCE), rule, needed - most, needed, most)


def _capacity(units: Units, may: Bools) -> Floats:
    return (units.max_output.clip(0) * may).sum(axis=0)


def _firm_loads(instance: Instance) -> Floats:
    """The demand [bus, period] that cannot be shed."""
    return bus_loads(instance) if instance.shed_penalty is None else np.minimum(bus_loads(instance), 0.0)
