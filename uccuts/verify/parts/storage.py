"""The rates, levels, reserve and costs of stores."""

import numpy as np

from uccuts.components.storage.record import Storage
from uccuts.errors import InputError
from uccuts.problem import Schedule
from uccuts.records.fields import Floats
from uccuts.verify.findings import SYSTEM_TOLERANCE, UNIT_TOLERANCE, Findings, exceeds
from uccuts.verify.parts import Activity, PartCheck


class StorageCheck(PartCheck, record=Storage):
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        stores, places, arrived = self.parts, self.parts.places, self._arrived(schedule)
        levels = self._levels(schedule, arrived)
        for name, rate in (("charge", schedule["charge"]), ("discharge", schedule["discharge"])):
            active = np.abs(rate) > UNIT_TOLERANCE
            found.within(places, name, rate, stores.limit(f"min_{name}"), stores.limit(f"max_{name}"), active)
        both = (stores["simultaneous"] == 0) & exceeds(
            np.minimum(schedule["charge"], schedule["discharge"]), 0.0
        )
        rule = "charges {} and discharges {}, but simultaneous is false"
        found.add(places, both, rule, schedule["charge"], schedule["discharge"])
        self._check_spill(schedule["spill"], arrived, found)
        limits = stores.limit("min_level"), stores.limit("max_level")
        found.within(places, "level", levels, *limits, tolerance=SYSTEM_TOLERANCE)
        last = np.arange(levels.shape[1]) == levels.shape[1] - 1
        least = "min_final_level", np.nan_to_num(stores["min_final_level"], posinf=-np.inf)
        found.within(places, "level", levels, least, stores.limit("max_final_level"), last, SYSTEM_TOLERANCE)
        first = schedule["first_level"]
        drifts = (
            last
            & (stores["cyclic"] == 1)
            & (exceeds(levels, first, SYSTEM_TOLERANCE) | exceeds(first, levels, SYSTEM_TOLERANCE))
        )
        found.add(
            places, drifts, "level {} is not the first level {}, but the store is cyclic", levels, first
        )
        charge, discharge = schedule["charge"], schedule["discharge"]
        cost = stores["charge_cost"] * charge + stores["discharge_cost"] * discharge
        cost += stores["level_cost"] * levels + stores["spill_cost"] * schedule["spill"]
        costs, held = {"storage": cost}, self._check_reserve(schedule, levels, found)
        if any(store.reserve_costs for store in self.records):
            costs["reserve"] = (self._by_product("reserve_costs", 0.0) * held).sum(axis=0)
        return Activity(
            gives=[(self.buses(), discharge)],
            takes=[(self.buses(), charge)],
            costs=costs,
            variables={"charge": charge, "discharge": discharge, "level": levels},
            reserve=held.sum(axis=1),
        )

    @property
    def _hours(self) -> Floats:
        given = self.parts["hours"]
        return np.where(np.isinf(given), self.instance.step_minutes / 60, given)

    def _arrived(self, schedule: Schedule) -> Floats:
        """[store, period]: the MWh that come from the stores above."""
        periods, names = self.instance.periods, [store.name for store in self.records]
        left = self._hours * (schedule["discharge"] / self.parts["discharge_efficiency"] + schedule["spill"])
        arrived = np.zeros(left.shape)
        for s, store in enumerate(self.records):
            arrived[s, : len(store.arriving)] += store.arriving[:periods]
            if (way := store.downstream) and way.delay < periods:
                arrived[names.index(way.to), way.delay :] += way.factor * left[s, : periods - way.delay]
        return arrived

    def _check_spill(self, spill: Floats, arrived: Floats, found: Findings) -> None:
        places, inflow, hours = self.parts.places, self.parts["inflow"], self._hours
        from_above = np.divide(arrived, hours, out=np.zeros(arrived.shape), where=hours > 0)
        fed = from_above != 0
        found.within(places, "spill", spill, high=("inflow", inflow), where=~fed)
        limit = "its inflow with what arrives from above,", inflow + from_above
        found.within(places, "spill", spill, high=limit, where=fed, tolerance=SYSTEM_TOLERANCE)

    def _by_product(self, field: str, default: float) -> Floats:
        """[product, store, 1]"""
        table = np.full((len(self.instance.reserves), len(self.records), 1), default)
        for p, product in enumerate(self.instance.reserves):
            table[p, :, 0] = [
                (getattr(store, field) or {}).get(product.name, default) for store in self.records
            ]
        return table

    def _check_reserve(self, schedule: Schedule, levels: Floats, found: Findings) -> Floats:
        """Returns what is held, by [product, store, period]."""
        stores, places, products = self.parts, self.parts.places, self.instance.reserves
        shape = len(products), *levels.shape
        if "storage_reserve" not in schedule:
            return np.zeros(shape)
        held = schedule["storage_reserve"]
        if held.shape != shape:
            raise InputError(f"the schedule's storage_reserve has the shape {held.shape}, not {shape}")
        found.add(places, ~np.isfinite(held.sum(axis=0)), "reserve is not a finite number")
        limits = self._by_product("reserve_limits", np.inf)
        for product, own, limit in zip(products, held, limits, strict=True):
            name = f"reserve {product.name!r}"
            barred = np.array([[product.name not in store.reserves] for store in self.records])
            found.add(places, exceeds(0.0, own), "holds a negative {}: {}", name, own)
            rule = "holds {} of {}, for which it is not eligible"
            found.add(places, barred & exceeds(own, 0.0), rule, own, name)
            found.add(
                places, exceeds(own, limit), "holds {} of {}, above its reserve_limits {}", own, name, limit
            )

        output = schedule["discharge"] - schedule["charge"]
        rates = {"up": stores["max_discharge"] - output, "down": stores["max_charge"] + output}
        energies = {
            "up": (levels - stores["min_level"]) * stores["discharge_efficiency"],
            "down": (stores["max_level"] - levels) / stores["charge_efficiency"],
        }
        for direction, rate in rates.items():
            total = held[[product.direction == direction for product in products]].sum(axis=0)
            holds, words = exceeds(total, 0.0), f"holds {{}} of {direction}ward reserve"
            found.add(places, holds & exceeds(total, rate), f"{words}, but its rates leave {{}}", total, rate)
            needed, energy = total * self._hours, energies[direction]
            unbacked = holds & exceeds(needed, energy, SYSTEM_TOLERANCE)
            found.add(
                places, unbacked, f"{words}, or {{}} MWh, but its level backs {{}}", total, needed, energy
            )
        return held

    def _levels(self, schedule: Schedule, arrived: Floats) -> Floats:
        stores = self.parts
        gained = (
            schedule["charge"] * stores["charge_efficiency"]
            - schedule["discharge"] / stores["discharge_efficiency"]
            + stores["inflow"]
            - schedule["spill"]
        )
        levels, kept = gained * self._hours + arrived, 1 - stores["loss"]
        level = np.where(stores["cyclic"] == 1, schedule["first_level"], stores["initial_level"])[:, 0]
        for t in range(levels.shape[1]):
            level = levels[:, t] = kept[:, t] * level + levels[:, t]
        return levels
