"""Convex-hull prices: the maximum of the dual without cuts, and a proof of how near it they are.

The barrier's mix meets the rows only nearly, so it proves nothing. An LP over the same plans does: the cost
of any mix that meets every row is a ceiling on the dual. Its own duals bring more plans until the two meet.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts.linear import ABSENT, Floats, Model, Rows
from uccuts.network.grid import lacking
from uccuts.search.bounds.prices.ascent import rise
from uccuts.search.bounds.prices.climb import Climb
from uccuts.search.bounds.prices.dual import Dual, Evaluation, Plans
from uccuts.search.bounds.prices.master import PRICE_RANGE
from uccuts.search.control.board import Hull
from uccuts.search.control.job import Job
from uccuts.search.dispatch import prices_of

PROVEN = 1e-6  # the relative distance from the maximum that is promised
EXACT = 1e-10  # and that which is sought, while rounds are cheap
CHEAP = 1.0  # on the meter
FIRST_BOX = 1e-3  # of a typical price
MOST_ROUNDS = 300


@dataclass(frozen=True)
class _Mix:
    cost: float
    point: Floats  # in the columns of the dual's formulation
    duals: Floats
    levels: Floats  # [group]: what a plan must undercut, net of its earnings
    boxed: bool  # whether it misses a row, because the box held that row's dual back


def find_hull(job: Job) -> None:
    """Write the prices on the board, and again whenever they improve."""
    climb = Climb(job.system, job.fleet, job.settings.threads)
    rise(job, climb, PROVEN / 2)
    if climb.hopeless:
        return
    dual, best, plans = copy(climb.dual), climb.best, climb.master.plans
    dual.hold(dual.cuts, np.vstack([best.limits, lacking(best.limits, dual.limits)]))
    began, ceiling, box = job.work, np.inf, FIRST_BOX * climb.typical
    _post(job, dual, best, ceiling)
    for _ in range(MOST_ROUNDS):
        gap = (ceiling - best.bound) / climb.scale
        if gap <= (EXACT if job.work - began < CHEAP else PROVEN) or box > dual.highest_price:
            return
        centre = np.pad(best.duals, (0, len(dual.side) - len(best.duals)))
        if box < dual.dearest:  # a price that the barrier pushed out may be as good much nearer
            far = np.abs(centre) > PRICE_RANGE / 2 * dual.dearest
            centre[far] = np.sign(centre[far]) * dual.dearest
        if job.over or (mix := _cheapest_mix(job, dual, plans, centre, box)) is None:
            return
        trial = dual.evaluate(mix.duals)
        best = trial if trial.bound >= best.bound - EXACT * climb.scale else best  # a vertex wins a tie
        net = trial.plans.costs - np.einsum(
            "gs,gs->g", trial.plans.entries, trial.offers.reshape(len(mix.levels), -1)
        )
        plans = Plans.joined(plans, trial.plans.take(better := net < mix.levels - 1e-12 * climb.scale))
        if len(limits := lacking(dual.limits, dual.lines.violated(mix.point))):
            dual.hold(dual.cuts, np.vstack([dual.limits, limits]))
        elif not mix.boxed:
            ceiling = min(ceiling, mix.cost)
        _post(job, dual, best, ceiling)
        if mix.boxed:
            box *= 2 if better.any() else 10
        elif not (better.any() or len(limits)):
            return


def _post(job: Job, dual: Dual, best: Evaluation, ceiling: float) -> None:
    job.board.hull = Hull(prices_of(dual.formulation, best.duals, best.limits), best.bound, ceiling)
    job.board.prove(best.bound)


def _cheapest_mix(job: Job, dual: Dual, plans: Plans, centre: Floats, box: float) -> _Mix | None:
    """Each row may be missed at a price, which keeps its dual within `box` of the centre."""
    model, count = dual.formulation.model, dual.fleet.count
    rows, size = Rows.stack([model.rows, dual.lines.rows(dual.limits)]), len(model.cost)
    columns = dual.unit_columns[plans.groups]
    plan, slot = np.nonzero((columns != ABSENT) & (plans.entries != 0))
    of_plans = sparse.csc_array(
        (plans.entries[plan, slot], (columns[plan, slot], plan)), (size, len(columns))
    )
    spread = sparse.hstack([of_plans, sparse.eye_array(size, format="csc")[:, dual.others]], "csc")
    owners = sparse.csr_array(
        (np.ones(len(columns)), (plans.groups, np.arange(len(columns)))), (len(count), spread.shape[1])
    )
    misses = sparse.hstack([sparse.eye_array(len(rows)), -sparse.eye_array(len(rows))])
    matrix = sparse.block_array([[rows.matrix(size) @ spread, misses], [owners, None]])
    cost = np.concatenate([plans.costs, model.cost[dual.others], box + centre, box - centre])
    lower, upper = (
        np.pad(bound, (len(columns), 2 * len(rows)), constant_values=others)
        for bound, others in ((dual.lower, 0), (dual.upper, np.inf))
    )
    rows = Rows.of(matrix, np.append(rows.lower, count), np.append(rows.upper, count))
    solved = job.solver.relax(
        Model(cost, lower, upper, np.zeros(len(cost), bool), rows), job.settings
    ).solve()
    if solved.verdict != "optimal":
        return None
    (shares, missed), (duals, levels) = (
        np.split(solved.point, [spread.shape[1]]),
        np.split(solved.duals, [len(centre)]),
    )
    return _Mix(solved.objective, spread @ shares, duals, levels, bool(missed.max() > 1e-9))
