"""The rules and costs of renewables, storage, price-sensitive loads, shedding and reserves."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from uccuts.problem import Instance, Schedule
from uccuts.problem.buses import bus_loads
from uccuts.problem.fields import Floats, by_period, per_period
from uccuts.verify.findings import SYSTEM_TOLERANCE, UNIT_TOLERANCE, Findings, exceeds, labels
from uccuts.verify.units import Units

_NOISE = 1e-7  # a shortfall or overflow below this is rounding, and is neither charged nor reported


class Parts:
    """Parts of one kind. Indexing by a field's name gives its array [part, period], made once."""

    def __init__(self, noun: str, parts: Sequence[Any], periods: int) -> None:
        self.places = labels(noun, [part.name for part in parts])
        self._parts, self._periods = parts, periods
        self._arrays: dict[str, Floats] = {}

    def __getitem__(self, field: str) -> Floats:
        """An absent value is infinite."""
        if field not in self._arrays:
            self._arrays[field] = by_period((getattr(part, field) for part in self._parts), self._periods)
        return self._arrays[field]

    def limit(self, field: str) -> tuple[str, Floats]:
        return field, self[field]


def charged(excess: Floats, penalty: Floats) -> tuple[Floats, float]:
    """The excess over limits that have a penalty (a finite one), and its cost."""
    soft = np.isfinite(penalty) & (excess > _NOISE)
    return np.where(soft, excess, 0.0), float(excess[soft] @ penalty[soft])


class Resources:
    def __init__(self, instance: Instance, units: Units) -> None:
        self._instance, self._units, periods = instance, units, instance.periods
        self._renewables = Parts("renewable", instance.renewables, periods)
        self._stores = Parts("storage", instance.storage, periods)
        self._flexible = Parts("price-sensitive load", instance.price_sensitive_loads, periods)
        self._products = Parts("reserve", instance.reserves, periods)
        self._links = Parts("link", instance.links, periods)
        self._buses = labels("bus", instance.buses) or ["system"]
        self._loads = bus_loads(instance)

    def check_limits(self, schedule: Schedule, found: Findings) -> None:
        green, flexible = self._renewables, self._flexible
        least, most = green.limit("min_output"), green.limit("max_output")
        found.within(green.places, "output", schedule.renewable, least, most)
        found.within(flexible.places, "served load", schedule.served, high=flexible.limit("demand"))
        links = self._links
        found.within(
            links.places, "flow", schedule.link_flow, links.limit("min_flow"), links.limit("max_flow")
        )
        if self._instance.shed_penalty is None:
            sheds = exceeds(np.abs(schedule.shed), 0.0)
            found.add(self._buses, sheds, "sheds {}, but there is no shed_penalty", schedule.shed)
        else:
            found.within(self._buses, "shed load", schedule.shed, high=("demand", self._loads.clip(0)))
        if self._instance.reserve_factor is not None:
            self._check_committed_capacity(schedule, found)

    def _check_committed_capacity(self, schedule: Schedule, found: Findings) -> None:
        """(1k)"""
        factor = per_period(self._instance.reserve_factor, self._instance.periods)
        needed = (1 + factor) * self._loads.sum(axis=0)
        ready = (self._units.max_output * schedule.on).sum(axis=0) + self._renewables["max_output"].sum(
            axis=0
        )
        rule = "committed capacity {} is below the {} that reserve_factor requires"
        found.add(["system"], exceeds(needed, ready, SYSTEM_TOLERANCE)[None], rule, ready, needed)

    def check_reserves(self, schedule: Schedule, found: Findings) -> tuple[Floats, float]:
        """The shortfall [product, period] of the soft requirements, and its cost."""
        units, products = self._units, self._products
        for name, held, eligible in zip(products.places, schedule.reserve, units.eligible.T, strict=True):
            found.add(units.places, exceeds(0.0, held), "holds a negative {}: {}", name, held)
            barred = ~eligible[:, None] & exceeds(held, 0.0)
            found.add(units.places, barred, "holds {} of {}, for which it is not eligible", held, name)
        total, amount, penalty = (
            schedule.reserve.sum(axis=1),
            products["amount"],
            products["shortfall_penalty"],
        )
        short = np.isinf(penalty) & exceeds(amount, total, SYSTEM_TOLERANCE)
        found.add(products.places, short, "the units hold {}, less than the amount {}", total, amount)
        return charged(amount - total, penalty)

    def check_storage(self, schedule: Schedule, found: Findings) -> Floats:
        """The levels [store, period] at the end of each period."""
        stores, places, levels = self._stores, self._stores.places, self._levels(schedule)
        for name, rate in (("charge", schedule.charge), ("discharge", schedule.discharge)):
            active = np.abs(rate) > UNIT_TOLERANCE
            found.within(places, name, rate, stores.limit(f"min_{name}"), stores.limit(f"max_{name}"), active)
        both = (stores["simultaneous"] == 0) & exceeds(np.minimum(schedule.charge, schedule.discharge), 0.0)
        rule = "charges {} and discharges {}, but simultaneous is false"
        found.add(places, both, rule, schedule.charge, schedule.discharge)
        found.within(places, "spill", schedule.spill, high=stores.limit("inflow"))
        limits = stores.limit("min_level"), stores.limit("max_level")
        found.within(places, "level", levels, *limits, tolerance=SYSTEM_TOLERANCE)
        last = np.arange(levels.shape[1]) == levels.shape[1] - 1
        least = "min_final_level", np.nan_to_num(stores["min_final_level"], posinf=-np.inf)
        found.within(places, "level", levels, least, stores.limit("max_final_level"), last, SYSTEM_TOLERANCE)
        first = schedule.first_level
        drifts = (
            last
            & (stores["cyclic"] == 1)
            & (exceeds(levels, first, SYSTEM_TOLERANCE) | exceeds(first, levels, SYSTEM_TOLERANCE))
        )
        found.add(
            places, drifts, "level {} is not the first level {}, but the store is cyclic", levels, first
        )
        return levels

    def _levels(self, schedule: Schedule) -> Floats:
        stores = self._stores
        gained = (
            schedule.charge * stores["charge_efficiency"]
            - schedule.discharge / stores["discharge_efficiency"]
            + stores["inflow"]
            - schedule.spill
        )
        hours = np.where(np.isinf(stores["hours"]), self._instance.step_minutes / 60, stores["hours"])
        levels, kept = gained * hours, 1 - stores["loss"]
        level = np.where(stores["cyclic"] == 1, schedule.first_level, stores["initial_level"])[:, 0]
        for t in range(levels.shape[1] if len(levels) else 0):
            level = levels[:, t] = kept[:, t] * level + levels[:, t]
        return levels

    def costs(self, schedule: Schedule, levels: Floats) -> dict[str, float]:
        """A part for each kind of resource that the instance has."""
        instance, stores, parts = self._instance, self._stores, {}
        if instance.renewables:
            parts["renewables"] = self._renewables["linear_cost"] * schedule.renewable
        if instance.storage:
            parts["storage"] = (
                stores["charge_cost"] * schedule.charge
                + stores["discharge_cost"] * schedule.discharge
                + stores["level_cost"] * levels
                + stores["spill_cost"] * schedule.spill
            )
        if instance.links:
            parts["links"] = self._links["linear_cost"] * schedule.link_flow
        if instance.shed_penalty is not None:
            parts["shedding"] = per_period(instance.shed_penalty, instance.periods) * schedule.shed
        if instance.price_sensitive_loads:
            parts["revenue"] = -self._flexible["revenue"] * schedule.served
        return {name: float(cost.sum()) + 0.0 for name, cost in parts.items()}
