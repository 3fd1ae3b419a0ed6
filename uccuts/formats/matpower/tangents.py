"""How many tangents keep a case's quadratic costs near the true ones.

n evenly spaced tangents to q x² over a range r lie at most q (r / (n - 1))² / 4 below it.
"""

import math

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.problem import Instance
from uccuts.records.limits import MAX_TANGENTS

ERROR = 2.5e-5  # as a share of the total cost


def tangents_for(case: Instance) -> int:
    """For an instance of one period."""
    error = sum(
        unit.quadratic_cost * np.subtract(unit.max_output, unit.min_output) ** 2 / 4 for unit in case.units
    )
    if not error:
        return case.tangents
    needed = 1 + math.sqrt(error / (ERROR * max(1.0, abs(_least_cost(case)))))
    return min(MAX_TANGENTS, max(case.tangents, math.ceil(needed)))


def _least_cost(case: Instance) -> float:
    """About that of the merit order: the best Lagrangian bound without the network."""
    assert isinstance(case.demand, dict)
    outputs = np.array([np.linspace(unit.min_output, unit.max_output, 20) for unit in case.units])
    costs = np.array([_cost(unit, mw) for unit, mw in zip(case.units, outputs, strict=True)])
    averages = costs[outputs > 0] / outputs[outputs > 0]
    load = sum(loads[0] for loads in case.demand.values())
    prices = np.quantile(np.append(averages, 0), np.linspace(0, 1, 50))
    return max(price * load + (costs - price * outputs).min(axis=1, initial=0).sum() for price in prices)


def _cost(unit: Unit, mw: np.ndarray) -> np.ndarray:
    points = np.array([(point.mw, point.cost) for point in unit.cost_curve] or [(0, 0)])
    return unit.fixed_cost + (unit.linear_cost + unit.quadratic_cost * mw) * mw + np.interp(mw, *points.T)
