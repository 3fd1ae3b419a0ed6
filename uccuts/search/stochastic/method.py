"""Formulation `auto` with scenarios, from the top.

1. Plan on the scenarios' mean, and dispatch every scenario with that commitment.
2. Build a master over clusters of scenarios, and add Benders cuts until its LP has its bound.
3. Search the master for a commitment: first where its LP is fractional, and then everywhere, which raises the
   bound. Dispatch every scenario with each commitment that it gives.
4. Where the master has understated that cost by much of the gap, split its clusters and go back to step 2.

Bounds come only from the master, which is a relaxation for any partition.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from uccuts.components.thermal.groups import labelled
from uccuts.errors import InputError, LicenceError, SolverError
from uccuts.formulation import System
from uccuts.formulation.extensive import pooling
from uccuts.linear import Bools, Floats
from uccuts.machine import serial_blas
from uccuts.problem.stages import Stages
from uccuts.search import auto
from uccuts.search.control.proving import ProvingJob, ProvingState
from uccuts.search.control.state import PRECISION
from uccuts.search.diagnosis import quick_reason
from uccuts.search.parameters import SCENARIOS
from uccuts.search.stochastic.averages import Averages
from uccuts.search.stochastic.benders import NoDispatch
from uccuts.search.stochastic.evaluation import Evaluation, Evaluator
from uccuts.search.stochastic.master import Master
from uccuts.search.stochastic.partition import Cluster, first_partition, refined
from uccuts.search.stochastic.stages import fleet_of, learn_from
from uccuts.solvers.base import Search


def solve(job: ProvingJob) -> None:
    with serial_blas():
        averages = Averages(Stages(job.state.instance))
        evaluator = Evaluator(job, averages)
        plan_on_mean(job, averages, evaluator, proving=True)
        _Refinement(job, averages, evaluator).run()


def plan_on_mean(job: ProvingJob, averages: Averages, evaluator: Evaluator, proving: bool) -> None:
    """If it is `proving` and the scenarios are all the same, its bound is theirs."""
    state = job.state
    try:
        mean = averages.mean()
    except InputError:  # as where a cost curve does not span the mean of the output limits
        state.notes.append("the scenarios' mean is no valid instance, so nothing was planned on it")
        return
    is_certain = not averages.classes.any() and averages.are_equal(np.arange(len(averages.classes)))
    gap = (
        state.gap / 2
        if is_certain
        else max(state.gap, SCENARIOS.mean_plan_gap if job.fleet.cells >= auto.DECOMPOSE_FROM else 0)
    )
    own = ProvingState(mean, gap, state.began, state.warm_start)
    share = job.limited(job.work_left / (1 if is_certain else 4), until=lambda: own.closed)
    options = replace(job.options, formulation="auto", cuts=None, families=None, separators=(), gap=gap)
    share = replace(
        share, options=options, state=own, system=System(mean), fleet=fleet_of(job, mean).pooled()
    )
    with state.during("planning on the mean", "a plan on the scenarios' mean"), state.tolerating("that plan"):
        if not quick_reason(mean):
            auto.solve(share)
        state.multipliers = own.multipliers
        learn_from(job, share.system)
    if own.best:
        with state.during("dispatching"):
            cost = evaluator(own.best.schedule.on).expected
        state.mean_plan_cost = cost if cost < math.inf else None
    if state.mean_plan_cost is None:
        found = "has no dispatch in some scenario" if own.best else "was not found"
        state.notes.append(
            f"a commitment for the scenarios' mean {'was not priced in time' if job.over else found}"
        )
    if proving and is_certain:
        state.prove(min(own.bound, state.cost) if own.best else own.bound)


class _Refinement:
    def __init__(self, job: ProvingJob, averages: Averages, evaluator: Evaluator) -> None:
        self._job, self._stages, self._averages, self._evaluator = job, averages.stages, averages, evaluator
        # In a simulation, the periods after the window may tell units apart too.
        self._labels = labelled(pooling(self._stages), job.fleet.group_of)
        self._clusters = first_partition(averages, self._stages.probabilities, job.fleet.cells)

    def _tolerance(self, share: float) -> float:
        """This share of the gap, as a cost."""
        state = self._job.state
        scale = max(1.0, abs(state.bound)) if math.isfinite(state.bound) else state.scale
        return max(share * state.gap, PRECISION) * scale

    def run(self) -> None:
        job, state = self._job, self._job.state
        while not (job.over or state.closed or state.out_of_time):
            with state.during("bounding"):
                master = Master(job, self._averages, self._clusters, self._labels)
            try:
                if not self._solve(master):
                    return
            except NoDispatch as error:
                self._clusters = [
                    replace(each, has_dispatch=True) if each is error.cluster else each
                    for each in self._clusters
                ]
            except LicenceError:
                raise
            except SolverError as error:
                is_finer = self._split_all()
                if not (is_finer or state.best):
                    raise
                state.give_up("a master problem", error)
                if not is_finer:
                    return

    def _split_all(self) -> bool:
        """A finer master needs fewer Benders cuts, whose coefficients are what a solver stumbles over."""
        nothing, errors = np.zeros(len(self._stages)), np.ones(len(self._clusters))
        finer = refined(self._clusters, self._averages, errors, 0.0, nothing, nothing[:, None])
        self._clusters = finer or self._clusters
        return finer is not None

    def _solve(self, master: Master) -> bool:
        """Returns whether there is a finer master to go on with."""
        job, state = self._job, self._job.state
        self._tell(master.clusters)
        with state.during("bounding"):
            master.solve_lp(state.prove, lambda: self._tolerance(SCENARIOS.cut_share))
        if master.root is None:
            return False
        is_small = job.fleet.cells < auto.DECOMPOSE_FROM
        for free_periods in (None,) if is_small else (*SCENARIOS.free_periods, None):
            if job.over or state.closed:
                return False
            with state.during("searching"):
                point = self._search(master, free_periods)
            if point is None:
                continue
            with state.during("dispatching"):
                evaluation = self._evaluated(master.commitment(point))
            understated = evaluation.expected - master.estimates(point).sum()
            is_final = all(cluster.is_exact for cluster in master.clusters)
            if free_periods is None or (
                understated > self._tolerance(SCENARIOS.error_share) and not is_final
            ):
                return self._refine(master, point, evaluation)
        return False

    def _evaluated(self, committed: Bools) -> Evaluation:
        evaluation = self._evaluator(committed)
        if evaluation.doubt > self._tolerance(SCENARIOS.doubt_share) and not self._job.state.closed:
            self._evaluator.become_thorough()
            return self._evaluator(committed)
        return evaluation

    def _tell(self, clusters: Sequence[Cluster]) -> None:
        if all(cluster.is_exact for cluster in clusters):
            self._job.state.tell("the whole model of all scenarios")
        else:
            self._job.state.tell("clusters of scenarios with Benders cuts by period")

    def _search(self, master: Master, free_periods: int | None) -> Floats | None:
        """A solution whose cost the cuts know. Only a search of the whole master may raise the bound."""
        state, is_whole = self._job.state, free_periods is None
        leave_at = self._job.settings.deadline - 1.5 * self._evaluator.seconds
        job = self._job.limited(until=lambda: time.monotonic() > leave_at).emphasising("nodes")
        if not is_whole:
            job = job.limited(SCENARIOS.sub_mip_work).emphasising("solutions")
        point = None
        for attempt in count(1):
            search = Search(master.model, state.gap * SCENARIOS.search_share)
            if is_whole:
                start = master.start(state.best.schedule.on) if state.best else None
                search = replace(search, start=start, proved=state.prove)
            outcome = master.search(job, search, free_periods)
            state.count(outcome.nodes)
            state.out_of_time = time.monotonic() > leave_at
            if is_whole:
                state.prove(outcome.bound)
            if outcome.point is None:
                return point
            point = outcome.point
            lacking = 0.0 if job.over else master.tighten(point)
            breaks_limit = is_whole and lacking == math.inf
            if lacking <= self._tolerance(SCENARIOS.error_share / 2):
                break
            if attempt >= SCENARIOS.attempts and not breaks_limit:
                break
        return point

    def _refine(self, master: Master, point: Floats, evaluation: Evaluation) -> bool:
        probabilities, clusters = self._stages.probabilities, master.clusters
        is_stuck = np.isinf(evaluation.costs)
        costs = np.where(np.isfinite(evaluation.costs), evaluation.costs, 0.0)
        errors = [probabilities[own.members] @ costs[own.members] for own in clusters] - master.estimates(
            point
        )
        shocks = probabilities * evaluation.penalties
        shocks[shocks < errors.max() / 4] = 0
        if is_stuck.any():
            errors, shocks = np.array([1.0 * is_stuck[own.members].any() for own in clusters]), 1.0 * is_stuck
        is_exact = np.array([cluster.is_exact for cluster in clusters])
        is_pooled = len(set(self._labels.tolist())) < len(self._labels)
        if is_pooled and errors[is_exact].sum() >= errors[~is_exact].sum() and is_exact.any():
            self._labels = np.arange(len(self._labels))
            self._job.state.tell("identical units taken apart")
            return True
        finer = refined(
            clusters,
            self._averages,
            errors,
            self._tolerance(SCENARIOS.error_share),
            shocks,
            evaluation.prices,
        )
        if finer is None and is_pooled:
            self._labels = np.arange(len(self._labels))
            return True
        self._clusters = finer or self._clusters
        return finer is not None
