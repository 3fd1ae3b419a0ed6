"""Better schedules near the best one: free a few units or a few periods, and search there."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uccuts.formulation import Fleet, Formulation, general
from uccuts.linear import Bools, Floats
from uccuts.problem import Schedule
from uccuts.search.bounds.branching import Plan, branch_and_cut
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.control.job import Job
from uccuts.search.dispatch import dispatch
from uccuts.search.schedules import cores
from uccuts.search.schedules.diving import Diver

STEP_SECONDS = 3.0
LONGEST = 6  # times that, once short steps no longer gain
LEAST_SHARE = 0.15  # of a single core
MARGIN = 3  # periods beside a free one in which outputs may change


@dataclass
class _Move:
    """A way to choose cells with a way to search them."""

    choose: Callable[[Floats, Bools, int], Floats]
    search: Callable[[Job, Formulation], bool]
    cells: float  # adapts, so that a search takes about as long as a step
    credit: float = 0.0  # less the time that it has wasted; the move with the most goes next


class Neighbourhoods:
    def __init__(self, job: Job, guide: Guide, number: int) -> None:
        self._job, self._guide = job.styled("brisk"), guide
        self._random = np.random.default_rng([job.options.seed, number])
        self._due, self._wasted = 0.0, 0.0
        self._moves = [
            _Move(choose, search, cells)
            for choose in (self._disputed, self._window, self._units)
            for search, cells in ((_branch, 150), (_dive, 400))
        ]

    def run(self, ended: Callable[[], bool]) -> None:
        self._job = self._job.limited(until=ended)
        while not self._job.over:
            self.step()
            time.sleep(0 if self._job.board.best else 0.1)

    def now_and_then(self) -> None:
        """For a single core: call this often. Its share of the time shrinks while it fails."""
        while (began := time.monotonic()) >= self._due and self._job.board.best and not self._job.over:
            self.step()
            spent = time.monotonic() - began
            self._due = time.monotonic() + spent * min(
                LEAST_SHARE**-1, max(0, self._wasted / STEP_SECONDS - 0.5)
            )

    def step(self) -> None:
        job, board, began = self._job, self._job.board, time.monotonic()
        if not (best := board.best):
            return
        move, gap = max(self._moves, key=lambda move: move.credit), best.verdict.cost - board.bound
        with board.tolerating("a neighbourhood search"):
            formulation = general(job.system, self._near(best.schedule, move))
            finished = move.search(
                job.limited(STEP_SECONDS * min(LONGEST, 1 + self._wasted / 10)), formulation
            )
            move.cells = float(np.clip(move.cells * (1.3 if finished else 0.75), 10, 10 + job.fleet.low.size))
            if board.best and board.best is not best:
                dispatch(job, board.best.schedule.on)
        gained = best.verdict.cost - board.cost > gap / 100
        spent = time.monotonic() - began
        move.credit -= spent * (0.1 if gained else 1)
        self._wasted = self._wasted / 4 if gained else self._wasted + spent

    def _near(self, schedule: Schedule, move: _Move) -> Fleet:
        whole, guide, gap = self._job.fleet, self._guide, self._job.board.cost - self._guide.bound
        disputed = np.abs(whole.summed(schedule.on) - guide.mix) > 1e-6
        doubt = np.where(disputed, 0, cores.doubt(guide))
        doubt[doubt > gap] = np.inf
        free = cores.least(move.choose(doubt, disputed, int(move.cells)), int(move.cells))
        fleet = whole.committed(schedule.on, free[whole.group_of])
        output = fleet.summed(schedule.output) / fleet.count[:, None]
        if whole.low.size > cores.LARGE:
            fleet = cores.banded(fleet, guide.prices[whole.group_of[fleet.firsts]], output)
        elsewhere = ~cores.widened(free.sum(axis=0, keepdims=True) > 0, MARGIN)
        return fleet.confined(elsewhere & fleet.must_on, output, output)

    def _window(self, doubt: Floats, disputed: Bools, cells: int) -> Floats:
        """What is most in doubt within some hours."""
        weights = disputed.sum(axis=0) + 0.5
        centre = self._random.choice(len(weights), p=weights / weights.sum())
        reach = max(2, cells / min(len(doubt), self._random.uniform(15, 60)) / 2)
        noise = self._random.exponential(size=(len(doubt), 1))
        return np.where(np.abs(np.arange(len(weights)) - centre) <= reach, doubt * noise, np.inf)

    def _disputed(self, doubt: Floats, disputed: Bools, cells: int) -> Floats:
        """Where the schedule and the convex hull differ, and then what is most in doubt."""
        noise = self._random.exponential(size=(len(doubt), 1))
        return np.where(cores.widened(disputed), -noise, doubt * noise)

    def _units(self, doubt: Floats, disputed: Bools, cells: int) -> Floats:
        """Whole units, the disputed ones more often."""
        order = self._random.exponential(size=(len(doubt), 1)) / (1 + 3 * disputed.any(axis=1, keepdims=True))
        return np.where(np.isfinite(doubt), order, np.inf)


def _dive(job: Job, formulation: Formulation) -> bool:
    """Whether there was time to spare."""
    half, diver = job.settings.seconds_left() / 2, Diver(job, formulation)
    diver.offer(diver.dive(0.0, 2 * half))
    spare = job.settings.seconds_left() > half
    diver.keep_trying(min(STEP_SECONDS / 2, job.settings.seconds_left() - half))
    return spare


def _branch(job: Job, formulation: Formulation) -> bool:
    plan = Plan(gap=job.board.gap / 10, cutoff=job.board.cost - 1e-6 * job.board.scale)
    branch_and_cut(job, formulation, plan)
    return not job.over
