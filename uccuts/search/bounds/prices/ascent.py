"""The bound from prices: climb, add cuts where the mix is fractional, and climb again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uccuts.formulation import Formulation
from uccuts.linear import Floats
from uccuts.search.bounds.prices.carrying import carried
from uccuts.search.bounds.prices.climb import Climb
from uccuts.search.control.job import Job

ROUGH = 1e-2  # the blur at which the mix is first worth rounding
CUTTING = 5e-4  # the blur at which cuts are looked for
MOST_STEPS = 400
WHOLE = 0.02  # the barrier leaves about so much on plans that play no part


@dataclass(frozen=True)
class Guide:
    """What the best prices say about one unit of each group."""

    bound: float
    regrets: Floats  # [group, period, paths.IF_ON...]: what such a schedule costs at least, above the bound
    mix: Floats  # [group, period]: how many units the convex hull's optimum has on
    converged: bool  # if not, the rest is valid but says little
    prices: Floats  # as `Pricer.respond` takes them
    climb: Climb  # to be forked, and never changed
    seconds: float  # that the ascent took

    def tightened(self, formulation: Formulation) -> Formulation:
        """With the cuts that have a price. The formulation's groups are the job's, or parts of them."""
        best, dual = self.climb.best, self.climb.dual
        first = len(dual.formulation.model.rows)
        priced = np.abs(best.duals[first : first + len(best.cuts)]) > 1e-3 * self.climb.typical
        return carried(best.cuts.take(priced), dual.formulation, formulation) if priced.any() else formulation


def ascend(
    job: Job, tolerance: float, on_the_way: Callable[[Climb], None] = lambda climb: None
) -> Guide | None:
    """Until the bound is within the share `tolerance` of the convex hull's optimum, or has no end.

    `on_the_way` is given a climb of its own when the prices are roughly right, and again before the cuts.
    """
    began, climb = job.board.seconds, Climb(job.system, job.fleet, job.settings.threads)
    job.board.prove(climb.best.bound)

    def rise(blur: float, until: int = MOST_STEPS) -> bool:
        while not (job.over or climb.hopeless or climb.steps >= until):
            climb.step(blur)
            job.board.prove(climb.best.bound)
            if climb.settled:
                return True
        return False

    for blur, until in (
        ((ROUGH, 12), (2 * CUTTING, 60)) if job.system.grid.has_limits else ((2 * CUTTING, 30),)
    ):
        rise(blur, until)
        if not climb.hopeless:
            on_the_way(climb.fork())
    history, worthwhile = [-np.inf, -np.inf], max(2 * tolerance, CUTTING / 4) * climb.scale
    while rise(CUTTING) and climb.best.bound - history[-2] > worthwhile and climb.tighten():
        history.append(climb.best.bound)
        climb.step(CUTTING)  # before their prices have moved, the cuts would seem to have settled
    converged = rise(tolerance)
    if climb.hopeless:
        return None
    climb.teach(job.system.watch)
    best, mix = climb.with_regrets(), climb.mix
    mix = np.where(np.abs(mix - mix.round()) < WHOLE, mix.round(), mix)
    return Guide(best.bound, best.regrets, mix, converged, best.prices, climb, job.board.seconds - began)
