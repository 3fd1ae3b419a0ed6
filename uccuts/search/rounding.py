"""Round a fractional commitment up at falling thresholds, until its dispatch LP is feasible."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from uccuts.components.thermal.program import UnitProgram
from uccuts.components.thermal.program.plants import first_modes
from uccuts.formulation import Fleet
from uccuts.linear import Bools, Floats
from uccuts.search.control.job import Job
from uccuts.search.dispatch import dispatch


def nearest(fleet: Fleet, wanted: Floats) -> Bools:
    """[group, period]: the commitment within each unit's rules that has the greatest sum of `wanted`."""
    costs = 1 + np.abs(fleet.cost_at(fleet.top)) + np.abs(fleet.cost_at(fleet.low)) + fleet.start_cost
    costs = costs.max(axis=1) + (np.abs(fleet.start_surcharge) + fleet.stop_cost).max(axis=1)
    if modes := fleet.modes:  # a plant weighs its modes alike
        changes = np.nan_to_num(modes.entry_cost, posinf=0).max(axis=1) + modes.start_cost
        leader, by_plant = first_modes(fleet), np.zeros(len(fleet))
        np.maximum.at(by_plant, leader, costs + changes.max(axis=1))
        costs = by_plant[leader]
    prices = np.zeros((*wanted.shape, 3))
    prices[..., 0] = wanted * 1e4 * costs[:, None]
    return UnitProgram(fleet).solve(prices).schedules[..., 0] > 0


def round_up(job: Job, fractional: Floats, needed: Floats | None = None) -> bool:
    """`fractional` says how many units of each group are on. Returns whether it led to a schedule.

    `needed` says how many could give the same output. Rounding that moves the flows least.
    """
    units, tried = job.fleet.separated(), set()
    share = _by_unit(job.fleet, fractional)
    scores = [
        share - 0.3,
        np.where(share > 0.02, share + 0.1, share) - 0.1,
        np.where(widened(share > 0.002), share + 0.1, share) - 0.05,
        share + 0.05,
    ]
    if needed is not None:
        scores[:0] = [_by_unit(job.fleet, needed) - threshold for threshold in (0.6, 0.95, 0.3)]
    for wanted in scores:
        on = _without_surplus(units, wanted, job.system.most_demand)
        if not job.over and on.tobytes() not in tried and dispatch(job, on):
            return True
        tried.add(on.tobytes())
    return False


def widened(mask: Bools, periods: int = 1) -> Bools:
    """With so many periods before and after."""
    padded = np.pad(mask, ((0, 0), (periods, periods)))
    return sliding_window_view(padded, 2 * periods + 1, axis=1).max(axis=-1)


def _by_unit(fleet: Fleet, counts: Floats) -> Floats:
    """[unit, period]: each group's count, filled into its units one after the other."""
    ranks = np.concatenate([np.arange(count) for count in fleet.count])
    rank = ranks[np.argsort(np.concatenate(fleet.members))]
    return np.clip(counts[fleet.group_of] - rank[:, None], 0, 1)


def _without_surplus(units: Fleet, wanted: Floats, room: Floats) -> Bools:
    """Ask for less in each period whose minimum outputs exceed the `room` for them."""
    less = np.zeros(units.periods)
    for _ in range(30):
        on = nearest(units, wanted - less * np.sign(units.least))
        if not (surplus := (units.least * on).sum(axis=0) > room).any():
            break
        less += surplus * (0.02 + less / 4)
    return on
