"""The rules of the whole system: shed load and committed capacity."""

from collections.abc import Sequence

import numpy as np

from uccuts.problem import Instance, Schedule
from uccuts.problem.buses import bus_loads
from uccuts.records.fields import Floats, per_period
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds, labels
from uccuts.verify.parts import Activity
from uccuts.verify.units import Units

_NOISE = 1e-7  # a shortfall or overflow below this is rounding, and is neither charged nor reported


def charged(excess: Floats, penalty: Floats) -> tuple[Floats, float]:
    """The excess over limits that have a penalty (a finite one), and its cost."""
    soft = np.isfinite(penalty) & (excess > _NOISE)
    return np.where(soft, excess, 0.0), float(excess[soft] @ penalty[soft])


class SystemRules:
    def __init__(self, instance: Instance, units: Units) -> None:
        self._instance, self._units = instance, units
        self._buses = labels("bus", instance.buses) or ["system"]
        self._loads = bus_loads(instance)

    def check_shedding(self, schedule: Schedule, found: Findings) -> float:
        """Returns its cost."""
        if self._instance.shed_penalty is None:
            sheds = exceeds(np.abs(schedule.shed), 0.0)
            found.add(self._buses, sheds, "sheds {}, but there is no shed_penalty", schedule.shed)
            return 0.0
        found.within(self._buses, "shed load", schedule.shed, high=("demand", self._loads.clip(0)))
        return (
            float((per_period(self._instance.shed_penalty, self._instance.periods) * schedule.shed).sum())
            + 0.0
        )

    def check_capacity(self, schedule: Schedule, others: Sequence[Activity], found: Findings) -> None:
        """(1k)"""
        if self._instance.reserve_factor is None:
            return
        factor = per_period(self._instance.reserve_factor, self._instance.periods)
        needed = (1 + factor) * self._loads.sum(axis=0)
        ready = (self._units.capacity * schedule.on).sum(axis=0) + sum(other.capacity for other in others)
        rule = "committed capacity {} is below the {} that reserve_factor requires"
        found.add(["system"], exceeds(needed, ready, SYSTEM_TOLERANCE)[None], rule, ready, needed)
