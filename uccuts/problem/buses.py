"""An instance by bus. Without a network it has one."""

import numpy as np

from uccuts.problem.instance import Instance
from uccuts.records.fields import Floats, by_period


def bus_loads(instance: Instance) -> Floats:
    """Demand as an array [bus, period]."""
    if not isinstance(instance.demand, dict):
        return np.array([instance.demand])
    return by_period(map(instance.demand.get, instance.buses), instance.periods, 0.0)
