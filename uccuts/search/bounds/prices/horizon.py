"""The bound that given prices put on a horizon of any length."""

import numpy as np

from uccuts.linear import Model, Rows
from uccuts.search.bounds.prices.dual import Dual
from uccuts.search.control.job import Job
from uccuts.search.control.tariff import Tariff


def bound_from(job: Job, candidates: list[Tariff]) -> None:
    dual = Dual(job.system, job.fleet, 1)
    for tariff in candidates:
        _evaluate(job, dual, tariff)


def _evaluate(job: Job, dual: Dual, tariff: Tariff) -> None:
    """The stores' own prices are found afresh, as those of the windows jump at each seam."""
    duals, own = dual.adopt(tariff), dual.formulation.parts.own_rows
    if len(own):
        model, given, duals[own] = dual.formulation.model, duals[own], 0
        columns = np.unique((matrix := dual.matrix[own]).indices)
        rows = Rows.of(matrix[:, columns], model.rows.lower[own], model.rows.upper[own])
        cost = (model.cost - dual.earnings(duals))[columns]
        alone = Model(cost, model.lower[columns], model.upper[columns], np.zeros(len(cost), bool), rows)
        solved = job.solver.relax(alone, job.settings).solve()
        duals[own] = solved.duals if solved.verdict == "optimal" else given
    job.board.prove(dual.bound(duals))
