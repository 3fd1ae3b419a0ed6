"""The rates, levels and costs of stores."""

import numpy as np

from uccuts.components.storage.record import Storage
from uccuts.problem import Schedule
from uccuts.records.fields import Floats
from uccuts.verify.findings import SYSTEM_TOLERANCE, UNIT_TOLERANCE, Findings, exceeds
from uccuts.verify.parts import Activity, PartCheck


class StorageCheck(PartCheck, record=Storage):
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        stores, places, levels = self.parts, self.parts.places, self._levels(schedule)
        for name, rate in (("charge", schedule["charge"]), ("discharge", schedule["discharge"])):
            active = np.abs(rate) > UNIT_TOLERANCE
            found.within(places, name, rate, stores.limit(f"min_{name}"), stores.limit(f"max_{name}"), active)
        both = (stores["simultaneous"] == 0) & exceeds(
            np.minimum(schedule["charge"], schedule["discharge"]), 0.0
        )
        rule = "charges {} and discharges {}, but simultaneous is false"
        found.add(places, both, rule, schedule["charge"], schedule["discharge"])
        found.within(places, "spill", schedule["spill"], high=stores.limit("inflow"))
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
        return Activity(
            gives=[(self.buses(), discharge)],
            takes=[(self.buses(), charge)],
            costs={"storage": cost},
            variables={"charge": charge, "discharge": discharge, "level": levels},
        )

    def _levels(self, schedule: Schedule) -> Floats:
        stores = self.parts
        gained = (
            schedule["charge"] * stores["charge_efficiency"]
            - schedule["discharge"] / stores["discharge_efficiency"]
            + stores["inflow"]
            - schedule["spill"]
        )
        hours = np.where(np.isinf(stores["hours"]), self.instance.step_minutes / 60, stores["hours"])
        levels, kept = gained * hours, 1 - stores["loss"]
        level = np.where(stores["cyclic"] == 1, schedule["first_level"], stores["initial_level"])[:, 0]
        for t in range(levels.shape[1]):
            level = levels[:, t] = kept[:, t] * level + levels[:, t]
        return levels
