"""The linear algebra of the master's Newton step: products with its matrix A, and solves with A W Aᵀ + D.

A subproblem's column has an entry in nearly every row, so A is never written out. It is kept in pieces: a
piece is one row's coefficients for one slot (a linking variable in one period), across all groups. A line
limit is one piece, its shift factors, which all periods share. The direct variables are kept as one dense
block for each period. The state rows, such as a store's energy balance, stay sparse, and are eliminated by a
Schur complement.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import linalg, sparse

from uccuts.components.subproblem import INJECTION
from uccuts.decomposition.covariance import Pieces, Spreads
from uccuts.decomposition.dual import Dual
from uccuts.errors import SolverError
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
        self.shape, self.by_slot = (self.slots, len(keys)), np.argsort(self.slot, kind="stable")
        self.firsts = np.searchsorted(self.slot[self.by_slot], np.arange(self.slots + 1))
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
        self._layout, self._first_limit, self._threads = layout, first, dual.thermal.threads
        self._factors, self._pair, self._period = factors.take(dual.bus, axis=1), pair, period
        self._injection = np.s_[:, INJECTION :: layout.variables]  # of a table [group, slot]
        self._local, self._shared = layout.local, np.delete(np.arange(self.size), layout.local)
        self._place = np.zeros(self.size, np.int64)
        self._place[self._shared] = np.arange(len(self._shared))

        entries, injection = layout.entries[columns], layout.injection[columns]
        buses = np.unique(injection.indices)
        flows = injection[:, buses] @ factors[:, buses].T  # [column, pair]
        self._states = sparse.csr_array(entries[:, layout.local].T)
        self._states_transposed = self._states.T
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
                block[len(rows) :] = flows[begin:end, pair[limits]].T
                soft = np.flatnonzero(relief[limits] != ABSENT)
                block[len(rows) + soft, relief[limits[soft]] - begin] = -dual.limits[limits[soft], 3]
            self._blocks.append((np.append(self._shared[rows], first + limits), slice(begin, end), block))

    def _by_row(self, pieces: Floats, factors: Floats, table: Floats) -> Floats:
        """Each row's sum of these coefficients times a table [group, slot]."""
        by_piece = np.einsum("pg,pg->p", pieces, table.T[self._layout.slot])
        rows = np.bincount(self._layout.row, by_piece, self.size).astype(float)
        rows[self._first_limit :] = (factors @ np.ascontiguousarray(table[self._injection]))[
            self._pair, self._period
        ]
        return rows

    def activity(self, totals: Floats, levels: Floats) -> Floats:
        """Of each row, for what the groups do [group, slot] and the other columns' levels."""
        rows = self._by_row(self._layout.pieces, self._factors, totals)
        rows[self._local] += self._states @ levels
        for places, span, block in self._blocks:
            rows[places] += block @ levels[span]
        return rows

    def earnings(self, duals: Floats) -> tuple[Floats, Floats]:
        """The transpose of `activity`."""
        layout = self._layout
        weights = sparse.csr_array(
            (duals[layout.row[layout.by_slot]], layout.by_slot, layout.firsts), layout.shape
        )
        by_slot = np.ascontiguousarray((weights @ layout.pieces).T)
        if len(self._pair):
            by_pair = np.zeros((len(self._factors), layout.slots // layout.variables))
            np.add.at(by_pair, (self._pair, self._period), duals[self._first_limit :])
            by_slot[self._injection] += self._factors.T @ by_pair
        others = self._states_transposed @ duals[self._local]
        for places, span, block in self._blocks:
            others[span] += duals[places] @ block
        return by_slot, others

    def flexibility(self, by_group: Floats, by_column: Floats) -> Floats:
        """The diagonal of A W Aᵀ, for weights [group, slot] and [column]."""
        rows = self._by_row(self._layout.pieces**2, self._factors**2, by_group)
        rows[self._local] += self._states.power(2) @ by_column
        for places, span, block in self._blocks:
            rows[places] += np.einsum("rc,rc,c->r", block, block, by_column[span])
        return rows

    def factorised(
        self, alone: Spreads, joint: Spreads, weights: Floats, diagonal: Floats
    ) -> Callable[[Floats], Floats]:
        """Solves with Σ (A v)(A v)ᵀ over the columns' spreads + A diag(weights) Aᵀ + `diagonal`.

        A `joint` column has spreads in several groups.
        """
        matrix = self._pieces.covariance(alone.groups, alone.table, self._threads)
        if len(joint.groups):
            matrix += self._pieces.joint_covariance(joint)
        for rows, span, block in self._blocks:
            matrix[np.ix_(self._place[rows], self._place[rows])] += (block * weights[span]) @ block.T
        matrix[np.diag_indices(len(matrix))] += diagonal[self._shared] + 1e-12 * matrix.diagonal()
        if len(self._local):
            return self._without_states(matrix, weights, diagonal)
        return _cholesky(matrix, alone.table.dtype)

    @cached_property
    def _pieces(self) -> Pieces:
        layout = self._layout
        return Pieces(
            table=np.vstack([layout.pieces, self._factors]),
            source=np.append(np.arange(len(layout.pieces)), len(layout.pieces) + self._pair),
            slot=np.append(layout.slot, self._period * layout.variables + INJECTION),
            row=self._place[np.append(layout.row, np.arange(self._first_limit, self.size))],
            size=len(self._shared),
        )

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
        solve_shared = _cholesky(matrix - cross @ carried, np.dtype(float))

        def solve(right: Floats) -> Floats:
            step = np.empty(self.size)
            step[shared] = solve_shared(right[shared] - right[local] @ carried)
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


def _cholesky(matrix: Floats, precision: np.dtype) -> Callable[[Floats], Floats]:
    """Where rounding has cost the matrix its definiteness, the step is damped a little more."""
    diagonal, is_single = matrix.diagonal().copy(), precision == np.float32
    for ridge in (1e-6, 1e-5, 1e-3, 1.0) if is_single else (0.0, 1e-9, 1e-6, 1e-3, 1.0):
        damped = matrix.astype(precision)
        np.fill_diagonal(
            damped, diagonal + ridge * (np.abs(diagonal) + np.abs(diagonal).max() * 1e-6 * ridge)
        )
        try:
            factor = linalg.cho_factor(damped.T, lower=True, overwrite_a=True, check_finite=False)
        except linalg.LinAlgError:
            continue
        return lambda right: linalg.cho_solve(factor, right.astype(precision), check_finite=False).astype(
            float
        )
    raise SolverError(_FAILED)
