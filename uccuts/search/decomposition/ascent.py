"""Raising the Lagrangian bound by column generation, with the prices held in a box that adapts to each."""

import time
from dataclasses import dataclass

import numpy as np

from uccuts.linear import ABSENT, Floats, values
from uccuts.search.decomposition.dual import Dual
from uccuts.search.decomposition.master import Master
from uccuts.search.job import Job

FIRST_RADIUS = 0.04  # of the box, as a share of the highest first price
MOST_ROUNDS = 200
PATIENCE = 2.0  # seconds before a slow rise ends it


@dataclass(frozen=True)
class Guide:
    """What the best prices say about one unit of each group."""

    bound: float
    regrets: (
        Floats  # [group, period, paths.IF_ON...]: any schedule with a unit so costs at least bound + this
    )
    mix: Floats  # [group, period]: how many units the convex hull's optimum has on
    converged: bool  # if not, the rest is valid but says little
    prices: Floats  # as `Pricer.respond` takes them


def ascend(job: Job, tolerance: float, crawl: float = 0.0) -> Guide:
    """Until the bound is within the share `tolerance` of the convex hull's optimum.

    It also ends when the second half of its time has raised the bound by less than the share `crawl`.
    """
    dual = Dual(job.system, job.fleet, job.settings.threads)
    best = dual.evaluate(dual.merit_order())
    on = best.plans.reshape(*job.fleet.low.shape, -1)[..., 0] * job.fleet.count[:, None]
    job.board.prove(best.bound)
    if best.bound == np.inf:
        return Guide(best.bound, best.regrets, on, False, best.prices)
    master = Master(dual, best, job.solver, job.settings)
    first_radius = FIRST_RADIUS * (np.abs(best.duals).max() or 1.0)
    radius, heading = np.full(len(best.duals), first_radius), np.zeros(len(best.duals))
    converged, began, history = False, time.monotonic(), []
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
        moved = (
            dual.exchange_limits(mix.point, best.duals, trial.duals) if promise < 1e-3 + tolerance else None
        )
        if moved is not None:
            master.reload()
            best = dual.evaluate(values(best.duals, moved))
            radius, heading = np.where(moved == ABSENT, first_radius, radius[moved]), values(heading, moved)
        elif promise < tolerance:
            if converged := not mix.boxed_in:
                break
            radius[at_edge] *= 3
        history.append((seconds := time.monotonic() - began, best.bound))
        halfway = next(bound for then, bound in history if then >= seconds / 2)
        if (
            seconds > PATIENCE
            and len(history) > 8
            and not len(job.system.grid.watched)
            and best.bound - halfway < crawl * abs(best.bound)
        ):
            break
    limits = dual.formulation.limits  # those without a price need not burden the models to come
    job.system.grid.watched = limits[np.abs(best.duals[len(best.duals) - len(limits) :]) > 1e-7]
    best = dual.evaluate(best.duals, with_regrets=True)
    return Guide(best.bound, best.regrets, on, converged, best.prices)
