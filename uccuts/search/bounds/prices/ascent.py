"""Raising the Lagrangian bound by column generation, with the prices held in a box that adapts to each."""

import time
from dataclasses import dataclass

import numpy as np

from uccuts.linear import ABSENT, Floats, Ints, values
from uccuts.search.bounds.prices.dual import Dual
from uccuts.search.bounds.prices.master import Master
from uccuts.search.control.job import Job

FIRST_RADIUS = 0.04  # of the box, as a share of the highest first price
MOST_ROUNDS = 200
LINES_FROM = 1e-3  # the mix is checked against the lines once it promises no more than this share
PATIENCE = 2.0  # seconds before a slow rise ends it


@dataclass(frozen=True)
class Guide:
    """What the best prices say about one unit of each group."""

    bound: float
    regrets: Floats  # [group, period, paths.IF_ON...]: what such a schedule costs at least, above the bound
    mix: Floats  # [group, period]: how many units the convex hull's optimum has on
    converged: bool  # if not, the rest is valid but says little
    prices: Floats  # as `Pricer.respond` takes them


class _Box:
    """How far each dual may move. A side grows while its dual keeps pressing the same way."""

    def __init__(self, duals: Floats) -> None:
        self._first = FIRST_RADIUS * (np.abs(duals).max() or 1.0)
        self.radius, self._heading = np.full(len(duals), self._first), np.zeros(len(duals))
        self._pressed = np.zeros(len(duals), bool)

    def follow(self, step: Floats, gain: float, promise: float) -> None:
        self._pressed = np.abs(step) > 0.999 * self.radius
        if gain > 0:
            self.radius[self._pressed] *= np.where(step * self._heading >= 0, 2, 0.5)[self._pressed]
            self._heading = step
        elif -gain > promise / 2:
            self.radius /= 2

    def widen(self) -> None:
        self.radius[self._pressed] *= 3

    def renumber(self, places: Ints) -> None:
        self.radius = np.where(places == ABSENT, self._first, self.radius[places])
        self._heading = values(self._heading, places)


def ascend(job: Job, tolerance: float, crawl: float = 0.0) -> Guide:
    """Until the bound is within the share `tolerance` of the convex hull's optimum.

    Without line limits, it also ends once half of its time has gained less than the share `crawl`.
    """
    dual, grid = Dual(job.system, job.fleet, job.settings.threads), job.system.grid
    best = dual.evaluate(dual.merit_order())
    on = best.plans.reshape(*job.fleet.low.shape, -1)[..., 0] * job.fleet.count[:, None]
    job.board.prove(best.bound)
    if best.bound == np.inf:
        return Guide(best.bound, best.regrets, on, False, best.prices)
    master, box = Master(dual, best, job.solver, job.settings), _Box(best.duals)
    converged, history = False, [(time.monotonic(), best.bound)]
    while len(history) <= MOST_ROUNDS and (mix := master.solve(best.duals, box.radius)):
        trial, on = dual.evaluate(mix.duals), values(mix.point, dual.formulation.units.on)
        master.add(trial)
        box.follow(trial.duals - best.duals, trial.bound - best.bound, mix.cost - best.bound)
        best = trial if trial.bound > best.bound else best
        job.board.prove(best.bound)
        promise = (mix.cost - best.bound) / max(1.0, abs(best.bound))
        near = promise < LINES_FROM + tolerance
        if near and (places := dual.exchange_limits(mix.point, best.duals, trial.duals)) is not None:
            master.reload()
            box.renumber(places)
            best = dual.evaluate(values(best.duals, places))
        elif promise < tolerance:
            if converged := not mix.boxed_in:
                break
            box.widen()
        history.append((time.monotonic(), best.bound))
        if not len(grid.watched) and _crawls(history, crawl):
            break
    limits = dual.formulation.limits  # those without a price need not burden the models to come
    grid.watched = limits[np.abs(best.duals[len(best.duals) - len(limits) :]) > 1e-7]
    best = dual.evaluate(best.duals, with_regrets=True)
    return Guide(best.bound, best.regrets, on, converged, best.prices)


def _crawls(history: list[tuple[float, float]], share: float) -> bool:
    (began, _), (now, bound) = history[0], history[-1]
    halfway = next(earlier for then, earlier in history if then >= (began + now) / 2)
    return now - began > PATIENCE and len(history) > 9 and bound - halfway < share * abs(bound)
