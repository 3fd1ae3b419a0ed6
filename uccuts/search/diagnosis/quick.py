"""Proofs of infeasibility that need no solver. Each is a condition that every schedule meets."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uccuts.components.registry import other_components
from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads
from uccuts.problem.reserve import counts_towards
from uccuts.records.fields import Bools, Floats, Ints, per_period
from uccuts.search.diagnosis.holds import held_off, held_on
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds, labels
from uccuts.verify.parts import Parts
from uccuts.verify.places import Places
from uccuts.verify.units import Units


def quick_reason(instance: Instance) -> str | None:
    """Why there is certainly no schedule. None does not mean that there is one."""
    units, found = Units(instance), Findings()
    kept_on, kept_off = held_on(units), held_off(units)
    for on in kept_on:
        for off in kept_off:
            rule = f"it must be on ({on.cause}) and off ({off.cause})"
            found.add(units.places, on.where & off.where, rule, *on.values, *off.values)
    must = np.any([hold.where for hold in kept_on], axis=0)
    may = ~np.any([hold.where for hold in kept_off], axis=0)
    totals = _Totals(instance, units, must, may)
    for check in (totals.plants, totals.shortage, totals.surplus, totals.reserve_factor, totals.reserves):
        if not found.total:
            check(found)
    if not found.total:
        return None
    return found.messages[0] + (f" (and {found.total - 1:,} more like it)" if found.total > 1 else "")


class _Totals:
    """Checks of what all parts can do together, given where [unit, period] units must and may be on."""

    def __init__(self, instance: Instance, units: Units, must: Bools, may: Bools) -> None:
        self._instance, self._units, self._must, self._may = instance, units, must, may
        self._others = [component.envelope() for component in other_components(instance)]
        self._ports = [port for envelope in self._others for port in envelope.ports]
        self._places = Places(instance)
        self._loads = bus_loads(instance)
        self._firm = self._loads if instance.shed_penalty is None else np.minimum(self._loads, 0.0)
        self._running = units.capacity.clip(0) * may
        peak = units.table(lambda unit: max((0.0, *unit.startup_profile, *unit.shutdown_profile)))
        self._profile = np.minimum(peak, units.available)  # the most that a unit gives while it is off

    def plants(self, found: Findings) -> None:
        units, plants = self._units, self._instance.plants
        needed = np.zeros((len(plants), units.periods))
        np.add.at(needed, units.plant, self._must[units.modes])
        rule = "must_run, commitment or initial_status keeps {} of its modes on, but it may have only one"
        found.add(labels("plant", [plant.name for plant in plants]), needed > 1, rule, needed)

    def shortage(self, found: Findings) -> None:
        """A unit that takes power gives most while it is off."""
        units = self._units
        highest = np.where(self._must, units.capacity, np.maximum(self._running, self._profile))
        ports = [(port.buses, port.most) for port in self._ports]
        most = self._by_island([(units.bus, self._one_mode(highest)), *ports])
        firm = self._places.by_island(self._firm)
        if (short := exceeds(firm, most, SYSTEM_TOLERANCE)).any():
            rule = "{} MW short: demand is {} MW, but all that can run gives at most {} MW{}"
            outages = _remarks(self._by_island([(units.bus, self._unavailable())]))
            found.add(self._places.islands, short, rule, firm - most, firm, most, outages)

    def surplus(self, found: Findings) -> None:
        units, ports = self._units, self._ports
        lowest = np.where(self._must, units.min_output, units.min_output.clip(max=0) * self._may)
        least = self._by_island([(units.bus, lowest), *((port.buses, port.least.clip(0)) for port in ports)])
        drawn = self._by_island((port.buses, port.least.clip(max=0)) for port in ports)
        taken = self._places.by_island(self._loads) - drawn
        rule = (
            "{} MW in surplus: the min_output of all that must run is {} MW, but demand takes at most {} MW"
        )
        over = exceeds(least, taken, SYSTEM_TOLERANCE)
        found.add(self._places.islands, over, rule, least - taken, least, taken)

    def reserve_factor(self, found: Findings) -> None:
        if (factor := self._instance.reserve_factor) is None:
            return
        needed = (1 + per_period(factor, self._units.periods)) * self._loads.sum(axis=0)
        most = self._one_mode(self._running).sum(axis=0) + sum(other.capacity for other in self._others)
        if (short := exceeds(needed, most, SYSTEM_TOLERANCE)).any():
            rule = "{} MW short: demand and reserve_factor need a capacity of {} MW, but only {} MW can run{}"
            outages = _remarks(self._unavailable().sum(axis=0))
            found.add(["system"], short[None], rule, needed - most, needed, most, outages)

    def reserves(self, found: Findings) -> None:
        if not self._instance.reserves:
            return
        products = Parts("reserve", self._instance.reserves, self._units.periods)
        needed = np.where(np.isinf(products["shortfall_penalty"]), products["amount"], 0)
        towards = counts_towards(self._instance.reserves)
        held_by_others = sum((other.reserve for other in self._others), np.zeros(needed.shape))
        most = np.array([self._most_held(counted) for counted in towards]) + towards @ held_by_others
        if (short := exceeds(needed, most, SYSTEM_TOLERANCE)).any():
            holders = "units and stores" if np.any(held_by_others) else "units"
            rule = (
                "{} MW short: the amount is {} MW, but beside demand the eligible {} can hold at most {} MW{}"
            )
            outages = _remarks(self._unavailable().sum(axis=0))
            found.add(products.places, short, rule, needed - most, needed, holders, most, outages)

    def _most_held(self, counted: Bools) -> Floats:
        """[period]: by the units, of these products of one direction together."""
        units = self._units
        eligible = units.eligible[:, counted].any(axis=1, keepdims=True)
        offline = units.offline_limit * units.eligible[:, counted & ~units.spinning].any(
            axis=1, keepdims=True
        )
        room = np.maximum((units.capacity - units.min_output) * (self._may & eligible), offline)
        most = self._one_mode(room).sum(axis=0)
        if units.downward[counted].any():
            return most
        reach = np.maximum(self._running, np.maximum(self._profile, offline))  # of output plus this reserve
        supply = self._one_mode(reach).sum(axis=0) + sum(other.most for other in self._others)
        return np.minimum(most, (supply - self._firm.sum(axis=0)).clip(0))

    def _one_mode(self, most: Floats) -> Floats:
        """[unit, period]: of a plant's modes at one bus, the first gets their highest, and the rest 0."""
        units = self._units
        if not units.modes.size:
            return most
        sites = np.column_stack([units.plant, units.bus[units.modes]])
        _, firsts, site = np.unique(sites, axis=0, return_index=True, return_inverse=True)
        merged = most.copy()
        merged[units.modes] = 0.0
        np.maximum.at(merged, units.modes[firsts[site.ravel()]], most[units.modes])
        return merged

    def _unavailable(self) -> Floats:
        """[unit, period]: the MW of max_output that outages and deratings take away."""
        units = self._units
        left = np.where(units.forced_off, 0.0, units.capacity)
        return self._one_mode(units.max_output.clip(0)) - self._one_mode(left.clip(0))

    def _by_island(self, amounts: Iterable[tuple[Ints, Floats]]) -> Floats:
        return self._places.by_island(self._places.by_bus(amounts))


def _remarks(unavailable: Floats) -> NDArray[Any]:
    """Words to end a message with, for each of these amounts."""
    remarks = np.full(unavailable.shape, "", object)
    out = unavailable > 0
    remarks[out] = [f"; the units' available takes {mw:.10g} MW away" for mw in unavailable[out]]
    return remarks
