"""Better schedules near the best one: free a few units or a few periods, and solve that."""

import os
import time
from collections.abc import Callable

import numpy as np

from uccuts.formulation import general
from uccuts.linear import Bools, Floats
from uccuts.search.branching import Plan, branch_and_cut
from uccuts.search.decomposition import cores
from uccuts.search.decomposition.ascent import Guide
from uccuts.search.job import Job

STEP_SECONDS = float(os.environ.get("STEP", 3))
SHARE_OF_ONE_CORE = 0.4
BANDED_FROM = 8000  # groups × periods


class Neighbourhoods:
    def __init__(self, job: Job, guide: Guide, number: int) -> None:
        self.job, self.guide = job.styled(os.environ.get("LS", "proof")), guide
        self.random = np.random.default_rng([job.options.seed, number])
        self._due = time.monotonic() + STEP_SECONDS
        self._kinds = (self._disputed, self._window, self._units)
        self._cells = np.full(len(self._kinds), 200.0)  # adapts, so that a step takes about STEP_SECONDS
        self._turn = 0

    def run(self, ended: Callable[[], bool]) -> None:
        self.job = self.job.limited(until=ended)
        while not self.job.over:
            self.step()
            time.sleep(0 if self.job.board.best else 0.1)

    def now_and_then(self) -> None:
        """For a single core: call this often, and it takes its share of the time."""
        if (began := time.monotonic()) >= self._due:
            self.step()
            self._due = began + (time.monotonic() - began) / SHARE_OF_ONE_CORE

    def step(self) -> None:
        job, guide, board = self.job, self.guide, self.job.board
        if not (best := board.best):
            return
        kind, self._turn = self._turn % len(self._kinds), self._turn + 1
        counts = np.zeros(guide.mix.shape)
        np.add.at(counts, job.fleet.group_of, best.schedule.on)
        disputed = np.abs(counts - guide.mix) > 1e-6
        doubt = np.where(disputed, 0, cores.doubt(guide))
        doubt[doubt > board.cost - guide.bound] = np.inf
        free = cores.least(self._kinds[kind](doubt, disputed), int(self._cells[kind]))
        fleet = cores.within_regret(job.fleet, guide, board.cost - guide.bound)
        fleet = fleet.committed(best.schedule.on, free[fleet.group_of])
        if job.fleet.low.size > BANDED_FROM:
            prices = guide.prices[job.fleet.group_of[fleet.firsts]]
            fleet = cores.banded(fleet, prices)
        began, plan = time.process_time(), Plan(gap=board.gap / 10, cutoff=board.cost - 1e-6 * board.scale)
        outcome = branch_and_cut(job.limited(STEP_SECONDS), general(job.system, fleet), plan)
        self._cells[kind] *= 0.8 if outcome.verdict == "stopped" else 1.25
        if "L" in os.environ:
            print(
                "   lns",
                kind,
                free.sum(),
                outcome.verdict,
                outcome.nodes,
                round(time.process_time() - began, 1),
                round((board.cost / guide.bound - 1) * 1e4, 2),
                flush=True,
            )

    def _disputed(self, doubt: Floats, disputed: Bools) -> Floats:
        """Where the schedule and the convex hull differ, and then what is most in doubt."""
        noise = self.random.exponential(size=(len(doubt), 1))
        return np.where(cores.widened(disputed), -noise, doubt * noise)

    def _window(self, doubt: Floats, disputed: Bools) -> Floats:
        """Everything in doubt, outwards from one period."""
        weights = disputed.sum(axis=0) + 0.5
        centre = self.random.choice(len(weights), p=weights / weights.sum())
        distance = np.abs(np.arange(len(weights)) - centre)
        return (1 + distance / 4) ** 4 * (doubt + np.median(doubt[np.isfinite(doubt)]) + 1e-9)

    def _units(self, doubt: Floats, disputed: Bools) -> Floats:
        """Whole units, the disputed ones more often."""
        order = self.random.exponential(size=(len(doubt), 1)) / (1 + 3 * disputed.any(axis=1, keepdims=True))
        return np.where(np.isfinite(doubt), order, np.inf)
