"""The cheap way to a first schedule: round a mix up, ever more generously, until its dispatch works."""

import numpy as np

from uccuts.formulation import Fleet
from uccuts.linear import Bools, Floats
from uccuts.search.bounds.prices.pricing import Pricer
from uccuts.search.control.job import Job
from uccuts.search.dispatch import dispatch
from uccuts.search.schedules.cores import widened


def nearest(fleet: Fleet, wanted: Floats) -> Bools:
    """[group, period]: the commitment within each unit's rules that has the greatest sum of `wanted`."""
    costs = 1 + np.abs(fleet.cost_at(fleet.top)) + np.abs(fleet.cost_at(fleet.low)) + fleet.start_cost
    prices = np.zeros((*wanted.shape, 3))
    prices[..., 0] = wanted * 1e4 * (costs.max(axis=1) + fleet.stop_cost)[:, None]
    return Pricer(fleet).respond(prices).plans[..., 0] > 0


def round_up(job: Job, mix: Floats, needed: Floats | None = None) -> bool:
    """`mix` says how many units of each group are on. Returns whether it led to a schedule.

    `needed` says how many could give the same output. Rounding that moves the flows least.
    """
    units, tried = job.fleet.separated(), set()
    rank = np.concatenate([np.arange(count) for count in job.fleet.count])[
        np.argsort(np.concatenate(job.fleet.members))
    ]
    share, least = (
        np.clip(counts[job.fleet.group_of] - rank[:, None], 0, 1)
        for counts in (mix, mix if needed is None else needed)
    )
    generous = share + 0.1 * (share > 0.02) - 0.1, share + 0.1 * widened(share > 0.002) - 0.05, share + 0.05
    by_output = [] if needed is None else [least - 0.6, least - 0.95, least - 0.3]
    for wanted in (*by_output, share - 0.3, *generous):
        on = _without_surplus(units, wanted, job.system.most_demand)
        if not job.over and on.tobytes() not in tried and dispatch(job, on):
            return True
        tried.add(on.tobytes())
    return False


def _without_surplus(units: Fleet, wanted: Floats, room: Floats) -> Bools:
    """Ask for less in each period whose minimum outputs exceed the `room` for them."""
    less = np.zeros(units.periods)
    for _ in range(30):
        on = nearest(units, wanted - less * np.sign(units.least))
        if not (surplus := (units.least * on).sum(axis=0) > room).any():
            break
        less += surplus * (0.02 + less / 4)
    return on
