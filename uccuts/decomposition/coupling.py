"""The linear algebra of the master's Newton step: products with its matrix A, and solves with A W Aᵀ + D.

A subproblem's column has an entry in nearly every row, so A is never written out. It is kept in pieces: a
piece is one row's coefficients for one slot (a linking variable in one period), across all groups. The direct
variables are kept as one dense block for each period. The state rows, such as a store's energy balance, stay
sparse, and are eliminated by a Schur complement.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import linalg, sparse

from uccuts.components.subproblem import INJECTION
from uccuts.decomposition.dual import Dual
from uccuts.errors import SolverError
from uccuts.jit import kernel
from uccuts.linear import ABSENT, Floats, Ints
from uccuts.sparse_lu import SparseLu

_FAILED = "the master's Newton step failed: the data may be badly scaled"


class Layout:
    """What changes with the dual's cuts, but not with its limits."""

    def __init__(self, dual: Dual) -> None:
        model, columns = dual.formulation.model, dual.slots
        self.variables, self.slots = dual.linking.shape[2], columns.shape[1]
        self.period = model.periods()[dual.direct]
        group, slot = np.nonzero(columns != ABSENT)
        entries = dual.matrix.tocsc()[:, columns[group, slot]].tocoo()
        keys, piece = np.unique(entries.row * np.int64(self.slots) + slot[entries.col], return_inverse=True)
        self.row, self.slot = np.divmod(keys, self.slots)
        self.pieces = np.zeros((len(keys), len(columns)))
        self.pieces[piece, group[entries.col]] = entries.data
        self.local = dual.formulation.parts.state_rows
        self.entries = sparse.csr_array(dual.matrix.T)[dual.direct]
        injection, buses = sparse.csr_array(dual.lines.injection.T)[dual.direct], dual.lines.grid.buses
        shape = len(dual.direct), buses
        self.injection = sparse.csr_array(
            (injection.data, injection.indices % buses, injection.indptr), shape
        )


class Coupling:
    """`columns` are places in `Dual.direct`, in the order of their periods."""

    def __init__(self, dual: Dual, layout: Layout, columns: Ints) -> None:
        factors, pair = dual.lines.grid.factors(dual.limits)
        period = dual.limits[:, 2]
        self.size, first = len(dual.side), dual.matrix.shape[0]
        slot = np.append(layout.slot, period * layout.variables + INJECTION)
        order = np.argsort(slot, kind="stable")
        self._slot, self._slots = slot[order], layout.slots
        self._firsts = np.searchsorted(self._slot, np.arange(self._slots + 1))
        self._row = np.append(layout.row, np.arange(first, self.size))[order]
        self._pieces = np.vstack([layout.pieces, factors.take(dual.bus, axis=1)[pair]])[order]
        self._local, self._shared = layout.local, np.delete(np.arange(self.size), layout.local)
        self._place = np.zeros(self.size, np.int64)
        self._place[self._shared] = np.arange(len(self._shared))

        entries, injection = layout.entries[columns], layout.injection[columns]
        self._states = sparse.csr_array(entries[:, layout.local].T)
        shared = entries[:, self._shared[: first - len(layout.local)]]
        place = np.full(len(dual.formulation.model.cost) + 1, ABSENT)
        place[dual.direct[columns]] = np.arange(len(columns))
        relief, self._blocks = place[dual.relief], []
        period_starts = np.searchsorted(layout.period[columns], range(dual.fleet.periods + 1))
        for t, (begin, end) in enumerate(pairwise(period_starts)):
            if begin == end:
                continue
            span, limits = slice(*shared.indptr[[begin, end]]), np.flatnonzero(period == t)
            rows, row = np.unique(shared.indices[span], return_inverse=True)
            block = np.zeros((len(rows) + len(limits), end - begin))
            column = np.repeat(np.arange(end - begin), np.diff(shared.indptr[begin : end + 1]))
            block[row, column] = shared.data[span]
            if len(limits):
                block[len(rows) :] = (injection[begin:end] @ factors[pair[limits]].T).T
                soft = np.flatnonzero(relief[limits] != ABSENT)
                block[len(rows) + soft, relief[limits[soft]] - begin] = -dual.limits[limits[soft], 3]
            self._blocks.append((np.append(self._shared[rows], first + limits), slice(begin, end), block))

    def _by_row(self, by_piece: Floats) -> Floats:
        return np.bincount(self._row, by_piece, self.size).astype(float)

    def activity(self, totals: Floats, levels: Floats) -> Floats:
        """Of each row, for what the groups do [group, slot] and the other columns' levels."""
        rows = self._by_row(np.einsum("pg,pg->p", self._pieces, totals.T[self._slot]))
        rows[self._local] += self._states @ levels
        for places, span, block in self._blocks:
            rows[places] += block @ levels[span]
        return rows

    def earnings(self, duals: Floats) -> tuple[Floats, Floats]:
        """The transpose of `activity`."""
        pieces = len(self._slot)
        by_slot = sparse.csr_array((duals[self._row], np.arange(pieces), self._firsts), (self._slots, pieces))
        others = duals[self._local] @ self._states
        for places, span, block in self._blocks:
            others[span] += duals[places] @ block
        return np.ascontiguousarray((by_slot @ self._pieces).T), others

    def flexibility(self, by_group: Floats, by_column: Floats) -> Floats:
        """The diagonal of A W Aᵀ, for weights [group, slot] and [column]."""
        squares = np.einsum("pg,pg,pg->p", self._pieces, self._pieces, by_group.T[self._slot])
        rows = self._by_row(squares)
        rows[self._local] += self._states.power(2) @ by_column
        for places, span, block in self._blocks:
            rows[places] += np.einsum("rc,rc,c->r", block, block, by_column[span])
        return rows

    def factorised(
        self, groups: Ints, spreads: Floats, weights: Floats, diagonal: Floats
    ) -> Callable[[Floats], Floats]:
        """Solves with Σ (A v)(A v)ᵀ over `spreads` [column, slot] + A diag(weights) Aᵀ + `diagonal`.

        `groups` has the group of each spread, in order.
        """
        size, place = len(self._shared), self._place[self._row]
        by_piece = self._subproblem_part(groups, spreads)
        if len(np.unique(place)) == len(place):
            matrix = np.zeros((size, size))
            matrix[np.ix_(place, place)] = by_piece
        else:
            summing = sparse.csc_array(
                (np.ones(len(place)), place, np.arange(len(place) + 1)), (size, len(place))
            )
            matrix = summing @ (summing @ by_piece).T
        for rows, span, block in self._blocks:
            matrix[np.ix_(self._place[rows], self._place[rows])] += (block * weights[span]) @ block.T
        matrix[np.diag_indices(size)] += diagonal[self._shared] + 1e-12 * matrix.diagonal()
        if len(self._local):
            return self._without_states(matrix, weights, diagonal)
        factor = _cholesky(matrix)
        return lambda right: linalg.cho_solve(factor, right, check_finite=False)

    def _subproblem_part(self, groups: Ints, spreads: Floats) -> Floats:
        """[piece, piece]. With many pieces to a slot, it pays to sum each group's spreads by slot first."""
        slots, firsts, slot = np.unique(self._slot, return_index=True, return_inverse=True)
        if len(slot) < 2 * len(slots):
            columns = spreads.take(self._slot, axis=1) * self._pieces.T.astype(spreads.dtype)[groups]
            return (columns.T @ columns).astype(float, copy=False)
        present, begins = np.unique(groups, return_index=True)
        matrix = np.zeros((len(slot), len(slot)))
        pieces = np.ascontiguousarray(self._pieces.T[present], spreads.dtype)
        spreads = np.ascontiguousarray(spreads[:, slots])
        begins, firsts = np.append(begins, len(groups)), np.append(firsts, len(slot))
        room, varies = np.empty(pieces.size, spreads.dtype), np.logical_or.reduceat(spreads != 0, begins[:-1])
        for e, (begin, end) in enumerate(pairwise(firsts.tolist())):
            varied = np.flatnonzero(varies[:, e])
            weighted = room[: len(varied) * end].reshape(len(varied), end)
            _weigh(spreads, begins, varied, pieces, firsts[: e + 2], weighted)
            matrix[begin:end, :end] = block = pieces[varied, begin:end].T @ weighted
            matrix[:end, begin:end] = block.T
        return matrix

    def _without_states(
        self, matrix: Floats, weights: Floats, diagonal: Floats
    ) -> Callable[[Floats], Floats]:
        """Eliminate the state rows, whose own block is tridiagonal."""
        local, shared, weighted = self._local, self._shared, self._states.multiply(weights).tocsr()
        own = weighted @ self._states.T
        try:
            own = SparseLu(own + sparse.diags_array(diagonal[local] + 1e-12 * own.diagonal()))
        except RuntimeError:
            raise SolverError(_FAILED) from None
        cross = self._beside_states @ weighted.T
        carried = own.solve(cross.T.toarray("C"))
        factor = _cholesky(matrix - cross @ carried)

        def solve(right: Floats) -> Floats:
            step = np.empty(self.size)
            step[shared] = linalg.cho_solve(
                factor, right[shared] - right[local] @ carried, check_finite=False
            )
            step[local] = own.solve(right[local]) - carried @ step[shared]
            return step

        return solve

    @cached_property
    def _beside_states(self) -> sparse.csr_array:
        """The entries that the state rows' variables have in the other rows."""
        stored, entries = np.diff(self._states.tocsc().indptr) > 0, []
        for rows, span, block in self._blocks:
            columns = np.flatnonzero(stored[span])
            row, column = np.nonzero(part := block[:, columns])
            entries.append((part[row, column], self._place[rows[row]], span.start + columns[column]))
        value, row, column = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((value, (row, column)), (len(self._shared), len(stored)))


def _cholesky(matrix: Floats) -> tuple[Floats, bool]:
    """Where rounding has cost the matrix its definiteness, the step is damped a little more."""
    for ridge in (1e-9, 1e-6, 1e-3, 1.0):
        try:
            return linalg.cho_factor(matrix.T, lower=True, check_finite=False)
        except linalg.LinAlgError:
            matrix[np.diag_indices(len(matrix))] += ridge * (
                np.abs(matrix.diagonal()) + np.abs(matrix).max() * 1e-6
            )
    raise SolverError(_FAILED)


@kernel
def _weigh(spreads: Floats, begins: Ints, groups: Ints, pieces: Floats, firsts: Ints, out: Floats) -> None:
    """out[k, j] = pieces[g, j] × Σ v[last slot] v[slot of j], over the spreads v of group g = groups[k].

    Group g has the spreads from begins[g], and slot e the pieces from firsts[e].
    """
    moment = np.empty(len(firsts) - 1, spreads.dtype)
    for k, g in enumerate(groups):
        for e in range(len(moment)):
            moment[e] = 0
        for column in range(begins[g], begins[g + 1]):
            spread, own = spreads[column], spreads[column, len(moment) - 1]
            for e in range(len(moment)):
                moment[e] += own * spread[e]
        for e in range(len(moment)):
            source, target = pieces[g, firsts[e] : firsts[e + 1]], out[k, firsts[e] : firsts[e + 1]]
            factor = moment[e]
            for j in range(len(source)):
                target[j] = factor * source[j]
