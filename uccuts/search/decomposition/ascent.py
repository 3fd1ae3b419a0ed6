"""Raising the Lagrangian bound by column generation, with the prices held in a box that adapts to each."""

from dataclasses import dataclass

import numpy as np

from uccuts.linear import Floats, values
from uccuts.search.decomposition.dual import Dual
from uccuts.search.decomposition.master import Master
from uccuts.search.job import Job

FIRST_RADIUS = 0.04  # of the box, as a share of the highest first price
MOST_ROUNDS = 200
MOST_LIMITS = 1500  # line limits make the master dense; without the rest the bound is still valid


@dataclass(frozen=True)
class Guide:
    """What the best prices say about one unit of each group."""

    bound: float
    regrets: (
        Floats  # [group, period, paths.IF_ON...]: any schedule with a unit so costs at least bound + this
    )
    mix: Floats  # [group, period]: how many units the convex hull's optimum has on
    prices: Floats  # as `Pricer.respond` takes them


def ascend(job: Job, tolerance: float) -> Guide:
    """Until the bound is within the share `tolerance` of the convex hull's optimum."""
    dual = Dual(job.system, job.fleet, job.settings.threads)
    best = dual.evaluate(dual.merit_order())
    on = best.plans.reshape(*job.fleet.low.shape, -1)[..., 0] * job.fleet.count[:, None]
    job.board.prove(best.bound)
    if best.bound == np.inf:
        return Guide(best.bound, best.regrets, on, best.prices)
    master = Master(dual, best, job.solver, job.settings)
    first_radius = FIRST_RADIUS * (np.abs(best.duals).max() or 1.0)
    radius, heading = np.full(len(best.duals), first_radius), np.zeros(len(best.duals))
    for _ in range(MOST_ROUNDS):
        if not (mix := master.solve(best.duals, radius)):
            break
        trial, on = dual.evaluate(mix.duals), values(mix.point, dual.formulation.units.on)
        master.add(trial)
        step = trial.duals - best.duals
        at_edge = np.abs(step) > 0.999 * radius
        if trial.bound > best.bound:
            radius[at_edge] *= np.where(step * heading >= 0, 2, 0.5)[at_edge]
            best, heading = trial, step
            job.board.prove(best.bound)
        elif best.bound - trial.bound > (mix.cost - best.bound) / 2:
            radius /= 2
        promise = (mix.cost - best.bound) / max(1.0, abs(best.bound))
        if promise < max(1e-3, tolerance) and (added := _add_violated_limits(dual, mix.point)):
            master.reload()
            best = dual.evaluate(np.pad(best.duals, (0, added)))
            radius, heading = np.append(radius, np.full(added, first_radius)), np.pad(heading, (0, added))
        elif promise < tolerance:
            if not mix.boxed_in:
                break
            radius[at_edge] *= 3
    limits = dual.formulation.limits
    job.system.grid.watched = limits[np.abs(best.duals[len(best.duals) - len(limits) :]) > 1e-7]
    best = dual.evaluate(best.duals, with_regrets=True)
    return Guide(best.bound, best.regrets, on, best.prices)


def _add_violated_limits(dual: Dual, point: Floats) -> int:
    held = len(dual.formulation.limits)
    if dual.formulation.lacks_limits and held < MOST_LIMITS:
        dual.add_limits(dual.formulation.parts.violated_limits(point))
    return len(dual.formulation.limits) - held
