"""Convex-hull prices (Gribik, Hogan and Pope 2007): the maximum of the dual without cuts, with a certificate.

The barrier's solution meets the rows only nearly, so it certifies nothing. An LP over the same columns does:
the cost of any convex combination that meets every row is a ceiling on the dual. That LP's duals, held within
a box (Marsten, Hogan and Blankenship 1975), bring more columns until the bound and the ceiling meet.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts.decomposition.dual import Columns, Dual, Evaluation
from uccuts.decomposition.generation import ColumnGeneration
from uccuts.decomposition.parameters import BARRIER
from uccuts.linear import ABSENT, Floats, Model, Rows
from uccuts.network.grid import lacking
from uccuts.search.control.proving import ProvingJob
from uccuts.search.control.state import Hull
from uccuts.search.dispatch import prices_of
from uccuts.search.provers.lagrangian import has_too_many_constraints, iterate

PROVEN = 1e-6  # the relative distance from the maximum that is promised
EXACT = 1e-10  # and that which is sought, while rounds are cheap
CHEAP = 1.0  # on the meter
FIRST_BOX = 1e-3  # of a typical price
MOST_ROUNDS = 300
MOST_CONSTRAINT_ROWS = 20_000  # for which the master's dense matrix takes 3 GB


@dataclass(frozen=True)
class _Master:
    cost: float
    point: Floats  # in the columns of the dual's formulation
    duals: Floats
    levels: Floats  # [set]: what a column must undercut, net of its earnings
    boxed: bool  # whether it misses a row, because the box held that row's dual back


def find_hull(job: ProvingJob) -> None:
    """Store the prices in the job's state, and again whenever they improve."""
    for dual, best, ceiling in best_multipliers(job):
        job.state.hull = Hull(prices_of(dual.formulation, best.duals, best.limits), best.bound, ceiling)
        job.state.prove(best.bound)


def best_multipliers(job: ProvingJob) -> Iterator[tuple[Dual, Evaluation, float]]:
    """The best so far after each round, with the ceiling. Nothing comes if the dual is unbounded."""
    if has_too_many_constraints(job, MOST_CONSTRAINT_ROWS):
        job.state.notes.append("the constraints have too many rows for the Lagrangian dual")
        return
    generation = ColumnGeneration(job.system, job.fleet, job.settings.threads)
    iterate(job, generation, PROVEN / 2)
    if generation.diverged:
        return
    dual, best, columns = copy(generation.dual), generation.best, generation.master.columns
    dual.hold(dual.cuts, np.vstack([best.limits, lacking(best.limits, dual.limits)]))
    began, ceiling, box = job.work, np.inf, FIRST_BOX * generation.typical
    yield dual, best, ceiling
    for _ in range(MOST_ROUNDS):
        gap = (ceiling - best.bound) / generation.scale
        if gap <= (EXACT if job.work - began < CHEAP else PROVEN) or box > dual.highest_price:
            return
        centre = np.pad(best.duals, (0, len(dual.side) - len(best.duals)))
        if box < dual.dearest:  # a price that the barrier pushed out may be as good much nearer
            far = np.abs(centre) > BARRIER.multiplier_range / 2 * dual.dearest
            centre[far] = np.sign(centre[far]) * dual.dearest
        if job.over or (master := _solve_master(job, dual, columns, centre, box)) is None:
            return
        trial = dual.evaluate(master.duals)
        best = trial if trial.bound >= best.bound - EXACT * generation.scale else best  # a vertex wins a tie
        net_costs = dual.sets.summed(trial.columns.groups, trial.columns.net_costs(trial.prices))
        better = net_costs < master.levels[dual.sets.of_group] - 1e-12 * generation.scale
        columns = Columns.joined(columns, trial.columns.take(better))
        if len(limits := lacking(dual.limits, dual.lines.violated(master.point))):
            dual.hold(dual.cuts, np.vstack([dual.limits, limits]))
        elif not master.boxed:
            ceiling = min(ceiling, master.cost)
        yield dual, best, ceiling
        if master.boxed:
            box *= 2 if better.any() else 10
        elif not (better.any() or len(limits)):
            return


def _solve_master(
    job: ProvingJob, dual: Dual, columns: Columns, centre: Floats, box: float
) -> _Master | None:
    """Each row may be missed at a price, which keeps its multiplier within `box` of the centre."""
    leading_rows, column_of_row = dual.sets.columns(columns.groups)
    model, count, number = dual.formulation.model, dual.sets.totals, len(leading_rows)
    rows, size = Rows.stack([model.rows, dual.lines.rows(dual.limits)]), len(model.cost)
    variables = dual.slots[columns.groups]
    row, slot = np.nonzero((variables != ABSENT) & (columns.entries != 0))
    of_columns = sparse.csc_array(
        (columns.entries[row, slot], (variables[row, slot], column_of_row[row])), (size, number)
    )
    sets, costs = (
        dual.sets.of_group[columns.groups[leading_rows]],
        np.bincount(column_of_row, columns.costs).astype(float),
    )
    to_model = sparse.hstack([of_columns, sparse.eye_array(size, format="csc")[:, dual.direct]], "csc")
    convexity = sparse.csr_array(
        (np.ones(number), (sets, np.arange(number))), (len(count), to_model.shape[1])
    )
    misses = sparse.hstack([sparse.eye_array(len(rows)), -sparse.eye_array(len(rows))])
    matrix = sparse.block_array([[rows.matrix(size) @ to_model, misses], [convexity, None]])
    cost = np.concatenate([costs, model.cost[dual.direct], box + centre, box - centre])
    lower = np.pad(dual.lower, (number, 2 * len(rows)))
    upper = np.pad(dual.upper, (number, 2 * len(rows)), constant_values=np.inf)
    rows = Rows.of(matrix, np.append(rows.lower, count), np.append(rows.upper, count))
    solved = job.solver.relax(
        Model(cost, lower, upper, np.zeros(len(cost), bool), rows), job.settings
    ).solve()
    if solved.verdict != "optimal":
        return None
    shares, missed = np.split(solved.point, [to_model.shape[1]])
    duals, levels = np.split(solved.duals, [len(centre)])
    return _Master(solved.objective, to_model @ shares, duals, levels, bool(missed.max() > 1e-9))
