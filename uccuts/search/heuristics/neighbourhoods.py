"""Adaptive large neighbourhood search (Ropke and Pisinger 2006): free part of the incumbent, and search.

A move pairs a rule that chooses the cells with a way to search them. The move that has wasted the least work
goes next, and each move's size adapts so that it takes about as long as a step may.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from uccuts.decomposition.solution import LagrangianSolution
from uccuts.formulation import Formulation
from uccuts.linear import Bools, Floats
from uccuts.problem import Schedule
from uccuts.search.control.job import Job
from uccuts.search.dispatch import dispatch
from uccuts.search.heuristics.lagrangian_diving import LagrangianDive
from uccuts.search.heuristics.lp_diving import LpDive
from uccuts.search.heuristics.restricted import (
    RestrictedProblem,
    lowest,
    solve_sub_mip,
    switching_costs,
)
from uccuts.search.parameters import NEIGHBOURHOODS
from uccuts.search.rounding import widened


@dataclass(frozen=True, kw_only=True)
class NeighbourhoodSearch:
    """How a strategy searches neighbourhoods: the cells that each way frees at first, or 0 to skip it."""

    lagrangian_dive_cells: int = 0
    sub_mip_cells: int = 0
    lp_dive_cells: int = 0
    short_steps: bool = False  # many quick sub-MIPs, which branch on the counts of similar units
    output_bands: bool = False  # units that stay fixed keep near their outputs, which shrinks a large LP


@dataclass
class _Move:
    choose: Callable[[Floats, Bools, int], Floats]  # scores the cells; the lowest are freed
    search: Callable[[Job, Schedule, Bools], bool]  # returns whether there was time to spare
    cells: float
    wasted: float = 0.0


class Neighbourhoods:
    def __init__(self, job: Job, solution: LagrangianSolution, how: NeighbourhoodSearch, number: int) -> None:
        """Each thread has its own `number`, which seeds it and orders its moves."""
        self._job, self._solution, self._how = job.emphasising("solutions"), solution, how
        self._random = np.random.default_rng([job.options.seed, number])
        self._fractional = solution.fractional
        self._next_turn, self._wasted, self._failures = 0.0, 0.0, 0
        self._pace = NEIGHBOURHOODS.small_lp_share if how.short_steps else 1.0
        ways = [
            (self._lagrangian_dive, how.lagrangian_dive_cells),
            (self._sub_mip, how.sub_mip_cells),
            (self._lp_dive, how.lp_dive_cells),
        ]
        rules = [self._differences, self._time_window, self._whole_units]
        rules = rules[number % len(rules) :] + rules[: number % len(rules)]
        self._moves = [_Move(rule, search, cells) for rule in rules for search, cells in ways if cells]

    def run(self) -> None:
        """Search until the job is over."""
        while not self._job.over:
            self.step()
            time.sleep(0 if self._job.state.best else 0.1)

    def polish(self) -> None:
        """Search until two rounds of moves have gained little, or a sub-MIP could take the whole problem."""
        job = self._job
        while job.state.best and not job.over and self._failures < 2 * len(self._moves):
            self.step()
            if any(move.search == self._sub_mip and move.cells >= job.fleet.cells for move in self._moves):
                return

    def take_turn(self, fractional: Floats | None = None) -> None:
        """The callback for a prover on the same thread. Its share of the time shrinks while it fails.

        A node's `fractional` commitment replaces the master's as what the incumbent is compared with.
        """
        job = self._job
        if fractional is not None:
            self._fractional = fractional
        while job.work >= self._next_turn and job.state.best and not job.over:
            began = job.work
            self.step()
            pause = np.clip(
                self._wasted / NEIGHBOURHOODS.step_work - 0.5, 0, 1 / NEIGHBOURHOODS.least_time_share
            )
            self._next_turn = job.work + (job.work - began) * pause

    def step(self) -> None:
        job, state, best = self._job, self._job.state, self._job.state.best
        if not best:
            return
        began, gap = job.work, best.verdict.cost - state.bound
        move = min(self._moves, key=lambda move: move.wasted)
        job.spend(NEIGHBOURHOODS.least_work)
        with state.tolerating("a neighbourhood search"):
            usual = self._pace * max(NEIGHBOURHOODS.step_work, self._solution.work / 2)
            work = usual * min(NEIGHBOURHOODS.longest, 1 + self._wasted / 10)
            had_time = move.search(job.limited(work), best.schedule, self._free_cells(best.schedule, move))
            move.cells = float(np.clip(move.cells * (1.3 if had_time else 0.6), 10, 10 + job.fleet.cells))
            if state.best and state.best is not best and not state.best.prices:
                dispatch(job, state.best.schedule.on)
        spent = job.work - began
        if best.verdict.cost - state.cost > gap / 100:
            self._failures = 0
            self._wasted /= 4
            move.wasted += 0.1 * spent
        else:
            self._failures += 1
            self._wasted += spent / self._pace
            move.wasted += spent

    # Choosing the cells

    def _free_cells(self, schedule: Schedule, move: _Move) -> Bools:
        """A cell whose reduced cost exceeds the gap cannot change in a better schedule."""
        differs = np.abs(self._job.fleet.summed(schedule.on) - self._fractional) > 1e-6
        costs = np.where(differs, 0, switching_costs(self._solution))
        costs[costs > self._job.state.cost - self._solution.bound] = np.inf
        return lowest(move.choose(costs, differs, int(move.cells)), int(move.cells))

    def _time_window(self, costs: Floats, differs: Bools, cells: int) -> Floats:
        """The lowest reduced costs within some hours."""
        weights = differs.sum(axis=0) + 0.5
        centre = self._random.choice(len(weights), p=weights / weights.sum())
        reach = max(2, cells / min(len(costs), self._random.uniform(15, 60)) / 2)
        noise = self._random.exponential(size=(len(costs), 1))
        return np.where(np.abs(np.arange(len(weights)) - centre) <= reach, costs * noise, np.inf)

    def _differences(self, costs: Floats, differs: Bools, cells: int) -> Floats:
        """Where the incumbent and the relaxation differ, as in RINS, and then the lowest reduced costs."""
        noise = self._random.exponential(size=(len(costs), 1))
        return np.where(widened(differs), -noise, costs * noise)

    def _whole_units(self, costs: Floats, differs: Bools, cells: int) -> Floats:
        """Units for the whole horizon, more often those that differ from the relaxation."""
        odds = np.where(differs.any(axis=1, keepdims=True), 4, 1)
        return np.where(np.isfinite(costs), self._random.exponential(size=(len(costs), 1)) / odds, np.inf)

    # Searching them

    def _model(self, schedule: Schedule, free: Bools) -> Formulation:
        whole, state, how = self._job.fleet, self._job.state, self._how
        fleet = whole.committed(schedule.on, free[whole.group_of])
        problem, output = RestrictedProblem(fleet), fleet.summed(schedule.output) / fleet.count[:, None]
        if how.output_bands:
            problem = problem.with_output_bands(self._solution, output)
        if how.short_steps:
            problem = problem.with_coarse_costs(np.where(fleet.summed(schedule.on) > 0, output, np.nan))
        elif state.cost - state.bound > NEIGHBOURHOODS.coarse_costs_from * state.scale:
            problem = problem.with_coarse_costs()
        elsewhere = ~widened(free.sum(axis=0, keepdims=True) > 0, NEIGHBOURHOODS.margin)
        return problem.with_outputs_fixed(elsewhere, output).model(self._job, self._solution, how.short_steps)

    def _lp_dive(self, job: Job, schedule: Schedule, free: Bools) -> bool:
        half = job.work_left / 2
        dive = LpDive(job, self._model(schedule, free))
        dive.offer(dive.dive(0.0, 2 * half))
        had_time = job.work_left > half
        dive.keep_trying(min(NEIGHBOURHOODS.step_work / 2, job.work_left - half))
        return had_time

    def _sub_mip(self, job: Job, schedule: Schedule, free: Bools) -> bool:
        solve_sub_mip(job, self._model(schedule, free))
        return not job.over

    def _lagrangian_dive(self, job: Job, schedule: Schedule, free: Bools) -> bool:
        """It is given the time to end, as half a dive is worth nothing."""
        fleet, state, counts = job.fleet, job.state, job.fleet.summed(schedule.on)
        must_on, must_off = ~free & (counts == fleet.count[:, None]), ~free & (counts == 0)
        within = replace(fleet, must_on=fleet.must_on | must_on, must_off=fleet.must_off | must_off)
        tolerance = max((state.cost - state.bound) / state.scale / 15, 1e-6)
        with_more_time = self._job.limited(4 * job.work_left)
        LagrangianDive(with_more_time, self._solution.generation, tolerance, self._random).run(within)
        return not job.over
