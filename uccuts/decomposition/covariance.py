"""The subproblems' part of the Newton matrix, which takes most of a step on a large network.

Let v be a column's weighted difference from its group's mean, and p_i[g] the coefficient of group g in piece
i, whose slot is s(i). Two pieces then add this to the entry of their rows:

    Σ_g p_i[g] C_g[s(i), s(j)] p_j[g],    where  C_g = Σ v vᵀ  over the group's columns

With many pieces to a slot, that is one matrix product for each slot. It costs rows² × groups, however many
columns there are.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy import sparse

from uccuts.jit import kernel
from uccuts.linear import Floats, Ints

WORK_PER_THREAD = 3e8  # pieces² × groups


class Spreads(NamedTuple):
    """The vectors v, in the order of their groups."""

    groups: Ints
    columns: Ints
    table: Floats  # [any, slot]


class Pieces:
    """Piece i has the coefficients table[source[i]] for slot[i], in row[i] of `size` rows."""

    def __init__(self, table: Floats, source: Ints, slot: Ints, row: Ints, size: int) -> None:
        # Each slot is multiplied with all before it, so those with few pieces go first.
        order = np.lexsort((slot, np.bincount(slot)[slot]))
        self._table, self._size = table, size
        self._source, self._slot, self._row = source[order], slot[order], row[order]
        self._firsts = np.flatnonzero(np.diff(self._slot, prepend=-1, append=-1))

    def covariance(self, groups: Ints, spreads: Floats, threads: int) -> Floats:
        """[row, row], for `spreads` [column, slot] in the order of their `groups`, and in their precision."""
        present, begins, group = np.unique(groups, return_index=True, return_inverse=True)
        pieces = self._table.T[present].astype(spreads.dtype).take(self._source, axis=1)
        if len(self._slot) < 2 * (len(self._firsts) - 1):
            columns = spreads.take(self._slot, axis=1) * pieces[group]
            matrix = np.zeros((self._size, self._size))
            _add_to(matrix, self._row, self._row, (columns.T @ columns).astype(float, copy=False))
            return matrix
        half = self._half(pieces, np.append(begins, len(groups)), spreads, threads)
        return half + half.T

    def joint_covariance(self, spreads: Spreads) -> Floats:
        """The same for columns that each lie in several groups, as a plant's do."""
        present, group = np.unique(spreads.groups, return_inverse=True)
        kind, column = spreads.table.dtype, np.unique(spreads.columns, return_inverse=True)[1]
        pieces = self._table.T[present].astype(kind).take(self._source, axis=1)
        entries = _adding(column, column.max() + 1, kind) @ (
            spreads.table.take(self._slot, axis=1) * pieces[group]
        )
        by_row = _adding(self._row, self._size, kind) @ entries.T
        return by_row @ by_row.T

    def _half(self, pieces: Floats, begins: Ints, spreads: Floats, threads: int) -> Floats:
        """Each pair of slots once. With its transpose, that is the whole matrix."""
        firsts, slots = self._firsts, len(self._firsts) - 1
        spreads = spreads.take(self._slot[firsts[:-1]], axis=1)
        varies = np.logical_or.reduceat(spreads != 0, begins[:-1])
        threads = int(np.clip(pieces.size * len(self._slot) / WORK_PER_THREAD, 1, threads))

        def blocks(first_slot: int) -> list[Floats]:
            room, moment, found = np.empty(pieces.size, pieces.dtype), np.empty(slots, pieces.dtype), []
            for e in range(first_slot, slots, threads):
                begin, end, varied = firsts[e], firsts[e + 1], np.flatnonzero(varies[:, e])
                weighted = room[: len(varied) * end].reshape(len(varied), end)
                _weigh(spreads, begins, varied, pieces, firsts, moment[: e + 1], weighted)
                found.append(pieces[varied, begin:end].T @ weighted)
                found[-1][:, begin:] /= 2
            return found

        with ThreadPoolExecutor(threads) as pool:
            others = pool.map(blocks, range(1, threads))
            by_thread = [blocks(0), *others]
        half = np.zeros((self._size, self._size))
        for e in range(slots):
            block = by_thread[e % threads][e // threads].astype(float, copy=False)
            _add_to(half, self._row[firsts[e] : firsts[e + 1]], self._row, block)
        return half


def _adding(targets: Ints, size: int, kind: np.dtype) -> sparse.csr_array:
    """The matrix that adds each row of an array to its target."""
    places = targets, np.arange(len(targets))
    return sparse.csr_array((np.ones(len(targets), kind), places), (size, len(targets)))


@kernel
def _add_to(matrix: Floats, rows: Ints, columns: Ints, block: Floats) -> None:
    """matrix[rows[i], columns[j]] += block[i, j], where rows and columns may repeat."""
    for i in range(block.shape[0]):
        target = matrix[rows[i]]
        for j in range(block.shape[1]):
            target[columns[j]] += block[i, j]


@kernel
def _weigh(
    spreads: Floats, begins: Ints, groups: Ints, pieces: Floats, firsts: Ints, moment: Floats, out: Floats
) -> None:
    """out[k, j] = pieces[g, j] × C_g[last slot, slot of j], for g = groups[k].

    Group g has the spreads from begins[g], and slot e the pieces from firsts[e]. `moment` has room for the
    slots up to the last.
    """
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
