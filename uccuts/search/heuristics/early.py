"""Schedules while the dual is still being solved, so that a short time limit ends with one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from uccuts.decomposition.generation import ColumnGeneration
from uccuts.linear import Bools
from uccuts.search.control.job import Job
from uccuts.search.control.workers import WorkerPool
from uccuts.search.dispatch import dispatch
from uccuts.search.heuristics.lagrangian_diving import lagrangian_dive
from uccuts.search.parameters import INITIAL, LAGRANGIAN_DIVE
from uccuts.search.rounding import nearest, round_up


class EarlySchedules:
    """The master's first solution is rounded up. On a congested network, a spare thread dives in the next."""

    def __init__(self, job: Job, pool: WorkerPool, is_congested: Callable[[int], bool]) -> None:
        """`is_congested` is given the number of line limits that the master holds."""
        self._job, self._pool, self._is_congested = job, pool, is_congested
        self._taken = 0  # how many of the master's solutions
        pool.offer(lambda: job.state.verifier)  # on a network, it takes a while to make
        warm_start = job.state.warm_start
        if warm_start and warm_start.on is not None:
            job.state.tell("a warm start from the previous window")
            pool.do(partial(self._carry_on, warm_start.on))

    def take(self, generation: ColumnGeneration) -> None:
        self._taken += 1
        if self._taken == 1:
            generation.update(self._job.system.monitor)
            self._job.state.tell("rounding of the master's solution")
            self._pool.do(partial(self._round, generation))
        elif self._is_congested(len(generation.dual.limits)):
            dive = partial(self._dive, generation)
            if self._job.state.best:
                self._pool.offer(dive)
            else:
                self._pool.do(dive)

    def _own_job(self) -> Job:
        return self._job.for_thread() if self._pool.size else self._job

    def _carry_on(self, on: Bools) -> None:
        job = self._own_job()
        with job.state.tolerating("a warm start from the previous window"):
            dispatch(job, nearest(job.fleet.separated(), np.where(on, 0.5, -0.5)))

    def _round(self, generation: ColumnGeneration) -> None:
        state = self._job.state
        is_poor = state.cost > generation.best.bound + INITIAL.poor_warm_start * generation.scale
        if not state.best or (state.warm_start and is_poor):
            by_output = generation.units_at_minimum if len(generation.dual.limits) else None
            with state.tolerating("rounding"):
                round_up(self._own_job(), generation.fractional, by_output)

    def _dive(self, generation: ColumnGeneration) -> None:
        tolerance = INITIAL.quick_tolerance if self._job.state.best else LAGRANGIAN_DIVE.highest_tolerance
        lagrangian_dive(self._own_job(), generation, tolerance)
