"""The dual's rows, a period at a time, as the input of `mir`."""

import numpy as np
from scipy import sparse

from uccuts.decomposition.dual import Dual
from uccuts.decomposition.mir import Period, separate
from uccuts.decomposition.parameters import MIR
from uccuts.linear import ABSENT, Floats, Ints, Rows, values


def violated_cuts(dual: Dual, point: Floats) -> Rows:
    """Rows that every schedule meets, and this solution of the master does not."""
    model, counts = dual.formulation.model, values(point, dual.formulation.units.on)
    period, system = model.periods(), dual.matrix[: len(model.rows)]
    first, last = (_extreme(system, period, pick) for pick in (np.minimum, np.maximum))
    periods = np.flatnonzero((np.abs(counts - counts.round()) > MIR.fractional).any(axis=0)).tolist()
    return Rows.stack([_cuts_in(dual, point, t, np.flatnonzero((first == t) & (last == t))) for t in periods])


def _table(dual: Dual, t: int, rows: Ints, units: Ints) -> tuple[Floats, Ints, Ints]:
    """These rows and the period's limits as a dense array, with its rows and columns in the dual."""
    limits = np.flatnonzero(dual.limits[:, 2] == t)
    factors, pair = dual.lines.grid.factors(dual.limits[limits])
    injecting, injection = dual.lines.injecting(t)
    block, relief = dual.matrix[rows], dual.relief[limits]
    soft = np.flatnonzero(relief != ABSENT)
    columns = np.unique(np.concatenate([units[units != ABSENT], block.indices, injecting, relief[soft]]))
    flows = np.zeros((len(limits), len(columns)))
    flows[:, np.searchsorted(columns, injecting)] = (injection @ factors[pair].T).T
    flows[soft, np.searchsorted(columns, relief[soft])] = -dual.limits[limits[soft], 3]
    return (
        np.vstack([block[:, columns].toarray(), flows]),
        np.append(rows, dual.matrix.shape[0] + limits),
        columns,
    )


def _cuts_in(dual: Dual, point: Floats, t: int, rows: Ints) -> Rows:
    fleet, model = dual.fleet, dual.formulation.model
    units = dual.linking[: len(fleet), t, : 2 + len(dual.thermal.downward)]
    if fleet.profiles:  # such a unit may give output while off, so its variables count as any others
        units = np.where(fleet.profiles.most[:, [t]] > 0, ABSENT, units)
    table, rows, columns = _table(dual, t, rows, units)
    slack = ((table @ point[columns] - dual.side[rows]) * dual.sign[rows]).clip(0)
    tight = np.argsort(slack, kind="stable")[: MIR.most_rows]
    table, rows, slack = table[tight], rows[tight], slack[tight]
    other, place, present = ~np.isin(columns, units), np.searchsorted(columns, units), units != ABSENT
    period = Period(
        units=table[:, place] * present,
        others=np.hstack([table[:, other], np.diag(-dual.sign[rows])]),
        side=dual.side[rows],
        downward=dual.thermal.downward,
        count=fleet.count,
        low=fleet.low[:, t] + fleet.origin,
        high=fleet.high[:, t] + fleet.origin,
        lower=np.append(model.lower[columns[other]], np.zeros(len(rows))),
        upper=np.append(model.upper[columns[other]], np.full(len(rows), np.inf)),
        point=values(point, units),
        levels=np.append(point[columns[other]], slack),
    )
    cuts = separate(period)
    of_rows = cuts.others[:, other.sum() :] * dual.sign[rows]  # a slack is sign × (activity - side)
    entries, side = of_rows @ table, cuts.side + of_rows @ dual.side[rows]
    entries[:, place[present]] += cuts.units[:, present]
    entries[:, other] += cuts.others[:, : other.sum()]

    in_mw = 1 / np.abs(entries[:, place[:, 1]]).max(axis=1, initial=1 / max(1.0, fleet.high[:, t].max()))
    entries, side = entries * in_mw[:, None], side * in_mw
    # A tiny entry is dropped, and the side moves by the most that it could contribute.
    tiny = (np.abs(entries) < 1e-6) & ((entries >= 0) | np.isfinite(model.upper[columns]))
    row, column = np.nonzero(~tiny)
    matrix = sparse.csr_array((entries[row, column], (row, columns[column])), (len(side), len(point)))
    return Rows.of(matrix, -np.inf, side + (np.abs(entries) * tiny) @ dual.largest[columns])


def _extreme(matrix: sparse.csr_array, period: Ints, pick: np.ufunc) -> Ints:
    """The first or last period of each row, and ABSENT for an empty one."""
    found, filled = np.full(matrix.shape[0], ABSENT), np.diff(matrix.indptr) > 0
    found[filled] = pick.reduceat(period[matrix.indices], matrix.indptr[:-1][filled])
    return found
