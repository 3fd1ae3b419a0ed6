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
    work: float  # that the ascent took
    cut: bool  # whether cuts were looked for

    def tightened(self, formulation: Formulation) -> Formulation:
        """With the cuts that have a price. The formulation's groups are the job's, or parts of them."""
        best, dual = self.climb.best, self.climb.dual
        first = len(dual.formulation.model.rows)
        priced = np.abs(best.duals[first : first + len(best.cuts)]) > 1e-3 * self.climb.typical
        return carried(best.cuts.take(priced), dual.formulation, formulation) if priced.any() else formulation


def ascend(
    job: Job, tolerance: float, on_the_way: Callable[[Climb], None] = lambda climb: None, cutting: bool = True
) -> Guide | None:
    """Until the bound is within the share `tolerance` of its maximum. None if it has none.

    `on_the_way` is given a climb of its own when the prices are roughly right, and again before the cuts.
    """
    began, climb = job.work, _begun(job)
    climb.rough = tolerance > 2 * CUTTING
    for blur, until in (
        ((ROUGH, 12), (2 * CUTTING, 60)) if job.system.grid.has_limits else ((2 * CUTTING, 30),)
    ):
        rise(job, climb, max(blur, tolerance), until)
        if not climb.hopeless:
            on_the_way(climb.fork())
    return _finish(job, climb, tolerance, began, cutting)


def price_roughly(job: Job) -> None:
    """For a window that is too small to need prices itself: the whole horizon's bound does."""
    rise(job, _begun(job), CUTTING / 5, 40)


def _begun(job: Job) -> Climb:
    lead = job.board.lead
    climb = Climb(job.system, job.fleet, job.settings.threads, lead.tariff if lead else None)
    _post(job, climb)
    return climb


def _post(job: Job, climb: Climb) -> None:
    """A window's prices come before its bound, which may end the solve."""
    if job.board.lead and not climb.hopeless:
        job.board.tariff = climb.dual.tariff(climb.uncut)
    job.board.prove(climb.best.bound)


def with_cuts(job: Job, guide: Guide, tolerance: float) -> Guide:
    """Go on from a guide that was made without them."""
    if guide.cut or job.over:
        return guide
    climb = guide.climb.fork()
    climb.soften(CUTTING)
    return _finish(job, climb, tolerance, job.work - guide.work, True) or guide


def rise(job: Job, climb: Climb, blur: float, until: int = MOST_STEPS) -> bool:
    """Returns whether the climb has settled."""
    while not (job.over or climb.hopeless or climb.steps >= until):
        climb.step(blur)
        job.spend(climb.effort)
        _post(job, climb)
        if climb.settled:
            return True
    return False


def _finish(job: Job, climb: Climb, tolerance: float, began: float, cutting: bool) -> Guide | None:
    history, worthwhile = [-np.inf, -np.inf], max(2 * tolerance, CUTTING / 4) * climb.scale
    while (
        cutting
        and rise(job, climb, CUTTING)
        and climb.best.bound - history[-2] > worthwhile
        and climb.tighten()
    ):
        history.append(climb.best.bound)
        job.spend(4 * climb.effort)
        climb.step(CUTTING)  # before their prices have moved, the cuts would seem to have settled
    converged = rise(job, climb, tolerance)
    if climb.hopeless:
        return None
    climb.teach(job.system.watch)
    best, mix = climb.with_regrets(), climb.mix
    mix = np.where(np.abs(mix - mix.round()) < WHOLE, mix.round(), mix)
    return Guide(best.bound, best.regrets, mix, converged, best.prices, climb, job.work - began, cutting)
