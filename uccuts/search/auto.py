"""Formulation `auto`: the default method, from the top. docs/methods.md has its equations.

1. Solve the Lagrangian dual by column generation. That gives a lower bound, a fractional commitment, and a
   reduced cost for each commitment decision. A small instance skips this.
2. Choose one strategy, from the size of the instance and from what the dual found.
3. Run the strategy's heuristics for a schedule. Each schedule passes the verifier before it counts.
4. Run its provers (exact methods) until the gap is closed, beside a large neighbourhood search. They rule out
   each decision whose reduced cost lifts the Lagrangian bound above the cutoff, and branch on the rest.

Bounds come only from relaxations of the whole problem: the dual, its LP, and the provers' models. A step
within `tolerating` may fail without harm, and the result then has a note. Sizes are in cells: groups of
identical units × periods.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from uccuts.components.thermal.classes import classes
from uccuts.decomposition.solution import LagrangianSolution
from uccuts.machine import serial_blas
from uccuts.search.control.job import Job
from uccuts.search.control.proving import ProvingJob
from uccuts.search.control.warm_start import WarmStart
from uccuts.search.control.workers import WorkerPool
from uccuts.search.heuristics.early import EarlySchedules
from uccuts.search.heuristics.initial import (
    DiveInLp,
    dive_in_dual,
    dive_in_dual_at_random,
    solve_fractional_part,
)
from uccuts.search.heuristics.lp_diving import LpDive
from uccuts.search.heuristics.neighbourhoods import NeighbourhoodSearch
from uccuts.search.provers import SideBySide, lagrangian
from uccuts.search.provers.branch_and_price import BranchAndPrice
from uccuts.search.provers.exact import BranchAndCut, ConcurrentBranchAndCut
from uccuts.search.provers.lp_bound import whole_lp
from uccuts.search.provers.tree_search import TreeSearch
from uccuts.search.scheduler import Scheduler, Strategy

DECOMPOSE_FROM = 400  # cells; below that, the solver alone is quicker
MOST_PERIODS = 1500  # to decompose: the one-unit problem needs a table of periods²
LARGE = 8000  # cells, above which an LP that carries every unit's dispatch is slow
LONG = 100  # periods
LOOSE = 5e-3  # a gap, as asked for, that rough multipliers and one dive usually reach
SIMILAR = 4  # units in a class on average: those with the same minimum times and about the same limits
SEGMENTS = 6  # of cost in a cell on average, as where tangents stand for quadratic costs


def solve(job: ProvingJob) -> None:
    state, fleet = job.state, job.fleet
    if len(fleet) < fleet.count.sum():
        state.tell(f"{fleet.count.sum():,} units pooled into {len(fleet):,} groups of identical ones")
    with serial_blas(), WorkerPool(job.settings.threads - 1) as pool:
        if state.warm_start and state.warm_start.is_dispatch and fleet.cells >= DECOMPOSE_FROM:
            _dive_in_dispatch(job, state.warm_start)
            if job.over:
                return
        scheduler = Scheduler(job, pool)
        solution = _solve_dual(job, scheduler.spare_job, pool)
        strategy = choose_strategy(job, solution)
        state.tell(f"strategy: {strategy.name}")
        with state.during("diving"), state.tolerating("a dive"):
            scheduler.find_schedule(strategy, solution)
        if not job.over:
            with state.during("searching"):
                scheduler.close_gap(strategy, solution, partial(_add_cuts, job))


def _dive_in_dispatch(job: ProvingJob, plan: WarmStart) -> None:
    """With only fast starters free, the LP is small and nearly exact, and it needs much the plan's lines."""
    if plan.multipliers and job.system.grid.has_limits:
        limits = plan.multipliers.limits
        job.system.monitor.add(limits[np.isfinite(job.system.grid.rating(limits))])
    with job.state.during("diving"), job.state.tolerating("a dive"):
        dive = LpDive(job, whole_lp(job))
        dive.offer(dive.dive(job.state.gap / 4))


# The strategies. Each lists its `heuristics` for a first schedule, which run in order, how it then searches
# `neighbourhoods` (by the cells that each way frees), and its `provers`, which each take over from the last.
# A dive in the LP fixes the commitment, except where it is fractional and in `free_per_period` more cells.

# On a small model the solver finds a first schedule sooner than a dive does.
PLAIN = Strategy(name="plain branch-and-cut", dive_in_whole_lp=False, provers=[ConcurrentBranchAndCut])

# Without a dual there is nothing to fix. A dive in the whole LP gives the first schedule.
NO_DUAL = replace(PLAIN, name="no dual", dive_in_whole_lp=True)

# Each line limit is a dense row, which makes LPs slow. So schedules come from dives in the column generation
# itself, and so does the first tree. It begins only once neighbourhoods no longer gain.
CONGESTED = Strategy(
    name="congested network",
    heuristics=[dive_in_dual],
    spare_heuristic=dive_in_dual_at_random,  # on each further thread
    neighbourhoods=NeighbourhoodSearch(lagrangian_dive_cells=600, sub_mip_cells=100),
    polish=True,  # neighbourhoods run before the provers too
    provers=[BranchAndPrice, BranchAndCut],
)

# The many segments of the costs make LPs just as slow.
MANY_SEGMENTS = replace(CONGESTED, name="large fleet with many cost segments")

# An LP takes milliseconds, so many short sub-MIPs pay. The solver's cuts close most of the gap. Half of
# the threads grow a tree of our own, without cuts, which is the quicker on some fleets.
SMALL_LP = Strategy(
    name="small LP",
    heuristics=[solve_fractional_part, DiveInLp(free_per_period=30, counted=True)],
    good_enough=4,  # the dive is skipped if the sub-MIP has come within four times the gap
    neighbourhoods=NeighbourhoodSearch(sub_mip_cells=150, short_steps=True),
    provers=[partial(SideBySide, first=partial(BranchAndCut, emphasis="cuts"), others=TreeSearch)],
)

# Forbidding one of several similar units only brings in its neighbour, and cuts do little against that. Our
# tree branches on how many of a class run (`counted`).
SIMILAR_UNITS = replace(
    SMALL_LP, name="similar units", provers=[TreeSearch, partial(BranchAndCut, counted=True)]
)

# The dual's bound is nearly exact on a large fleet, so the work is in finding the schedule.
LARGE_LP = Strategy(
    name="large LP",
    heuristics=[DiveInLp(free_per_period=6), DiveInLp(free_per_period=30)],
    neighbourhoods=NeighbourhoodSearch(sub_mip_cells=150, lp_dive_cells=400),
    provers=[BranchAndCut],
)

# The LP knows less of a plant than the dual does, so a dive in it can lose its way. It gets a spare thread.
PLANTS = replace(
    CONGESTED,
    name="large fleet with plants",
    heuristics=[dive_in_dual, DiveInLp(free_per_period=6)],
    polish=False,
    provers=[BranchAndCut],
)

# One greedy dive with coarse costs is usually all that it takes.
LOOSE_GAP = replace(LARGE_LP, name="loose gap", heuristics=[DiveInLp(free_per_period=6, rough=True)])

# The dive goes through the horizon in windows, and needs freedom to join them.
LONG_HORIZON = replace(LARGE_LP, name="long horizon", heuristics=[DiveInLp(free_per_period=30)])

# The dual ran out of time, so its reduced costs say too little for a narrow dive.
UNCONVERGED = replace(LONG_HORIZON, name="unconverged dual")


def choose_strategy(job: Job, solution: LagrangianSolution | None) -> Strategy:
    if solution is None:
        return PLAIN if job.fleet.cells < DECOMPOSE_FROM else NO_DUAL
    strategy = _first_that_fits(job, solution)
    if job.fleet.cells <= LARGE:
        return strategy
    # On a large fleet, neighbourhoods keep the other units in bands around their outputs, and the solver's
    # own heuristics are switched off, since ours are quicker.
    assert strategy.neighbourhoods
    neighbourhoods = replace(strategy.neighbourhoods, output_bands=True)
    last = partial(BranchAndCut, emphasis="bound")
    return replace(strategy, neighbourhoods=neighbourhoods, provers=[*strategy.provers[:-1], last])


def _first_that_fits(job: Job, solution: LagrangianSolution) -> Strategy:
    fleet = job.fleet
    is_large, is_long, is_loose = fleet.cells > LARGE, fleet.periods >= LONG, job.state.gap >= LOOSE
    if _few_fractional_groups(job, solution):
        if _is_congested(job, len(job.system.monitor.limits)):  # those that were binding in the master
            return CONGESTED
        pieces = np.count_nonzero(np.diff(fleet.knots) > 0)
        if is_large and pieces >= SEGMENTS * fleet.cells and not (is_long or is_loose):
            return MANY_SEGMENTS
    if is_loose:
        return LOOSE_GAP
    if is_long:
        return LONG_HORIZON
    if not solution.converged:
        return UNCONVERGED
    if is_large:
        return PLANTS if fleet.modes else LARGE_LP
    return SIMILAR_UNITS if fleet.count.sum() >= SIMILAR * len(set(classes(fleet))) else SMALL_LP


def _is_congested(job: Job, limits: int) -> bool:
    """Whether so many binding line limits make an LP slower than a step of column generation.

    One is enough, unless reserve rows beyond one a period slow that step, or the gap is loose: then the
    dive's LP is so small that it takes three limits a period.
    """
    periods = job.fleet.periods
    further_reserve_rows = max(0, int(job.system.products.needed.sum()) - periods)
    return limits > max(further_reserve_rows, 3 * periods if job.state.gap >= LOOSE else 0)


def _few_fractional_groups(job: Job, solution: LagrangianSolution) -> bool:
    """A dive in the dual fixes only single units, so groups may hold at most a tenth of the fractional MW."""
    megawatts = np.abs(solution.fractional - solution.fractional.round()) * job.fleet.high
    return megawatts[job.fleet.count > 1].sum() <= megawatts.sum() / 10


# The dual


def _solve_dual(job: ProvingJob, spare_job: Job, pool: WorkerPool) -> LagrangianSolution | None:
    """It gets half of the time. None if the instance is too small or too long, or if the dual is given up."""
    state, fleet = job.state, job.fleet
    is_small, is_loose = fleet.cells < DECOMPOSE_FROM, state.gap >= LOOSE
    is_plan = state.warm_start and not state.warm_start.is_dispatch
    if is_small and is_plan and len(fleet):  # a simulation needs each window's multipliers
        with state.during("bounding"), state.tolerating("column generation"):
            lagrangian.estimate_multipliers(job.limited(job.work_left / 4))
    if is_small or fleet.periods > MOST_PERIODS:
        return None
    # A loose gap, or a large fleet without lines, seldom needs cuts, so there they wait until after step 3.
    cuts_first = not is_loose and (job.system.grid.has_limits or fleet.cells <= LARGE)
    tolerance = _dual_tolerance(job) * (3 if is_loose else 1)
    with state.during("bounding"), state.tolerating("column generation"):
        # Meanwhile, the master's first solutions are rounded up, on a spare thread if there is one.
        early = EarlySchedules(spare_job, pool, partial(_is_congested, job))
        solution = lagrangian.solve_dual(job.limited(job.work_left / 2), tolerance, early.take, cuts_first)
        if solution:
            state.tell("a Lagrangian bound by column generation")
        return solution
    return None


def _add_cuts(job: ProvingJob, solution: LagrangianSolution) -> LagrangianSolution:
    with job.state.tolerating("column generation"):
        return lagrangian.add_cuts(job.limited(job.work_left / 4), solution, _dual_tolerance(job))
    return solution


def _dual_tolerance(job: Job) -> float:
    return max(job.state.gap / 20, 2e-6)
