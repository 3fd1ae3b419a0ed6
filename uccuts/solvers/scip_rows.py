"""The rows that SCIP's LP begins with. Most others never bind, yet each would slow every simplex step."""

from dataclasses import replace

import numpy as np

from uccuts.linear import Bools, Model
from uccuts.solvers.base import Settings
from uccuts.solvers.scip_lp import ScipLp

LONG = 10  # entries, from which a row is kept for SCIP to derive cuts from
SLACK = 1e-6


def waiting_rows(model: Model, settings: Settings) -> Bools:
    """The short inequalities that have no price at the root. SCIP adds one whenever it is violated."""
    rows, lengths = model.rows, np.diff(model.rows.start)
    kept = (lengths >= LONG) | (rows.lower == rows.upper)
    held = kept | (lengths <= 2)
    free = rows.matrix(len(model.cost)).tocsc()[:, np.isinf(model.lower)]
    filled = np.diff(free.indptr) > 0
    held[free.indices[free.indptr[:-1][filled]]] = held[free.indices[free.indptr[1:][filled] - 1]] = True
    order, lp = np.flatnonzero(held), ScipLp(replace(model, rows=rows.take(held)), settings)
    while (solved := lp.solve()).verdict == "optimal":
        if not len(violated := np.flatnonzero(~held & (rows.violation(solved.point) > SLACK))):
            kept[order[np.abs(solved.duals) > 1e-9]] = True
            return ~kept
        held[violated], order = True, np.append(order, violated)
        lp.add_rows(rows.take(violated))
    return np.zeros(len(rows), bool)
