"""The ways from the Lagrangian solution to a first good schedule. A strategy lists those that it uses."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uccuts.decomposition.solution import LagrangianSolution
from uccuts.search.control.job import Job
from uccuts.search.dispatch import redispatch
from uccuts.search.heuristics.lagrangian_diving import lagrangian_dive
from uccuts.search.heuristics.restricted import RestrictedProblem, lowest, solve_sub_mip, switching_costs
from uccuts.search.heuristics.rolling import roll
from uccuts.search.parameters import INITIAL, LAGRANGIAN_DIVE
from uccuts.search.rounding import round_up

InitialHeuristic = Callable[[Job, LagrangianSolution], None]


def dive_in_dual(job: Job, solution: LagrangianSolution) -> None:
    """A careful dive may take minutes. So while there is no schedule at all, a quick one goes first."""
    job.state.tell("a Lagrangian dive")
    if not job.state.best:
        lagrangian_dive(job, solution.generation, LAGRANGIAN_DIVE.highest_tolerance)
    lagrangian_dive(job, solution.generation, INITIAL.careful_tolerance)


def dive_in_dual_at_random(job: Job, solution: LagrangianSolution, number: int) -> None:
    """Dives differ in their luck, so each `number` fixes the units in another order."""
    random = np.random.default_rng([job.options.seed, number])
    lagrangian_dive(job, solution.generation, 2 * INITIAL.careful_tolerance, random)


def solve_fractional_part(job: Job, solution: LagrangianSolution) -> None:
    """Branch-and-cut on what the master leaves fractional: RENS (Berthold 2014)."""
    job.state.tell("a sub-MIP on the master's fractional units")
    problem = RestrictedProblem.around(job.fleet, solution.fractional).with_output_bands(solution)
    problem = problem.with_coarse_costs(solution.outputs(problem.fleet))
    with job.state.tolerating("a sub-MIP"):
        solve_sub_mip(job.limited(INITIAL.sub_mip_work), problem.model(job, solution, counted=True))
        redispatch(job)


@dataclass(frozen=True)
class DiveInLp:
    """An LP dive, with the commitment fixed but where it is fractional or its reduced cost is least."""

    free_per_period: int  # cells that are free for their low reduced cost
    counted: bool = False  # whether it rounds the counts of similar units first
    rough: bool = False  # whether it may coarsen every cost and round greedily, as a loose gap allows

    def __call__(self, job: Job, solution: LagrangianSolution) -> None:
        fleet, gap = job.fleet, job.state.gap
        job.state.tell("an LP dive in a restricted problem")
        cells = min(fleet.cells // 3, self.free_per_period * fleet.periods)
        problem = RestrictedProblem.around(
            fleet, solution.fractional, lowest(switching_costs(solution), cells)
        )
        if solution.converged:
            problem = problem.with_output_bands(solution)
        precise = solution.converged and not self.rough
        problem = problem.with_coarse_costs(solution.outputs(problem.fleet) if precise else None)
        if self.rough:
            tolerance = min(0.3 * gap, 3 * INITIAL.quick_tolerance)
        else:
            tolerance = min(gap / 4, INITIAL.quick_tolerance)
        with job.state.tolerating("a dive"):
            roll(job, problem.model(job, solution, self.counted), tolerance)
            redispatch(job)


def last_resort(job: Job, solution: LagrangianSolution) -> None:
    """After heuristics that found nothing good: round the master's solution up, and then dive in the dual."""
    state = job.state
    if not state.best or state.cost > solution.bound + INITIAL.poor_gap * state.scale:
        round_up(job, solution.fractional)
    if not state.best and not job.over:
        lagrangian_dive(
            job, solution.generation, INITIAL.quick_tolerance, np.random.default_rng(job.options.seed)
        )
