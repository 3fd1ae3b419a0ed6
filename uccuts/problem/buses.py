"""An instance by bus. Without a network it has one."""

from collections.abc import Iterable

import numpy as np

from uccuts.problem.fields import Floats, Ints, by_period
from uccuts.problem.instance import Instance
from uccuts.problem.resources import PriceSensitiveLoad, Renewable, Storage
from uccuts.problem.unit import Unit


def bus_loads(instance: Instance) -> Floats:
    """Demand as an array [bus, period]."""
    if not isinstance(instance.demand, dict):
        return np.array([instance.demand])
    return by_period(map(instance.demand.get, instance.buses), instance.periods, 0.0)


def bus_numbers(instance: Instance, parts: Iterable[Unit | Renewable | Storage | PriceSensitiveLoad]) -> Ints:
    """The row of `bus_loads` at which each part sits."""
    row = {bus: index for index, bus in enumerate(instance.buses)}
    return np.array([row.get(part.bus or "", 0) for part in parts], dtype=np.int64)


def link_ends(instance: Instance) -> Ints:
    """[(from, to), link]"""
    row = {bus: index for index, bus in enumerate(instance.buses if instance.links else ())}
    return (
        np.array([(row[link.from_bus], row[link.to_bus]) for link in instance.links], np.int64)
        .reshape(-1, 2)
        .T
    )
