"""The optimum of a small instance from one big-M model, which shares no code with the product.

Each rule of docs/formats.md and docs/plants.md is a row that holds only in the states that it speaks of.
"""

import numpy as np

from tests.support.milp_costs import add_costs
from tests.support.milp_plant import add_plant
from tests.support.milp_ramps import add_ramps
from tests.support.milp_unit import MilpUnit, capacity
from tests.support.oracle import Solution
from tests.support.oracle_system import add_system, loads_of, real_units
from tests.support.oracle_units import at
from tests.support.plain_lp import PlainLp
from uccuts.problem import Schedule


def milp_optimum(instance):
    """The least cost, or None if there is no schedule."""
    solution = milp_solution(instance)
    return solution and solution.cost


def milp_solution(instance, fixed=None):
    """The cheapest Solution, or None if there is none. With `fixed`, the units follow that schedule."""
    lp = PlainLp()
    columns = add_instance(lp, instance)
    if fixed is not None:
        _fix_units(lp, columns, fixed)
    solved = lp.solve(polished=True)
    if solved is None:
        return None
    cost, point = solved
    return Solution(cost, schedule_at(instance, columns, point))


def add_instance(lp, instance, shared=None):
    """Returns its columns. `shared` has, for each real unit, the MilpStates that it follows or None."""
    copies = real_units(instance)
    units = [
        MilpUnit(lp, instance, unit, states)
        for unit, states in zip(copies, shared or [None] * len(copies), strict=True)
    ]
    for plant in instance.plants:
        add_plant(lp, instance, plant, {own.unit.name: own for own in units if own.unit.name in plant.modes})
    for own in units:
        add_ramps(lp, instance, own)
        add_costs(lp, instance, own)
    columns = add_system(lp, instance, [own.columns() for own in units])
    for store, charge, discharge in zip(
        instance.storage, columns["charge"], columns["discharge"], strict=True
    ):
        _add_switches(lp, store, charge, discharge)
    if instance.reserve_factor is not None:
        _add_reserve_factor(lp, instance, units)
    return columns | {"on": [[own.on[t] for t in own.times] for own in units]}


def _fix_units(lp, columns, schedule):
    wanted = {"on": schedule.on * 1.0, "output": schedule.output, "reserve": schedule.reserve.swapaxes(0, 1)}
    for kind, values in wanted.items():
        for column, value in zip(np.ravel(columns[kind]), values.ravel(), strict=True):
            lp.row({column: 1}, value - 1e-7, value + 1e-7)


def schedule_at(instance, columns, point):
    values = {}
    for kind, block in columns.items():
        by_product = kind in ("reserve", "storage_reserve")
        shape = (len(block), *([len(instance.reserves)] if by_product else []), instance.periods)
        values[kind] = point[np.array(block, dtype=int).reshape(shape)]
        if by_product:
            values[kind] = values[kind].swapaxes(0, 1)
    values["on"] = values["on"] > 0.5
    values["first_level"] = values.pop("level")[:, -1:]
    return Schedule(**values)


def _add_reserve_factor(lp, instance, units):
    for t in range(instance.periods):
        needed = (1 + at(instance.reserve_factor, t)) * sum(load[t] for load in loads_of(instance).values())
        needed -= sum(at(unit.max_output, t) for unit in instance.renewables)
        lp.row({own.on[t]: capacity(own.unit, t) for own in units}, low=needed)


def _add_switches(lp, store, charge, discharge):
    for t in range(len(charge)):
        charging, discharging = (lp.column(0, 1, whole=True) for _ in range(2))
        for rate, active, least, most in (
            (charge[t], charging, store.min_charge, store.max_charge),
            (discharge[t], discharging, store.min_discharge, store.max_discharge),
        ):
            lp.row({rate: 1, active: -at(most, t)}, high=0)
            lp.row({rate: 1, active: -at(least, t)}, low=0)
        if not at(store.simultaneous, t):
            lp.row({charging: 1, discharging: 1}, high=1)
