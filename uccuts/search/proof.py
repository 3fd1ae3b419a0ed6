"""Closing the gap: branch-and-cut on what the prices leave open, with twins pooled as far as that is exact."""

import math
from collections.abc import Callable

import numpy as np

from uccuts.formulation import Fleet, Formulation, general
from uccuts.linear import Bools, Floats
from uccuts.search import twins
from uccuts.search.board import PRECISION
from uccuts.search.branching import Plan, branch_and_cut
from uccuts.search.decomposition.ascent import Guide
from uccuts.search.decomposition.cores import within_regret
from uccuts.search.job import Job

SUMMED, BY_RUNS, SEPARATE = range(3)  # ever more exact models of a group, and ever slower ones
RESTART = 0.7  # begin again, on a smaller core, once better schedules have cut the gap to this share
MOST_PERIODS_FOR_RUNS = 72


def prove(job: Job, guide: Guide | None, heuristics: bool, pulse: Callable[[], None] = lambda: None) -> None:
    """Each model holds every schedule that would still matter, so each bound is one on the whole problem."""
    board, levels = job.board, np.full(len(job.fleet), SUMMED)
    while not job.over and not board.closed:
        cutoff = min(board.target, board.cost - PRECISION / 2 * board.scale)
        fleet = within_regret(job.fleet, guide, cutoff - guide.bound) if guide else job.fleet
        fleet = fleet.separated(levels == SEPARATE)
        origin = job.fleet.group_of[fleet.firsts]
        formulation = general(job.system, fleet, levels[origin] == BY_RUNS)

        def outdated(cutoff: float = cutoff) -> bool:
            return guide is not None and board.target - guide.bound < RESTART * (cutoff - guide.bound)

        plan = Plan(job.options.cuts or "none", board.gap / 2, cutoff, cutoff, False, heuristics or not board.best, pulse)
        outcome = branch_and_cut(job.limited(until=outdated), formulation, plan)
        if outdated() or job.over:
            continue
        if outcome.point is None or not (suspects := origin[_suspects(formulation, outcome.point)]).size:
            return
        levels[suspects] = np.maximum(levels + 1, SEPARATE * ~_suit_runs(job.fleet))[suspects]
        board.tell("the counts of twins refined where they did not add up")


def _suspects(formulation: Formulation, point: Floats) -> Bools:
    """The groups whose summed rows may have allowed what their units cannot do."""
    return twins.split(formulation, point)


def _suit_runs(fleet: Fleet) -> Bools:
    return (fleet.count > 2) & (fleet.periods <= MOST_PERIODS_FOR_RUNS)
