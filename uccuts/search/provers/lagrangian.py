"""The Lagrangian bound: column generation, then rounds of MIR cuts with more column generation after each."""

from collections.abc import Callable

import numpy as np

from uccuts.decomposition.generation import ColumnGeneration
from uccuts.decomposition.solution import LagrangianSolution
from uccuts.problem.constraint import row_ends
from uccuts.search.control.proving import ProvingJob
from uccuts.search.parameters import DUAL


def solve_dual(
    job: ProvingJob,
    tolerance: float,
    on_the_way: Callable[[ColumnGeneration], None] = lambda generation: None,
    with_cuts: bool = True,
) -> LagrangianSolution | None:
    """Raise the bound to within the share `tolerance` of the dual's maximum.

    None if the dual is unbounded, or if its dense rows so outnumber the cells that an LP is the quicker.
    `on_the_way` is given a copy of the column generation once its multipliers are roughly right. On a network
    that happens twice, since the first steps find out which lines bind.
    """
    if has_too_many_constraints(job):
        return None
    began, generation = job.work, _begin(job)
    generation.rough = tolerance > 2 * DUAL.cutting_gap
    if job.system.grid.has_limits:
        stages = [(DUAL.first_rounding_gap, 30), (2 * DUAL.cutting_gap, 60)]
    else:
        stages = [(2 * DUAL.cutting_gap, 30)]
    for barrier_gap, last_step in stages:
        iterate(job, generation, max(barrier_gap, tolerance), last_step)
        if len(generation.dual.limits) > max(DUAL.few_limits, job.fleet.cells):
            return None
        if not generation.diverged:
            on_the_way(generation.fork())
    return _finish(job, generation, tolerance, began, with_cuts)


def estimate_multipliers(job: ProvingJob) -> None:
    """Find rough multipliers for a small window of a simulation, as the whole horizon's bound needs them."""
    if not has_too_many_constraints(job):
        iterate(job, _begin(job), DUAL.cutting_gap / 5, 40)


def has_too_many_constraints(job: ProvingJob, allowed: int | None = None) -> bool:
    """Whether the user's rows would make the master's dense matrix too large."""
    instance = job.system.instance
    rows = sum(len(row_ends(constraint, instance.periods)) for constraint in instance.constraints)
    return rows > max(allowed or DUAL.few_constraint_rows, job.fleet.cells)


def add_cuts(job: ProvingJob, solution: LagrangianSolution, tolerance: float) -> LagrangianSolution:
    """Go on from a solution that was found without cuts."""
    if solution.has_cuts or job.over:
        return solution
    generation = solution.generation.fork()
    generation.raise_barrier(DUAL.cutting_gap)
    return _finish(job, generation, tolerance, job.work - solution.work, with_cuts=True) or solution


def iterate(
    job: ProvingJob, generation: ColumnGeneration, tolerance: float, last_step: int | None = None
) -> bool:
    """Take steps, and record each bound. Returns whether the method has converged."""
    while not (job.over or generation.diverged or generation.steps >= (last_step or DUAL.most_steps)):
        generation.step(tolerance)
        job.spend(generation.work_per_step)
        _record(job, generation)
        if generation.converged:
            return True
    return False


def _begin(job: ProvingJob) -> ColumnGeneration:
    warm_start = job.state.warm_start
    multipliers = warm_start.multipliers if warm_start else None
    generation = ColumnGeneration(job.system, job.fleet, job.settings.threads, multipliers)
    _record(job, generation)
    return generation


def _record(job: ProvingJob, generation: ColumnGeneration) -> None:
    """A window's multipliers are stored before its bound, which may end the solve."""
    if job.state.warm_start and not generation.diverged:
        job.state.multipliers = generation.dual.multipliers(generation.best_without_cuts)
    job.state.prove(generation.best.bound)


def _cut_rounds(job: ProvingJob, generation: ColumnGeneration, tolerance: float) -> None:
    """Separate cuts while two rounds together raise the bound noticeably, or close much of what is left."""
    bounds = [-np.inf, -np.inf]
    noticeable = max(2 * tolerance, DUAL.cutting_gap / 4) * generation.scale
    while iterate(job, generation, DUAL.cutting_gap):
        left = job.state.target - generation.best.bound if job.state.best else np.inf
        worthwhile = min(noticeable, DUAL.worthwhile_share * left)
        if generation.best.bound - bounds[-2] <= worthwhile or not generation.add_cuts():
            return
        bounds.append(generation.best.bound)
        job.spend(4 * generation.work_per_step)
        generation.step(DUAL.cutting_gap)  # before the cuts' multipliers have moved, it would seem converged


def _finish(
    job: ProvingJob, generation: ColumnGeneration, tolerance: float, began: float, with_cuts: bool
) -> LagrangianSolution | None:
    if with_cuts:
        _cut_rounds(job, generation, tolerance)
    converged = iterate(job, generation, tolerance)
    if generation.diverged:
        return None
    generation.update(job.system.monitor)
    return LagrangianSolution.of(generation, converged, with_cuts, job.work - began)
