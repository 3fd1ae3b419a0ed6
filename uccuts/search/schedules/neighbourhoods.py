"""Better schedules near the best one: free a few units or a few periods, and search there."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from uccuts.formulation import Formulation, general
from uccuts.linear import Bools, Floats
from uccuts.problem import Schedule
from uccuts.search.bounds.branching import improve
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.control.job import Job
from uccuts.search.dispatch import dispatch
from uccuts.search.schedules import cores
from uccuts.search.schedules.diving import Diver
from uccuts.search.schedules.price_dive import PriceDive, lps_are_quick, suits

STEP_WORK = 3.0
QUICK = 0.15  # the share of that work, and of the patience with failures, where LPs are quick
LEAST_WORK = 0.05  # of a step: building its model, even if the solver then has nothing to do
LONGEST = 6  # times a step's work, once short steps no longer gain
LEAST_SHARE = 0.15  # of a single core
MARGIN = 3  # periods beside a free one in which outputs may change


@dataclass
class _Move:
    """A way to choose cells with a way to search them."""

    choose: Callable[[Floats, Bools, int], Floats]
    search: Callable[[Job, Schedule, Bools], bool]  # returns whether there was time to spare
    cells: float  # adapts, so that a search takes about as long as a step
    credit: float = 0.0  # less the work that it has wasted; the move with the most goes next


class Neighbourhoods:
    def __init__(self, job: Job, guide: Guide, number: int) -> None:
        self._job, self._guide = job.styled("brisk"), guide
        self._random = np.random.default_rng([job.options.seed, number])
        self._mix = guide.mix
        self._due, self._wasted, self._failures = 0.0, 0.0, 0
        self._quick = lps_are_quick(job, guide)
        self._pace = QUICK if self._quick else 1.0
        searches = [(self._branch, 150)] if self._quick else [(self._branch, 150), (self._dive, 400)]
        if suits(job, guide):
            searches = [(self._price_dive, 600), (self._branch, 100)]
        choices = np.roll(np.array([self._disputed, self._window, self._units]), -number)
        self._moves = [_Move(choose, search, cells) for choose in choices for search, cells in searches]

    def run(self) -> None:
        while not self._job.over:
            self.step()
            time.sleep(0 if self._job.board.best else 0.1)

    def while_fruitful(self) -> None:
        """Until a round of moves has gained little, or one could free all that is in doubt."""
        while self._job.board.best and not self._job.over and self._failures < 2 * len(self._moves):
            self.step()
            if any(
                move.search == self._branch and move.cells >= self._job.fleet.low.size for move in self._moves
            ):
                return

    def now_and_then(self, mix: Floats | None = None) -> None:
        """Call this often, from another search. Its share of the time shrinks while it fails.

        A `mix` from that search takes the place of the prices' own, as what the schedule is compared with.
        """
        if mix is not None:
            self._mix = mix
        while (began := self._job.work) >= self._due and self._job.board.best and not self._job.over:
            self.step()
            spent = self._job.work - began
            self._due = self._job.work + spent * min(LEAST_SHARE**-1, max(0, self._wasted / STEP_WORK - 0.5))

    def step(self) -> None:
        job, board, began = self._job, self._job.board, self._job.work
        if not (best := board.best):
            return
        move, gap = max(self._moves, key=lambda move: move.credit), best.verdict.cost - board.bound
        job.spend(LEAST_WORK)
        with board.tolerating("a neighbourhood search"):
            work = self._pace * max(STEP_WORK, self._guide.work / 2) * min(LONGEST, 1 + self._wasted / 10)
            finished = move.search(job.limited(work), best.schedule, self._free(best.schedule, move))
            move.cells = float(np.clip(move.cells * (1.3 if finished else 0.6), 10, 10 + job.fleet.low.size))
            if board.best and board.best is not best and not board.best.prices:
                dispatch(job, board.best.schedule.on)
        gained = best.verdict.cost - board.cost > gap / 100
        spent = self._job.work - began
        self._failures = 0 if gained else self._failures + 1
        move.credit -= spent * (0.1 if gained else 1)
        self._wasted = self._wasted / 4 if gained else self._wasted + spent / self._pace

    def _free(self, schedule: Schedule, move: _Move) -> Bools:
        whole, guide, gap = self._job.fleet, self._guide, self._job.board.cost - self._guide.bound
        disputed = np.abs(whole.summed(schedule.on) - self._mix) > 1e-6
        doubt = np.where(disputed, 0, cores.doubt(guide))
        doubt[doubt > gap] = np.inf
        return cores.least(move.choose(doubt, disputed, int(move.cells)), int(move.cells))

    def _near(self, schedule: Schedule, free: Bools) -> Formulation:
        whole, guide, board = self._job.fleet, self._guide, self._job.board
        fleet = whole.committed(schedule.on, free[whole.group_of])
        output = fleet.summed(schedule.output) / fleet.count[:, None]
        if whole.low.size > cores.LARGE:
            fleet = cores.banded(fleet, guide.prices[whole.group_of[fleet.firsts]], output)
        elsewhere = ~cores.widened(free.sum(axis=0, keepdims=True) > 0, MARGIN)
        if self._quick:
            fleet = fleet.coarse(np.where(fleet.summed(schedule.on) > 0, output, np.nan))
        elif board.cost - board.bound > cores.ROUGH_GAP * board.scale:
            fleet = fleet.coarse()
        fleet = fleet.confined(elsewhere & fleet.must_on, output, output)
        return guide.tightened(self._job.counted(fleet) if self._quick else general(self._job.system, fleet))

    def _window(self, doubt: Floats, disputed: Bools, cells: int) -> Floats:
        """What is most in doubt within some hours."""
        weights = disputed.sum(axis=0) + 0.5
        centre = self._random.choice(len(weights), p=weights / weights.sum())
        reach = max(2, cells / min(len(doubt), self._random.uniform(15, 60)) / 2)
        noise = self._random.exponential(size=(len(doubt), 1))
        return np.where(np.abs(np.arange(len(weights)) - centre) <= reach, doubt * noise, np.inf)

    def _disputed(self, doubt: Floats, disputed: Bools, cells: int) -> Floats:
        """Where the schedule and the mix differ, and then what is most in doubt."""
        noise = self._random.exponential(size=(len(doubt), 1))
        return np.where(cores.widened(disputed), -noise, doubt * noise)

    def _units(self, doubt: Floats, disputed: Bools, cells: int) -> Floats:
        """Whole units, the disputed ones more often."""
        order = self._random.exponential(size=(len(doubt), 1)) / (1 + 3 * disputed.any(axis=1, keepdims=True))
        return np.where(np.isfinite(doubt), order, np.inf)

    def _dive(self, job: Job, schedule: Schedule, free: Bools) -> bool:
        half, diver = job.work_left / 2, Diver(job, self._near(schedule, free))
        diver.offer(diver.dive(0.0, 2 * half))
        spare = job.work_left > half
        diver.keep_trying(min(STEP_WORK / 2, job.work_left - half))
        return spare

    def _branch(self, job: Job, schedule: Schedule, free: Bools) -> bool:
        improve(job, self._near(schedule, free))
        return not job.over

    def _price_dive(self, job: Job, schedule: Schedule, free: Bools) -> bool:
        """It is given the time to end, as half a dive is worth nothing."""
        fleet, board, counts = job.fleet, job.board, job.fleet.summed(schedule.on)
        must_on, must_off = ~free & (counts == fleet.count[:, None]), ~free & (counts == 0)
        within = replace(fleet, must_on=fleet.must_on | must_on, must_off=fleet.must_off | must_off)
        haste, patient = (
            (board.cost - board.bound) / board.scale / 15,
            self._job.limited(4 * job.work_left),
        )
        PriceDive(patient, self._guide.climb, max(haste, 1e-6), self._random).run(within)
        return not job.over
