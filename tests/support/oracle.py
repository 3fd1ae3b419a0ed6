"""The optimum of a tiny instance: every on/off pattern, with a plain LP for each.

It is written straight from the rules, one scalar at a time, and uses neither formulations nor the verifier.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from tests.support.oracle_system import Thermal, add_system, loads_of, real_units
from tests.support.oracle_units import add_unit, at, patterns
from tests.support.plain_lp import PlainLp
from uccuts.problem import Schedule

_ZERO = 1e-7


@dataclass(frozen=True)
class Solution:
    cost: float
    schedule: Schedule


def optimum(instance):
    """The cheapest Solution, or None if there is none."""
    return _cheapest(instance, ((on, ()) for on in commitments(instance)), math.inf)


def _cheapest(instance, cases, cutoff):
    best = None
    for on, modes in cases:
        best = dispatch(instance, on, modes, best.cost if best else cutoff) or best
    return best


def commitments(instance):
    """Every pattern [unit][period] that obeys the rules on states alone, up to the order of copies."""
    choices = [
        itertools.combinations_with_replacement(list(patterns(unit, instance.periods)), unit.count)
        for unit in instance.units
    ]
    for choice in itertools.product(*choices):
        yield [pattern for copies in choice for pattern in copies]


def dispatch(instance, on, modes=(), cutoff=math.inf):
    """The cheapest Solution with this commitment, if one is below `cutoff`. `modes` bound stores' rates."""
    if not _has_capacity(instance, on):
        return None
    lp, columns = _dispatch_lp(instance, on)
    for kind, store, t, low, high in modes:
        lp.row({columns[kind][store][t]: 1}, low, high)
    if (solved := lp.solve()) is None or solved[0] >= cutoff:
        return None
    cost, point = solved
    values = {
        kind: point[np.array(block, dtype=int)].reshape(-1, instance.periods)
        for kind, block in columns.items()
    }
    if branches := _storage_branches(instance, values):
        return _cheapest(instance, ((on, (*modes, branch)) for branch in branches), cutoff)
    values["reserve"] = (
        values["reserve"].reshape(len(on), len(instance.reserves), instance.periods).swapaxes(0, 1)
    )
    values["first_level"] = values.pop("level")[:, -1:]
    return Solution(cost, Schedule(on=np.array(on, dtype=bool).reshape(-1, instance.periods), **values))


def _has_capacity(instance, on):
    """Row (1k), and a test that only saves the time of LPs that cannot meet demand."""
    units, loads = real_units(instance), loads_of(instance).values()
    for t in range(instance.periods):
        demand = sum(load[t] for load in loads)
        most = sum(at(unit.max_output, t) * states[t] for unit, states in zip(units, on, strict=True))
        most += sum(at(unit.max_output, t) for unit in instance.renewables)
        if (
            instance.reserve_factor is not None
            and most < (1 + at(instance.reserve_factor, t)) * demand - _ZERO
        ):
            return False
        if (
            instance.shed_penalty is None
            and not (instance.storage or instance.links)
            and most < demand - _ZERO
        ):
            return False
    return True


def _dispatch_lp(instance, on):
    lp, thermal = PlainLp(), []
    for unit, states in zip(real_units(instance), on, strict=True):
        before = states[0] if unit.initial_status is None else unit.initial_status > 0
        starts = [int(now > earlier) for earlier, now in itertools.pairwise([before, *states])]
        fixed = ([lp.column(value, value) for value in series] for series in (states, starts))
        thermal.append(Thermal(*fixed, *add_unit(lp, instance, unit, states)))
    return lp, add_system(lp, instance, thermal)


def _storage_branches(instance, values):
    """The two ways to mend the first rate that breaks an either-or rule; none if no rate does."""
    for (s, store), t in itertools.product(enumerate(instance.storage), range(instance.periods)):
        for kind, least in (("charge", store.min_charge), ("discharge", store.min_discharge)):
            if _ZERO < values[kind][s, t] < at(least, t) - _ZERO:
                return [(kind, s, t, 0, 0), (kind, s, t, at(least, t), math.inf)]
        if not at(store.simultaneous, t) and min(values["charge"][s, t], values["discharge"][s, t]) > _ZERO:
            return [("charge", s, t, 0, 0), ("discharge", s, t, 0, 0)]
    return []
