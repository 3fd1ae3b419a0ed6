"""The Lagrangian bound that given multipliers put on a horizon of any length."""

import numpy as np

from uccuts.decomposition.dual import Dual
from uccuts.decomposition.multipliers import Multipliers
from uccuts.linear import Model, Rows
from uccuts.search.control.proving import ProvingJob


def bound_from(job: ProvingJob, candidates: list[Multipliers]) -> None:
    dual = Dual(job.system, job.fleet, 1)
    for multipliers in candidates:
        _evaluate(job, dual, multipliers)


def _evaluate(job: ProvingJob, dual: Dual, multipliers: Multipliers) -> None:
    """The multipliers of the stores' own rows are found afresh, as those of the windows jump at each seam."""
    duals = dual.adopt(multipliers)
    own = dual.formulation.parts.own_rows
    if len(own):
        model, matrix, given = dual.formulation.model, dual.matrix[own], duals[own]
        duals[own] = 0
        columns = np.unique(matrix.indices)
        rows = Rows.of(matrix[:, columns], model.rows.lower[own], model.rows.upper[own])
        cost = (model.cost - dual.earnings(duals))[columns]
        alone = Model(cost, model.lower[columns], model.upper[columns], np.zeros(len(cost), bool), rows)
        solved = job.solver.relax(alone, job.settings).solve()
        duals[own] = solved.duals if solved.verdict == "optimal" else given
    job.state.prove(dual.bound(duals))
