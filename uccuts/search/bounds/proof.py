"""Closing the gap: branch-and-cut on what the prices leave open, with twins pooled where that is exact."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from uccuts.formulation import Formulation, general
from uccuts.linear import ABSENT, Bools, Floats, values
from uccuts.search import assignment
from uccuts.search.bounds import fixing
from uccuts.search.bounds.branching import Plan, branch_and_cut
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.control.board import PRECISION
from uccuts.search.control.job import Job
from uccuts.search.control.workers import Crew
from uccuts.solvers.base import Search, Style

SUMMED, BY_RUNS, SEPARATE = range(3)  # ever more exact models of a group, and ever slower ones
MOST_PERIODS_FOR_RUNS = 72
RIVALS: tuple[Style, ...] = ("brisk", "default", "lean")


def prove(
    job: Job, guide: Guide | None = None, pulse: Callable[[], None] = lambda: None, counted: bool = False
) -> None:
    """Each model holds every schedule that would still matter, so each bound is one on the whole problem."""
    board, levels = job.board, np.full(len(job.fleet), SUMMED)
    skips_runs = (job.fleet.count <= 2) | (job.fleet.periods > MOST_PERIODS_FOR_RUNS)
    while not job.over and not board.closed:
        cutoff = board.cutoff
        core = fixing.within_regret(job.fleet, guide, cutoff - guide.bound) if guide else job.fleet
        core = core.separated(levels == SEPARATE)
        origin = job.fleet.group_of[core.firsts]
        by_runs = levels[origin] == BY_RUNS
        formulation = job.counted(core, by_runs) if counted else general(job.system, core, by_runs)
        formulation = guide.tightened(formulation) if guide else formulation

        def outdated(cutoff: float = cutoff) -> bool:
            return guide is not None and fixing.outdated(board, guide, cutoff)

        plan = Plan(job.options.cuts or "none", board.gap / 2, outside=cutoff, cutoff=cutoff, pulse=pulse)
        needs_schedule = cutoff == math.inf and job.settings.style == "proof"
        attempt = job.limited(until=outdated).styled("brisk" if needs_schedule else job.settings.style)
        point = branch_and_cut(attempt, formulation, plan).point
        if outdated() or job.over or board.closed:
            continue
        if point is not None and formulation.parts.lines.outdated:
            continue
        if point is None or not len(suspects := origin[_overstated(job, formulation, point)]):
            return
        levels[suspects] = np.maximum(levels + 1, SEPARATE * skips_runs)[suspects]
        board.tell("twins modelled more exactly where their sums allowed too much")


def race(job: Job, aside: Job, crew: Crew) -> None:
    """Searches differ so much in their luck that rivals are the best use of the first spare cores.

    Beyond those, a third of the threads go to rivals, and the rest to the first search's own tree.
    """
    job.board.tell("branch-and-cut")
    rivals = min(crew.size, max(1, job.settings.threads // 3))
    for number in range(1, rivals + 1):
        crew.offer(partial(_rival, aside.apart().styled(RIVALS[number % len(RIVALS)], reseed=number)))
    prove(job.limited(threads=job.settings.threads - rivals).styled("brisk"))


def _rival(job: Job) -> None:
    with job.board.tolerating("a rival search"):
        prove(job)


def _overstated(job: Job, formulation: Formulation, point: Floats) -> Bools:
    """The groups whose sums promise what their units cannot do; if none stands out, all that might."""
    split, fleet, units = assignment.split(formulation, point), formulation.fleet, formulation.units
    assert units.start is not None
    counts, cost = formulation.counts(point), formulation.model.cost @ point
    starts = values(point, units.start).round()
    stops = np.roll(counts, 1, axis=1) + starts - counts
    used = fleet.barring(starts == 0, (stops == 0) & (np.arange(fleet.periods) > 0))
    guilty = np.zeros_like(split)
    for g in np.flatnonzero(split):
        exact = general(job.system, used, np.arange(len(fleet)) == g)
        lower, upper, on = exact.model.lower.copy(), exact.model.upper.copy(), exact.units.on
        lower[on[on != ABSENT]] = upper[on[on != ABSENT]] = counts[on != ABSENT]
        outcome = job.solver.search(Search(replace(exact.model, lower=lower, upper=upper)), job.settings)
        guilty[g] = outcome.objective - cost > max(job.board.gap / 20, PRECISION) * job.board.scale
    return guilty if guilty.any() else split
