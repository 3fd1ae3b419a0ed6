"""The optimum of a small instance with scenarios from one model: each scenario's plain MILP, side by side."""

from typing import NamedTuple

import numpy as np

from tests.support.milp_states import MilpStates
from tests.support.milp_unit import outages_of
from tests.support.oracle import Solution
from tests.support.oracle_system import real_units
from tests.support.plain_lp import PlainLp
from tests.support.plain_milp import add_instance, schedule_at


class TwoStageSolution(NamedTuple):
    cost: float
    committed: np.ndarray  # [real unit, period], and false for fast starters
    scenarios: list  # a Solution for each


def two_stage_optimum(instance, committed=None):
    """The least expected cost, or None if no commitment serves every scenario."""
    solution = two_stage_solution(instance, committed)
    return solution and solution.cost


def two_stage_solution(instance, committed=None):
    """With `committed`, the shared commitment is that one. A scenario of probability 0 gets any dispatch."""
    lp = PlainLp()
    plains = [plain_instance(instance, scenario) for scenario in instance.scenarios]
    shared = [
        _shared_states(lp, instance, versions) for versions in zip(*map(real_units, plains), strict=True)
    ]
    for states, row in zip(shared, committed, strict=True) if committed is not None else ():
        for t in states.times if states else ():
            lp.row({states.on[t]: 1}, int(row[t]), int(row[t]))
    blocks = []
    for plain, scenario in zip(plains, instance.scenarios, strict=True):
        first = lp.width
        columns = add_instance(lp, plain, shared)
        weight = 1 / len(plains) if scenario.probability is None else scenario.probability
        blocks.append((plain, columns, first, lp.weigh(first, weight)))
    solved = lp.solve(polished=True)
    if solved is None:
        return None
    cost, point = solved
    on = [
        [states is not None and point[states.on[t]] > 0.5 for t in range(instance.periods)]
        for states in shared
    ]
    scenarios = [
        Solution(float(costs @ point[first : first + len(costs)]), schedule_at(plain, columns, point))
        for plain, columns, first, costs in blocks
    ]
    return TwoStageSolution(cost, np.array(on, bool), scenarios)


def plain_instance(instance, scenario):
    """The instance with the scenario's values in place of its own."""
    changes = {"scenarios": ()}
    for field, given in scenario:
        if given is None or field in ("name", "probability"):
            continue
        if field == "demand" and instance.buses:
            changes[field] = {bus: given.get(bus, [0] * instance.periods) for bus in instance.buses}
        elif isinstance(given, dict):
            changes[field] = [part.replace(**given.get(part.name, {})) for part in getattr(instance, field)]
        else:
            changes[field] = given
    return instance.replace(**changes)


def _shared_states(lp, instance, versions):
    """Of one copy, from what it is like in each scenario. A fast starter has none."""
    if versions[0].fast_start:
        return None
    states = MilpStates(lp, versions[0], instance.periods)
    everywhere = set.intersection(*(outages_of(unit, instance.periods) for unit in versions))
    states.obey(everywhere, any(unit.available is not None for unit in versions))
    return states
