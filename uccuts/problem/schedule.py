"""Every decision of a solution, as arrays."""

from dataclasses import dataclass

from uccuts.problem.fields import Bools, Floats


@dataclass(frozen=True)
class Schedule:
    """Units are in the order of `Instance.unit_names`; all else is in the instance's order."""

    on: Bools  # [unit, period]
    output: Floats  # [unit, period]
    reserve: Floats  # [product, unit, period]
    renewable: Floats  # [renewable, period]
    charge: Floats  # [store, period]
    discharge: Floats  # [store, period]
    served: Floats  # [price-sensitive load, period]
    shed: Floats  # [bus, period]
    link_flow: Floats  # [link, period]
    spill: Floats  # [store, period]
    first_level: Floats  # [store, 1]: before period 1. Only a cyclic store's counts
