"""A commitment from the prices' mix: fix its fractional units, large ones first, and let the prices adapt.

After each fixing, a few Newton steps let every other unit change all that it does. Only the end is an LP.
"""

from dataclasses import replace

import numpy as np

from uccuts.formulation import Fleet
from uccuts.linear import Bools, Ints
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.bounds.prices.climb import Climb
from uccuts.search.bounds.prices.pricing import Pricer
from uccuts.search.control.job import Job
from uccuts.search.schedules.cores import LARGE, ROUGH_GAP, WIDE_GAP, finely_costed
from uccuts.search.schedules.rolling import ROLL_FROM
from uccuts.search.schedules.rounding import nearest, round_up

# The least share that counts as fractional, and the blur as a multiple of the haste. Small shares show only
# under a sharp barrier, yet may be all that keeps a pocket from shedding load.
STAGES = ((0.1, 1.5), (0.02, 0.4), (0.003, 0.1))
BLURRIEST = 1e-3
STEPS = 12  # after one fixing, at most
ROUND_UP_FROM = 0.4
CAREFUL, JUMP, DEAD_END = 2, 6, 30  # rises, as multiples of the haste
MOST_RELEASES = 20
MOST_RETREATS = 3
PATIENCE = 20.0  # on the meter: after that, or a quarter of what is left, the haste grows
MOST_HASTE = 1e-2
FEW_LIMITS = 3  # in a period


def suits(job: Job, guide: Guide) -> bool:
    """Whether this dive is the better one. It wins where LPs are slow, but cannot count twins."""
    fine = job.board.gap < ROUGH_GAP and job.fleet.periods < ROLL_FROM and finely_costed(job.fleet)
    return (fine or congested(job, len(job.system.watch.limits))) and few_twins(job, guide)


def lps_are_quick(job: Job, guide: Guide) -> bool:
    """Whether searches that solve hundreds of them are the better ones. A wide gap leaves a large core."""
    small = job.fleet.low.size <= LARGE and job.fleet.periods < ROLL_FROM
    return small and job.board.gap < WIDE_GAP and not suits(job, guide)


def congested(job: Job, limits: int) -> bool:
    """Whether so many make an LP the slower way.

    Each further reserve product slows a step in the prices, and at a wide gap the LP is small.
    """
    periods = job.fleet.periods
    further = max(0, int(job.system.products.needed.sum()) - periods)
    return limits > max(further, FEW_LIMITS * periods * (job.board.gap >= WIDE_GAP))


def few_twins(job: Job, guide: Guide) -> bool:
    partly = np.abs(guide.mix - guide.mix.round()) * job.fleet.high
    return partly[job.fleet.count > 1].sum() <= partly.sum() / 10


class PriceDive:
    """`haste` is the share of the cost that one fixing may add before other ways are tried."""

    def __init__(
        self, job: Job, climb: Climb, haste: float, random: np.random.Generator | None = None
    ) -> None:
        self._job, self._climb, self._haste, self._random = job, climb.fork(), haste, random
        self._free, self._releases = climb.dual.fleet, np.zeros(len(climb.dual.fleet), int)
        self._least, self._blur = STAGES[0][0], STAGES[0][1] * min(haste, BLURRIEST)
        self._trail: list[Climb] = []
        self._retreats = 0

    def run(self, within: Fleet | None = None) -> bool:
        """Returns whether it led to a schedule. Groups of twins are only rounded."""
        job = self._job
        patience, began, hurried = min(PATIENCE, job.work_left / 4), job.work, 0
        if within is not None:
            self._free, self._climb = within, self._best_of([within], job.board.cost)
        for self._least, sharpness in STAGES:
            self._blur, batch = sharpness * min(self._haste, BLURRIEST), 2
            self._settle([self._climb], job.board.cost)
            while self._promising and len(units := self._fractional()):
                while self._haste < MOST_HASTE and job.work - began > patience * (1 + hurried / 3):
                    hurried, self._haste = hurried + 1, 2 * self._haste
                    self._blur = sharpness * min(self._haste, BLURRIEST)
                batch = self._fix(units[:batch])
            if not self._promising:
                return False
        self._climb.teach(job.system.watch)
        return round_up(job, self._climb.mix)

    @property
    def _promising(self) -> bool:
        return not (self._job.over or self._climb.hopeless) and self._climb.best.bound < self._job.board.cost

    def _fractional(self) -> Ints:
        """The single units that are partly on, the weightiest first."""
        fleet, self._share = self._climb.dual.fleet, self._climb.mix
        open_cells = (fleet.count == 1)[:, None] & ~fleet.must_on & ~fleet.must_off
        self._doubt = np.minimum(self._share, 1 - self._share) * open_cells
        weight = (1 + np.abs(fleet.high).max(axis=1)) * np.sqrt((self._doubt > self._least).sum(axis=1))
        if self._random:
            weight *= self._random.lognormal(0, 0.7, len(weight))
        return np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]

    def _fix(self, units: Ints) -> int:
        """Fix these units, unless there are several and that costs too much. Returns how many to try next."""
        on, allowed = self._rounded(units, ROUND_UP_FROM), self._ceiling(np.sqrt(len(units)))
        child = self._best_of([self._fixed(units, on)], allowed)
        if child.settled and child.best.bound < allowed:
            self._advance(child)
            return 2 * len(units)
        if len(units) == 1:
            self._advance(self._with_care(units, on, child))
        return max(1, len(units) // 4)

    def _with_care(self, unit: Ints, on: Bools, child: Climb) -> Climb:
        """Try the other way, then one period alone, and then without some earlier fixings."""
        doubt = self._doubt[unit]
        went_up = ((on - self._share[unit]) * (doubt > self._least)).sum() > 0
        other = self._rounded(unit, 1 - self._least if went_up else self._least)
        several = (doubt > self._least).sum() > 1
        ceiling = self._ceiling(CAREFUL if several else JUMP)
        child = self._best_of([self._fixed(unit, other)] * bool((other != on).any()), ceiling, child)
        if several and not (child.settled and child.best.bound < ceiling):
            cell = np.arange(doubt.size) == doubt.argmax()
            both = [self._fixed(unit, np.full_like(on, state), cell) for state in (True, False)]
            child = self._best_of(both, self._ceiling(JUMP))
        if child.best.bound >= self._ceiling(JUMP):
            child = self._best_of(self._released(child, unit), self._ceiling(DEAD_END), child)
        return child

    def _advance(self, child: Climb) -> None:
        """At a dead end, go back ever further instead, and on in more haste and another order."""
        stuck = (
            child.hopeless
            or child.best.bound >= self._climb.best.bound + DEAD_END * self._haste * self._climb.scale
        )
        self._trail = [*self._trail[-(2**MOST_RETREATS) :], self._climb]
        if stuck and self._retreats < MOST_RETREATS:
            self._retreats, self._haste = self._retreats + 1, 2 * self._haste
            self._random = self._random or np.random.default_rng(self._job.options.seed)
            del self._trail[max(1, len(self._trail) - 2**self._retreats) :]
            child = self._trail.pop()
        self._climb = child

    def _ceiling(self, multiple: float) -> float:
        return min(self._climb.best.bound + multiple * self._haste * self._climb.scale, self._job.board.cost)

    def _best_of(self, fleets: list[Fleet], ceiling: float, *begun: Climb) -> Climb:
        children = [self._climb.fork() for _ in fleets]
        for child, fleet in zip(children, fleets, strict=True):
            child.restrict(fleet, self._blur)
        return self._settle([*begun, *children], ceiling)

    def _settle(self, climbs: list[Climb], ceiling: float) -> Climb:
        """Step in whichever is lowest, until that one has settled or passed the ceiling."""
        for _ in range(STEPS * len(climbs)):
            climb = min(climbs, key=lambda each: each.best.bound)
            if climb.sharp(self._blur) or climb.hopeless or climb.best.bound >= ceiling or self._job.over:
                break
            climb.step(self._blur)
            self._job.spend(climb.effort)
        return min(climbs, key=lambda each: each.best.bound)

    def _rounded(self, units: Ints, threshold: float) -> Bools:
        share = self._share[units]
        wanted = np.where(share > threshold, (share - threshold) / (1 - threshold), share / threshold - 1)
        return nearest(self._climb.dual.fleet.take(units), wanted)

    def _fixed(self, units: Ints, on: Bools, cells: Bools | None = None) -> Fleet:
        fleet, cells = (
            self._climb.dual.fleet,
            self._doubt[units] > self._least / 5 if cells is None else cells,
        )
        must_on, must_off = fleet.must_on.copy(), fleet.must_off.copy()
        must_on[units] |= on & cells
        must_off[units] |= ~on & cells
        return replace(fleet, must_on=must_on, must_off=must_off)

    def _released(self, child: Climb, unit: Ints) -> list[Fleet]:
        """The child's fleet without the earlier fixings that hurt most at its prices, if any do."""
        if child.best.bound == np.inf or self._releases.sum() >= MOST_RELEASES:
            return []
        fleet, free, prices = child.dual.fleet, self._free, child.best.prices
        loss = Pricer(fleet).respond(prices).best - Pricer(free).respond(prices).best
        loss[unit], loss[self._releases >= 2] = 0, 0
        freed = (loss >= np.sort(loss)[-2:].min()) & (
            loss > max(loss.max() / 3, self._haste * self._climb.scale)
        )
        self._releases += freed
        must_on = np.where(freed[:, None], free.must_on, fleet.must_on)
        must_off = np.where(freed[:, None], free.must_off, fleet.must_off)
        return [replace(fleet, must_on=must_on, must_off=must_off)] * bool(freed.any())
